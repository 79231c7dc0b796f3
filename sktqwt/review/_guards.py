"""Who may talk to the server. It serves patients' EEG, and any web page can send it requests."""

import secrets

from flask import Flask, Response, abort, request

ADDRESS = "127.0.0.1"
MOST_REQUEST_BYTES = 4 * 2**20
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def guard(app: Flask, port: int, token: str) -> None:
    """The token is in each address, since a cookie would go to every port of this machine."""
    # A browser does not name port 80.
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (ADDRESS, "localhost")}
    app.config["MAX_CONTENT_LENGTH"] = MOST_REQUEST_BYTES

    @app.before_request
    def check() -> None:
        # Another host name means that a foreign site's name was pointed at this machine.
        if (host := request.headers.get("Host")) not in hosts:
            abort(403, f"This server answers only at http://{ADDRESS}:{port}/.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(403, "This server answers only its own pages.")
        given = request.args.get("token", "").encode(errors="replace")
        if not secrets.compare_digest(given, token.encode()):
            abort(403, "Open the whole address that 'sktqwt review' printed when it last started.")

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.url_defaults
    def add_token(endpoint: str, values: dict[str, str]) -> None:
        values["token"] = token
