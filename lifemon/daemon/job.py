"""Work that is done again and again, and outlives its errors."""

import logging
import threading
import time
from collections.abc import Callable

from lifemon.errors import LifemonError

log = logging.getLogger(__name__)

_RETRY_SECONDS = 2.0
_STUCK_SECONDS = 600.0


class RepeatingJob:
    """`work` gives the seconds until it wants to run again."""

    def __init__(self, name: str, work: Callable[[], float]) -> None:
        self.name, self._work = name, work
        self._began: float | None = None
        self._failures = 0
        self.error: str | None = None
        self.cancelled = False
        self.has_run = threading.Event()

    @property
    def stuck(self) -> bool:
        began = self._began
        return began is not None and time.monotonic() - began > _STUCK_SECONDS

    def once(self) -> float:
        """Do the work on the caller's thread."""
        self._began = time.monotonic()
        try:
            pause = self._work()
        except Exception as error:
            # Once, not every few seconds for months; and not for work that the exit cut short.
            if explained(error) != self.error and not self.cancelled:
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


def explained(error: Exception) -> str:
    if isinstance(error, LifemonError):
        return str(error)
    return f"An internal error ({type(error).__name__}); the log has the details."
