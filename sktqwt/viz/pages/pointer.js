// Clicking, dragging and scrolling on the two canvases.

const GRAB_PIXELS = 8;
const LEAST_DRAG_PIXELS = 20;

// A click near an event in a long recording means that event, since one pixel is many pages.
function connectOverview(canvas) {
  canvas.onclick = acting(({ offsetX }) => {
    const [early, time, late] = [-2, 0, 2].map((pixels) => overviewTime(canvas, offsetX + pixels));
    const near = shownEntries().filter(({ span }) => overlap(span, [early, late]));
    if (near.length && !near.some(({ span }) => span[0] <= time && time <= span[1])) select(near[0]);
    else jumpTo(time);
  });
}

function endNear(canvas, x) {
  const entry = selectedEntry();
  if (!entry || editedThrough(draft ?? decisions, entry) !== entry) return null;
  const distances = entry.span.map((time) => Math.abs(time - eegTime(canvas, x)));
  const isNear = Math.min(...distances) <= eegTime(canvas, GRAB_PIXELS) - eegTime(canvas, 0);
  return isNear ? ["start", "stop"][distances.indexOf(Math.min(...distances))] : null;
}

// A drag is one step to undo, and is saved when it ends.
function connectPointer(canvas) {
  let drag = null;
  canvas.onpointerdown = (event) => {
    if (event.button) return;
    document.activeElement.blur();
    const verdict = event.shiftKey || view.dragAdds === "artefact" ? "artefact" : "accepted";
    drag = { x: event.offsetX, time: eegTime(canvas, event.offsetX), end: endNear(canvas, event.offsetX), entry: selectedEntry(), verdict };
    drag.time = clamp(drag.time, ...pageSpan());
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = ({ offsetX }) => {
    cursor = clamp(eegTime(canvas, offsetX) - view.from, 0, view.seconds);
    canvas.style.cursor = (drag ? drag.end : endNear(canvas, offsetX)) ? "ew-resize" : "crosshair";
    if (drag && (draft || Math.abs(offsetX - drag.x) > (drag.end ? GRAB_PIXELS / 2 : LEAST_DRAG_PIXELS))) {
      draft = drag.end ? withEnd(decisions, drag.entry, drag.end, cursorTime()) : withAdded(decisions, [drag.time, cursorTime()], drag.verdict);
      followChange(decisions, draft);
    }
    show();
  };
  canvas.onpointerup = canvas.onpointercancel = acting(({ type }) => {
    const [next, { time, end }] = [type === "pointerup" && draft, drag ?? {}];
    drag = draft = null;
    if (next) (end ? edit : add)(next);
    else view.selected = shownEntries().findLast(({ span }) => span[0] <= time && time <= span[1])?.key ?? view.selected;
  });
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
