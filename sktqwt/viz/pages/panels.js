// Bringing the list, the bars and the canvases up to date. Users' text only goes into textContent.

const VERDICT_BUTTONS = { accept: "accepted", reject: "rejected", unsure: "unsure", artefact: "artefact" };
const PATIENCE_MS = 100;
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

const quoted = (note) => note && `\u201c${note}\u201d`;

function describeVerdict({ reviewer, verdict, start, stop, note }, { verdicts }) {
  const isOneOfSeveral = verdicts.filter((other) => other.reviewer === reviewer).length > 1;
  const words = [MARK_TITLES[verdict]?.toLowerCase() ?? "background", isOneOfSeveral && `for ${(stop - start).toFixed(1)} s`, quoted(note)];
  return `${reviewer || "you"}: ${words.filter(Boolean).join(" ")}`;
}

const SIDES = { left: "left side", right: "right side", both: "both sides", unclear: "side unclear" };

function describe({ item, mark, kind, verdict, span }) {
  const hasOverlap = (other) => itemsOf(other).some((each) => overlap(spanOf(each), spanOf(item)));
  return [
    `${(span[1] - span[0]).toFixed(1)} s`,
    item && item.peak !== null && `peak ${item.peak.toFixed(2)}`,
    item?.label,
    SIDES[item?.side],
    kind === "reference" && !hasOverlap("event") && "missed",
    item && mark && String(span) !== String(spanOf(item)) && `from ${hms(span[0])}`,
    kind !== "added" && verdict && (mark ? verdict : `${verdict} by another mark`),
    mark?.reviewer ? `by ${mark.reviewer}` : kind === "added" && verdict !== "disputed" && "marked by you",
    kind === "event" && !verdict && shareCovered(span, readSpans(decisions)) >= JUDGED_SHARE && "in time that was read",
    mark?.verdicts?.length && `(${mark.verdicts.map((each) => describeVerdict(each, mark)).join("; ")})`,
    quoted(mark?.note),
  ].filter(Boolean).join(", ");
}

function showTally() {
  const pieces = reviewedPieces(decisions);
  const nSeizures = pieces.filter(({ verdict }) => SEIZURE_VERDICTS.includes(verdict)).length;
  const percent = Math.floor((100 * lengthOf(pieces.map(spanOf))) / data.duration + 1e-3);
  const nDisputes = decisions.marks.filter(({ verdict }) => verdict === "disputed").length;
  const disputes = nDisputes ? `, and ${nDisputes} disagreement(s) to settle` : "";
  element("tally").textContent =
    `${unjudgedEvents(decisions).length} event(s) to judge${disputes}. ${nSeizures} seizure(s) in the ${percent}% that is reviewed.`;
}

function showList() {
  const entries = entriesOf(decisions);
  if (listed.entries !== entries) {
    fillList(element("items"), entries.map((each) => [each.title, describe(each), `${each.kind} ${each.verdict ?? ""}`, () => select(each)]));
    element("nothing").hidden = entries.length > 0;
    showTally();
  }
  const selected = selectedEntry()?.key;
  [...element("items").children].forEach((row, k) => {
    const isCurrent = entries[k].key === selected;
    row.firstChild.setAttribute("aria-current", isCurrent);
    if (isCurrent && listed.selected !== selected) row.scrollIntoView({ block: "nearest" });
  });
  listed = { entries, selected };
}

function showAnnotations() {
  fillList(element("annotations"), data.annotations.map(([start, , text]) => [text, hms(start), "", () => bringUp(start)]));
  element("notes").hidden = !data.annotations.length;
}

function showBars() {
  const entry = selectedEntry();
  element("current").textContent = entry?.title ?? "Nothing is selected";
  for (const [id, verdict] of Object.entries(VERDICT_BUTTONS)) {
    element(id).setAttribute("aria-pressed", entry?.verdict === verdict);
  }
  const fields = { start: entry && hmsTenths(entry.span[0]), stop: entry && hmsTenths(entry.span[1]), note: entry?.mark?.note };
  for (const [id, value] of Object.entries(fields)) {
    if (document.activeElement !== element(id)) element(id).value = value ?? "";
  }
  element("reset").disabled = !entry?.mark;
  element("undo").disabled = !neighbourVersion(-1);
  element("redo").disabled = !neighbourVersion(1);
  for (const name in CHOICES) element(name).value = view[name];
  Object.assign(element("position"), { max: lastPage(), value: view.from });
  element("saving").textContent = !data.server ? "" : saving ? "Saving\u2026" : saveStatus;
}

// The list is left alone while it is right, since it may be open.
function showChannels() {
  const [list, sets] = [element("channels"), channelSets()];
  const names = sets.map(({ name }, k) => `${k + 1} of ${sets.length}: ${name}`);
  if (String(names) !== String([...list.options].map(({ text }) => text))) list.replaceChildren(...names.map((name) => new Option(name)));
  list.selectedIndex = sets.indexOf(shownSet(sets));
  list.parentElement.hidden = sets.length === 1;
}

const pageKey = () => String([view.from, view.seconds, view.highPass, view.lowPass, view.notch, view.montage]);

// Whether the reviewer has this page's EEG before their eyes.
const isPageOnShow = () => drawn.key === pageKey() && !drawn.remark;

// The EEG is fetched and filtered again only if its settings have changed.
async function pageOfEeg() {
  if (isPageOnShow()) return drawn;
  try {
    return { key: pageKey(), signals: await filteredPage(view, shownMontage()) };
  } catch (error) {
    return { remark: "The EEG cannot be shown.", problem: error.message };
  }
}

// All at once, so that one page's traces never stand under another page's title.
function paint(page) {
  drawn = page;
  showList();
  showBars();
  showChannels();
  drawOverview(element("overview"));
  drawEeg(element("eeg"), page);
}

async function show() {
  const drawing = ++latestDrawing;
  document.body.setAttribute("aria-busy", true);
  followCursor();
  const timer = setTimeout(() => isPageOnShow() || paint({ remark: "Loading\u2026", problem: drawn.problem }), PATIENCE_MS);
  const page = await pageOfEeg();
  clearTimeout(timer);
  if (drawing !== latestDrawing) return;
  if (Boolean(page.problem) !== Boolean(drawn.problem)) tell(page.problem ?? "", "failure");
  paint(page);
  if (JSON.stringify(view) !== JSON.stringify(store.view)) await store.saveView((store.view = { ...view }));
  if (drawing === latestDrawing) document.body.setAttribute("aria-busy", Boolean(saving));
}

// Every action is followed by showing its result. One that only changes the view leaves a drag under way.
function viewing(action) {
  return async (event) => {
    if (isLeaving) return;
    if (!dragging) tell("");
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

// Any other only cancels the drag, since the selection on show is then a draft.
function acting(action) {
  return viewing((event) => {
    if (!dragging) return action(event);
    cancelDrag();
    tell("The drag is cancelled.");
  });
}
