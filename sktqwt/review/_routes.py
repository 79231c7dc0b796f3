"""The addresses of the review server."""

from __future__ import annotations

from typing import Any

from flask import Flask, Response, abort, redirect, request, url_for
from werkzeug.exceptions import HTTPException

from .._core import collect_warnings, with_flags
from .._recordings import Decisions
from ..io._seizure_lists._review_file import decisions_as_dict, parse_decisions
from ..viz._pages import render
from ._guards import guard
from ._opened import Entry
from ._queue import summarise
from ._session import Session
from ._store import ConflictError, revision_of

_STATUS = {ConflictError: 409, FileNotFoundError: 410, ValueError: 400, OSError: 503}


def make_app(session: Session, port: int, token: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    guard(app, port, token)
    _answer_errors_in_words(app)
    _add_study(app, session)
    _add_recordings(app, session)
    return app


def _answer_errors_in_words(app: Flask) -> None:
    def answer(error: Any) -> Response:
        if isinstance(error, HTTPException):
            return Response(error.description, error.code, mimetype="text/plain")
        status = next(status for kind, status in _STATUS.items() if isinstance(error, kind))
        text = with_flags(error).encode(errors="replace")
        return Response(text, status, mimetype="text/plain")

    for kind in (HTTPException, *_STATUS):
        app.register_error_handler(kind, answer)


def _add_study(app: Flask, session: Session) -> None:
    @app.get("/")
    def study() -> Any:
        if len(session.entries) == 1:
            return redirect(url_for("page", id=next(iter(session.entries))))
        rows = session.queue.progress()
        return render(
            "queue.html",
            rows=rows,
            summary=summarise(rows),
            last=session.entries.get(session.place.recording),
            order=session.place.order,
            output=str(session.output),
            url_for=url_for,
            is_served=True,
        )

    @app.post("/order")
    def order() -> Any:
        session.place.keep_order(request.form.get("order"))
        return redirect(url_for("study"), 303)

    @app.get("/next")
    def first_event() -> Any:
        found = session.queue.next_event(session.place.order, None, 0)
        return redirect(url_for("page", id=found[0].id, at=found[1]) if found else url_for("study"))


def _add_recordings(app: Flask, session: Session) -> None:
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
    def eeg(id: str, number: int) -> dict[str, Any]:
        try:
            return session.opened(entry_of(id)).block(number)
        except LookupError as error:
            abort(404, str(error))

    @app.get("/recordings/<id>/bands")
    def bands(id: str) -> dict[str, Any]:
        return session.opened(entry_of(id)).bands(session.state_folder)

    @app.get("/recordings/<id>/decisions")
    def decisions(id: str) -> dict[str, Any]:
        return _stored(session.review(entry_of(id)).load())

    @app.put("/recordings/<id>/decisions")
    def save(id: str) -> dict[str, Any]:
        review, content = session.review(entry_of(id)), request.get_json()
        given = parse_decisions(content, review.duration)
        saved, remark = review.save(given, content.get("revision"))
        return {"revision": revision_of(saved), "remark": remark}

    @app.put("/recordings/<id>/view")
    def view(id: str) -> dict[str, Any]:
        session.place.keep_view(entry_of(id).id, request.get_json())
        return {}

    @app.get("/recordings/<id>/next")
    def next_event(id: str) -> dict[str, Any]:
        time = request.args.get("after", -1.0, type=float)
        if not (found := session.queue.next_event(session.place.order, entry_of(id), time)):
            return {"summary": summarise(session.queue.progress())}
        entry, start = found
        return {"id": entry.id, "start": start, "url": url_for("page", id=entry.id, at=start)}


def _stored(decisions: Decisions) -> dict[str, Any]:
    """The page knows the references already."""
    return decisions_as_dict(decisions.with_references([])) | {"revision": revision_of(decisions)}
