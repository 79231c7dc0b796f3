// The list of events and marks, and what a reviewer can do to them. Each edit returns new decisions.
// An entry is an `item` of the detector or the reference, or a `mark` of the reviewer's, or both.

const SHORTEST_MARK = 0.5;
const MARK_TITLES = { accepted: "Seizure", rejected: "No seizure", unsure: "Unsure", artefact: "Artefact" };
const entryLists = new WeakMap();
const toTenths = (time) => clamp(Math.round(10 * time) / 10, 0, data.duration);

const marksOver = ({ marks }, item) => marks.filter((mark) => overlap(spanOf(mark), spanOf(item)));

// The mark that is edited through an item. One that also stands for a reference seizure or another
// event, or that is far longer or shorter, is listed apart, so that no edit reaches further than it seems.
function markOf(decisions, item) {
  if (item.kind === "reference") return markOnReference(decisions, item);
  const isAlike = (mark) => [[mark, item], [item, mark]].every(([a, b]) => shareCovered(spanOf(a), [spanOf(b)]) >= JUDGED_SHARE);
  const isShared = (mark) => mark.replaces || itemsOf("event").some((other) => other !== item && overlap(spanOf(mark), spanOf(other)));
  return marksOver(decisions, item).find((mark) => isAlike(mark) && !isShared(mark));
}

function entriesOf(decisions) {
  if (entryLists.has(decisions)) return entryLists.get(decisions);
  const entries = data.items.map((item) => {
    const [{ kind, title }, mark] = [item, markOf(decisions, item)];
    const verdict = mark?.verdict ?? (kind === "reference" ? undefined : verdictOn(decisions, item));
    return { item, mark, verdict, title, kind, span: spanOf(mark ?? item), key: `${kind} ${spanOf(item)}` };
  });
  const listed = new Set(entries.map((entry) => entry.mark));
  for (const mark of decisions.marks.filter((each) => !listed.has(each))) {
    const [{ verdict }, span] = [mark, spanOf(mark)];
    entries.push({ mark, verdict, title: `${MARK_TITLES[verdict]} at ${hms(mark.start)}`, kind: "added", span, key: `${verdict} ${span}` });
  }
  entries.sort((first, second) => (first.item ?? first.mark).start - (second.item ?? second.mark).start);
  entryLists.set(decisions, entries);
  return entries;
}

// Another entry's seizure that this one overlaps.
function seizureOver(decisions, entry) {
  const isSeizure = ({ kind, mark }) => (mark ? mark.verdict === "accepted" : kind === "reference");
  return entriesOf(decisions).find((other) => other.key !== entry.key && isSeizure(other) && overlap(other.span, entry.span));
}

// An event without a mark of its own has no ends or note apart from those of the seizure that it is in.
function editedThrough(decisions, entry) {
  return (entry && !entry.mark && entry.kind !== "reference" && seizureOver(decisions, entry)) || entry;
}

// Time that was read leaves a hole for each unjudged event. The hole closes when the event is judged,
// and opens again if it loses its verdict, so that it does not become background.
function withMarks(decisions, removed, added) {
  const marks = inOrder([...decisions.marks.filter((mark) => !removed.includes(mark)), ...added]);
  const reopened = unjudgedEvents({ marks }).filter((event) => verdictOn(decisions, event)).map(spanOf);
  return withPassed({ marks, read: subtractSpans(decisions.read, reopened) }, decisions.passed);
}

// `passed` is all that was marked as read since the page was loaded, with its holes. It is not stored.
function withPassed({ marks, read }, passed = []) {
  const open = [...unjudgedEvents({ marks }), ...standingReferences({ marks })].map(spanOf);
  return { marks, read: mergeSpans([...read, ...subtractSpans(passed, open)]), passed };
}

function judgedReference(reference, verdict, more = {}) {
  return newMark(spanOf(reference), verdict, { label: reference.label, replaces: spanOf(reference), ...more });
}

function judged(decisions, { item, mark, kind, verdict: earlier }, verdict) {
  if (mark?.verdict === verdict || (earlier === "accepted" && verdict === earlier)) return decisions;
  if (kind === "added" || kind === "reference") {
    return withMarks(decisions, [mark], [mark ? { ...mark, verdict } : judgedReference(item, verdict)]);
  }
  const own = newMark(spanOf(mark ?? item), verdict, { note: mark?.note ?? "" });
  return verdict === "accepted" ? withAccepted(decisions, item, mark, own) : withMarks(decisions, [mark], [own]);
}

// People chose the ends of the seizures that an event lies in, so accepting it only confirms those.
function withAccepted(decisions, item, earlier, own) {
  // A reference that only marks an onset has no end to keep.
  const stopOf = ({ start, stop }) => (stop - start > 1 ? stop : Math.max(stop, item.stop));
  const accepted = marksOver(decisions, item).filter((mark) => mark.verdict === "accepted");
  const confirmed = marksOver({ marks: standingReferences(decisions) }, item)
    .map((reference) => judgedReference(reference, "accepted", { stop: stopOf(reference) }));
  const seizures = [...accepted, ...confirmed].map((mark) => ({ ...mark, note: [mark.note, own.note].filter(Boolean).join("; ") }));
  return withMarks(decisions, [earlier, ...accepted], seizures.length ? seizures : [own]);
}

// Change an entry's mark, and give it one with this verdict if it has none.
function withChange(decisions, entry, verdict, changeOf) {
  const next = entry.mark ? decisions : judged(decisions, entry, verdict);
  const mark = entry.mark ?? next.marks.find((each) => !decisions.marks.includes(each));
  return mark ? withMarks(next, [mark], [{ ...mark, ...changeOf(mark) }]) : decisions;
}

// Moving an end of an event that has no verdict accepts it.
function withEnd(decisions, entry, end, time) {
  return withChange(decisions, entry, entry.verdict ?? "accepted", ({ start, stop }) => ({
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
  return withPassed(decisions, mergeSpans([...(decisions.passed ?? []), ...shown]));
}

function withoutRead({ marks, read, passed = [] }, span) {
  return { marks, read: subtractSpans(read, [span]), passed: subtractSpans(passed, [span]) };
}
