"""Work on files that may never return, as on a dead network share."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar, cast

T = TypeVar("T")

_MOST_FREE_THREADS = 4


@dataclass(frozen=True, slots=True)
class JobResult(Generic[T]):
    value: T | None
    error: BaseException | None = None

    def get(self) -> T:
        if self.error:
            raise self.error
        return cast("T", self.value)


_Jobs = SimpleQueue[tuple[Callable[[], Any], SimpleQueue[JobResult[Any]]]]
_free: list[_Jobs] = []  # the queue of each thread that has nothing to do. All tests share them


class TimeoutThread(Generic[T]):
    """Runs one job at a time on a thread that can be left behind, as an executor's cannot."""

    def __init__(self, timeout: float) -> None:
        self._timeout, self._pending = timeout, False
        self._results: SimpleQueue[JobResult[T]] = SimpleQueue()

    def run(self, job: Callable[[], T]) -> JobResult[T] | None:
        """None while the job is overdue. A late one's result is taken in place of running `job`."""
        if self._pending:
            return self._result(0)
        self._pending = True
        _free_thread().put((job, self._results))
        return self._result(self._timeout)

    def clear(self) -> bool:
        """Drop a late job's result. False while that job has not returned."""
        return not self._pending or self._result(0) is not None

    def _result(self, timeout: float) -> JobResult[T] | None:
        try:
            result = self._results.get(timeout=timeout)
        except Empty:
            return None
        self._pending = False
        return result


def _free_thread() -> _Jobs:
    with suppress(IndexError):
        return _free.pop()
    jobs = _Jobs()
    threading.Thread(target=_work, args=(jobs,), name="files", daemon=True).start()
    return jobs


def _work(jobs: _Jobs) -> None:
    while _do_next(jobs):
        pass


def _do_next(jobs: _Jobs) -> bool:
    """False if there are enough free threads without this one."""
    job, results = jobs.get()
    try:
        result = JobResult(job())
    except BaseException as error:
        result = JobResult(None, error)
    if needed := len(_free) < _MOST_FREE_THREADS:
        _free.append(jobs)  # first, so that the caller's next job finds this thread
    results.put(result)
    return needed
