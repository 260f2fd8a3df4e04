"""Keeping one test: owning it, pacing its pipeline, and saying when that fails."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from lifemon.config.model import Config
from lifemon.daemon.pipeline import Pipeline, Surroundings
from lifemon.daemon.stop_file import StopFileError
from lifemon.daemon.watcher import Watcher
from lifemon.daemon.worker import Worker, explained
from lifemon.errors import LifemonError
from lifemon.ingest.scan.glance import Glancer
from lifemon.ingest.scan.scanner import Scan
from lifemon.store.ownership import Ownership
from lifemon.store.store import NotOwnerError, Store

log = logging.getLogger(__name__)

_STANDBY_SECONDS = 1.0
# A rig that never stops writing gets this many passes at once, and then a rest after each.
_BURST = 50
_REST_SECONDS = 0.4


class Keeper:
    def __init__(
        self,
        name: str,
        config: Config,
        store: Store,
        ownership: Ownership,
        world: Surroundings,
        *,
        watcher: Watcher | None,
        assessed: Callable[[], None],
    ) -> None:
        self._name, self._config, self._store, self._ownership = name, config, store, ownership
        self._world, self._watcher, self._assessed = world, watcher, assessed
        self._pipeline: Pipeline | None = None
        self._glancer = Glancer(self._watch_and_scan)
        self._shown: str | None = ""  # unknown: an earlier run may have left its trouble
        self._standing_by = False
        self._credit, self._credited = float(_BURST), time.monotonic()
        self.worker = Worker(name, self._pass)

    @property
    def hanging(self) -> bool:
        return bool(self._pipeline and self._pipeline.hanging)

    def reassess(self) -> None:
        """Someone else has written to the test's ledger."""
        if self._pipeline:
            self._pipeline.outdated = True
            self._stir()

    def _stir(self) -> None:
        self._glancer.stir()
        self.worker.wake()

    def _pass(self) -> float:
        if not self._ownership.claim(f"test {self._name}"):
            if not self._standing_by:
                log.info("%s: another daemon watches it; standing by", self._name)
            self._pipeline, self._standing_by, self._shown = None, True, ""
            return _STANDBY_SECONDS
        if self._standing_by:
            log.info("%s: taking over", self._name)
            self._standing_by = False
        try:
            return self._step()
        except NotOwnerError:
            self._pipeline = None
            return 0
        except StopFileError as error:
            self._show(f"{error} Stop the rig by hand; lifemon keeps trying.")
            raise
        except Exception as error:
            self._pipeline = None
            with suppress(LifemonError):  # the database may be the trouble
                self._show(
                    f"The figures may be out of date, and lifemon keeps trying. {explained(error)}"
                )
            raise

    def _step(self) -> float:
        if self._pipeline is None:
            self._glancer.stir()
            world = replace(self._world, scan=self._glancer)
            self._pipeline = Pipeline(self._name, self._config, self._store, world, self._assessed)
        if self._pipeline.step():
            self._spend()
        self._show(None)
        now, due = self._world.clock.now(), self._pipeline.next_look()
        pause = self._config.scan_every
        return min(pause, due - now if due else pause).total_seconds()

    def _watch_and_scan(self, *args: Any, **kwargs: Any) -> Scan:
        """Setting a watch touches the folder, so it too belongs where a hang is survived."""
        if self._watcher:
            self._watcher.follow(self._config.tests[self._name].sources, self._stir)
        return self._world.scan(*args, **kwargs)

    def _spend(self) -> None:
        now = time.monotonic()
        self._credit = min(_BURST, self._credit + now - self._credited)
        self._credit, self._credited = max(0.0, self._credit - 1), now
        if not self._credit:
            self._world.clock.sleep(_REST_SECONDS)

    def _show(self, trouble: str | None) -> None:
        if trouble != self._shown:
            with self._store.writing(self._name) as book:
                book.save_trouble(trouble)
            self._shown = trouble
