// The two canvases.

const style = getComputedStyle(document.documentElement);
const colour = (name) => style.getPropertyValue(`--${name}`).trim();
const INK = "#14283c";
const UNUSABLE = "rgba(110, 118, 128, 0.3)";
const AXIS_HEIGHT = 20;
const GROUP_GAP = 0.5;
const OVERVIEW_LEFT = 78;
const OVERVIEW_RIGHT = 8;
const EEG_RIGHT = 66;
const SHADES = [[20, 16, 60], [60, 70, 140], [35, 145, 140], [120, 205, 85], [252, 232, 40]];

function hms(seconds) {
  const whole = Math.floor(seconds + 1e-6);
  const two = (value) => String(Math.floor(value)).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${two((whole / 60) % 60)}:${two(whole % 60)}`;
}

function timeOfDay(seconds) {
  const paused = data.pauses.reduce((sum, [at, length]) => sum + (at <= seconds ? length : 0), 0);
  return hms((data.startOfDay + seconds + paused) % 86400).padStart(8, "0");
}

function prepare(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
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

async function bandPicture() {
  const shades = await inflate(data.bands.data);
  const width = data.bands.columns;
  const height = shades.length / width;
  const image = new ImageData(width, height);
  shades.forEach((shade, index) => {
    const place = (shade / 256) * (SHADES.length - 1);
    const [low, high] = SHADES.slice(Math.floor(place));
    const pixel = (height - 1 - Math.floor(index / width)) * width + (index % width);
    image.data.set([...low.map((value, k) => value + (high[k] - value) * (place % 1)), 255], 4 * pixel);
  });
  return createImageBitmap(image);
}

function overviewTime(canvas, x) {
  return ((x - OVERVIEW_LEFT) / (canvas.clientWidth - OVERVIEW_LEFT - OVERVIEW_RIGHT)) * data.duration;
}

function drawOverview(canvas, levels, picture) {
  const { pen, width, height } = prepare(canvas);
  const [left, right, bottom] = [OVERVIEW_LEFT, width - OVERVIEW_RIGHT, height - AXIS_HEIGHT];
  const x = (time) => left + (time / data.duration) * (right - left);
  const [top, floor, roof] = [16, 64, 68];
  const y = (probability) => floor - probability * (floor - top);

  for (const [start, stop] of data.unusable) box(pen, UNUSABLE, x(start), top, Math.max(x(stop), x(start) + 1), floor);
  // The highest window of each pixel, so that no short event is lost in a long recording.
  const { first, step } = data.probability;
  const peaks = new Uint8Array(Math.ceil(width));
  levels.forEach((level, index) => {
    const centre = first + index * step;
    const last = index + 1 < levels.length ? x(centre + step / 2) : right - 1;
    for (let k = index ? Math.floor(x(centre - step / 2)) : left; k <= last; k++) peaks[k] = Math.max(peaks[k], level);
  });
  peaks.forEach((level, k) => level && box(pen, "#3d6ea8", k, y((level - 1) / 254) - 0.5, k + 1, floor));
  for (let k = left; k < right; k += 6) box(pen, INK, k, y(data.threshold), k + 2, y(data.threshold) + 1);
  write(pen, "Probability", left - 6, (top + floor) / 2, "right");
  write(pen, "Events", left - 6, 7, "right");
  for (const item of allItems()) {
    const row = item.kind === "reference" ? 8 : 1;
    const opacity = item.verdict === "rejected" ? 0.25 : 1;
    box(pen, colour(item.kind), x(item.start) - 1, row, x(item.stop) + 1, row + 6, opacity);
  }

  pen.imageSmoothingEnabled = data.bands.columns > right - left;
  pen.drawImage(picture, left, roof, x(data.bands.seconds) - left, bottom - roof);
  const { edges } = data.bands;
  for (const hertz of [1, 4, 12, 30]) {
    const band = edges.findIndex((edge) => edge > hertz) - 0.5;
    if (band > 0) write(pen, `${hertz} Hz`, left - 6, bottom - (band / (edges.length - 1)) * (bottom - roof), "right");
  }
  canvas.title = `Below: power from ${data.bands.range.join(" to ")} dB about each band's median, dark to bright`;

  const isDated = data.startOfDay !== null;
  const ticks = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 43200, 86400];
  const tick = ticks.find((seconds) => x(seconds) - left > 80) ?? data.duration;
  const offset = isDated ? (tick - (data.startOfDay % tick)) % tick : 0;
  for (let time = offset; x(time) < right - 26; time += tick) {
    box(pen, INK, x(time), bottom, x(time) + 1, bottom + 4);
    write(pen, isDated ? timeOfDay(time) : hms(time), x(time), bottom + 12, "center");
  }
  write(pen, isDated ? "Clock" : "Time", 0, bottom + 12);
  if (data.items.length) {
    Object.assign(pen, { strokeStyle: "#f08c00", lineWidth: 2 });
    const from = x(view.from);
    pen.strokeRect(from - 1, 1, Math.min(right, x(view.from + PAGE_SECONDS)) - from + 2, bottom - 1);
  }
}

// Each channel's height on the page, in channel spacings, with room between the chains.
const rows = [];
data.groups.forEach((group, k) => rows.push(k ? rows[k - 1] + 1 + GROUP_GAP * (group !== data.groups[k - 1]) : 1));
const eegLeft = Math.min(170, 34 + 7.5 * Math.max(...data.channels.map((name) => name.length)));

function eegTime(canvas, x) {
  return view.from + ((x - eegLeft) / (canvas.clientWidth - eegLeft - EEG_RIGHT)) * PAGE_SECONDS;
}

function drawEeg(canvas, traces) {
  const room = innerHeight - (canvas.getBoundingClientRect().top + scrollY) - 70;
  const spacing = Math.max(17, Math.min(120, (room - AXIS_HEIGHT) / (rows.at(-1) + 1)));
  canvas.style.height = `${spacing * (rows.at(-1) + 1) + AXIS_HEIGHT}px`;
  const { pen, width, height } = prepare(canvas);
  const [left, right, bottom] = [eegLeft, width - EEG_RIGHT, height - AXIS_HEIGHT];
  const x = (time) => left + ((time - view.from) / PAGE_SECONDS) * (right - left);
  const current = itemAt(view.item);

  for (let second = 0; second <= PAGE_SECONDS; second++) {
    const time = view.from + second;
    box(pen, colour("line"), x(time), 0, x(time) + 1, bottom);
    if (second % 5 === 0) {
      const clock = data.startOfDay === null ? "" : ` (${timeOfDay(time)})`;
      write(pen, hms(time) + clock, x(time), bottom + 11, "center");
    }
  }
  data.channels.forEach((name, k) => {
    const drove = current.drivers.includes(k);
    write(pen, drove ? `\u25cf ${name}` : name, left - 6, spacing * rows[k], "right", drove ? colour("event") : INK, left - 8);
  });
  box(pen, INK, right + 8, bottom - 1.5 * spacing, right + 10, bottom - 0.5 * spacing);
  write(pen, `${view.gain} \u00b5V`, right + 13, bottom - spacing, "left", INK, EEG_RIGHT - 14);

  pen.beginPath();
  pen.rect(left, 0, right - left + 1, bottom);
  pen.clip();
  for (const [start, stop] of data.unusable) box(pen, UNUSABLE, x(start), 0, x(stop), bottom, 0.6);
  for (const item of allItems()) {
    const row = item.kind === "reference" ? 6 : 0;
    box(pen, colour(item.kind), x(item.start), row, x(item.stop), row + 5, item.verdict === "rejected" ? 0.25 : 1);
  }
  box(pen, colour(current.kind), x(current.start), 0, x(current.stop), bottom, 0.05);
  for (const time of [current.start, current.stop]) box(pen, colour(current.kind), x(time) - 1, 0, x(time) + 1, bottom);

  Object.assign(pen, { lineWidth: 0.9, lineJoin: "round" });
  traces.forEach((trace, k) => {
    pen.strokeStyle = current.drivers.includes(k) ? "#8f1d15" : INK;
    pen.beginPath();
    trace.forEach((microvolts, i) => {
      // A canvas counts downwards, so this draws negative up.
      const point = [x(view.from + i / data.eeg.rate), spacing * (rows[k] + microvolts / view.gain)];
      if (Number.isNaN(trace[i - 1])) pen.moveTo(...point);
      else pen.lineTo(...point);
    });
    pen.stroke();
  });
  if (traces[0].every(Number.isNaN)) write(pen, "This part of the EEG is not in the page.", (left + right) / 2, bottom / 2, "center");
}
