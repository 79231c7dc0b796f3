// The list of events and marks, and what a reviewer can do to them. Each edit returns new decisions.
// An entry is an `item` of the detector or the reference, or a `mark` of the reviewer's, or both.

const SHORTEST_MARK = 0.5;
const MARK_TITLES = { accepted: "Seizure", rejected: "No seizure", unsure: "Unsure", artefact: "Artefact" };
const entryLists = new WeakMap();
const toTenths = (time) => clamp(Math.round(10 * time) / 10, 0, data.duration);

const marksOver = ({ marks }, item) => marks.filter((mark) => overlap(spanOf(mark), spanOf(item)));

// The mark that a verdict on an item rewrites. One that also stands for a reference seizure or for
// another event is not the item's own, and neither is a long artefact that happens to cover it.
function ownMark(decisions, item) {
  if (item.kind === "reference") return markOnReference(decisions, item);
  const isAlike = (mark) => [[mark, item], [item, mark]].every(([a, b]) => shareCovered(spanOf(a), [spanOf(b)]) >= JUDGED_SHARE);
  const isShared = (mark) => mark.replaces || itemsOf("event").some((other) => other !== item && overlap(spanOf(mark), spanOf(other)));
  const own = marksOver(decisions, item).filter((mark) => !isShared(mark));
  return own.find((mark) => mark.verdict !== "accepted" && isAlike(mark)) ?? own.find(isDeciding);
}

// An entry's `mark` is the one whose ends and note it shows, and may be another's if it is a seizure.
function entriesOf(decisions) {
  if (entryLists.has(decisions)) return entryLists.get(decisions);
  const entries = data.items.map((item) => {
    const { kind, title } = item;
    const own = ownMark(decisions, item);
    const mark = own ?? (kind === "reference" ? own : marksOver(decisions, item).find((each) => each.verdict === "accepted"));
    const verdict = mark?.verdict ?? (kind === "reference" ? undefined : verdictOn(decisions, item));
    return { item, own, mark, verdict, title, kind, span: spanOf(mark ?? item), key: `${kind} ${spanOf(item)}` };
  });
  const listed = new Set(entries.map((entry) => entry.own));
  for (const mark of decisions.marks.filter((each) => !listed.has(each))) {
    const [{ verdict }, span] = [mark, spanOf(mark)];
    entries.push({ own: mark, mark, verdict, title: `${MARK_TITLES[verdict]} at ${hms(mark.start)}`, kind: "added", span, key: `${verdict} ${span}` });
  }
  entries.sort((first, second) => (first.item ?? first.mark).start - (second.item ?? second.mark).start);
  entryLists.set(decisions, entries);
  return entries;
}

// Time that was read leaves a hole for each unjudged event. The hole closes when the event is judged,
// and opens again if it loses its verdict, so that it does not become background.
function withMarks(decisions, removed, added) {
  const marks = inOrder([...decisions.marks.filter((mark) => !removed.includes(mark)), ...added]);
  const [before, after] = [decisions, { marks }].map(unjudgedEvents);
  const reopened = after.filter((event) => !before.includes(event)).map(spanOf);
  const closed = before.filter((event) => !after.includes(event)).map(spanOf);
  const proposed = data.items.filter(({ kind }) => kind !== "near").map(spanOf);
  const holes = partsWithin(decisions.read.length ? gapsBetween(decisions.read) : [], [0, data.duration])
    .filter((gap) => closed.some((span) => overlap(span, gap)) && !subtractSpans([gap], proposed).length);
  return holes.reduce(withRead, { marks, read: subtractSpans(decisions.read, reopened) });
}

function judgedReference(reference, verdict, more = {}) {
  return newMark(spanOf(reference), verdict, { label: reference.label, replaces: spanOf(reference), ...more });
}

function judged(decisions, { item, own, kind, verdict: earlier }, verdict) {
  if (own?.verdict === verdict || (earlier === "accepted" && verdict === earlier)) return decisions;
  if (kind === "added" || kind === "reference") {
    return withMarks(decisions, [own], [own ? { ...own, verdict } : judgedReference(item, verdict)]);
  }
  if (verdict === "accepted") return withAccepted(decisions, item, own);
  const [[start, stop]] = mergeSpans([spanOf(own ?? item), spanOf(item)]);
  return withMarks(decisions, [own], [newMark([start, stop], verdict, { note: own?.note ?? "" })]);
}

// People chose the ends of a reference seizure, so accepting an event in it confirms those.
function withAccepted(decisions, item, own) {
  const note = own?.note ?? "";
  // A reference that only marks an onset has no end to keep.
  const stopOf = ({ start, stop }) => (stop - start > 1 ? stop : Math.max(stop, item.stop));
  const confirmed = marksOver({ marks: standingReferences(decisions) }, item)
    .map((reference) => judgedReference(reference, "accepted", { note, stop: stopOf(reference) }));
  const isInSeizure = confirmed.length || marksOver(decisions, item).some((mark) => mark.verdict === "accepted");
  return withMarks(decisions, [own], isInSeizure ? confirmed : [newMark(spanOf(own ?? item), "accepted", { note })]);
}

// Change an entry's mark, and give it one with this verdict if it has none.
function withChange(decisions, entry, verdict, changeOf) {
  const next = judged(decisions, entry, verdict);
  const mark = next.marks.find((each) => !decisions.marks.includes(each)) ?? entriesOf(next).find(({ key }) => key === entry.key)?.mark;
  return mark ? withMarks(next, [mark], [{ ...mark, ...changeOf(mark) }]) : decisions;
}

// Nobody corrects the ends of an event that they take for no seizure, so moving one accepts it.
function withEnd(decisions, entry, end, time) {
  const isKept = entry.mark && (entry.verdict !== "rejected" || entry.kind === "added");
  return withChange(decisions, entry, isKept ? entry.verdict : "accepted", ({ start, stop }) => ({
    [end]: toTenths(end === "start" ? Math.min(time, stop - SHORTEST_MARK) : Math.max(time, start + SHORTEST_MARK)),
  }));
}

// A note needs a mark, and gets the one that leaves the label of that time as it is.
function withNote(decisions, entry, text) {
  const verdict = entry.verdict ?? (entry.kind === "reference" ? "accepted" : "unsure");
  return withChange(decisions, entry, verdict, () => ({ note: text.trim() }));
}

function withAdded(decisions, times, verdict) {
  const start = toTenths(Math.min(...times, data.duration - SHORTEST_MARK));
  return withMarks(decisions, [], [newMark([start, toTenths(Math.max(...times, start + SHORTEST_MARK))], verdict)]);
}

// Reading past an event does not judge it, and nobody has read what the page does not hold.
function withRead(decisions, span) {
  const shown = partsWithin(heldSpans, span.map((time) => clamp(time, 0, data.duration)));
  const open = [...unjudgedEvents(decisions), ...standingReferences(decisions)].map(spanOf);
  return { ...decisions, read: mergeSpans([...decisions.read, ...subtractSpans(shown, open)]) };
}

function withoutRead(decisions, span) {
  return { ...decisions, read: subtractSpans(decisions.read, [span]) };
}
