// What is on show: the page, the montage and the filters, the selected entry and the cursor.

const LEAD_SHARE = 0.3;
const usualGain = 6 * (data.eeg.amplitude || 15);
const decade = 10 ** Math.floor(Math.log10(usualGain));
const belowNyquist = (choices) => choices.filter((hertz) => hertz < data.eeg.rate / 2);
const CHOICES = {
  montage: data.eeg.montages.map(({ name }) => name),
  seconds: [2, 5, 10, 15, 20, 30, 60],
  gain: [0.1, 1, 10].flatMap((power) => [1, 1.5, 2, 3, 5, 7].map((value) => Number((value * power * decade).toPrecision(2)))),
  highPass: [0, 0.1, 0.3, 0.5, 1, 1.6, 3, 5],
  lowPass: belowNyquist([15, 30, 35, 50, 70, 100, 0]),
  notch: belowNyquist([0, 50, 60]),
  dragAdds: ["seizure", "artefact"],
};
const view = {
  montage: CHOICES.montage[0],
  seconds: 10,
  gain: CHOICES.gain.find((value) => value >= usualGain),
  highPass: 0.5,
  lowPass: CHOICES.lowPass.includes(70) ? 70 : 0,
  notch: 0,
  dragAdds: "seizure",
  from: 0,
  channels: 0,
  selected: null,
};
// Seconds from the left edge of the page, so that it keeps its place while the pages turn.
let cursor = 0;
// A drag under way moves an `end` of an `entry`, or adds a mark from a `time` with a `verdict`.
let dragging = null;
// What the decisions would be if it ended now.
let draft = null;

const shownEntries = () => entriesOf(draft ?? decisions);
// The one selection. While it is off the page, nothing is selected.
const selectedEntry = () => shownEntries().find(({ key, span }) => key === view.selected && isOnPage(span));
const shownMontage = () => data.eeg.montages.find(({ name }) => name === view.montage);
const pageSpan = () => [view.from, view.from + view.seconds];
const lastPage = () => Math.max(0, Math.ceil(data.duration) - view.seconds);
const cursorTime = () => view.from + cursor;

function goTo(time) {
  view.from = clamp(Math.round(time), 0, lastPage());
  cursor = clamp(cursor, 0, view.seconds);
}

// Show a time with some EEG before it, and put the cursor on it.
function bringUp(time) {
  goTo(time - LEAD_SHARE * view.seconds);
  cursor = clamp(time - view.from, 0, view.seconds);
}

function select(entry) {
  if (!entry) return;
  view.selected = entry.key;
  bringUp(entry.span[0]);
  turnToChannels((trace) => leadersIn(trace, entry).some(Boolean));
}

function isOnPage([start, stop]) {
  return start < stop ? overlap([start, stop], pageSpan()) : view.from <= start && start <= view.from + view.seconds;
}

// The disagreement or the event that the queue knows by its start.
function waitingAt(start) {
  const entries = shownEntries();
  const dispute = entries.find(({ mark }) => mark?.verdict === "disputed" && mark.start === start);
  return dispute ?? entries.find(({ kind, item }) => kind === "event" && item.start === start);
}

function selectNeighbour(step) {
  const entries = shownEntries();
  const index = entries.indexOf(selectedEntry());
  if (index >= 0) select(entries[clamp(index + step, 0, entries.length - 1)]);
  else select(step > 0 ? entries.find(({ span }) => span[1] > view.from) : entries.findLast(({ span }) => span[0] < view.from + view.seconds));
}

// Select the entry whose mark differs between two versions, and give the span that it has or had.
function selectChanged(before, after) {
  const changedIn = (version, other) => entriesOf(version).find(({ mark }) => mark && !other.marks.includes(mark));
  const [added, removed] = [changedIn(after, before), changedIn(before, after)];
  const entry = added ?? entriesOf(after).find(({ item }) => item && item === removed?.item);
  if (added || removed) view.selected = entry?.key ?? null;
  return (entry ?? removed)?.span;
}

function startDrag(drag) {
  dragging = { ...drag, decisions, selected: view.selected };
}

// Bring the draft up to the cursor. Another tab's change ends the drag.
function followCursor() {
  if (dragging?.decisions !== decisions) return cancelDrag();
  const { entry, end, time, verdict } = dragging;
  draft = end ? withEnd(decisions, entry, end, cursorTime()) : withAdded(decisions, [time, cursorTime()], verdict);
  selectChanged(decisions, draft);
}

function cancelDrag() {
  if (!dragging) return;
  tell("");
  view.selected = dragging.selected;
  dragging = draft = null;
}

function stepChoice(name, step, wraps = false) {
  const choices = CHOICES[name];
  const index = choices.indexOf(view[name]) + step;
  view[name] = choices[wraps ? (index + choices.length) % choices.length : index] ?? view[name];
  goTo(view.from);
}

function moveCursor(seconds) {
  const time = clamp(cursorTime() + seconds, 0, data.duration);
  if (time < view.from || time > view.from + view.seconds) goTo(view.from + Math.sign(seconds));
  cursor = clamp(time - view.from, 0, view.seconds);
}

// The event that the address names; else where the reviewer left off; else the first event.
function restoreView() {
  for (const name in CHOICES) if (CHOICES[name].includes(store.view[name])) view[name] = store.view[name];
  const address = new URL(location);
  const wanted = waitingAt(parseFloat(address.searchParams.get("at")));
  if (wanted) select(wanted);
  else if (Number.isFinite(store.view.from)) {
    goTo(store.view.from);
    Object.assign(view, { selected: store.view.selected, channels: store.view.channels ?? 0 });
  } else select(shownEntries().find(({ kind }) => kind === "event") ?? shownEntries().find(({ kind }) => kind !== "near") ?? shownEntries()[0]);
  address.searchParams.delete("at");
  if (data.server) history.replaceState(null, "", address);
}
