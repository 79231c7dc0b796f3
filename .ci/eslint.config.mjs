// `make lint` copies this file beside the packages that it imports, and runs it from the checkout.
import { readdirSync, readFileSync } from "node:fs";
import js from "@eslint/js";
import globals from "globals";

// A page joins the scripts into one module, so each may use the top-level names of the others.
const FOLDER = "sktqwt/viz/pages";
const scripts = readdirSync(FOLDER).filter((name) => name.endsWith(".js"));
const declaredIn = (script) =>
  [...readFileSync(`${FOLDER}/${script}`, "utf8").matchAll(/^(const|let|(?:async )?function) (\w+)/gm)].map(
    ([, keyword, name]) => [name, keyword === "let" ? "writable" : "readonly"],
  );

export default scripts.map((script) => {
  const own = new Set(declaredIn(script).map(([name]) => name));
  const browser = Object.entries(globals.browser).filter(([name]) => !own.has(name));
  const others = scripts.filter((other) => other !== script).flatMap(declaredIn);
  return {
    files: [`${FOLDER}/${script}`],
    languageOptions: { sourceType: "script", globals: Object.fromEntries([...browser, ...others]) },
    rules: { ...js.configs.recommended.rules, "no-unused-vars": ["error", { vars: "local" }], eqeqeq: "error" },
  };
});
