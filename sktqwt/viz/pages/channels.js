// Which channels are in view. Those that do not fit are shown in turn, in sets of whole shafts or chains.

const LEAST_SPACING = 11; // pixels, which a channel's name needs
const GROUP_GAP = 0.5; // channel spacings
// The traces that have been drawn on this page in this montage.
let seen = {};

// Each trace's height on the page, in channel spacings, with room between the groups.
function rowsOf(traces) {
  let row = 0;
  return traces.map(({ group }, k) => (row += 1 + GROUP_GAP * (k > 0 && group !== traces[k - 1].group)));
}

// The EOG, EMG and ECG are in every set.
function channelSets() {
  const { traces } = shownMontage();
  const [eeg, others] = [true, false].map((isEeg) => traces.filter(({ kind }) => (kind === "eeg") === isEeg));
  const room = (element("eeg").clientHeight - AXIS_HEIGHT - BARS_HEIGHT) / LEAST_SPACING - 1;
  const fits = (some) => rowsOf([...some, ...others]).at(-1) <= room;
  const sets = [[]];
  eeg.forEach((trace, k) => {
    const end = eeg.findIndex((other, j) => j > k && other.group !== trace.group);
    const group = trace.group === eeg[k - 1]?.group ? [] : eeg.slice(k, end < 0 ? undefined : end);
    const needed = group.length && fits(group) ? group : [trace];
    if (sets.at(-1).length && !fits([...sets.at(-1), ...needed])) sets.push([]);
    sets.at(-1).push(trace);
  });
  return sets.map((set) => ({ name: `${set[0].name} to ${set.at(-1).name}`, traces: [...set, ...others] }));
}

const shownSet = (sets = channelSets()) => sets[Math.min(view.channels, sets.length - 1)];

function stepChannels(step) {
  const { length } = channelSets();
  view.channels = (Math.min(view.channels, length - 1) + step + length) % length;
}

// Turn to the first set that has such a trace, and tell whether there is one.
function turnToChannels(isWanted) {
  const index = channelSets().findIndex(({ traces }) => traces.some(isWanted));
  if (index >= 0) view.channels = index;
  return index >= 0;
}

function noteSeen(traces) {
  const page = String([view.from, view.seconds, view.montage]);
  seen = { page, traces: new Set([...(seen.page === page ? seen.traces : []), ...traces]) };
}

// For each channel behind a trace, whether it led the entry's event.
function leadersIn({ plus, minus }, entry) {
  return [plus, minus].filter(Boolean).map((name) => entry?.item?.leaders.includes(name));
}
