// What the keys, buttons and fields do. Every change of a mark goes through `edit`.

const NEW_MARK_SECONDS = 3;
const NOTHING_SELECTED = "Nothing on this page is selected. Click an event, go to one with N, P or J, or add a seizure with I.";
const NOT_ON_SHOW = "This page's EEG is not on show, so nothing is changed.";

function edit(next, amend = false) {
  const isHeld = heldSpans.some((span) => overlap(span, pageSpan()));
  if (!isPageOnShow() || !isHeld) return tell(NOT_ON_SHOW);
  showChange(decisions, next);
  commit(next, amend);
  return true;
}

// Whether a mark differs between two versions. If so, it is then selected and on the page.
function showChange(before, after) {
  const span = selectChanged(before, after);
  if (span && !isOnPage(span)) bringUp(span[0]);
  return Boolean(span);
}

// An action on the selected entry, which is never off the page.
const onSelected = (action) => (event) => (selectedEntry() ? action(selectedEntry(), event) : tell(NOTHING_SELECTED));

// Edit an entry, and say so if another still decides some of its time, or of that which it gives up.
function editEntry({ span }, next) {
  if (!edit(next)) return;
  const now = selectedEntry();
  const denied = subtractSpans([span], now?.verdict === "accepted" ? [now.span] : []);
  const holds = (other) => other.key !== now.key && (other.verdict === "disputed" || denied.some((part) => overlap(part, other.span)));
  const other = now && holdingOver(decisions, mergeSpans([span, now.span])[0]).find((each) => holds(each) && (each.verdict !== "unsure" || now.verdict !== "unsure"));
  if (other) tell(`${other.title} stays ${other.verdict === "accepted" ? "a seizure" : other.verdict}. To change that, select it and judge it.`);
  return true;
}

const judge = (verdict) => onSelected((entry) => {
  const seizure = !entry.mark && entry.verdict === "accepted" && holdingOver(decisions, entry.span).find((other) => other.verdict === verdict);
  if (verdict === "accepted" && seizure) tell(`${seizure.title} stands for this event. To change its ends, select it.`);
  else editEntry(entry, judged(decisions, entry, verdict));
});

const clear = onSelected((entry) => {
  if (!entry.mark) tell("This has no verdict of its own to clear.");
  else if (entry.verdict === "disputed") tell("A disagreement stays until you give a verdict on it.");
  else edit(cleared(decisions, entry));
});

function moveEnd(entry, end, time) {
  const [start, stop] = end === "start" ? [time, entry.span[1]] : [entry.span[0], time];
  if (stop - start < SHORTEST_MARK - 1e-6) return tell(`${entry.title} must end at least ${SHORTEST_MARK} s after it starts. Move its other end first.`);
  return editEntry(entry, withEnd(decisions, entry, end, time));
}

// With Shift, the end follows the cursor from page to page until it is set.
const endAtCursor = (end) => (event) => {
  if (dragging) return finishDrag();
  onSelected((entry) => {
    if (!event.shiftKey) return moveEnd(entry, end, cursorTime());
    startDrag({ entry, end });
    tell("This end now follows the cursor. Turn the pages with the arrow keys, and set it with Enter or a click. Escape cancels.");
  })(event);
};

const typeEnd = (end) => onSelected((entry, { target }) => {
  const time = typedTime(target.value);
  if (time !== undefined && moveEnd(entry, end, time) && !isOnPage([time, time])) bringUp(end === "start" ? time : time - 0.1);
});

// Undefined, with a hint, for text that is no time in the recording.
function typedTime(text) {
  const time = parseTime(text, view.from);
  if (time <= data.duration) return time;
  const clock = data.startOfDay === null ? "" : `, or a time of day like @${timeOfDay(0)}`;
  tell(`Type seconds or h:mm:ss, up to ${hms(data.duration)}${clock}.`);
}

function add(next) {
  const mark = next.marks.find((each) => !decisions.marks.includes(each));
  const isAround = (other) => other.verdict === mark.verdict && other.start <= mark.start && mark.stop <= other.stop;
  if (!heldSpans.some((span) => overlap(span, spanOf(mark)))) return tell("This page holds no EEG here, so nothing can be marked.");
  if (decisions.marks.some(isAround)) return tell("That is marked already.");
  const decided = unjudgedEvents(decisions).filter((event) => verdictOn(next, event));
  if (edit(next) && decided.length) tell(`Your mark now stands for ${decided[0].title}. Check its ends, or undo it with Z.`);
}

function finishDrag() {
  if (!selectedEntry()) return tell("The mark is not on this page. Move the cursor, or cancel with Escape.");
  const [next, { entry, end }] = [draft, dragging];
  cancelDrag();
  if (end) moveEnd(entry, end, cursorTime());
  else add(next);
}

// A note is saved as it is typed, and is one step to undo.
let notedVersion = null;
const typeNote = onSelected((entry, { target }) => {
  const before = decisions;
  edit(withNote(decisions, entry, target.value), decisions === notedVersion);
  if (decisions !== before) notedVersion = decisions;
});

const turn = (step) => (event) => goTo(view.from + step * (event.shiftKey ? 1 : view.seconds));
const addAtCursor = (verdict) => () => add(withAdded(decisions, [cursorTime(), cursorTime() + NEW_MARK_SECONDS], verdict));
const focusOn = (id) => () => element(id).select();

// A page is read once each of its channels has been on show.
function readPage({ shiftKey }) {
  if (shiftKey) return commit(withoutRead(decisions, pageSpan()));
  if (!isPageOnShow() || turnToChannels((trace) => !seen.traces.has(trace))) return;
  commit(withRead(decisions, pageSpan()));
  goTo(view.from + view.seconds);
  view.channels = 0;
}

// One slip of a finger must not turn hours into background.
function readAll({ type, shiftKey }) {
  if (type !== "click" && !shiftKey) return tell("To mark the whole recording as read, press Shift and W.");
  commit(withRead(decisions, [0, data.duration]));
  const extent = data.eeg.isWhole ? "The whole recording" : "All the EEG in this page";
  tell(`${extent} now counts as background, apart from seizures, doubts and unjudged events. Z undoes that.`);
}

// Undo or redo, and show what that changes.
function stepVersion(step) {
  const [before, after] = [decisions, neighbourVersion(step)];
  if (!after) return tell(`There is nothing to ${step < 0 ? "undo" : "redo"} since this page was loaded.`);
  commit(after);
  const [read] = [...subtractSpans(before.read, after.read), ...subtractSpans(after.read, before.read)];
  if (!showChange(before, after) && read && !isOnPage(read)) goTo(read[0]);
}

// `lookUp` gives an address to leave for, or nothing. A change that could not be saved stops it.
async function onceSaved(lookUp) {
  const before = decisions;
  let address;
  isLeaving = true;
  try {
    await saving;
    address = decisions === before && (await lookUp());
    if (address) location.assign(address);
  } finally {
    isLeaving = Boolean(address);
  }
}

// On the server, the queue runs through the whole study, and has the disagreements too.
async function nextUnjudged() {
  const current = selectedEntry();
  const after = current?.mark?.verdict === "disputed" ? current.span[0] : current?.kind === "event" ? current.item.start : view.from - 1e-3;
  const waiting = unjudgedEvents(decisions);
  const next = data.server ? await ask("next", undefined, { after }) : waiting.find(({ start }) => start > after) ?? waiting[0] ?? {};
  if (next.start === undefined) tell(data.server ? `There is no next event. ${next.summary}` : "Every event of the recording is judged.");
  else if (data.server && next.id !== data.server.id) return next.url;
  else select(waitingAt(next.start));
}

function stepAnnotation({ shiftKey }) {
  const starts = data.annotations.map(([start]) => start);
  const time = shiftKey ? starts.findLast((start) => start < cursorTime() - 0.01) : starts.find((start) => start > cursorTime() + 0.01);
  if (time === undefined) tell("There is no further annotation.");
  else bringUp(time);
}
