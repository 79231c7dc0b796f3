"""``sktqwt review``."""

import shlex
import signal
import threading
import webbrowser
from argparse import Namespace

from .._detection import check_settings
from ..review import _listen, _make_server, _Session
from ._files import reading_options
from ._messages import complain, say
from ._models import configure, load_detector, model_title


def run(arguments: Namespace) -> int:
    is_chosen = arguments.model is not None or arguments.threshold is not None
    if arguments.detections and is_chosen:
        raise ValueError("--detections shows earlier results; leave out --model and --threshold.")
    detector = configure(load_detector(arguments.model), arguments)
    check_settings(detector)
    # A busy port should fail before the detector runs, and not after.
    with _listen(arguments.port) as listener:
        places = {"detections": arguments.detections, "patients": arguments.patients}
        session = _Session(
            arguments.files, arguments.output, **places, **reading_options(arguments)
        )
        if len(session.entries) == 1:
            session.opened(*session.entries.values())
        if not arguments.detections:
            study, title = session.study, model_title(arguments.model)
            study = study if is_chosen else session.detections.missing(study, session.reading)
            if len(study):
                complain(f"finding the events of {len(study)} file(s) with {title}.", "note")
            session.detections.run(detector, title, study, session.reading)
        if arguments.order:
            session.place.keep_order(arguments.order)
        session.start()
        for row in session.queue.progress():
            if row.problem:
                complain(row.problem, "warning", row.entry.file)
        server, address = _make_server(session, listener)
        say(f"Review at {address}")
        say(f"Each decision is saved at once in {arguments.output}. Press Ctrl+C to stop.")
        if not arguments.no_browser:
            # A browser that runs in the terminal would keep the server from starting.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, signal.default_int_handler)  # stop as for Ctrl+C
        server.run()
    say(_summary(session, shlex.quote(arguments.output)))
    return 0


def _summary(session: _Session, output: str) -> str:
    rows = session.queue.progress()
    n_events, n_waiting = sum(row.n_events for row in rows), sum(len(row.waiting) for row in rows)
    reviewed, hours = (
        sum(getattr(r, n) for r in rows) / 3600 for n in ("reviewed_seconds", "seconds")
    )
    return (
        f"\n{n_events - n_waiting} of {n_events} event(s) are judged, and {reviewed:.3g} of "
        f"{hours:.3g} h are reviewed. Run the same command to go on. To learn from the review:\n"
        f"  sktqwt train {output} --from shipped -o my.sktqwt"
    )
