// Keys, buttons and the pointer.

const GRAB_PIXELS = 8;
const NEW_MARK_SECONDS = 3;
const UNITS = { gain: "\u00b5V", seconds: "s", highPass: "Hz", lowPass: "Hz", notch: "Hz" };

function edit(next) {
  followChange(decisions, next);
  commit(next);
}

function editSelected(change) {
  const entry = selectedEntry();
  if (entry) edit(change(entry));
  else tell("No event is selected. Press N for the next one, or I to add a seizure.");
}

const judge = (verdict) => () => editSelected((entry) => judged(decisions, entry, verdict));
const moveEnd = (end, time) => editSelected((entry) => withEnd(decisions, entry, end, time));
const turn = (step) => (event) => goTo(view.from + step * (event.shiftKey ? 1 : view.seconds));
const addAtCursor = (verdict) => () => edit(withAdded(decisions, [cursorTime(), cursorTime() + NEW_MARK_SECONDS], verdict));
const focusOn = (id) => () => (element(id).disabled ? tell("Judge an event first; the note goes with your verdict.") : element(id).select());

function readPage({ shiftKey }) {
  if (shiftKey) commit(withoutRead(decisions, pageSpan()));
  else if (isPageOnShow()) {
    commit(withRead(decisions, pageSpan()));
    goTo(view.from + view.seconds);
  }
}

// One slip of a finger must not turn hours into background.
function readAll({ type, shiftKey }) {
  if (type !== "click" && !shiftKey) return tell("To mark the whole recording as read, press Shift and W.");
  commit(withRead(decisions, [0, data.duration]));
  const extent = data.eeg.isWhole ? "The whole recording" : "All the EEG in this page";
  tell(`${extent} now counts as background, apart from seizures, doubts and unjudged events. Z undoes that.`);
}

// Undo or redo, and show the place that it changes.
function stepVersion(step) {
  const [before, after] = [decisions, neighbourVersion(step)];
  if (!after) return;
  commit(after);
  followChange(before, after);
  const marks = [...after.marks, ...before.marks].filter((mark) => after.marks.includes(mark) !== before.marks.includes(mark));
  const [span] = [...marks.map(spanOf), ...subtractSpans(before.read, after.read), ...subtractSpans(after.read, before.read)];
  if (!span || overlap(span, pageSpan())) return;
  if (marks.length) jumpTo(span[0]);
  else goTo(span[0]);
}

async function leaveFor(address) {
  await saving;
  if (element("message").hidden) location.assign(address);
}

// On the server, the queue runs through the whole study.
async function nextUnjudged() {
  await saving;
  const current = selectedEntry();
  const after = current?.kind === "event" ? current.item.start : view.from - 1e-3;
  const waiting = unjudgedEvents(decisions);
  const next = data.server ? await ask("next", undefined, { after }) : waiting.find(({ start }) => start > after) ?? waiting[0] ?? {};
  if (next.start === undefined) tell(`Every event of the ${data.server?.study ? "study" : "recording"} is judged.`);
  else if (data.server && next.id !== data.server.id) await leaveFor(next.url);
  else select(shownEntries().find(({ kind, item }) => kind === "event" && item.start === next.start));
}

function stepAnnotation({ shiftKey }) {
  const starts = data.annotations.map(([start]) => start);
  const time = shiftKey ? starts.findLast((start) => start < cursorTime() - 0.01) : starts.find((start) => start > cursorTime() + 0.01);
  if (time === undefined) tell("There is no further annotation.");
  else jumpTo(time);
}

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
  [["J"], "unjudged", "Next unjudged event", nextUnjudged],
  [["F"], null, "Next annotation of the file; with Shift, the previous", stepAnnotation],
  ...(data.server?.study ? [[["Q"], null, "Back to the study", () => leaveFor(data.server.study)]] : []),
  [["A"], "accept", "Accept as a seizure", judge("accepted")],
  [["R"], "reject", "Reject", judge("rejected")],
  [["U"], "unsure", "Unsure: neither seizure nor background", judge("unsure")],
  [["X"], "artefact", "Artefact, which counts as background", judge("artefact")],
  [["Delete", "Backspace"], "reset", "Clear your verdict, or remove your mark", () => editSelected(({ mark }) => withMarks(decisions, [mark], []))],
  [["T"], null, "Write a note; Enter ends it", focusOn("note")],
  [["I"], null, "Add a seizure at the cursor", addAtCursor("accepted")],
  [["O"], null, "Add an artefact at the cursor", addAtCursor("artefact")],
  [["S"], null, "Move the start to the cursor", () => moveEnd("start", cursorTime())],
  [["E"], null, "Move the end to the cursor", () => moveEnd("stop", cursorTime())],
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
    start: ({ target }) => target.value && moveEnd("start", Number(target.value)),
    stop: ({ target }) => target.value && moveEnd("stop", Number(target.value)),
    note: ({ target }) => editSelected((entry) => withNote(decisions, entry, target.value)),
    time: goToTyped,
  };
  for (const [id, change] of Object.entries(changes)) {
    element(id).onchange = acting(change);
    element(id).onkeydown = ({ key, target }) => { if (key === "Enter" || key === "Escape") target.blur(); };
  }
  element("time").placeholder = data.startOfDay === null ? "h:mm:ss" : "h:mm:ss or @clock";
  element("position").oninput = acting(({ target }) => jumpTo(Number(target.value) + LEAD_SHARE * view.seconds));
  element("export").onclick = acting(() => downloadEvents(decisions));
  element("exportReview").onclick = acting(() => downloadReview(decisions));
  element("message").onclick = () => tell("", "failure");
}

// A click near an event in a long recording means that event, since one pixel is many pages.
function connectOverview(canvas) {
  canvas.onclick = acting(({ offsetX }) => {
    const [early, time, late] = [-2, 0, 2].map((pixels) => overviewTime(canvas, offsetX + pixels));
    const near = shownEntries().filter(({ span }) => overlap(span, [early, late]));
    if (near.length && !near.some(({ span }) => span[0] <= time && time <= span[1])) select(near[0]);
    else jumpTo(time);
  });
}

function endNear(canvas, x) {
  const distances = selectedEntry()?.span.map((time) => Math.abs(time - eegTime(canvas, x))) ?? [Infinity];
  const isNear = Math.min(...distances) <= eegTime(canvas, GRAB_PIXELS) - eegTime(canvas, 0);
  return isNear ? ["start", "stop"][distances.indexOf(Math.min(...distances))] : null;
}

// A drag is one step to undo, and is saved when it ends.
function connectPointer(canvas) {
  let drag = null;
  canvas.onpointerdown = (event) => {
    if (event.button) return;
    document.activeElement.blur();
    const verdict = event.shiftKey || view.dragAdds === "artefact" ? "artefact" : "accepted";
    drag = { x: event.offsetX, time: eegTime(canvas, event.offsetX), end: endNear(canvas, event.offsetX), entry: selectedEntry(), verdict };
    drag.time = clamp(drag.time, ...pageSpan());
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = ({ offsetX }) => {
    cursor = clamp(eegTime(canvas, offsetX) - view.from, 0, view.seconds);
    canvas.style.cursor = (drag ? drag.end : endNear(canvas, offsetX)) ? "ew-resize" : "crosshair";
    if (drag && (draft || Math.abs(offsetX - drag.x) > (drag.end ? 1 : GRAB_PIXELS))) {
      draft = drag.end ? withEnd(decisions, drag.entry, drag.end, cursorTime()) : withAdded(decisions, [drag.time, cursorTime()], drag.verdict);
      followChange(decisions, draft);
    }
    show();
  };
  canvas.onpointerup = canvas.onpointercancel = acting(({ type }) => {
    const [next, time] = [type === "pointerup" && draft, drag?.time];
    drag = draft = null;
    if (next) edit(next);
    else view.selected = shownEntries().findLast(({ span }) => span[0] <= time && time <= span[1])?.key ?? view.selected;
  });
  let rolled = 0;
  canvas.addEventListener("wheel", (event) => {
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (!event.shiftKey && Math.abs(sideways) <= Math.abs(event.deltaY)) return;
    event.preventDefault();
    rolled += sideways / 60;
    const seconds = Math.trunc(rolled);
    rolled -= seconds;
    if (seconds) acting(() => goTo(view.from + seconds))();
  }, { passive: false });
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
  onbeforeunload = (event) => {
    document.activeElement.blur(); // which ends a note that is being written
    if (saving && data.server) event.preventDefault();
  };
  if (data.bands) await loadBands();
  await show();
  // If this fails, so does the EEG, which says why.
  if (!bands) loadBands().then(() => drawOverview(element("overview")), () => {});
}

start();
