// Clicking, dragging and scrolling on the two canvases.

const GRAB_PIXELS = 8;
const LEAST_DRAG_PIXELS = 20;

// Of the entries in a span, a reference is the last choice, so that no click hits it by mistake.
function entryIn(span) {
  const near = shownEntries().filter((entry) => entry.span[0] <= span[1] && span[0] <= entry.span[1]);
  return near.findLast(({ kind }) => kind !== "reference") ?? near[0];
}

// A click near an event in a long recording means that event, since one pixel is many pages.
function connectOverview(canvas) {
  canvas.onclick = acting(({ offsetX }) => {
    const [early, time, late] = [-2, 0, 2].map((pixels) => overviewTime(canvas, offsetX + pixels));
    const entry = entryIn([early, late]);
    select(entry);
    if (!entry || (entry.span[0] <= time && time < entry.span[1])) bringUp(time);
  });
}

function endNear(canvas, x) {
  const distances = selectedEntry()?.span.map((time) => Math.abs(time - eegTime(canvas, x))) ?? [];
  const isNear = Math.min(...distances) <= eegTime(canvas, GRAB_PIXELS) - eegTime(canvas, 0);
  return isNear ? ["start", "stop"][distances.indexOf(Math.min(...distances))] : null;
}

// A drag is one step to undo, and is saved when it ends.
function connectPointer(canvas) {
  let press = null;
  canvas.onpointerdown = (event) => {
    if (event.button) return;
    document.activeElement.blur();
    const verdict = event.shiftKey || view.dragAdds === "artefact" ? "artefact" : "accepted";
    const time = clamp(eegTime(canvas, event.offsetX), ...pageSpan());
    press = { x: event.offsetX, time, end: endNear(canvas, event.offsetX), entry: selectedEntry(), verdict };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = ({ offsetX }) => {
    cursor = clamp(eegTime(canvas, offsetX) - view.from, 0, view.seconds);
    canvas.style.cursor = (dragging ? dragging.end : endNear(canvas, offsetX)) ? "ew-resize" : "crosshair";
    if (press && !dragging && Math.abs(offsetX - press.x) > (press.end ? GRAB_PIXELS / 2 : LEAST_DRAG_PIXELS)) {
      startDrag(press);
      press = null;
    }
    show();
  };
  canvas.onpointerup = viewing(() => {
    if (dragging) finishDrag();
    else if (press) view.selected = entryIn([press.time, press.time])?.key ?? view.selected;
    press = null;
  });
  canvas.onpointercancel = acting(() => { press = null; });
  let rolled = 0;
  canvas.addEventListener("wheel", (event) => {
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (!event.shiftKey && Math.abs(sideways) <= Math.abs(event.deltaY)) return;
    event.preventDefault();
    rolled += sideways / 60;
    const seconds = Math.trunc(rolled);
    rolled -= seconds;
    if (seconds) viewing(() => goTo(view.from + seconds))();
  }, { passive: false });
}
