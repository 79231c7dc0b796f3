// The list of events and marks, and what a reviewer can do to them. An entry is an `item` of the
// detector or the reference, or a reviewer's `mark`, or both. Each edit returns new decisions, in
// which all other entries' marks are as they were.

const SHORTEST_MARK = 0.5;
const MARK_TITLES = { accepted: "Seizure", rejected: "No seizure", unsure: "Unsure", artefact: "Artefact", disputed: "Disagreement" };
const entryLists = new WeakMap();
const toTenths = (time) => clamp(Math.round(10 * time) / 10, 0, data.duration);
const isSameSpan = (first, second) => String(first) === String(second);
const decides = (mark, item) => Boolean(verdictOn({ marks: [mark] }, item));

// The mark that was made on an item. One from another detector's review or from MNE counts if it
// is much like the item and stands for nothing else. A verdict on a reference is only the reference's.
function markOf(decisions, item) {
  if (item.kind === "reference") return markOnReference(decisions, item);
  const near = decisions.marks.filter((mark) => !mark.replaces && decides(mark, item));
  const isAlike = (mark) => [[mark, item], [item, mark]].every(([a, b]) => shareCovered(spanOf(a), [spanOf(b)]) > JUDGED_SHARE);
  const isShared = (mark) => data.items.some((other) => other !== item && other.kind !== "reference" && overlap(spanOf(mark), spanOf(other)));
  return near.find((mark) => isSameSpan(mark.event, spanOf(item))) ?? near.find((mark) => isAlike(mark) && !isShared(mark));
}

function entriesOf(decisions) {
  if (entryLists.has(decisions)) return entryLists.get(decisions);
  const entries = data.items.map((item) => {
    const [{ kind, title }, mark] = [item, markOf(decisions, item)];
    const verdict = mark?.verdict ?? (kind === "reference" ? undefined : verdictOn(decisions, item));
    return { item, mark, verdict, title, kind, span: spanOf(mark ?? item), key: `${kind} ${spanOf(item)}` };
  });
  const listed = new Set(entries.map((entry) => entry.mark));
  decisions.marks.forEach((mark, index) => {
    const [{ verdict }, span] = [mark, spanOf(mark)];
    if (listed.has(mark) || verdict === "read") return;
    entries.push({ mark, verdict, title: `${MARK_TITLES[verdict]} at ${hms(mark.start)}`, kind: "added", span, key: `${index} ${span}` });
  });
  entries.sort((first, second) => (first.item ?? first.mark).start - (second.item ?? second.mark).start);
  entryLists.set(decisions, entries);
  return entries;
}

// The entries that make some of this span a seizure or a doubt, each with that verdict.
function holdingOver(decisions, span) {
  return entriesOf(decisions)
    .map((entry) => ({ ...entry, verdict: entry.mark?.verdict ?? (entry.kind === "reference" && "accepted") }))
    .filter((entry) => isDeciding(entry) && overlap(entry.span, span));
}

// Time that was read leaves a hole for each unjudged event. The hole closes when the event is judged,
// and opens again if it loses its verdict, so that it does not become background.
function withMark(decisions, removed, added) {
  const marks = inOrder([...decisions.marks.filter((mark) => mark !== removed), ...(added ? [added] : [])]);
  const reopened = unjudgedEvents({ marks }).filter((event) => verdictOn(decisions, event)).map(spanOf);
  return withPassed({ marks, read: subtractSpans(decisions.read, reopened) }, decisions.passed);
}

// `passed` is all that was marked as read since the page was loaded, with its holes. It is not stored.
function withPassed({ marks, read }, passed = []) {
  const open = [...unjudgedEvents({ marks }), ...standingReferences({ marks })].map(spanOf);
  return { marks, read: mergeSpans([...read, ...subtractSpans(passed, open)]), passed };
}

// People chose the ends of a seizure that an event lies in, so accepting the event stays within them.
function acceptedSpan(decisions, { item, key }) {
  const seizure = holdingOver(decisions, spanOf(item)).find((other) => other.key !== key && other.verdict === "accepted");
  const [start, stop] = seizure?.span ?? spanOf(item);
  const hasEnd = stop - start > 1; // some references only mark an onset
  return [Math.max(start, item.start), hasEnd ? Math.min(stop, item.stop) : item.stop];
}

// A colleague's mark becomes one's own when it is edited, and keeps what they said.
function takenOver(mark) {
  return mark.reviewer ? { ...mark, reviewer: "", note: "", verdicts: [mark] } : mark;
}

// The entry's mark with this verdict. Ends that were moved by hand stay, if they still judge the event.
function markFor(decisions, entry, verdict) {
  const { item, mark, kind } = entry;
  if (kind === "reference" && !mark) return newMark(spanOf(item), verdict, { label: item.label, replaces: spanOf(item) });
  const own = { ...takenOver(mark ?? newMark(spanOf(item), verdict)), verdict };
  if (kind === "reference" || kind === "added") return own;
  const usual = [spanOf(item), acceptedSpan(decisions, entry)];
  const keepsEnds = mark?.verdict === verdict || (!usual.some((span) => isSameSpan(span, spanOf(own))) && decides(own, item));
  const [start, stop] = keepsEnds ? spanOf(own) : usual[Number(verdict === "accepted")];
  return { ...own, start, stop, event: spanOf(item) };
}

function judged(decisions, entry, verdict) {
  return withMark(decisions, entry.mark, markFor(decisions, entry, verdict));
}

// What others said of that time is not cleared, and waits for a verdict again.
function cleared(decisions, { mark }) {
  return withMark(decisions, mark, mark.verdicts?.length ? { ...mark, verdict: "disputed" } : null);
}

// Moving an end of an event that has no verdict accepts it. So it does for a disagreement, whose other
// time has been read by two people, and becomes background.
function withEnd(decisions, entry, end, time) {
  const mark = markFor(decisions, entry, !entry.mark || entry.verdict === "disputed" ? "accepted" : entry.verdict);
  const [start, stop] = entry.span;
  const kept = end === "start" ? Math.min(time, stop - SHORTEST_MARK) : Math.max(time, start + SHORTEST_MARK);
  const next = withMark(decisions, entry.mark, { ...mark, start, stop, [end]: toTenths(kept) });
  return mark.verdicts?.length ? withRead(next, entry.span) : next;
}

// A note needs a mark, and gets the one that leaves the label of that time as it is.
function withNote(decisions, entry, text) {
  const derived = entry.verdict === "disputed" ? "unsure" : entry.verdict;
  const verdict = entry.mark?.verdict ?? derived ?? (entry.kind === "reference" ? "accepted" : "unsure");
  return withMark(decisions, entry.mark, { ...takenOver(entry.mark ?? markFor(decisions, entry, verdict)), note: text.trim() });
}

function withAdded(decisions, times, verdict) {
  const start = toTenths(Math.min(...times, data.duration - SHORTEST_MARK));
  return withMark(decisions, null, newMark([start, toTenths(Math.max(...times, start + SHORTEST_MARK))], verdict));
}

// Reading past an event does not judge it, and nobody has read what the page does not hold.
function withRead(decisions, span) {
  const shown = partsWithin(heldSpans, span.map((time) => clamp(time, 0, data.duration)));
  return withPassed(decisions, mergeSpans([...(decisions.passed ?? []), ...shown]));
}

function withoutRead({ marks, read, passed = [] }, span) {
  const cut = (mark) => subtractSpans([spanOf(mark)], [span]).map(([start, stop]) => ({ ...mark, start, stop }));
  return { marks: marks.flatMap((mark) => (mark.verdict === "read" ? cut(mark) : mark)), read: subtractSpans(read, [span]), passed: subtractSpans(passed, [span]) };
}
