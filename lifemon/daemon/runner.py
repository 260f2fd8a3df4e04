"""Running one test: owning it, pacing its pipeline, and saying when that fails."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from lifemon.config.model import Config
from lifemon.daemon.job import RepeatingJob, explained
from lifemon.daemon.pool import JobPool
from lifemon.daemon.watcher import Watcher
from lifemon.errors import LifemonError
from lifemon.scan.scanner import Scan
from lifemon.scan.throttle import ScanThrottle
from lifemon.service.dependencies import Dependencies
from lifemon.service.pipeline import Pipeline
from lifemon.service.stop_file import StopFileError
from lifemon.store.ownership import Ownership
from lifemon.store.store import NotOwnerError, Store

log = logging.getLogger(__name__)

_STANDBY_SECONDS = 1.0
# A rig that never stops writing gets this many passes at once, and then a rest after each.
_BURST = 50
_REST_SECONDS = 0.4


class TestRunner:
    def __init__(
        self,
        name: str,
        config: Config,
        store: Store,
        ownership: Ownership,
        dependencies: Dependencies,
        *,
        pool: JobPool,
        watcher: Watcher | None,
        assessed: Callable[[], None],
    ) -> None:
        self._name, self._config, self._store, self._ownership = name, config, store, ownership
        self._dependencies, self._watcher, self._assessed = dependencies, watcher, assessed
        self._pipeline: Pipeline | None = None
        self._throttle = ScanThrottle(self._watch_and_scan)
        self._shown: str | None = ""  # unknown: an earlier run may have left its error
        self._standing_by = False
        self._credit, self._credited = float(_BURST), time.monotonic()
        self._pool, self.job = pool, RepeatingJob(name, self._pass)

    @property
    def hanging(self) -> bool:
        return bool(self._pipeline and self._pipeline.hanging)

    def reassess(self) -> None:
        """Someone else has written to the test's ledger."""
        if self._pipeline:
            self._pipeline.outdated = True
            self._wake()

    def _wake(self) -> None:
        self._throttle.force_full_scan()
        self._pool.wake(self.job)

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
            with suppress(LifemonError):  # the database may be the cause
                self._show(
                    f"The figures may be out of date, and lifemon keeps trying. {explained(error)}"
                )
            raise

    def _step(self) -> float:
        if self._pipeline is None:
            self._throttle.force_full_scan()
            dependencies = replace(self._dependencies, scan=self._throttle)
            self._pipeline = Pipeline(
                self._name, self._config, self._store, dependencies, self._assessed
            )
        if self._pipeline.step():
            self._limit_rate()
        self._show(None)
        now, due = self._dependencies.clock.now(), self._pipeline.next_due()
        pause = self._config.scan_every
        return min(pause, due - now if due else pause).total_seconds()

    def _watch_and_scan(self, *args: Any, **kwargs: Any) -> Scan:
        """Setting a watch touches the folder, so it too belongs where a hang is survived."""
        if self._watcher:
            self._watcher.follow(self._config.tests[self._name].sources, self._wake)
        return self._dependencies.scan(*args, **kwargs)

    def _limit_rate(self) -> None:
        now = time.monotonic()
        self._credit = min(_BURST, self._credit + now - self._credited)
        self._credit, self._credited = max(0.0, self._credit - 1), now
        if not self._credit:
            self._dependencies.clock.sleep(_REST_SECONDS)

    def _show(self, error: str | None) -> None:
        if error != self._shown:
            with self._store.write(self._name) as transaction:
                transaction.save_error(error)
            self._shown = error
