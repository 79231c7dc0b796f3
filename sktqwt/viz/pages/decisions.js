// What the reviewer has decided, kept in the browser and exported as events.tsv.

const STORAGE_KEY = `sktqwt-review-${data.key}`;
const SHORTEST_EVENT = 0.1;
// By the name of an item: any of verdict, start and stop.
let decisions = {};
let view = {};

function restore() {
  try {
    ({ decisions = {}, view = {} } = JSON.parse(localStorage.getItem(STORAGE_KEY)) ?? {});
  } catch {
    document.getElementById("unsaved").hidden = false;
  }
}

function save() {
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify({ decisions, view }));
  } catch {
    document.getElementById("unsaved").hidden = false;
  }
}

// It stays the same when other items come or go.
function nameOf(index) {
  const { kind, start, stop } = data.items[index];
  return `${kind} ${start} ${stop}`;
}

function itemAt(index) {
  const decided = decisions[nameOf(index)] ?? {};
  return { ...data.items[index], ...decided, index, isMoved: "start" in decided || "stop" in decided };
}

function decide(index, changes) {
  decisions[nameOf(index)] = { ...decisions[nameOf(index)], ...changes };
}

function allItems() {
  return data.items.map((_, index) => itemAt(index));
}

// The seconds of EEG that the page holds around an item.
function reach(index) {
  const { start, stop } = data.items[index];
  return [Math.max(0, start - data.context), Math.min(data.duration, stop + data.context)];
}

// A moved item is always judged, so that the ends on show are never dropped unseen.
function toggleVerdict(index, verdict) {
  const item = itemAt(index);
  decide(index, { verdict: item.verdict !== verdict ? verdict : item.isMoved ? "accepted" : undefined });
}

// Nobody corrects the ends of what they take for no seizure, so moving one accepts it.
function moveEnd(index, end, time) {
  const item = itemAt(index);
  const [low, high] = end === "start" ? [0, item.stop - SHORTEST_EVENT] : [item.start + SHORTEST_EVENT, data.duration];
  const place = Math.min(data.duration, Math.max(0, low, Math.min(high, Math.round(10 * time) / 10)));
  decide(index, { [end]: place, verdict: "accepted" });
}

function overlap(first, second) {
  return first.start <= second.stop && second.start <= first.stop;
}

// Of overlapping items, a moved one gives the ends; else an accepted one; else the reference.
function seizures() {
  const items = allItems();
  const ranks = [
    ...[true, false].map((isMoved) => items.filter((item) => item.verdict === "accepted" && item.isMoved === isMoved)),
    ...["reference", "event"].map((kind) => items.filter((item) => item.kind === kind && !item.verdict)),
  ];
  let chosen = [];
  for (const rank of ranks) {
    chosen = chosen.concat(rank.filter((item) => !chosen.some((other) => overlap(item, other))));
  }
  const merged = [];
  for (const item of chosen.sort((first, second) => first.start - second.start)) {
    const last = merged.at(-1);
    if (last && item.start < last.stop) last.stop = Math.max(last.stop, item.stop);
    else merged.push({ ...item });
  }
  return merged;
}

// SzCORE's code of the reference seizure that it overlaps, if there is one.
function typeOf(seizure) {
  return data.items.find((item) => /^sz[\w-]*$/.test(item.label) && overlap(item, seizure))?.label ?? "sz";
}

function eventsTable() {
  const { header, seizure, none } = data.exportLines;
  const rows = seizures().map((item) => {
    const cells = { onset: item.start.toFixed(2), duration: (item.stop - item.start).toFixed(2), type: typeOf(item) };
    return seizure.replace(/\{(\w+)\}/g, (_, name) => cells[name]);
  });
  return header + (rows.join("") || none);
}

function download() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([eventsTable()], { type: "text/tab-separated-values" }));
  link.download = data.exportName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
