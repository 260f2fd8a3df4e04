"""The workers that one configuration needs. A changed configuration gets a new crew."""

import threading
import time
from collections.abc import Callable

from lifemon.config.model import Config
from lifemon.daemon.keeper import Keeper
from lifemon.daemon.memory import give_back
from lifemon.daemon.pipeline import Surroundings
from lifemon.daemon.press import Draw
from lifemon.daemon.publisher import Publisher
from lifemon.daemon.schedules import Timetable
from lifemon.daemon.watcher import Watcher
from lifemon.daemon.worker import Worker
from lifemon.store.ownership import Ownership
from lifemon.store.store import Store

_POLL_SECONDS = 5.0  # for what other machines have assessed
_REPORTS_AT_A_TIME = 10


class Crew:
    def __init__(
        self,
        config: Config,
        store: Store,
        ownership: Ownership,
        world: Surroundings,
        *,
        draw: Draw,
        posted: Callable[[], None],
        watcher: Watcher | None,
    ) -> None:
        self._posted, self._watcher = posted, watcher
        self._last_assessed: float | None = None
        self.publisher = Publisher(config, store, world.clock, draw)
        self._timetable = Timetable(config, store, world.clock, draw)
        self.keepers = {
            name: Keeper(
                name, config, store, ownership, world, watcher=watcher, assessed=self._assessed
            )
            for name in config.tests
        }
        self.reports = Worker("reports", self._publish)
        self.schedules = Worker("schedules", self._serve_schedules)
        self.tests = [keeper.worker for keeper in self.keepers.values()]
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
        more = self.publisher.publish(_REPORTS_AT_A_TIME if self._watcher else None)
        if self._last_assessed and time.monotonic() - self._last_assessed > _POLL_SECONDS:
            self._last_assessed = None
            give_back()
        return 0 if more else _POLL_SECONDS

    def _serve_schedules(self) -> float:
        # A catch-up report must not go out before the files have been caught up with.
        if all(worker.has_run.is_set() for worker in self.tests) and self._timetable.serve():
            self._posted()
        return 1.0
