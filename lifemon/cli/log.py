"""The daemon's log, on the console and in a file. No work ever waits for either.

A click in a Windows terminal blocks every write to it until a key is pressed.
"""

import logging
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import SimpleQueue

from lifemon.cli.terminal import inert
from lifemon.wording import counted

log = logging.getLogger(__name__)

_MOST_WAITING = 10_000  # records
_LARGEST_FILE = 5 * 1024 * 1024
_EXIT_SECONDS = 2.0


@contextmanager
def logging_to(file: Path | None = None, level: int = logging.INFO) -> Iterator[None]:
    """Our records and Python's warnings. Other libraries' records may quote a secret address."""
    writers = [_console(), _LogFile(file).write] if file else [_console()]
    handlers = [_BackgroundHandler(write) for write in writers]
    ours = logging.getLogger("lifemon")
    ours.setLevel(level)
    for logger in (ours, logging.getLogger("py.warnings")):
        logger.handlers, logger.propagate = [*handlers], False
    logging.captureWarnings(True)
    # It would write other libraries' records to the console, on the thread that made them.
    last_resort, logging.lastResort = logging.lastResort, logging.NullHandler()
    try:
        yield
    finally:
        logging.captureWarnings(False)
        logging.lastResort = last_resort
        for handler in reversed(handlers):  # the file's last words may be for the console
            handler.finish()


class _BackgroundHandler(logging.Handler):
    """Not a QueueListener: at exit, that and its handlers wait for a blocked write without end."""

    def __init__(self, write: Callable[[str], None]) -> None:
        super().__init__()
        self.setFormatter(
            _Formatter("%(asctime)s %(levelname)-7s %(message)s", "%Y-%m-%d %H:%M:%S")
        )
        self._lines: SimpleQueue[str | None] = SimpleQueue()
        self._dropped = 0
        self._thread = threading.Thread(target=self._serve, args=(write,), name="log", daemon=True)
        self._thread.start()

    def emit(self, record: logging.LogRecord) -> None:
        if self._lines.qsize() >= _MOST_WAITING:
            self._dropped += 1
            return
        if self._dropped:
            self._lines.put(f"... {counted(self._dropped, 'line')} left out while this was blocked")
            self._dropped = 0
        try:
            self._lines.put(self.format(record))
        except Exception:
            self._lines.put(f"... a line that cannot be worded: {record.msg!r}")

    def finish(self) -> None:
        self._lines.put(None)
        self._thread.join(_EXIT_SECONDS)

    def _serve(self, write: Callable[[str], None]) -> None:
        for line in iter(self._lines.get, None):
            with suppress(OSError):  # a console that has gone
                write(f"{line}\n")


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        # Indented, a line break in a name cannot pass for a record of its own.
        return inert(super().format(record)).replace("\n", "\n    ")


def _console() -> Callable[[str], None]:
    """By a stream of its own, since Python cannot exit while a write to sys.stderr is blocked."""
    stream = sys.stderr
    with suppress(OSError, AttributeError):  # it is no real file, or there is none
        stream = open(  # noqa: SIM115 (the descriptor is not ours to close)
            stream.fileno(), "w", encoding=stream.encoding, errors="replace", closefd=False
        )
    return lambda text: print(text, end="", file=stream, flush=True)


class _LogFile:
    """Open only to add a line. RotatingFileHandler loses lines on Windows while a viewer has it."""

    def __init__(self, path: Path) -> None:
        self._path, self._failing = path, False

    def write(self, text: str) -> None:
        try:
            self._append(text)
            self._failing = False
        except OSError as error:
            if not self._failing:
                log.warning(
                    "The log %s cannot be written: %s. Choose another place with `log_file`.",
                    self._path,
                    error.strerror,
                )
            self._failing = True

    def _append(self, text: str) -> None:
        path = self._path
        path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):  # there is none yet, or a viewer has it and it grows for now
            if path.stat().st_size >= _LARGEST_FILE:
                path.replace(f"{path}.1")
        with path.open("a", encoding="utf-8", errors="replace") as file:
            file.write(text)
