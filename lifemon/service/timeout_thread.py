"""Work on files that may never return, as on a dead network share."""

import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Generic, TypeVar

T = TypeVar("T")


class TimeoutThread(Generic[T]):
    """Runs one job at a time on a thread that can be left behind, as an executor's cannot."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._away: Future[T] | None = None
        self._jobs: SimpleQueue[tuple[Callable[[], T], Future[T]] | None] | None = None

    def run(self, job: Callable[[], T]) -> Future[T] | None:
        """The finished job, or None while it is overdue. A late one is taken in place of `job`."""
        if self._jobs is None:
            self._jobs = SimpleQueue()
            threading.Thread(target=_work, args=(self._jobs,), daemon=True).start()
            weakref.finalize(self, self._jobs.put, None)
        if self._away is None:
            self._away = Future()
            self._jobs.put((job, self._away))
            with suppress(TimeoutError):
                self._away.exception(self._timeout)
        if not self._away.done():
            return None
        done, self._away = self._away, None
        return done

    def clear(self) -> bool:
        """Drop a late job's result. False while that job is still away."""
        if self._away and self._away.done():
            self._away = None
        return self._away is None


def _work(jobs: SimpleQueue[tuple[Callable[[], T], Future[T]] | None]) -> None:
    while task := jobs.get():
        _do(*task)
        del task  # or a large table would stay in memory until the next job


def _do(job: Callable[[], T], future: Future[T]) -> None:
    try:
        future.set_result(job())
    except BaseException as error:
        future.set_exception(error)
