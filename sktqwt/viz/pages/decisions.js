// The labels that follow from a reviewer's decisions, by the rules of _recordings/reviews/_decisions.py.
// Decisions are { marks, read }, and a mark is { start, stop, verdict, label, note, replaces, event, reviewer, verdicts }.

const SEIZURE_VERDICTS = ["accepted", "reference"];
const PRECEDENCE = [["disputed"], SEIZURE_VERDICTS, ["unsure"], ["artefact"], ["rejected"], ["read"]];
const DOUBTS = ["disputed", "unsure"];
const JUDGED_SHARE = 0.5;
const itemsOf = (kind) => data.items.filter((item) => item.kind === kind);
const isDeciding = (mark) => ["accepted", ...DOUBTS].includes(mark.verdict);
const inOrder = (marks) => [...marks].sort((a, b) => a.start - b.start || a.stop - b.stop || a.verdict.localeCompare(b.verdict));

function newMark([start, stop], verdict, more = {}) {
  return { start, stop, verdict, label: "", note: "", replaces: null, event: null, reviewer: "", verdicts: [], ...more };
}

function markOnReference({ marks }, reference) {
  return marks.find((mark) => mark.replaces && overlap(mark.replaces, spanOf(reference)));
}

function standingReferences(decisions) {
  return itemsOf("reference")
    .filter((item) => !markOnReference(decisions, item))
    .map((item) => newMark(spanOf(item), "reference", { label: item.label }));
}

function shareCovered(span, spans) {
  return lengthOf(partsWithin(mergeSpans(spans), span)) / Math.max(span[1] - span[0], 1e-9);
}

// What the marks make of an event, whichever detector they were made for. Undefined if nothing.
function verdictOn({ marks }, event) {
  const near = marks.filter((mark) => mark.verdict !== "read" && overlap(spanOf(mark), spanOf(event)));
  const isDenied = shareCovered(spanOf(event), near.map(spanOf)) >= JUDGED_SHARE - 1e-9;
  const verdicts = near.filter((mark) => isDeciding(mark) || isDenied).map((mark) => mark.verdict);
  return PRECEDENCE.flat().find((verdict) => verdicts.includes(verdict));
}

function unjudgedEvents(decisions) {
  return itemsOf("event").filter((event) => !verdictOn(decisions, event));
}

// Marks that overlap or meet as one, with the first type and all the notes.
function joinMarks(marks) {
  const joined = [];
  for (const mark of inOrder(marks)) {
    const last = joined.at(-1);
    if (last && mark.start <= last.stop) {
      last.stop = Math.max(last.stop, mark.stop);
      last.verdict = last.verdict === "reference" ? mark.verdict : last.verdict;
      last.label ||= mark.label;
      last.note = [last.note, mark.note].filter(Boolean).join("; ");
    } else joined.push({ ...mark });
  }
  return joined;
}

// A colleague's read time is among the marks, under their name.
function readSpans({ marks, read }) {
  return [...read, ...marks.filter(({ verdict }) => verdict === "read").map(spanOf)];
}

// The marks and the time that was read, in order and without overlap.
function reviewedPieces(decisions) {
  const marks = [...decisions.marks, ...standingReferences(decisions), ...decisions.read.map((span) => newMark(span, "read"))];
  const pieces = [];
  for (const group of PRECEDENCE) {
    const free = gapsBetween(pieces.map(spanOf));
    for (const mark of joinMarks(marks.filter((each) => group.includes(each.verdict)))) {
      const isOnset = mark.start === mark.stop && group === SEIZURE_VERDICTS;
      pieces.push(...(isOnset ? [mark] : partsWithin(free, spanOf(mark)).map(([start, stop]) => ({ ...mark, start, stop }))));
    }
  }
  return inOrder(pieces);
}
