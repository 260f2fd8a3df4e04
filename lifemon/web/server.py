"""Serving the dashboard from threads of the daemon."""

import socket
import sys
import threading
from typing import Any

from flask import Flask
from waitress import create_server, wasyncore

from lifemon.config.web import Web
from lifemon.errors import LifemonError

# Requests for plots wait on the drawing worker; enough must be left for verdicts and /healthz.
_THREADS = 16
# Over the limit of an upload, so that a page of ours can say what that is.
_LARGEST_BODY = 32 * 1024 * 1024


class Server:
    def __init__(self, app: Flask, web: Web) -> None:
        self._app, self._web, self._port = app, web, web.port
        self._channels: dict[int, Any] = {}
        self._running: tuple[Any, threading.Thread] | None = None

    @property
    def url(self) -> str:
        """Where a browser on this machine finds it. Port 0 is settled by `start`."""
        return self._web.local_url(self._port)

    def start(self) -> None:
        listener = self._listen()
        self._port = listener.getsockname()[1]
        server = create_server(
            self._app,
            map=self._channels,
            sockets=[listener],
            threads=_THREADS,
            ident="lifemon",
            clear_untrusted_proxy_headers=False,  # the app picks those that it believes
            max_request_body_size=_LARGEST_BODY,
            asyncore_use_poll=sys.platform != "win32",  # select() fails past 1,024 open files
        )
        thread = threading.Thread(target=server.run, name="web", daemon=True)
        thread.start()
        self._running = server, thread

    def stop(self) -> None:
        if self._running is None:
            return
        (server, thread), self._running = self._running, None
        server.task_dispatcher.shutdown(timeout=1)
        # Sockets are closed by the thread that polls them, which ends when none is left.
        server.trigger.pull_trigger(lambda: wasyncore.close_all(self._channels))
        thread.join(timeout=5)

    def _listen(self) -> socket.socket:
        web = self._web
        family = socket.AF_INET6 if ":" in web.host else socket.AF_INET
        try:
            return socket.create_server((web.host, self._port), family=family)
        except OSError as error:
            cause = (error.strerror or str(error)).partition(" (while")[0]
            raise LifemonError(
                f"The dashboard cannot listen on {web.listen}: {cause}. End the program that uses "
                "the port, or choose another address with `listen` under [web]."
            ) from error
