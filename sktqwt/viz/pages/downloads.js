// The two downloads: SzCORE's events.tsv, as the server writes it too, and the whole review.

// One cell, which no spreadsheet runs as a formula.
function asCell(note) {
  const text = note.replace(/[^!#-\uffff]+/g, " ").replace(/^ | $/g, "");
  return (/^\s*[=+@-]/.test(text) ? `'${text}` : text) || "n/a";
}

function eventsTable(decisions) {
  const { header, row, none } = data.exports.lines;
  const rows = reviewedPieces(decisions).filter((mark) => mark.verdict !== "unsure").map(({ start, stop, verdict, label, note }) => {
    const type = !SEIZURE_VERDICTS.includes(verdict) ? "bckg" : /^sz[\w-]*$/.test(label) ? label : "sz";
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

function downloadEvents(decisions) {
  download(data.exports.eventsName, eventsTable(decisions), "text/tab-separated-values");
}

function downloadReview(decisions) {
  const marks = inOrder([...decisions.marks, ...standingReferences(decisions)]);
  const review = { ...data.exports.review, marks, read: decisions.read };
  download(data.exports.reviewName, JSON.stringify(review, null, 1), "application/json");
}
