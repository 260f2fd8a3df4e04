"""A thread that does one job again and again, and outlives its errors."""

import logging
import threading
import time
from collections.abc import Callable

from lifemon.errors import LifemonError

log = logging.getLogger(__name__)

_RETRY_SECONDS = 2.0
_STUCK_SECONDS = 600.0


class Worker:
    """`job` gives the seconds until it wants to run again. `wake` brings that forward."""

    def __init__(self, name: str, job: Callable[[], float]) -> None:
        self.name, self._job = name, job
        self._wake, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._work, name=name, daemon=True)
        self._began: float | None = None
        self._failures = 0
        self.error: str | None = None
        self.has_run = threading.Event()

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._wake.set()

    def stop(self) -> None:
        self._stopping.set()
        self._wake.set()

    def join(self, timeout: float | None) -> None:
        if self._thread.is_alive():
            self._thread.join(timeout)

    @property
    def stuck(self) -> bool:
        began = self._began
        return began is not None and time.monotonic() - began > _STUCK_SECONDS

    def once(self) -> float:
        """Do the job on the caller's thread."""
        self._began = time.monotonic()
        try:
            pause = self._job()
        except Exception as error:
            # Once, not every few seconds for months; and not for a job that the exit cut short.
            if explained(error) != self.error and not self._stopping.is_set():
                self.error = explained(error)
                expected = isinstance(error, LifemonError)
                log.error("%s: %s", self.name, self.error, exc_info=not expected)
            self._failures += 1
            return min(_RETRY_SECONDS * self._failures, 5 * _RETRY_SECONDS)
        finally:
            self._began = None
            self.has_run.set()
        if self.error:
            log.info("%s: working again", self.name)
        self.error, self._failures = None, 0
        return pause

    def _work(self) -> None:
        while not self._stopping.is_set():
            self._wake.clear()
            pause = self.once()
            if not self._stopping.is_set():
                (self._stopping if self.error else self._wake).wait(pause)


def explained(error: Exception) -> str:
    if isinstance(error, LifemonError):
        return str(error)
    return f"An internal error ({type(error).__name__}); the log has the details."
