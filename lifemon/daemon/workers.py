"""The workers that one configuration needs. A changed configuration gets a new crew."""

import threading
import time
from collections.abc import Callable

from lifemon.config.model import Config
from lifemon.daemon.runner import TestRunner
from lifemon.daemon.system import release_memory
from lifemon.daemon.watcher import Watcher
from lifemon.daemon.worker import Worker
from lifemon.service.dependencies import Dependencies, Draw
from lifemon.service.report_scheduler import ReportScheduler
from lifemon.service.report_writer import ReportWriter
from lifemon.store.ownership import Ownership
from lifemon.store.store import Store

_POLL_SECONDS = 5.0  # for what other machines have assessed
_REPORTS_AT_A_TIME = 10


class Workers:
    def __init__(
        self,
        config: Config,
        store: Store,
        ownership: Ownership,
        dependencies: Dependencies,
        *,
        draw: Draw,
        posted: Callable[[], None],
        watcher: Watcher | None,
    ) -> None:
        self._posted, self._watcher = posted, watcher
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
                watcher=watcher,
                assessed=self._assessed,
            )
            for name in config.tests
        }
        self.reports = Worker("reports", self._publish)
        self.schedules = Worker("schedules", self._serve_schedules)
        self.tests = [runner.worker for runner in self.runners.values()]
        self.workers = [*self.tests, self.schedules, self.reports]

    def start(self) -> None:
        if self._watcher:
            self._watcher.start()
        for worker in self.workers:
            worker.start()

    def stop(self, timeout: float) -> None:
        for worker in self.workers:
            worker.stop()
        if self._watcher:  # on a thread, since a watch on a dead share may not let go
            threading.Thread(target=self._watcher.stop, daemon=True).start()
        deadline = time.monotonic() + timeout
        for worker in self.workers:
            worker.join(max(0, deadline - time.monotonic()))

    def _assessed(self) -> None:
        self._posted()
        self._last_assessed = time.monotonic()
        self.reports.wake()

    def _publish(self) -> float:
        # In batches, so that a backlog of reports does not keep the index waiting.
        more = self.report_writer.publish(_REPORTS_AT_A_TIME if self._watcher else None)
        if self._last_assessed and time.monotonic() - self._last_assessed > _POLL_SECONDS:
            self._last_assessed = None
            release_memory()
        return 0 if more else _POLL_SECONDS

    def _serve_schedules(self) -> float:
        # A catch-up report must not go out before the files have been caught up with.
        if all(worker.has_run.is_set() for worker in self.tests) and self._scheduler.serve():
            self._posted()
        return 1.0
