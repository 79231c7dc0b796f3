// The whole recording above the EEG: events, reviewed time, probability and band power.

const OVERVIEW_LEFT = 78;
const OVERVIEW_RIGHT = 8;
const SHADES = [[20, 16, 60], [60, 70, 140], [35, 145, 140], [120, 205, 85], [252, 232, 40]];
const levels = data.probability && (await inflate(data.probability.data));
let bands = null;
let peaks = [];

// The server needs a pass over the file for these, and the page does not wait for that.
async function loadBands() {
  const given = data.bands ?? (await ask("bands"));
  const shades = await inflate(given.data);
  const [width, height] = [given.columns, shades.length / given.columns];
  const image = new ImageData(width, height);
  shades.forEach((shade, index) => {
    const place = (shade / 256) * (SHADES.length - 1);
    const [low, high] = SHADES.slice(Math.floor(place));
    const pixel = (height - 1 - Math.floor(index / width)) * width + (index % width);
    image.data.set([...low.map((value, k) => value + (high[k] - value) * (place % 1)), 255], 4 * pixel);
  });
  bands = { ...given, picture: await createImageBitmap(image) };
}

function overviewTime(canvas, x) {
  return clamp((x - OVERVIEW_LEFT) / (canvas.clientWidth - OVERVIEW_LEFT - OVERVIEW_RIGHT), 0, 1) * data.duration;
}

// The highest window of each pixel, so that no short event is lost in a long recording.
function findPeaks(x, left, right) {
  const { first, step } = data.probability;
  peaks = new Uint8Array(right);
  levels.forEach((level, index) => {
    const centre = first + index * step;
    const last = index + 1 < levels.length ? x(centre + step / 2) : right - 1;
    for (let k = index ? Math.floor(x(centre - step / 2)) : left; k <= last; k++) peaks[k] = Math.max(peaks[k], level);
  });
}

function drawProbability(pen, x, [left, top, right, bottom]) {
  const y = (probability) => bottom - probability * (bottom - top);
  if (peaks.length !== right) findPeaks(x, left, right);
  for (const [start, stop] of data.unusable) box(pen, UNUSABLE, x(start), top, Math.max(x(stop), x(start) + 1), bottom);
  peaks.forEach((level, k) => level && box(pen, "#3d6ea8", k, y((level - 1) / 254) - 0.5, k + 1, bottom));
  for (let k = left; k < right; k += 6) box(pen, INK, k, y(data.threshold), k + 2, y(data.threshold) + 1);
}

function drawBands(pen, x, [left, top, right, bottom]) {
  pen.imageSmoothingEnabled = bands.columns > right - left;
  pen.drawImage(bands.picture, left, top, x(bands.seconds) - left, bottom - top);
  for (const hertz of bottom - top > 40 ? [1, 4, 12, 30] : [2, 20]) {
    const band = bands.edges.findIndex((edge) => edge > hertz) - 0.5;
    if (band > 0) write(pen, `${hertz} Hz`, left - 6, bottom - (band / (bands.edges.length - 1)) * (bottom - top), "right");
  }
  pen.canvas.title = `Below: power from ${bands.range.join(" to ")} dB about each band's median, dark to bright`;
}

function drawClock(pen, x, [left, top, right]) {
  const isDated = data.startOfDay !== null;
  const ticks = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 43200, DAY];
  const tick = ticks.find((seconds) => x(seconds) - left > 80) ?? data.duration;
  for (let time = isDated ? (tick - (data.startOfDay % tick)) % tick : 0; x(time) < right - 26; time += tick) {
    box(pen, INK, x(time), top, x(time) + 1, top + 4);
    write(pen, isDated ? timeOfDay(time) : hms(time), x(time), top + 12, "center");
  }
  write(pen, isDated ? "Clock" : "Time", 0, top + 12);
}

function drawOverview(canvas) {
  const { pen, width, height } = prepare(canvas);
  const [left, right, bottom] = [OVERVIEW_LEFT, width - OVERVIEW_RIGHT, height - AXIS_HEIGHT];
  const x = (time) => left + (time / data.duration) * (right - left);
  const [probability, power] = [[left, 30, right, 64], [left, 67, right, bottom]];
  const remark = (text, [, top, , floor]) => write(pen, text, (left + right) / 2, (top + floor) / 2, "center");

  for (const [label, y] of [["Events", 8], ["Read", 23], ["Probability", 47]]) write(pen, label, left - 6, y, "right");
  drawBars(pen, x, 1, 7, 1);
  box(pen, "#eef0f3", left, 19, right, 27);
  for (const [start, stop] of readSpans(decisions)) box(pen, colour("read"), x(start), 19, Math.max(x(stop), x(start) + 1), 27);
  for (const [start] of data.annotations) box(pen, colour("annotation"), x(start), 28, x(start) + 1, 33);
  if (levels) drawProbability(pen, x, probability);
  else remark("These detections come without probabilities.", probability);
  if (bands) drawBands(pen, x, power);
  else remark("The band power is being computed.", power);
  drawClock(pen, x, [left, bottom, right]);
  Object.assign(pen, { strokeStyle: "#f08c00", lineWidth: 2 });
  pen.strokeRect(x(view.from) - 1, 1, Math.min(right, x(view.from + view.seconds)) - x(view.from) + 2, bottom - 1);
}
