"""The review server, which listens on this machine only, and its addresses."""

import logging
import secrets
import socket
from functools import partial
from typing import Any

import waitress
from flask import Flask, Response, abort, redirect, request, url_for
from werkzeug.exceptions import HTTPException

from .._core import JsonObject, collect_warnings, with_flags
from .._recordings import Decisions
from ..exceptions import ReadingWarning
from ..io._seizure_lists._review_file import decisions_as_dict, parse_decisions
from ..viz._templates import render
from ._guards import ADDRESS, MOST_REQUEST_BYTES, guard
from ._queue import next_event, summarise
from ._session import Session
from ._store import ConflictError, Entry, revision_of

_THREADS = 4
_MOST_HEADER_BYTES = 2**16

_STATUS = {
    IndexError: 404,
    ConflictError: 409,
    FileNotFoundError: 410,
    ValueError: 400,
    OSError: 503,
}


def listen(port: int) -> socket.socket:
    """Port 0 is any free one."""
    try:
        return socket.create_server((ADDRESS, port))
    except (OSError, OverflowError) as error:
        raise OSError(
            f"Port {port} is in use, or cannot be opened ({error}). Choose another, or leave out "
            "--port to get a free one."
        ) from error


def make_server(session: Session, listener: socket.socket) -> tuple[Any, str]:
    """A server to `run`, and its address with a new token."""
    port = listener.getsockname()[1]
    token = secrets.token_urlsafe(32)
    # A page asks for several blocks at once, and each that has to wait would be reported.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = waitress.create_server(
        make_app(session, port, token),
        sockets=[listener],
        threads=_THREADS,
        max_request_body_size=MOST_REQUEST_BYTES,
        max_request_header_size=_MOST_HEADER_BYTES,
        # Larger bodies would go through temporary files, which must not hold patients' data.
        inbuf_overflow=MOST_REQUEST_BYTES,
        outbuf_overflow=2**30,
    )
    return server, f"http://{ADDRESS}:{port}/?token={token}"


def make_app(session: Session, port: int, token: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    guard(app, port, token)
    for kind, status in _STATUS.items():
        app.register_error_handler(kind, partial(_error_in_words, status))

    @app.errorhandler(HTTPException)
    def refusal(error: HTTPException) -> Response:
        return Response(error.description, error.code, mimetype="text/plain")

    @app.get("/")
    def study() -> Any:
        if len(session.entries) == 1:
            return redirect(url_for("page", id=next(iter(session.entries))))
        rows = session.progress()
        return render(
            "queue.html",
            rows=rows,
            summary=summarise(rows),
            last=session.entries.get(session.place.recording),
            order=session.place.order,
            first=next_event(rows, session.place.order),
            output=session.output,
            url_for=url_for,
        )

    @app.post("/order")
    def order() -> Any:
        session.place.keep_order(request.form.get("order"))
        return redirect(url_for("study"), 303)

    def entry_of(id: str) -> Entry:
        return session.entries.get(id) or abort(404, "This review has no such recording.")

    @app.get("/recordings/<id>/")
    def page(id: str) -> str:
        entry = entry_of(id)
        opened = session.opened(entry, check_for_changes=True)
        with collect_warnings():  # which were shown when the server started
            detected = session.detections.of(entry.name)
        server = {
            "id": id,
            "study": url_for("study") if len(session.entries) > 1 else None,
            "view": session.place.view(id),
            "stored": _stored(opened.review.load()),
        }
        return opened.page(detected, server)

    @app.get("/recordings/<id>/eeg/<int:number>")
    def eeg(id: str, number: int) -> JsonObject:
        return session.opened(entry_of(id)).block(number)

    @app.get("/recordings/<id>/bands")
    def bands(id: str) -> JsonObject:
        return session.opened(entry_of(id)).bands(session.state_folder)

    @app.get("/recordings/<id>/decisions")
    def decisions(id: str) -> JsonObject:
        return _stored(session.opened(entry_of(id)).review.load())

    @app.put("/recordings/<id>/decisions")
    def save(id: str) -> JsonObject:
        review = session.opened(entry_of(id)).review
        content = request.get_json()
        with collect_warnings() as said:
            saved = review.save(parse_decisions(content, review.duration), content.get("revision"))
        # Only those about its events file, since another thread may be computing meanwhile.
        remarks = (str(each) for each in said if isinstance(each, ReadingWarning))
        return {"revision": revision_of(saved), "remark": " ".join(remarks)}

    @app.put("/recordings/<id>/view")
    def view(id: str) -> JsonObject:
        session.place.keep_view(entry_of(id).id, request.get_json())
        return {}

    @app.get("/recordings/<id>/next")
    def following(id: str) -> JsonObject:
        time = request.args.get("after", -1.0, type=float)
        rows = session.progress()
        if not (found := next_event(rows, session.place.order, entry_of(id).id, time)):
            return {"summary": summarise(rows)}
        url = url_for("page", id=found.id, at=found.start)
        return {"id": found.id, "start": found.start, "url": url}

    return app


def _error_in_words(status: int, error: Exception) -> Response:
    return Response(with_flags(error).encode(errors="replace"), status, mimetype="text/plain")


def _stored(decisions: Decisions) -> JsonObject:
    """The page knows the references already."""
    return decisions_as_dict(decisions.with_references([])) | {"revision": revision_of(decisions)}
