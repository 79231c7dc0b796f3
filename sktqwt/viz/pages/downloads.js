// The two downloads: SzCORE's events.tsv, as the server writes it too, and the whole review.

// One cell, which no spreadsheet runs as a formula.
function asCell(note) {
  const text = note.replace(/[^!#-\uffff]+/g, " ").replace(/^ | $/g, "");
  return (/^\s*[=+@-]/.test(text) ? `'${text}` : text) || "n/a";
}

function eventsTable(pieces) {
  const { header, row, none, code } = data.exports.lines;
  const rows = pieces.map(({ start, stop, verdict, label, note }) => {
    const type = !SEIZURE_VERDICTS.includes(verdict) ? "bckg" : label.replaceAll("-", "_").match(code)?.[0] ?? "sz";
    const cells = { onset: start.toFixed(3), duration: (stop - start).toFixed(3), type, verdict, note: asCell(note) };
    return row.replace(/\{(\w+)\}/g, (_, name) => cells[name]);
  });
  return header + (rows.join("") || none);
}

function download(name, text, type) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// SzCORE's tools take time without a row for background, so only a whole recording gets their name.
function downloadEvents(decisions) {
  const pieces = reviewedPieces(decisions).filter((mark) => !DOUBTS.includes(mark.verdict));
  const isWhole = !subtractSpans([[0, data.duration]], pieces.map(spanOf)).length;
  download(isWhole ? data.exports.wholeName : data.exports.partialName, eventsTable(pieces), "text/tab-separated-values");
}

function downloadReview(decisions) {
  const marks = inOrder([...decisions.marks, ...standingReferences(decisions)]);
  const review = { ...data.exports.review, marks, read: decisions.read };
  download(data.exports.reviewName, JSON.stringify(review, null, 1), "application/json");
}
