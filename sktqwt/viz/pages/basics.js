// The page's data, times, spans as [start, stop] in seconds, and messages.

const data = JSON.parse(document.getElementById("data").textContent);
const element = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const spanOf = ({ start, stop }) => [start, stop];
const lengthOf = (spans) => spans.reduce((sum, [start, stop]) => sum + stop - start, 0);
const SHORTEST_GAP = 0.02;
const DAY = 86400;

function overlap([start, stop], [from, to]) {
  return (start < to && from < stop) || (start === from && stop === to);
}

function mergeSpans(spans) {
  const merged = [];
  for (const [start, stop] of [...spans].sort((first, second) => first[0] - second[0])) {
    if (merged.length && start <= merged.at(-1)[1]) merged.at(-1)[1] = Math.max(merged.at(-1)[1], stop);
    else merged.push([start, stop]);
  }
  return merged;
}

function partsWithin(spans, [from, to]) {
  return spans.map((span) => span.map((time) => clamp(time, from, to))).filter(([start, stop]) => start + SHORTEST_GAP <= stop);
}

function gapsBetween(spans) {
  const edges = [0, ...mergeSpans(spans).flat(), Infinity];
  return Array.from({ length: edges.length / 2 }, (_, k) => edges.slice(2 * k, 2 * k + 2));
}

function subtractSpans(spans, removed) {
  const free = gapsBetween(removed);
  return mergeSpans(spans).flatMap((span) => partsWithin(free, span));
}

function hms(seconds) {
  const whole = Math.floor(seconds + 1e-6);
  const two = (value) => String(Math.floor(value)).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${two((whole / 60) % 60)}:${two(whole % 60)}`;
}

function hmsTenths(seconds) {
  const tenths = Math.round(10 * seconds);
  return `${hms(tenths / 10)}.${tenths % 10}`;
}

function timeOfDay(seconds) {
  const paused = data.pauses.reduce((sum, [at, length]) => sum + (at <= seconds ? length : 0), 0);
  return hms((data.startOfDay + seconds + paused) % DAY).padStart(8, "0");
}

// Seconds, m:ss or h:mm:ss from the start; or "@" and a time of day, on the day nearest to `near`.
function parseTime(text, near) {
  const [, isClock, digits] = /^\s*(@?)\s*(\d+(?::[0-5]?\d){0,2}(?:[.,]\d+)?)\s*s?\s*$/.exec(text) ?? [];
  if (!digits) return NaN;
  const parts = digits.replace(",", ".").split(":").map(Number);
  const total = (values) => values.reduce((sum, value) => 60 * sum + value, 0);
  if (!isClock) return total(parts);
  if (data.startOfDay === null) return NaN;
  const stored = (elapsed) => data.pauses.reduce((time, [at, length]) => (time > at ? Math.max(at, time - length) : time), elapsed);
  const times = [];
  let elapsed = (total([...parts, 0, 0].slice(0, 3)) - Math.floor(data.startOfDay) + DAY) % DAY;
  for (; stored(elapsed) <= data.duration; elapsed += DAY) times.push(stored(elapsed));
  return times.sort((first, second) => Math.abs(first - near) - Math.abs(second - near))[0] ?? NaN;
}

// A failure stays until the next save succeeds or it is clicked. A hint goes with the next action.
function tell(text, kind = "hint") {
  const message = element("message");
  if (kind === "hint" && message.className === "failure" && !message.hidden) return;
  Object.assign(message, { textContent: text, hidden: !text, className: kind });
}

// The answer of this recording's own address on the server. A refusal is thrown with its `status`.
async function ask(path, content = undefined, query = {}) {
  const token = new URLSearchParams(location.search).get("token");
  const sending = content && { method: "PUT", headers: { "Content-Type": "application/json" }, body: JSON.stringify(content) };
  const response = await fetch(`${path}?${new URLSearchParams({ ...query, token })}`, sending).catch(() => {
    throw new Error("The server does not answer. Start 'sktqwt review' again, and open the address that it prints.");
  });
  if (!response.ok) throw Object.assign(new Error(await response.text()), { status: response.status });
  return response.json();
}
