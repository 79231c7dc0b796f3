// The list of events and marks, and what a reviewer can do to them. Each edit returns new decisions.
// An entry is an `item` of the detector or the reference, or a `mark` of the reviewer's, or both.

const SHORTEST_MARK = 0.5;
const MARK_TITLES = { accepted: "Seizure", rejected: "No seizure", unsure: "Unsure", artefact: "Artefact" };
const entryLists = new WeakMap();
const toTenths = (time) => clamp(Math.round(10 * time) / 10, 0, data.duration);

// The mark that is edited through an item. A long artefact covers an event, but is not its mark.
function markOf(decisions, item) {
  if (item.kind === "reference") return markOnReference(decisions, item);
  const verdict = verdictOn(decisions, item);
  const isAlike = (mark) => shareCovered(spanOf(mark), [spanOf(item)]) >= JUDGED_SHARE;
  return decisions.marks.find(
    (mark) => mark.verdict === verdict && overlap(spanOf(mark), spanOf(item)) && (isDeciding(mark) || isAlike(mark)),
  );
}

function entriesOf(decisions) {
  if (entryLists.has(decisions)) return entryLists.get(decisions);
  const entries = data.items.map((item) => {
    const mark = markOf(decisions, item);
    const verdict = item.kind === "reference" ? mark?.verdict : verdictOn(decisions, item);
    return { item, mark, verdict, title: item.title, kind: item.kind, span: spanOf(mark ?? item), key: `${item.kind} ${spanOf(item)}` };
  });
  const listed = new Set(entries.map((entry) => entry.mark));
  for (const mark of decisions.marks.filter((each) => !listed.has(each))) {
    const title = `${MARK_TITLES[mark.verdict]} at ${hms(mark.start)}`;
    entries.push({ mark, verdict: mark.verdict, title, kind: "added", span: spanOf(mark), key: `${mark.verdict} ${spanOf(mark)}` });
  }
  entries.sort((first, second) => (first.item ?? first.mark).start - (second.item ?? second.mark).start);
  entryLists.set(decisions, entries);
  return entries;
}

// An event that loses its verdict must not become background through the time that was read under it.
function withMarks(decisions, removed, added) {
  const marks = inOrder([...decisions.marks.filter((mark) => !removed.includes(mark)), ...added]);
  const reopened = unjudgedEvents({ marks }).filter((event) => verdictOn(decisions, event));
  return { marks, read: subtractSpans(decisions.read, reopened.map(spanOf)) };
}

function judgedReference(reference, verdict, more = {}) {
  return newMark(spanOf(reference), verdict, { label: reference.label, replaces: spanOf(reference), ...more });
}

function judged(decisions, { item, mark, kind }, verdict) {
  if (kind === "added" || kind === "reference") {
    return withMarks(decisions, [mark], [mark ? { ...mark, verdict } : judgedReference(item, verdict)]);
  }
  if (mark?.verdict === verdict) return decisions;
  return verdict === "accepted" ? withAccepted(decisions, item, mark) : withDoubted(decisions, item, mark, verdict);
}

// People chose the ends of a reference seizure, so accepting an event in it confirms those.
function withAccepted(decisions, item, mark) {
  const note = mark?.note ?? "";
  const references = standingReferences(decisions).filter((reference) => overlap(spanOf(reference), spanOf(item)));
  if (!references.length || mark?.replaces) return withMarks(decisions, [mark], [{ ...(mark ?? newMark(spanOf(item))), verdict: "accepted" }]);
  // A reference that only marks an onset has no end to keep.
  const stopOf = ({ start, stop }) => (stop - start > 1 ? stop : Math.max(stop, item.stop));
  return withMarks(decisions, [mark], references.map((each) => judgedReference(each, "accepted", { note, stop: stopOf(each) })));
}

// Rejecting an event never takes a reference seizure with it.
function withDoubted(decisions, item, mark, verdict) {
  if (mark?.replaces && mark.verdict === "accepted") {
    const isAsGiven = !mark.note && String(spanOf(mark)) === String(mark.replaces);
    if (!isAsGiven) tell("This event lies in a reference seizure that you have edited. Judge that one instead.");
    return isAsGiven ? withMarks(decisions, [mark], [newMark(spanOf(item), verdict)]) : decisions;
  }
  const [span] = mergeSpans([spanOf(mark ?? item), spanOf(item)]);
  return withMarks(decisions, [mark], [{ ...(mark ?? newMark(span)), start: span[0], stop: span[1], verdict }]);
}

// Change an entry's mark, and give it one with this verdict if it has none.
function withChange(decisions, entry, verdict, changeOf) {
  const next = entry.mark?.verdict === verdict ? decisions : judged(decisions, entry, verdict);
  const mark = next.marks.find((each) => !decisions.marks.includes(each)) ?? entry.mark;
  return mark ? withMarks(next, [mark], [{ ...mark, ...changeOf(mark) }]) : decisions;
}

// Nobody corrects the ends of an event that they take for no seizure, so moving one accepts it.
function withEnd(decisions, entry, end, time) {
  const isKept = entry.mark && (entry.verdict !== "rejected" || entry.kind === "added");
  return withChange(decisions, entry, isKept ? entry.verdict : "accepted", ({ start, stop }) => ({
    [end]: toTenths(end === "start" ? Math.min(time, stop - SHORTEST_MARK) : Math.max(time, start + SHORTEST_MARK)),
  }));
}

function withNote(decisions, entry, text) {
  return withChange(decisions, entry, entry.verdict, () => ({ note: text.trim() }));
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
