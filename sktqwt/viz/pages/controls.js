// The keys, buttons and fields, and starting the page.

const UNITS = { gain: "\u00b5V", seconds: "s", highPass: "Hz", lowPass: "Hz", notch: "Hz" };

// The keys, the button that does the same, the words of the help panel, and the action.
const ACTIONS = [
  [["ArrowLeft", "PageUp"], "back", "Previous page; with Shift, one second", turn(-1)],
  [["ArrowRight", "PageDown"], "forward", "Next page; with Shift, one second", turn(1)],
  [[" "], "readPage", "Mark the page as read and turn it; with Shift, as not read", readPage],
  [["W"], "readAll", "With Shift, mark the whole recording as read", readAll],
  [["G"], null, "Go to a time", focusOn("time")],
  [["Home"], null, "First page", () => jumpTo(0)],
  [["End"], null, "Last page", () => jumpTo(data.duration)],
  [["N"], "next", "Next event or mark", () => selectNeighbour(1)],
  [["P"], "previous", "Previous event or mark", () => selectNeighbour(-1)],
  [["J"], "unjudged", "Next unjudged event", () => onceSaved(nextUnjudged)],
  [["F"], null, "Next annotation of the file; with Shift, the previous", stepAnnotation],
  ...(data.server?.study ? [[["Q"], null, "Back to the study", () => onceSaved(() => data.server.study)]] : []),
  [["A"], "accept", "Accept as a seizure", judge("accepted")],
  [["R"], "reject", "Reject", judge("rejected")],
  [["U"], "unsure", "Unsure: neither seizure nor background", judge("unsure")],
  [["X"], "artefact", "Artefact, which counts as background", judge("artefact")],
  [["Delete", "Backspace"], "reset", "Clear your verdict, or remove your mark", clear],
  [["T"], null, "Write a note; Enter ends it", focusOn("note")],
  [["I"], null, "Add a seizure at the cursor", addAtCursor("accepted")],
  [["O"], null, "Add an artefact at the cursor", addAtCursor("artefact")],
  [["S"], null, "Move the start to the cursor", () => endAtCursor("start")],
  [["E"], null, "Move the end to the cursor", () => endAtCursor("stop")],
  [["K"], null, "Cursor left; with Shift, one second", ({ shiftKey }) => moveCursor(shiftKey ? -1 : -0.1)],
  [["L"], null, "Cursor right; with Shift, one second", ({ shiftKey }) => moveCursor(shiftKey ? 1 : 0.1)],
  [["Z"], "undo", "Undo, also with Ctrl; with Shift, redo", ({ shiftKey }) => stepVersion(shiftKey ? 1 : -1)],
  [["Y"], "redo", "Redo, also with Ctrl", () => stepVersion(1)],
  [["M"], null, "Next montage; with Shift, the previous", ({ shiftKey }) => stepChoice("montage", shiftKey ? -1 : 1, true)],
  [["ArrowUp"], null, "Larger traces", () => stepChoice("gain", -1)],
  [["ArrowDown"], null, "Smaller traces", () => stepChoice("gain", 1)],
  [["+", "="], null, "Fewer seconds on a page", () => stepChoice("seconds", -1)],
  [["-"], null, "More seconds on a page", () => stepChoice("seconds", 1)],
  [["?", "H"], "help", "These keys", () => element("keys").showModal()],
];

function connectActions() {
  const byKey = new Map();
  const keyNames = { " ": "Space", ArrowLeft: "\u2190", ArrowRight: "\u2192", ArrowUp: "\u2191", ArrowDown: "\u2193" };
  for (const [keys, id, words, action] of ACTIONS) {
    const row = element("keys").lastElementChild.appendChild(document.createElement("div"));
    const [term, meaning] = ["dt", "dd"].map((tag) => row.appendChild(document.createElement(tag)));
    term.appendChild(document.createElement("kbd")).textContent = keyNames[keys[0]] ?? keys[0];
    meaning.textContent = words;
    for (const key of keys) byKey.set(key.toLowerCase(), acting(action));
    if (id) Object.assign(element(id), { onclick: acting(action), title: `${words} (${term.textContent})` });
  }
  onkeydown = (event) => {
    const key = event.key.toLowerCase();
    const isTaken = event.target.matches("input:not([type=range]), select") || (key === " " && event.target.matches("button, summary"));
    const isShortcut = event.altKey || ((event.ctrlKey || event.metaKey) && !["z", "y"].includes(key));
    if (!byKey.has(key) || isTaken || isShortcut || element("keys").open || draft) return;
    event.preventDefault();
    byKey.get(key)(event);
  };
}

function goToTyped({ target }) {
  const time = parseTime(target.value, view.from);
  const clock = data.startOfDay === null ? "" : `, or a time of day like @${timeOfDay(0)}`;
  if (time <= data.duration) jumpTo(time);
  else tell(`Type seconds or h:mm:ss, up to ${hms(data.duration)}${clock}.`);
  target.value = "";
}

function connectFields() {
  for (const [name, choices] of Object.entries(CHOICES)) {
    element(name).append(...choices.map((value) => new Option(value ? `${value} ${UNITS[name] ?? ""}`.trim() : "off", value)));
    element(name).onchange = acting(({ target }) => {
      view[name] = choices[target.selectedIndex];
      goTo(view.from);
      target.blur();
    });
  }
  const changes = {
    start: ({ target }) => target.value && typeEnd("start", Number(target.value)),
    stop: ({ target }) => target.value && typeEnd("stop", Number(target.value)),
    note: () => { notedVersion = null; },
    time: goToTyped,
  };
  for (const [id, change] of Object.entries(changes)) {
    element(id).onchange = acting(change);
    element(id).onkeydown = ({ key, target }) => { if (key === "Enter" || key === "Escape") target.blur(); };
  }
  element("note").oninput = acting(typeNote);
  element("time").placeholder = data.startOfDay === null ? "h:mm:ss" : "h:mm:ss or @clock";
  element("position").oninput = acting(({ target }) => jumpTo(Number(target.value) + LEAD_SHARE * view.seconds));
  element("export").onclick = acting(() => downloadEvents(decisions));
  element("exportReview").onclick = acting(() => downloadReview(decisions));
  element("message").onclick = () => tell("", "failure");
}

async function start() {
  restoreView();
  connectActions();
  connectFields();
  connectOverview(element("overview"));
  connectPointer(element("eeg"));
  showAnnotations();
  onresize = show;
  onfocus = onstorage = catchUp;
  onpageshow = () => { isLeaving = false; };
  onbeforeunload = (event) => { if (saving && data.server) event.preventDefault(); };
  if (data.bands) await loadBands();
  await show();
  // If this fails, so does the EEG, which says why.
  if (!bands) loadBands().then(() => drawOverview(element("overview")), () => {});
}

start();
