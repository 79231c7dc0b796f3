// Where decisions are kept: on the server, or for an offline page in the browser. Either store gives
// { marks, read, revision }, and refuses a save that does not build on its latest revision.

const CONFLICT = 409;

function serverStore() {
  let pendingView = null;
  let sendingView = null;
  async function sendViews() {
    while (pendingView) {
      const view = pendingView;
      pendingView = null;
      // A view is no decision, and whatever else fails will say why.
      await ask("view", view).catch(() => {});
    }
    sendingView = null;
  }
  return {
    first: data.server.stored,
    view: data.server.view,
    load: () => ask("decisions"),
    // Only the answer may have been lost, and the server takes the same save twice.
    save({ marks, read }, revision) {
      const send = () => ask("decisions", { marks, read, revision });
      return send().catch((error) => (error.status ? Promise.reject(error) : send()));
    },
    saveView(view) {
      pendingView = view;
      return (sendingView ??= sendViews());
    },
  };
}

function browserStore() {
  const keys = { decisions: `sktqwt-decisions-${data.key}`, view: `sktqwt-view-${data.key}` };
  const kept = { decisions: { marks: [], read: [], revision: "" }, view: {} };
  // Without the browser's storage the page goes on from memory, and says so.
  function stored(name, value = undefined) {
    kept[name] = value ?? kept[name];
    try {
      if (value) localStorage.setItem(keys[name], JSON.stringify(value));
      else if (element("unsaved").hidden) kept[name] = JSON.parse(localStorage.getItem(keys[name])) ?? kept[name];
    } catch {
      element("unsaved").hidden = false;
    }
    return kept[name];
  }
  return {
    first: stored("decisions"),
    view: stored("view"),
    load: async () => stored("decisions"),
    async save({ marks, read }, revision) {
      if (stored("decisions").revision !== revision) throw Object.assign(new Error(), { status: CONFLICT });
      return stored("decisions", { marks, read, revision: String(Math.random()) });
    },
    saveView: async (view) => stored("view", view),
  };
}

const store = data.server ? serverStore() : browserStore();
// Decisions are never changed in place, so that undoing is going back in a list of them.
let decisions;
let versions;
let saved;
let saving = null;
let saveStatus = "";

function startFrom({ marks, read, revision }) {
  decisions = { marks, read };
  versions = [decisions];
  saved = { decisions, revision };
}

function neighbourVersion(step) {
  return versions[versions.indexOf(decisions) + step];
}

// Make `next` the latest version, unless it is one already, and save it. It may `amend` the last.
function commit(next, amend = false) {
  if (!versions.includes(next)) {
    const [before, after] = [decisions, next].map(({ marks, read, passed = [] }) => JSON.stringify([marks, read, passed]));
    if (before === after) return;
    versions = [...versions.slice(0, versions.indexOf(decisions) + !amend), next];
  }
  decisions = next;
  saving ??= saveAll().finally(() => { saving = null; show(); });
}

// What cannot be saved is taken back, so that the page never shows work that would be lost.
async function saveAll() {
  try {
    while (saved.decisions !== decisions) {
      const sent = decisions;
      const { revision, remark } = await store.save(sent, saved.revision);
      saved = { decisions: sent, revision };
      saveStatus = "Saved";
      if (remark || element("message").className === "failure") tell(remark ?? "", "failure");
    }
  } catch (error) {
    saveStatus = error.status ? "Not saved" : "Not confirmed";
    if (!versions.includes(saved.decisions)) versions = [saved.decisions, decisions];
    decisions = saved.decisions;
    const newer = error.status === CONFLICT && (await store.load().catch(() => null));
    if (newer) startFrom(newer);
    const conflict = "This review was changed in another tab, and now shows that. Your last change is not saved; make it again.";
    tell(newer ? conflict : `Your last change is ${saveStatus.toLowerCase()}, and was taken back. ${error.message} Redo repeats it.`, "failure");
  }
}

// Take over what another tab has saved.
async function catchUp() {
  const before = saved;
  const stored = await store.load().catch(() => null);
  if (!stored || saving || saved !== before || stored.revision === saved.revision) return;
  startFrom(stored);
  tell("This review was changed in another tab, and now shows that.");
  show();
}

startFrom(store.first);
