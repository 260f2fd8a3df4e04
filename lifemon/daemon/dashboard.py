"""Serving the dashboard that the configuration in force asks for."""

import logging
from collections.abc import Callable
from typing import TYPE_CHECKING

from lifemon.config.model import Config
from lifemon.errors import LifemonError
from lifemon.service.browser.editing import Editing
from lifemon.service.dependencies import Draw
from lifemon.service.queries import TestQueries
from lifemon.store.store import Store

if TYPE_CHECKING:
    from lifemon.web.server import Server

log = logging.getLogger(__name__)


class Dashboard:
    def __init__(
        self, store: Store, health: Callable[[], str | None], draw: Draw, editing: Editing
    ) -> None:
        self._editing = editing
        self._store, self._health, self._draw = store, health, draw
        self._server: Server | None = None
        self._settings: object = None

    @property
    def url(self) -> str | None:
        return self._server.url if self._server else None

    def serve(self, config: Config) -> None:
        """If the new address cannot be had, the old dashboard stays."""
        settings = config.web, config.templates, config.zone
        if settings == self._settings:
            return
        old, new = self._server, self._server_for(config)
        self.stop()
        if new:
            try:
                new.start()
            except LifemonError:
                if old:
                    old.start()
                raise
            log.info("The dashboard is at %s", new.url)
        self._server, self._settings = new, settings

    def stop(self) -> None:
        if self._server:
            self._server.stop()

    def _server_for(self, config: Config) -> "Server | None":
        if config.web is None:
            return None
        # Flask takes memory that a daemon without a dashboard need not.
        from lifemon.web.app import create_app
        from lifemon.web.server import Server

        app = create_app(
            TestQueries(self._store),
            config.web,
            health=self._health,
            draw=self._draw,
            templates=config.templates,
            zone=config.zone,
            editing=self._editing,
        )
        return Server(app, config.web)
