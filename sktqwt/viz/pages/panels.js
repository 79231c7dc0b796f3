// Bringing the list, the bars and the canvases up to date. Users' text only goes into textContent.

const VERDICT_BUTTONS = { accept: "accepted", reject: "rejected", unsure: "unsure", artefact: "artefact" };
let listed = {};
let drawn = {};
let latestDrawing = 0;
// While the next event is being looked up, a verdict would land on the last one.
let isLeaving = false;

// Rows are filled again and not replaced, since a click on one may be under way.
function fillList(list, rows) {
  while (list.children.length > rows.length) list.lastChild.remove();
  rows.forEach(([title, detail, className, action], k) => {
    const row = list.children[k] ?? list.appendChild(element("row").content.firstChild.cloneNode(true));
    const button = Object.assign(row.firstChild, { className, onclick: acting(action) });
    [button.firstChild.textContent, button.lastChild.textContent] = [title, detail];
  });
}

function describe({ item, mark, kind, verdict, span }) {
  const hasOverlap = (other) => itemsOf(other).some((each) => overlap(spanOf(each), spanOf(item)));
  return [
    `${(span[1] - span[0]).toFixed(1)} s`,
    item && item.peak !== null && `peak ${item.peak.toFixed(2)}`,
    item?.label,
    item?.leaders?.length === 0 && "widespread",
    kind === "reference" && !hasOverlap("event") && "missed",
    item && mark && String(span) !== String(spanOf(item)) && `from ${hms(span[0])}`,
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
    fillList(element("items"), entries.map((each) => [each.title, describe(each), `${each.kind} ${each.verdict ?? ""}`, () => select(each)]));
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
  fillList(element("annotations"), data.annotations.map(([start, , text]) => [text, hms(start), "", () => jumpTo(start)]));
  element("notes").hidden = !data.annotations.length;
}

function showBars() {
  const entry = selectedEntry();
  element("current").textContent = entry?.title ?? "No event is selected";
  for (const [id, verdict] of Object.entries(VERDICT_BUTTONS)) {
    element(id).setAttribute("aria-pressed", entry?.verdict === verdict);
  }
  const fields = { start: entry?.span[0].toFixed(1), stop: entry?.span[1].toFixed(1), note: notedEntry()?.mark?.note };
  for (const [id, value] of Object.entries(fields)) {
    if (document.activeElement !== element(id)) element(id).value = value ?? "";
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
    if (isLeaving) return;
    tell("");
    document.body.setAttribute("aria-busy", true);
    // A button that kept the focus after a click would take the space bar for itself.
    if (event?.type === "click" && event.detail) document.activeElement.blur();
    try {
      await action(event);
    } catch (error) {
      tell(error.message, "failure");
    }
    if (!isLeaving) show();
  };
}
