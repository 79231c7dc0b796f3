// The page of EEG, and what both canvases draw with.

const style = getComputedStyle(document.documentElement);
const colour = (name) => style.getPropertyValue(`--${name}`).trim();
const INK = "#14283c";
const FONT = "12px system-ui, sans-serif";
const UNUSABLE = "rgba(110, 118, 128, 0.3)";
const AXIS_HEIGHT = 20;
const BARS_HEIGHT = 12;
const EEG_RIGHT = 66;
const ECG_HEIGHT = 1.6; // channel spacings
const MOST_SPACING = 120;

function prepare(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = FONT;
  pen.textBaseline = "middle";
  return { pen, width, height };
}

function write(pen, text, x, y, align = "left", fill = colour("quiet"), room = undefined) {
  Object.assign(pen, { textAlign: align, fillStyle: fill });
  pen.fillText(text, x, y, room);
}

function box(pen, fill, left, top, right, bottom, opacity = 1) {
  Object.assign(pen, { fillStyle: fill, globalAlpha: opacity });
  pen.fillRect(left, top, right - left, bottom - top);
  pen.globalAlpha = 1;
}

// The detector's items in an upper row, and what people said in a lower one.
function drawBars(pen, x, top, height, least = 0) {
  const shown = draft ?? decisions;
  const bar = (name, [start, stop], row, opacity) =>
    box(pen, colour(name), x(start) - least, top + row * height, x(stop) + least, top + (row + 1) * height - 1, opacity);
  for (const { item, kind, verdict } of shownEntries().filter(({ kind }) => kind === "event" || kind === "near")) {
    bar(kind, spanOf(item), 0, verdict && verdict !== "accepted" ? 0.25 : 1);
  }
  const rank = (mark) => PRECEDENCE.flat().indexOf(mark.verdict);
  const marks = [...shown.marks, ...standingReferences(shown)].filter(({ verdict }) => verdict !== "read").sort((first, second) => rank(second) - rank(first));
  for (const mark of marks) bar(mark.verdict, spanOf(mark), 1, 1);
}

const eegLeft = () => Math.min(170, 34 + 7.5 * Math.max(...shownMontage().traces.map(({ name }) => name.length)));

function eegTime(canvas, x) {
  return view.from + ((x - eegLeft()) / (canvas.clientWidth - eegLeft() - EEG_RIGHT)) * view.seconds;
}

// Where several samples share a pixel, their lowest and highest are drawn, so that no spike is lost.
function drawTrace(pen, trace, x, y, perPixel) {
  const size = perPixel > 2 ? Math.floor(perPixel) : 1;
  let isDown = false;
  pen.beginPath();
  for (let first = 0; first < trace.length; first += size) {
    let [low, high] = [first, first];
    for (let i = first + 1; i < Math.min(first + size, trace.length); i++) {
      if (trace[i] < trace[low]) low = i;
      if (trace[i] > trace[high]) high = i;
    }
    for (const i of low === high ? [low] : [Math.min(low, high), Math.max(low, high)]) {
      if (isDown) pen.lineTo(x(i), y(trace[i]));
      else pen.moveTo(x(i), y(trace[i]));
      isDown = !Number.isNaN(trace[i]);
    }
  }
  pen.stroke();
}

function drawAnnotations(pen, x, bottom) {
  const visible = data.annotations.filter(([start, stop]) => start <= view.from + view.seconds && stop >= view.from);
  visible.slice(0, 40).forEach(([start, stop, text], k) => {
    const [left, y] = [x(Math.max(start, view.from)), bottom - 14 - 15 * (k % 3)];
    box(pen, colour("annotation"), x(start), BARS_HEIGHT, x(start) + 1, bottom, 0.6);
    box(pen, colour("annotation"), x(start), y + 6, x(stop), y + 8, 0.6);
    box(pen, "#fff", left + 1, y - 7, left + 6 + pen.measureText(text.slice(0, 80)).width, y + 6, 0.85);
    write(pen, text.slice(0, 80), left + 3, y, "left", colour("annotation"));
  });
}

// `signals` has each of the montage's traces, unless there is a `remark` in their place.
function drawEeg(canvas, { signals, remark }) {
  const { traces } = shownSet();
  const rows = rowsOf(traces);
  const { pen, width, height } = prepare(canvas);
  const [left, right, bottom] = [eegLeft(), width - EEG_RIGHT, height - AXIS_HEIGHT];
  const spacing = Math.min((bottom - BARS_HEIGHT) / (rows.at(-1) + 1), MOST_SPACING);
  const top = (bottom + BARS_HEIGHT - spacing * (rows.at(-1) + 1)) / 2;
  const x = (time) => left + ((time - view.from) / view.seconds) * (right - left);
  const middle = (k) => top + spacing * rows[k];
  const current = selectedEntry();
  const isLeading = (trace) => leadersIn(trace, current).every(Boolean);

  for (let second = 0; second <= view.seconds; second++) {
    const time = view.from + second;
    box(pen, colour("line"), x(time), 0, x(time) + 1, bottom);
    if (second % (view.seconds > 30 ? 10 : Math.min(5, view.seconds)) === 0) {
      write(pen, hms(time) + (data.startOfDay === null ? "" : ` (${timeOfDay(time)})`), x(time), bottom + 11, "center");
    }
  }
  pen.font = `${Math.min(12, Math.floor(spacing))}px system-ui, sans-serif`;
  traces.forEach((trace, k) => {
    const leads = isLeading(trace);
    write(pen, leads ? `\u25cf ${trace.name}` : trace.name, left - 6, middle(k), "right", leads ? colour("event") : INK, left - 8);
  });
  pen.font = FONT;
  box(pen, INK, right + 8, BARS_HEIGHT + 0.5 * spacing, right + 10, BARS_HEIGHT + 1.5 * spacing);
  write(pen, `${view.gain} \u00b5V`, right + 13, BARS_HEIGHT + spacing, "left", INK, EEG_RIGHT - 14);

  pen.beginPath();
  pen.rect(left, 0, right - left + 1, bottom);
  pen.clip();
  for (const [start, stop] of data.unusable) box(pen, UNUSABLE, x(start), 0, x(stop), bottom, 0.6);
  for (const [start, stop] of readSpans(decisions)) box(pen, colour("read"), x(start), bottom - 5, x(stop), bottom);
  drawBars(pen, x, 0, BARS_HEIGHT / 2);
  if (current) {
    const [fill, ends] = [colour(current.mark?.verdict ?? current.kind), current.span.map(x)];
    box(pen, fill, ends[0], 0, ends[1], bottom, 0.06);
    for (const end of ends) box(pen, fill, end - 1, 0, end + 1, bottom);
  }
  for (let y = BARS_HEIGHT; y < bottom; y += 6) box(pen, "#8f99a4", x(cursorTime()), y, x(cursorTime()) + 1, y + 2);

  Object.assign(pen, { lineWidth: 0.9, lineJoin: "round" });
  const perPixel = (view.seconds * data.eeg.rate) / (right - left) / devicePixelRatio;
  const shown = remark ? [] : traces.map((trace) => signals[shownMontage().traces.indexOf(trace)]);
  shown.forEach((signal, k) => {
    // A canvas counts downwards, so this draws negative up. The ECG has its own scale, and positive up.
    const peak = traces[k].kind === "ecg" && signal.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 1e-9);
    const gain = peak ? (-2 * peak) / ECG_HEIGHT : view.gain;
    pen.strokeStyle = traces[k].kind !== "eeg" ? "#1c6b52" : isLeading(traces[k]) ? "#8f1d15" : INK;
    drawTrace(pen, signal, (i) => x(view.from + i / data.eeg.rate), (value) => middle(k) + (spacing * value) / gain, perPixel);
  });
  drawAnnotations(pen, x, bottom);
  if (remark || shown[0].every(Number.isNaN)) write(pen, remark ?? "This part of the EEG is not in the page.", (left + right) / 2, bottom / 2, "center");
  if (!remark) noteSeen(traces);
}
