"""The file that tells a rig's controller to stop."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from lifemon.alerts.triggers import AlertState
from lifemon.errors import LifemonError
from lifemon.files import write_atomically
from lifemon.service.timeout_thread import TimeoutThread
from lifemon.store.store import Store


class StopFileError(LifemonError):
    """All else is done, and the pipeline can go on."""


class StopFile:
    def __init__(self, store: Store, test: str, path: Path | None, timeout: float) -> None:
        self._store, self._test, self._path = store, test, path
        self._thread: TimeoutThread[None] = TimeoutThread(timeout)

    def follow(self, alert_state: AlertState) -> AlertState:
        """Once for each announcement: a controller may delete the file when it has read it."""
        if alert_state.stop_file == "to write" and self._path:
            status = self._store.status(self._test)
            line = json.dumps({"test": self._test, **(status.verdict.to_dict() if status else {})})
            self._do(partial(write_atomically, self._path, f"{line}\n".encode()), self._path)
            return replace(alert_state, stop_file="written", stop_path=str(self._path))
        if alert_state.stop_file == "to remove":
            # The configuration may name another place by now.
            for path in {self._path, alert_state.stop_path and Path(alert_state.stop_path)}:
                if path:
                    self._do(partial(path.unlink, missing_ok=True), path)
        return replace(alert_state, stop_file="none")

    def _do(self, job: Callable[[], None], path: Path) -> None:
        # An earlier job that hung must end first, or it would undo this one.
        done = self._thread.run(job) if self._thread.clear() else None
        if done is None or isinstance(done.error, OSError):
            why = done.error if done else "its folder is not answering"
            raise StopFileError(f"The stop file {path} cannot be changed ({why}).")
        done.get()
