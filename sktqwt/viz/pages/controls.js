// The keys, buttons and fields, and starting the page.

const UNITS = { gain: "\u00b5V", seconds: "s", highPass: "Hz", lowPass: "Hz", notch: "Hz" };
const PRESSED_BY = { " ": "button, summary", enter: "button, summary, select, a" };

// The keys, the button that does the same, the words of the help panel, and the action.
const VIEW_ACTIONS = [
  [["ArrowLeft", "PageUp"], "back", "Previous page; with Shift, one second", turn(-1)],
  [["ArrowRight", "PageDown"], "forward", "Next page; with Shift, one second", turn(1)],
  [["Home"], null, "First page", () => bringUp(0)],
  [["End"], null, "Last page", () => bringUp(data.duration)],
  [["F"], null, "Next annotation of the file; with Shift, the previous", stepAnnotation],
  [["C"], null, "Next channels, if not all fit; with Shift, the previous", ({ shiftKey }) => stepChannels(shiftKey ? -1 : 1)],
  [["M"], null, "Next montage; with Shift, the previous", ({ shiftKey }) => stepChoice("montage", shiftKey ? -1 : 1, true)],
  [["ArrowUp"], null, "Larger traces", () => stepChoice("gain", -1)],
  [["ArrowDown"], null, "Smaller traces", () => stepChoice("gain", 1)],
  [["+", "="], null, "Fewer seconds on a page", () => stepChoice("seconds", -1)],
  [["-"], null, "More seconds on a page", () => stepChoice("seconds", 1)],
  [["K"], null, "Cursor left; with Shift, one second", ({ shiftKey }) => moveCursor(shiftKey ? -1 : -0.1)],
  [["L"], null, "Cursor right; with Shift, one second", ({ shiftKey }) => moveCursor(shiftKey ? 1 : 0.1)],
  [["S"], null, "Move the start to the cursor; with Shift, take it along", endAtCursor("start")],
  [["E"], null, "Move the end to the cursor; with Shift, take it along", endAtCursor("stop")],
  [["Enter"], null, "Set the end that is being taken along", () => dragging && finishDrag()],
];
// During a drag, each of these only cancels it.
const OTHER_ACTIONS = [
  [["Escape"], null, "Cancel a drag, or what you are typing", () => {}],
  [[" "], "readPage", "Show the page's other channels, then mark it as read and turn it; with Shift, as not read", readPage],
  [["W"], "readAll", "With Shift, mark the whole recording as read", readAll],
  [["G"], null, "Go to a time", focusOn("time")],
  [["N"], "next", "Next event or mark", () => selectNeighbour(1)],
  [["P"], "previous", "Previous event or mark", () => selectNeighbour(-1)],
  [["J"], "unjudged", "Next unjudged event or disagreement", () => onceSaved(nextUnjudged)],
  ...(data.server?.study ? [[["Q"], null, "Back to the study", () => onceSaved(() => data.server.study)]] : []),
  [["A"], "accept", "Accept as a seizure", judge("accepted")],
  [["R"], "reject", "Reject", judge("rejected")],
  [["U"], "unsure", "Unsure: neither seizure nor background", judge("unsure")],
  [["X"], "artefact", "Artefact, which counts as background", judge("artefact")],
  [["Delete", "Backspace"], "reset", "Clear the verdict, or remove the mark", clear],
  [["T"], null, "Write a note; Enter ends it", focusOn("note")],
  [["I"], null, "Add a seizure at the cursor", addAtCursor("accepted")],
  [["O"], null, "Add an artefact at the cursor", addAtCursor("artefact")],
  [["Z"], "undo", "Undo, also with Ctrl; with Shift, redo", ({ shiftKey }) => stepVersion(shiftKey ? 1 : -1)],
  [["Y"], "redo", "Redo, also with Ctrl", () => stepVersion(1)],
  [["?", "H"], "help", "These keys", () => element("keys").showModal()],
];

function connectActions() {
  const byKey = new Map();
  const keyNames = { " ": "Space", ArrowLeft: "\u2190", ArrowRight: "\u2192", ArrowUp: "\u2191", ArrowDown: "\u2193" };
  for (const each of [...VIEW_ACTIONS, ...OTHER_ACTIONS]) {
    const [keys, id, words, action] = each;
    const handler = (VIEW_ACTIONS.includes(each) ? viewing : acting)(action);
    const row = element("keys").lastElementChild.appendChild(document.createElement("div"));
    const [term, meaning] = ["dt", "dd"].map((tag) => row.appendChild(document.createElement(tag)));
    term.appendChild(document.createElement("kbd")).textContent = keyNames[keys[0]] ?? keys[0];
    meaning.textContent = words;
    for (const key of keys) byKey.set(key.toLowerCase(), handler);
    if (id) Object.assign(element(id), { onclick: handler, title: `${words} (${term.textContent})` });
  }
  onkeydown = (event) => {
    const [key, { target }] = [event.key.toLowerCase(), event];
    const isTaken = target.matches("input[type=text]") || (key in PRESSED_BY && target.matches(PRESSED_BY[key]));
    const isShortcut = event.altKey || ((event.ctrlKey || event.metaKey) && !["z", "y"].includes(key));
    if (isTaken || isShortcut || element("keys").open) return;
    // A closed drop-down list would change its value on an arrow or a letter. Enter opens it.
    if (byKey.has(key) || (target.matches("select") && key.length === 1)) event.preventDefault();
    byKey.get(key)?.(event);
  };
}

function goToTyped({ target }) {
  const time = typedTime(target.value);
  if (time !== undefined) bringUp(time);
  target.value = "";
}

// Enter or leaving the field applies what was typed, and Escape drops it.
function connectField(field, apply, cancel = () => {}) {
  field.onchange = acting((event) => field.value && apply(event));
  field.onkeydown = ({ key }) => {
    if (key === "Escape") {
      field.value = "";
      acting(cancel)();
    }
    if (key === "Enter" || key === "Escape") field.blur();
  };
}

function connectFields() {
  for (const [name, choices] of Object.entries(CHOICES)) {
    element(name).append(...choices.map((value) => new Option(value ? `${value} ${UNITS[name] ?? ""}`.trim() : "off", value)));
  }
  for (const name of [...Object.keys(CHOICES), "channels"]) {
    element(name).onchange = viewing(({ target }) => {
      view[name] = CHOICES[name]?.[target.selectedIndex] ?? target.selectedIndex;
      goTo(view.from);
      target.blur();
    });
  }
  for (const end of ["start", "stop"]) connectField(element(end), typeEnd(end));
  connectField(element("time"), goToTyped);
  connectField(element("note"), () => {}, () => decisions === notedVersion && stepVersion(-1));
  element("note").oninput = acting(typeNote);
  element("note").onblur = () => { notedVersion = null; };
  element("time").placeholder = data.startOfDay === null ? "h:mm:ss" : "h:mm:ss or @clock";
  element("position").oninput = viewing(({ target }) => goTo(Number(target.value)));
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
  new ResizeObserver(show).observe(element("eeg"));
  onfocus = onstorage = catchUp;
  onpageshow = () => { isLeaving = false; };
  onbeforeunload = (event) => { if (saving && data.server) event.preventDefault(); };
  if (data.bands) await loadBands();
  await show();
  // If this fails, so does the EEG, which says why.
  if (!bands) loadBands().then(() => drawOverview(element("overview")), () => {});
}

start();
