// Keys, buttons and the list.

const element = (id) => document.getElementById(id);
const GRAB_PIXELS = 8;
const LEAD_SECONDS = 3;
const usualGain = 6 * (data.eeg.amplitude || 15);
const decade = 10 ** Math.floor(Math.log10(usualGain));
const gains = [0.1, 1, 10]
  .flatMap((power) => [1, 1.5, 2, 3, 5, 7].map((value) => Number((value * power * decade).toPrecision(2))));
const belowNyquist = (choices) => choices.filter((hertz) => hertz < data.eeg.rate / 2);
const CHOICES = {
  gain: gains,
  highPass: [0, 0.1, 0.3, 0.5, 1, 1.6, 3, 5],
  lowPass: belowNyquist([15, 30, 35, 50, 70, 100, 0]),
  notch: belowNyquist([0, 50, 60]),
};
const levels = await inflate(data.probability.data);
const picture = await bandPicture();
let latestDrawing = 0;
let pointer = null;
let dragged = null;

function pageLimits() {
  const [first, last] = reach(view.item);
  return [Math.floor(first), Math.max(Math.floor(first), Math.ceil(last) - PAGE_SECONDS)];
}

function goTo(time) {
  const [first, last] = pageLimits();
  view.from = Math.max(first, Math.min(last, Math.round(time)));
}

function select(index) {
  view.item = Math.max(0, Math.min(data.items.length - 1, index));
  view.name = nameOf(view.item);
  goTo(itemAt(view.item).start - LEAD_SECONDS);
  element("items").children[view.item].scrollIntoView({ block: "nearest" });
}

function stepGain(change) {
  view.gain = gains[gains.indexOf(view.gain) + change] ?? view.gain;
}

function describe(item) {
  const parts = [`${(item.stop - item.start).toFixed(1)} s`, `peak ${item.peak.toFixed(2)}`, item.label, item.verdict];
  const isMissed = item.kind === "reference" && !data.items.some((other) => other.kind === "event" && overlap(item, other));
  return [...parts, isMissed && "missed"].filter(Boolean).join(", ");
}

function showList() {
  for (const item of allItems()) {
    const button = element("items").children[item.index].firstChild;
    button.className = `${item.kind} ${item.verdict ?? ""}`;
    button.setAttribute("aria-current", item.index === view.item);
    button.firstChild.textContent = item.title;
    button.lastChild.textContent = describe(item);
  }
  const kept = seizures();
  const undecided = kept.filter((item) => item.kind === "event" && !item.verdict).length;
  element("tally").textContent =
    `It will list ${kept.length} seizure(s)` + (undecided ? `, including ${undecided} event(s) you have not judged.` : ".");
}

function showControls() {
  const item = itemAt(view.item);
  element("current").textContent = item.title;
  element("accept").setAttribute("aria-pressed", item.verdict === "accepted");
  element("reject").setAttribute("aria-pressed", item.verdict === "rejected");
  for (const end of ["start", "stop"]) element(end).value = item[end].toFixed(1);
  for (const name in CHOICES) element(name).value = view[name];
  const [min, max] = pageLimits();
  Object.assign(element("position"), { min, max, value: view.from });
}

async function show() {
  const drawing = ++latestDrawing;
  document.body.setAttribute("aria-busy", true);
  showList();
  drawOverview(element("overview"), levels, picture);
  if (data.items.length) {
    showControls();
    const traces = await filteredPage(view.from, view);
    if (drawing !== latestDrawing) return;
    drawEeg(element("eeg"), traces);
  }
  document.body.setAttribute("aria-busy", false);
}

// Every change is saved, and then shown.
function acting(action) {
  return (event) => {
    action(event);
    save();
    show();
  };
}

function moveToPointer(end) {
  if (pointer !== null) moveEnd(view.item, end, eegTime(element("eeg"), pointer));
}

const BUTTONS = {
  accept: () => toggleVerdict(view.item, "accepted"),
  reject: () => toggleVerdict(view.item, "rejected"),
  reset: () => delete decisions[nameOf(view.item)],
  next: () => select(view.item + 1),
  previous: () => select(view.item - 1),
  back: (event) => goTo(view.from - (event.shiftKey ? 1 : PAGE_SECONDS)),
  forward: (event) => goTo(view.from + (event.shiftKey ? 1 : PAGE_SECONDS)),
};
const KEYS = {
  arrowleft: BUTTONS.back,
  arrowright: BUTTONS.forward,
  arrowup: () => stepGain(-1),
  arrowdown: () => stepGain(1),
  n: BUTTONS.next,
  p: BUTTONS.previous,
  a: BUTTONS.accept,
  r: BUTTONS.reject,
  s: () => moveToPointer("start"),
  e: () => moveToPointer("stop"),
};

function endNear(x) {
  const canvas = element("eeg");
  const item = itemAt(view.item);
  const distance = (end) => Math.abs(item[end] - eegTime(canvas, x));
  const end = distance("start") < distance("stop") ? "start" : "stop";
  return distance(end) <= eegTime(canvas, GRAB_PIXELS) - eegTime(canvas, 0) ? end : null;
}

function connectPointer(canvas) {
  canvas.onpointerdown = (event) => {
    dragged = endNear(event.offsetX);
    if (dragged) canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    pointer = event.offsetX;
    canvas.style.cursor = dragged || endNear(pointer) ? "ew-resize" : "crosshair";
    if (dragged) acting(() => moveToPointer(dragged))();
  };
  canvas.onpointerup = canvas.onpointercancel = () => { dragged = null; };
  canvas.onpointerleave = () => { pointer = null; };
  let rolled = 0;
  canvas.addEventListener("wheel", (event) => {
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (!event.shiftKey && Math.abs(sideways) <= Math.abs(event.deltaY)) return;
    event.preventDefault();
    rolled += sideways / 60;
    const seconds = Math.trunc(rolled);
    rolled -= seconds;
    if (seconds) acting(() => goTo(view.from + seconds))();
  }, { passive: false });
}

function connect() {
  for (const [id, action] of Object.entries(BUTTONS)) element(id).onclick = acting(action);
  for (const [name, choices] of Object.entries(CHOICES)) {
    const unit = name === "gain" ? "\u00b5V" : "Hz";
    element(name).append(...choices.map((value) => new Option(value ? `${value} ${unit}` : "off", value)));
    element(name).onchange = acting(({ target }) => { view[name] = Number(target.value); target.blur(); });
  }
  for (const end of ["start", "stop"]) {
    element(end).onchange = acting(({ target }) => target.value && moveEnd(view.item, end, Number(target.value)));
    element(end).onkeydown = ({ key, target }) => { if (key === "Enter") target.blur(); };
  }
  element("position").oninput = acting(({ target }) => goTo(Number(target.value)));
  element("overview").onclick = acting(({ target, offsetX }) => {
    const time = overviewTime(target, offsetX);
    const distances = allItems().map(({ start, stop }) => Math.max(start - time, time - stop, 0));
    select(distances.indexOf(Math.min(...distances)));
    const [first, last] = reach(view.item);
    if (first <= time && time <= last) goTo(time - PAGE_SECONDS / 2);
  });
  connectPointer(element("eeg"));
  onkeydown = (event) => {
    const action = KEYS[event.key.toLowerCase()];
    const isTyping = event.target.matches("input[type=number], select");
    if (!action || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    acting(action)(event);
  };
  // The same page may be open twice; the other one must not undo this one's work.
  onstorage = ({ key, newValue }) => {
    if (key !== STORAGE_KEY || !newValue) return;
    ({ decisions } = JSON.parse(newValue));
    show();
  };
}

function start() {
  restore();
  data.items.forEach((_, index) => {
    const button = document.createElement("button");
    button.append(document.createElement("span"), document.createElement("small"));
    button.onclick = acting(() => select(index));
    element("items").appendChild(document.createElement("li")).append(button);
  });
  element("export").onclick = download;
  element("viewer").hidden = !data.items.length;
  element("nothing").hidden = data.items.length > 0;
  onresize = show;
  if (data.items.length) {
    const gain = gains.find((value) => value >= usualGain);
    const defaults = { gain, highPass: 0.5, lowPass: CHOICES.lowPass.includes(70) ? 70 : 0, notch: 0 };
    for (const name in CHOICES) if (!CHOICES[name].includes(view[name])) view[name] = defaults[name];
    const isAsLeft = view.item in data.items && view.name === nameOf(view.item);
    if (!isAsLeft) select(data.items.findIndex((item) => item.kind !== "near"));
    connect();
  }
  show();
}

start();
