// `make lint` copies this file beside the packages that it imports, and runs it from the checkout.
import { readdirSync, readFileSync } from "node:fs";
import js from "@eslint/js";
import globals from "globals";

// A page joins the scripts into one module, so each may use the top-level names of the others.
const FOLDER = "sktqwt/viz/pages";
const scripts = readdirSync(FOLDER).filter((name) => name.endsWith(".js"));
const textOf = (script) => readFileSync(`${FOLDER}/${script}`, "utf8");
const declaredIn = (text) =>
  [...text.matchAll(/^(const|let|(?:async )?function) (\w+)/gm)].map(([, keyword, name]) => [name, keyword === "let"]);

export default scripts.map((script) => {
  const others = scripts.filter((other) => other !== script).map(textOf).join("\n");
  const usedElsewhere = declaredIn(textOf(script))
    .map(([name]) => name)
    .filter((name) => new RegExp(`\\b${name}\\b`).test(others));
  return {
    files: [`${FOLDER}/${script}`],
    languageOptions: { globals: { ...globals.browser, ...Object.fromEntries(declaredIn(others)) } },
    rules: {
      ...js.configs.recommended.rules,
      "no-unused-vars": ["error", { varsIgnorePattern: `^(${usedElsewhere.join("|")})$` }],
      eqeqeq: "error",
    },
  };
});
