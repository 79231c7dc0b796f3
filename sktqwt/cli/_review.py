"""``sktqwt review``."""

import shlex
import signal
import tempfile
import threading
import webbrowser
from pathlib import Path

from .._core import abridge, as_flag
from .._detection import check_settings
from ..review._options import NOT_FOR_READING, ReviewOptions
from ..review._queue import summarise
from ..review._server import listen, make_server
from ..review._session import Session
from ._arguments import Arguments
from ._messages import complain, say
from ._models import configure, load_detector, model_title


def run(arguments: Arguments) -> int:
    # A busy port should fail before the detector runs, and not after.
    with (
        listen(arguments.port) as listener,
        tempfile.TemporaryDirectory(prefix="sktqwt-") as private,
    ):
        session = _start(arguments)
        server, address = make_server(session, listener)
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, signal.default_int_handler)  # stop as for Ctrl+C
        say(f"Review at {address}")
        say(f"Each decision is saved at once in {arguments.output}. Press Ctrl+C to stop.")
        if not arguments.no_browser:
            _open_browser(Path(private, "open.html"), address)
        server.run()
    session.close()
    _say_summary(session, arguments.output, arguments.detections or arguments.output)
    return 0


def _open_browser(page: Path, address: str) -> None:
    """The address holds the token, and any user of a machine can see a browser's command line."""
    page.touch(0o600)
    page.write_text(
        f'<!doctype html><meta http-equiv="refresh" content="0;url={address}">'
        f'<title>sktqwt</title><a href="{address}">Open the review</a>',
        "utf-8",
    )
    # A browser that runs in the terminal would keep the server from starting.
    threading.Thread(target=webbrowser.open, args=(page.as_uri(),), daemon=True).start()


def _start(arguments: Arguments) -> Session:
    """Unless a detector is chosen, it runs only on the recordings that have no results."""
    is_chosen = arguments.model is not None or arguments.threshold is not None
    if arguments.detections and is_chosen:
        raise ValueError("--detections shows earlier results; leave out --model and --threshold.")
    given = arguments.reading | {name: getattr(arguments, name) for name in NOT_FOR_READING}
    options = ReviewOptions(arguments.files, arguments.output, given)
    if options.earlier:
        flags = abridge(as_flag(name, True) for name in options.earlier)
        complain(f"using the earlier {flags}. To drop that, delete {options.file}.", "note")
        vars(arguments).update(options.earlier)
    session = Session(options)
    if len(session.entries) == 1:
        session.report(*session.entries.values())
    if not arguments.detections and len(study := session.to_detect(anew=is_chosen)):
        detector = configure(load_detector(arguments.model), arguments)
        check_settings(detector)
        title = model_title(arguments.model)
        complain(f"finding the events of {len(study)} file(s) with {title}.", "note")
        session.detections.run(detector, title, study, session.reading)
    if arguments.order:
        session.place.keep_order(arguments.order)
    session.start()
    options.remember()
    for row in session.progress():
        if row.problem:
            complain(row.problem, "warning", row.entry.file)
    return session


def _say_summary(session: Session, output: str, detections: str) -> None:
    rows = session.progress()
    say(f"\n{summarise(rows)} Run the same command to go on.")
    if any(row.reviewed_seconds for row in rows):
        say(
            "To learn from the review:\n"
            f"  sktqwt train {shlex.quote(output)} --from shipped -o my.sktqwt\n"
            "To score the detections:\n"
            f"  sktqwt score {shlex.join([output, detections])}"
        )
