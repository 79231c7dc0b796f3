// Bringing the list, the bars and the canvases up to date. Users' text only goes into textContent.

const VERDICT_BUTTONS = { accept: "accepted", reject: "rejected", unsure: "unsure", artefact: "artefact" };
let listed = {};
let drawn = {};
let latestDrawing = 0;

function listRow(title, detail, onclick) {
  const [row, button, span, small] = ["li", "button", "span", "small"].map((tag) => document.createElement(tag));
  [span.textContent, small.textContent, button.onclick] = [title, detail, onclick];
  button.append(span, small);
  row.append(button);
  return row;
}

function describe({ item, mark, kind, verdict, span }) {
  const hasOverlap = (other) => itemsOf(other).some((each) => overlap(spanOf(each), spanOf(item)));
  return [
    `${(span[1] - span[0]).toFixed(1)} s`,
    item && item.peak !== null && `peak ${item.peak.toFixed(2)}`,
    item?.label,
    item?.leaders?.length === 0 && "widespread",
    kind === "reference" && !hasOverlap("event") && "missed",
    kind === "added" ? "marked by you" : verdict,
    kind === "event" && !verdict && shareCovered(span, decisions.read) >= JUDGED_SHARE && "in time that was read",
    mark?.note && `\u201c${mark.note}\u201d`,
  ].filter(Boolean).join(", ");
}

function showTally() {
  const pieces = reviewedPieces(decisions);
  const nSeizures = pieces.filter(({ verdict }) => SEIZURE_VERDICTS.includes(verdict)).length;
  const percent = Math.floor((100 * lengthOf(pieces.map(spanOf))) / data.duration + 1e-3);
  element("tally").textContent =
    `${unjudgedEvents(decisions).length} event(s) to judge. ${nSeizures} seizure(s) in the ${percent}% that is reviewed.`;
}

function showList() {
  const entries = entriesOf(decisions);
  if (listed.entries !== entries) {
    const rows = entries.map((entry) => listRow(entry.title, describe(entry), acting(() => select(entry))));
    rows.forEach((row, k) => { row.firstChild.className = `${entries[k].kind} ${entries[k].verdict ?? ""}`; });
    element("items").replaceChildren(...rows);
    element("nothing").hidden = entries.length > 0;
    showTally();
  }
  [...element("items").children].forEach((row, k) => {
    const isCurrent = entries[k].key === view.selected;
    row.firstChild.setAttribute("aria-current", isCurrent);
    if (isCurrent && listed.selected !== view.selected) row.scrollIntoView({ block: "nearest" });
  });
  listed = { entries, selected: view.selected };
}

function showAnnotations() {
  const rows = data.annotations.map(([start, , text]) => listRow(text, hms(start), acting(() => jumpTo(start))));
  for (const row of rows) element("annotations").append(row);
  element("notes").hidden = !rows.length;
}

function showBars() {
  const entry = selectedEntry();
  element("current").textContent = entry?.title ?? "No event is selected";
  for (const [id, verdict] of Object.entries(VERDICT_BUTTONS)) {
    element(id).setAttribute("aria-pressed", entry?.verdict === verdict);
    element(id).disabled = !entry;
  }
  const fields = { start: entry?.span[0].toFixed(1), stop: entry?.span[1].toFixed(1), note: entry?.mark?.note };
  for (const [id, value] of Object.entries(fields)) {
    if (document.activeElement !== element(id)) element(id).value = value ?? "";
    element(id).disabled = !(id === "note" ? entry?.verdict : entry);
  }
  element("reset").disabled = !entry?.mark;
  element("undo").disabled = !neighbourVersion(-1);
  element("redo").disabled = !neighbourVersion(1);
  for (const name in CHOICES) element(name).value = view[name];
  Object.assign(element("position"), { max: lastPage(), value: view.from });
  element("saving").textContent = !data.server ? "" : saving ? "Saving\u2026" : versions.length > 1 ? "Saved" : "";
}

// The EEG is fetched and filtered again only if its settings have changed.
async function pageOfEeg() {
  const { from, seconds, highPass, lowPass, notch, montage } = view;
  const key = String([from, seconds, highPass, lowPass, notch, montage]);
  if (drawn.key === key && !drawn.problem) return drawn;
  try {
    return { key, from, seconds, signals: await filteredPage(view, shownMontage()) };
  } catch (error) {
    return { key, signals: [], problem: error.message };
  }
}

// Whether the reviewer has this page's EEG before their eyes.
function isPageOnShow() {
  return drawn.from === view.from && drawn.seconds === view.seconds;
}

async function show() {
  const drawing = ++latestDrawing;
  document.body.setAttribute("aria-busy", true);
  showList();
  showBars();
  drawOverview(element("overview"));
  const page = await pageOfEeg();
  if (drawing !== latestDrawing) return;
  if (page.problem && !drawn.problem) tell(page.problem, "failure");
  if (!page.problem && drawn.problem) tell("", "failure");
  drawn = page;
  drawEeg(element("eeg"), page.signals, page.problem);
  if (JSON.stringify(view) !== JSON.stringify(store.view)) await store.saveView((store.view = { ...view }));
  if (drawing === latestDrawing) document.body.setAttribute("aria-busy", Boolean(saving));
}

// Every action is followed by showing its result.
function acting(action) {
  return async (event) => {
    tell("");
    document.body.setAttribute("aria-busy", true);
    // A button that kept the focus after a click would take the space bar for itself.
    if (event?.type === "click" && event.detail) document.activeElement.blur();
    try {
      await action(event);
    } catch (error) {
      tell(error.message, "failure");
    }
    show();
  };
}
