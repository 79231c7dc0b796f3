"""Listening on this machine only."""

import errno
import logging
import secrets
import socket
from typing import Any

import waitress

from ._guards import ADDRESS, MOST_REQUEST_BYTES
from ._routes import make_app
from ._session import Session

_THREADS = 4
_MOST_HEADER_BYTES = 2**16


def listen(port: int) -> socket.socket:
    """Port 0 is any free one."""
    if not 0 <= port < 2**16:
        raise ValueError(f"A port is a number from 1 to 65535, not {port}.")
    try:
        return socket.create_server((ADDRESS, port))
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be opened ({error})"
        raise OSError(
            f"Port {port} {cause}. Choose another, or leave out --port to get a free one."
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
