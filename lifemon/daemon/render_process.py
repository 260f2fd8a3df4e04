"""A process that draws.

matplotlib is not thread-safe, and a plot drawn in the daemon would hold the interpreter while
an alert waits. The process ends when it is idle, and with it whatever memory drawing took.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import IO, Any, ParamSpec, TypeVar

from lifemon.children import python_child
from lifemon.errors import LifemonError

log = logging.getLogger(__name__)

P = ParamSpec("P")
T = TypeVar("T")

_IDLE_SECONDS = 20
_MOST_JOBS = 200


class RenderProcess:
    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._resources = ExitStack()
        self._jobs = 0
        self._used = 0.0

    def draw(self, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Call a module-level function over there, and wait for its result."""
        with self._turn:
            process = self._running()
            assert process.stdin and process.stdout
            try:
                pickle.dump((function, args, kwargs), process.stdin)
                process.stdin.flush()
                result: T
                result, error = pickle.load(process.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                self.close()
                raise LifemonError("The drawing process ended before it was done.") from None
            self._used = time.monotonic()
        if error:
            raise error
        return result

    def rest(self) -> None:
        """End the process if it has been idle for a while."""
        if self._turn.acquire(blocking=False):
            if time.monotonic() - self._used > _IDLE_SECONDS:
                self.close()
            self._turn.release()

    def close(self) -> None:
        resources, self._resources, self._process = self._resources, ExitStack(), None
        resources.close()

    def _running(self) -> subprocess.Popen[bytes]:
        if self._process and (self._jobs >= _MOST_JOBS or self._process.poll() is not None):
            self.close()
        if self._process is None:
            self._jobs = 0
            self._process = self._resources.enter_context(python_child("-m", __name__))
            threading.Thread(target=_log_lines, args=(self._process.stderr,), daemon=True).start()
        self._jobs += 1
        return self._process


def _log_lines(errors: IO[bytes]) -> None:
    """Written straight to a console that takes no output, a warning would stop the drawing."""
    with suppress(OSError, ValueError):  # it was closed
        for line in errors:
            log.warning("While drawing: %s", line.decode(errors="replace").rstrip())


def _serve() -> None:
    if hasattr(os, "nice"):
        os.nice(5)
    results, sys.stdout = sys.stdout.buffer, sys.stderr
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            function, args, kwargs = pickle.load(sys.stdin.buffer)
            answer: tuple[Any, Exception | None]
            try:
                answer = function(*args, **kwargs), None
            except LifemonError as error:
                answer = None, LifemonError(str(error))
            except Exception:
                answer = None, RuntimeError(traceback.format_exc())
            pickle.dump(answer, results)
            results.flush()
    os._exit(0)  # without flushing to a pipe that nobody reads


if __name__ == "__main__":
    _serve()
