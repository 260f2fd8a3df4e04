"""The jobs that one configuration needs. A changed configuration gets new ones."""

import threading
import time
from collections.abc import Callable

from lifemon.config.model import Config
from lifemon.daemon.job import RepeatingJob
from lifemon.daemon.pool import JobPool
from lifemon.daemon.runner import TestRunner
from lifemon.daemon.system import release_memory
from lifemon.daemon.watcher import Watcher
from lifemon.service.dependencies import Dependencies, Draw
from lifemon.service.report_scheduler import ReportScheduler
from lifemon.service.report_writer import ReportWriter
from lifemon.store.ownership import Ownership
from lifemon.store.store import Store

_POLL_SECONDS = 5.0  # for what other machines have assessed
_REPORTS_AT_A_TIME = 10
_ALERTS_FIRST_SECONDS = 0.5  # loading a large assessment for its report would slow its alert


class ConfiguredJobs:
    def __init__(
        self,
        config: Config,
        store: Store,
        ownership: Ownership,
        dependencies: Dependencies,
        *,
        draw: Draw,
        queued: Callable[[], None],
        watcher: Watcher | None,
    ) -> None:
        """`queued` is called when the outbox may have something new."""
        self._queued, self._watcher, self._pool = queued, watcher, JobPool()
        self._last_assessed: float | None = None
        self.report_writer = ReportWriter(config, store, dependencies.clock, draw)
        self._scheduler = ReportScheduler(config, store, dependencies.clock, draw)
        self.runners = {
            name: TestRunner(
                name,
                config,
                store,
                ownership,
                dependencies,
                pool=self._pool,
                watcher=watcher,
                assessed=self._assessed,
            )
            for name in config.tests
        }
        self.reports = RepeatingJob("reports", self._write_reports)
        self.schedules = RepeatingJob("schedules", self._serve_schedules)
        self.tests = [runner.job for runner in self.runners.values()]
        self.all = [*self.tests, self.schedules, self.reports]

    def start(self) -> None:
        if self._watcher:
            self._watcher.start()
        self._pool.start(self.all)

    def stop(self, timeout: float) -> None:
        if self._watcher:  # on a thread, since a watch on a dead share may not let go
            threading.Thread(target=self._watcher.stop, daemon=True).start()
        self._pool.stop(timeout)

    def _assessed(self) -> None:
        self._queued()
        self._last_assessed = time.monotonic()
        self._pool.wake(self.reports, _ALERTS_FIRST_SECONDS)

    def _write_reports(self) -> float:
        # In batches, so that a backlog of reports does not keep the index waiting.
        more = self.report_writer.publish(_REPORTS_AT_A_TIME if self._watcher else None)
        if self._last_assessed and time.monotonic() - self._last_assessed > _POLL_SECONDS:
            self._last_assessed = None
            release_memory()
        return 0 if more else _POLL_SECONDS

    def _serve_schedules(self) -> float:
        # A catch-up report must not go out before the files have been caught up with.
        if all(job.has_run.is_set() for job in self.tests) and self._scheduler.serve():
            self._queued()
        return 1.0
