"""File events. They only wake a scan early, so losing one loses nothing."""

import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from watchdog import events
from watchdog.observers import Observer
from watchdog.observers.api import BaseObserver, ObservedWatch
from watchdog.observers.polling import PollingEmitter

from lifemon.ingest.source import Source
from lifemon.scan.folder import depth, would_read

log = logging.getLogger(__name__)

# Not opening or closing, which our own reads do.
_WRITES: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent,
    events.FileModifiedEvent,
    events.FileMovedEvent,
    events.FileDeletedEvent,
    events.DirCreatedEvent,
    events.DirMovedEvent,
    events.DirDeletedEvent,
]

Place = tuple[Path, bool]  # a folder, and whether its subfolders matter

_POLL_SECONDS = 0.25
# Times as long as a poll takes, so that a large or distant folder costs little.
_REST_PER_POLL = 50


class _Poller(PollingEmitter):
    """For Windows, where a watch holds its folder open, and then none above it can be renamed."""

    _took: tuple[float, ...] = (0.0,)  # the last few polls, of which a busy machine slows some

    def queue_events(self, timeout: float) -> None:
        if not self.stopped_event.wait(max(timeout, _REST_PER_POLL * min(self._took))):
            began = time.monotonic()
            super().queue_events(0)
            self._took = *self._took[-4:], time.monotonic() - began


class _FolderHandler(events.FileSystemEventHandler):
    def __init__(self) -> None:
        self.listeners: list[tuple[Source, Callable[[], None]]] = []
        self.watch: ObservedWatch | None = None
        self.identity: tuple[int, int] | None = None

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        if isinstance(event, events.DirDeletedEvent):
            self.identity = None  # a new folder of that name may get the same inode
        paths = [Path(os.fsdecode(path)) for path in (event.src_path, event.dest_path) if path]
        for source, wake in self.listeners:
            if event.is_directory or any(would_read(source, path) for path in paths):
                wake()


class Watcher:
    def __init__(self) -> None:
        polling = sys.platform == "win32"
        self._observer = BaseObserver(_Poller, timeout=_POLL_SECONDS) if polling else Observer()
        self._guard = threading.Lock()
        self._handlers: dict[Place, _FolderHandler] = {}

    def follow(self, sources: Sequence[Source], wake: Callable[[], None]) -> None:
        """Call before each scan: a folder that was replaced needs a new watch."""
        for source in sources:
            try:
                status = source.folder.stat()
            except OSError:
                continue
            place = source.folder, depth(source) > 0
            handler = self._handlers.setdefault(place, _FolderHandler())
            if (source, wake) not in handler.listeners:
                handler.listeners.append((source, wake))
            if handler.identity != (status.st_dev, status.st_ino):
                handler.identity = status.st_dev, status.st_ino
                self._watch(place, handler)

    def start(self) -> None:
        self._observer.start()

    def stop(self) -> None:
        self._observer.stop()

    def _watch(self, place: Place, handler: _FolderHandler) -> None:
        folder, recursive = place
        if not self._guard.acquire(timeout=5):  # someone else's folder hangs
            handler.identity = None
            return
        try:
            if handler.watch:
                with suppress(KeyError):
                    self._observer.unschedule(handler.watch)
            handler.watch = self._observer.schedule(
                handler, str(folder), recursive=recursive, event_filter=_WRITES
            )
        except OSError as error:
            log.info("%s sends no file events (%s), so it is only scanned", folder, error)
        finally:
            self._guard.release()
