// Unpacking the EEG, deriving a montage from it, and filtering.

const SETTLING_SECONDS = 10;
const MOST_BLOCKS = 24;
const unpacked = new Map();

async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpack(block) {
  const bytes = await inflate(block.data);
  const half = bytes.length / 2;
  const length = half / block.steps.length;
  return block.steps.map((step, channel) => {
    const trace = new Float64Array(length);
    for (let i = 0, k = channel * length, count = 0; i < length; i++, k++) {
      const zigzag = bytes[k] | (bytes[half + k] << 8);
      count += (zigzag >>> 1) ^ -(zigzag & 1);
      trace[i] = block.first[channel] + step * count;
    }
    return trace;
  });
}

// The time for which the page has EEG, or can ask for it.
const heldSpans = data.eeg.isWhole
  ? [[0, data.duration]]
  : mergeSpans(Object.keys(data.eeg.blocks).map((number) => [0, 1].map((k) => (Number(number) + k) * data.eeg.blockSeconds)));

// Nothing if there is no such block. Those that were used last are kept.
async function blockOf(number) {
  const { blocks, blockSeconds } = data.eeg;
  if (blocks ? !blocks[number] : number < 0 || number * blockSeconds >= data.duration) return [];
  const block = unpacked.get(number) ?? Promise.resolve(blocks ? blocks[number] : ask(`eeg/${number}`)).then(unpack);
  unpacked.delete(number);
  unpacked.set(number, block);
  if (unpacked.size > MOST_BLOCKS) unpacked.delete(unpacked.keys().next().value);
  block.catch(() => unpacked.delete(number));
  return block;
}

// Microvolts by the channel's name, with NaN where there is no EEG.
async function samples(from, to) {
  const { rate, blockSeconds, channels } = data.eeg;
  const first = Math.round(from * rate);
  const length = Math.round(to * rate) - first + 1;
  const traces = channels.map(() => new Float64Array(length).fill(NaN));
  const numbers = [];
  for (let number = Math.floor(from / blockSeconds); number * blockSeconds <= to; number++) numbers.push(number);
  (await Promise.all(numbers.map(blockOf))).forEach((block, k) => {
    const offset = numbers[k] * blockSeconds * rate - first;
    block.forEach((trace, channel) => {
      const part = trace.subarray(Math.max(0, -offset), Math.max(0, length - offset));
      if (part.length) traces[channel].set(part, Math.max(0, offset));
    });
  });
  return new Map(channels.map((name, k) => [name, traces[k]]));
}

function derive(channels, { traces }) {
  const [zero, mean] = [0, 1].map(() => new Float64Array(channels.get(data.eeg.channels[0]).length));
  const averaged = traces.filter((trace) => trace.is_averaged);
  for (const { plus } of averaged) channels.get(plus).forEach((value, i) => { mean[i] += value / averaged.length; });
  return traces.map(({ plus, minus, is_averaged }) => {
    const [first, second] = [channels.get(plus) ?? zero, channels.get(minus) ?? (is_averaged ? mean : zero)];
    const trace = new Float64Array(zero.length);
    for (let i = 0; i < trace.length; i++) trace[i] = first[i] - second[i];
    return trace;
  });
}

// Second-order sections as [b0, b1, b2, a1, a2].
function sections({ highPass, lowPass, notch }) {
  const warped = (hertz) => Math.tan((Math.PI * hertz) / data.eeg.rate);
  const result = [];
  if (highPass) {
    // Run both ways, this first-order filter is 3 dB down at `highPass`.
    const k = 0.6436 * warped(highPass);
    result.push([1 / (1 + k), -1 / (1 + k), 0, (k - 1) / (1 + k), 0]);
  }
  if (lowPass) {
    const k = 1.2465 * warped(lowPass);
    const norm = 1 + Math.SQRT2 * k + k * k;
    const b = (k * k) / norm;
    result.push([b, 2 * b, b, (2 * (k * k - 1)) / norm, (1 - Math.SQRT2 * k + k * k) / norm]);
  }
  if (notch) {
    const gain = 1 / (1 + warped(2));
    const middle = -2 * gain * Math.cos((2 * Math.PI * notch) / data.eeg.rate);
    result.push([gain, middle, gain, middle, 2 * gain - 1]);
  }
  return result;
}

// In place. It starts afresh after a gap, as if the first value had always been there.
function runSection(trace, [b0, b1, b2, a1, a2]) {
  let x1 = NaN, x2, y1, y2;
  for (let i = 0; i < trace.length; i++) {
    const x = trace[i];
    if (Number.isNaN(x1)) {
      x1 = x2 = x;
      y1 = y2 = (x * (b0 + b1 + b2)) / (1 + a1 + a2);
    }
    const y = b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2;
    x2 = x1; x1 = x; y2 = y1; y1 = trace[i] = y;
  }
}

// One page, filtered forwards and backwards so that no wave moves in time.
async function filteredPage({ from, seconds, ...filters }, montage) {
  const { rate } = data.eeg;
  const channels = await samples(from - SETTLING_SECONDS, from + seconds + SETTLING_SECONDS);
  return derive(channels, montage).map((trace) => {
    for (const section of sections(filters)) {
      runSection(trace, section);
      runSection(trace.reverse(), section);
      trace.reverse();
    }
    const page = trace.subarray(SETTLING_SECONDS * rate, (SETTLING_SECONDS + seconds) * rate + 1);
    if (filters.highPass) return page;
    const known = page.filter((value) => !Number.isNaN(value));
    const mean = known.reduce((sum, value) => sum + value, 0) / known.length;
    return page.map((value) => value - mean);
  });
}
