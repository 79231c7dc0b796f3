// What the keys, buttons and fields do.

const NEW_MARK_SECONDS = 3;
const FURTHEST_END_SECONDS = 600;
const NOTHING_HERE = "No single event is selected on this page. Click one, go to one with N or P, or add a seizure with I.";

function edit(next, amend = false) {
  followChange(decisions, next);
  commit(next, amend);
}

function judge(verdict) {
  return () => {
    const entry = entryInView();
    if (!entry) return tell(NOTHING_HERE);
    view.selected = entry.key;
    edit(judged(decisions, entry, verdict));
    const seizure = verdict !== "accepted" && seizureOver(decisions, selectedEntry() ?? entry);
    if (seizure) tell(`${seizure.title} stays a seizure. To change that, select it and judge it.`);
  };
}

function clear() {
  const entry = entryInView();
  if (entry?.mark) edit(withMarks(decisions, [entry.mark], []));
  else tell(entry ? "This has no verdict of its own to clear." : NOTHING_HERE);
}

// The selected entry, if its ends are its own. Otherwise the seizure that it lies in gets selected.
function entryWithEnds() {
  const [entry, owner] = [selectedEntry(), editedThrough(decisions, selectedEntry())];
  if (entry && entry === owner) return entry;
  tell(entry ? `This event lies in ${owner.title}, which is now selected. Move its ends instead.` : NOTHING_HERE);
  view.selected = owner?.key ?? null;
}

// An end may be some pages away from the rest of its mark, so the result is put into words.
function endAtCursor(end) {
  const entry = entryWithEnds();
  if (!entry) return;
  const [start, stop] = end === "start" ? [cursorTime(), entry.span[1]] : [entry.span[0], cursorTime()];
  const growth = stop - start - (entry.span[1] - entry.span[0]);
  if (stop <= start || growth > FURTHEST_END_SECONDS) return tell(`${entry.title} cannot have that end here. Select another, or type its ends.`);
  edit(withEnd(decisions, entry, end, cursorTime()));
  tell(`${entry.title} now lasts ${(stop - start).toFixed(1)} s.`);
}

// A typed end that passes the other one takes it along.
function typeEnd(end, time) {
  const entry = entryWithEnds();
  if (!entry) return;
  const [start, stop] = entry.span;
  const shift = end === "start" ? (time >= stop) * (time - start) : (time <= start) * (time - stop);
  if (!shift) return edit(withEnd(decisions, entry, end, time));
  edit(withChange(decisions, entry, entry.verdict ?? "accepted", () => ({ start: toTenths(start + shift), stop: toTenths(stop + shift) })));
}

function add(next) {
  const isShown = (mark) => decisions.marks.includes(mark) || heldSpans.some((span) => overlap(span, spanOf(mark)));
  if (!next.marks.every(isShown)) return tell("This page holds no EEG here, so nothing can be marked.");
  const decided = unjudgedEvents(decisions).filter((event) => verdictOn(next, event));
  edit(next);
  if (decided.length) tell(`Your mark now stands for ${decided[0].title}. Check its ends, or undo it with Z.`);
}

// A note is saved as it is typed, and is one step to undo.
let notedVersion = null;
function typeNote({ target }) {
  const entry = notedEntry();
  if (!entry) return tell(`This note is not saved. ${NOTHING_HERE}`);
  const before = decisions;
  edit(withNote(decisions, entry, target.value), decisions === notedVersion);
  if (decisions !== before) notedVersion = decisions;
}

const turn = (step) => (event) => goTo(view.from + step * (event.shiftKey ? 1 : view.seconds));
const addAtCursor = (verdict) => () => add(withAdded(decisions, [cursorTime(), cursorTime() + NEW_MARK_SECONDS], verdict));
const focusOn = (id) => () => element(id).select();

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
  if (!after) return tell(`There is nothing to ${step < 0 ? "undo" : "redo"} since this page was loaded.`);
  commit(after);
  followChange(before, after);
  const marks = [...after.marks, ...before.marks].filter((mark) => after.marks.includes(mark) !== before.marks.includes(mark));
  const [span] = [...marks.map(spanOf), ...subtractSpans(before.read, after.read), ...subtractSpans(after.read, before.read)];
  if (!span || overlap(span, pageSpan())) return;
  if (marks.length) jumpTo(span[0]);
  else goTo(span[0]);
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

// On the server, the queue runs through the whole study.
async function nextUnjudged() {
  const current = entryInView();
  const after = current?.kind === "event" ? current.item.start : view.from - 1e-3;
  const waiting = unjudgedEvents(decisions);
  const next = data.server ? await ask("next", undefined, { after }) : waiting.find(({ start }) => start > after) ?? waiting[0] ?? {};
  if (next.start === undefined) tell(`Every event of the ${data.server?.study ? "study" : "recording"} is judged.`);
  else if (data.server && next.id !== data.server.id) return next.url;
  else select(shownEntries().find(({ kind, item }) => kind === "event" && item.start === next.start));
}

function stepAnnotation({ shiftKey }) {
  const starts = data.annotations.map(([start]) => start);
  const time = shiftKey ? starts.findLast((start) => start < cursorTime() - 0.01) : starts.find((start) => start > cursorTime() + 0.01);
  if (time === undefined) tell("There is no further annotation.");
  else jumpTo(time);
}
