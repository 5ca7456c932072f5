"""Serve the page on the loopback address."""

import os
import secrets
import socket

import uvicorn

from ..exceptions import InputError
from .guard import Guard
from .routes import make_application
from .tabs import Tabs, Work

_LOOPBACK = "127.0.0.1"


class Server:
    """It listens from the start, so `address` may be opened before `run` is called.

    With port 0, the system picks a free one.
    """

    def __init__(self, first: Work | None = None, port: int = 0) -> None:
        try:
            self.socket = socket.create_server((_LOOPBACK, port))
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno else error
            raise InputError(
                f"Port {port} cannot be used ({reason}). Leave out --port, and a free one is taken."
            ) from None
        # Otherwise each small response waits 40 ms for the browser to acknowledge its headers.
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port, token = self.socket.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://{_LOOPBACK}:{port}/{token}/"
        self.tabs = Tabs(first)
        config = uvicorn.Config(
            Guard(make_application(token, self.tabs), token=token, port=port),
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        self._uvicorn = uvicorn.Server(config)

    def run(self) -> None:
        """Serve until Ctrl+C is pressed, or `stop` is called."""
        with self.socket:
            self._uvicorn.run(sockets=[self.socket])

    def stop(self) -> None:
        self._uvicorn.should_exit = True
