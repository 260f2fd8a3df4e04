"""Running a simulated rig under the real daemon, and showing what the daemon makes of it."""

import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from lifemon.alerts.message import Message
from lifemon.cli.terminal import paragraph, say
from lifemon.config.load import load
from lifemon.daemon.daemon import Daemon
from lifemon.errors import LifemonError
from lifemon.records.status import Status
from lifemon.reports.content.phrases import estimate_cell
from lifemon.service.dependencies import Dependencies

_WEB = '\n[web]\nlisten = "127.0.0.1:0"\n'
_TIMEOUT = 60.0  # seconds

CaughtUp = Callable[[Status], bool]


@dataclass(frozen=True, slots=True)
class Demo:
    name: str  # of its test
    configuration: str  # whose sources are in the folder `rig`
    introduction: str
    # Writes to that folder step by step, and after each yields how to tell that it was assessed.
    rig: Callable[[Path], Iterator[CaughtUp]]
    row: str  # a format for the headings, and for the cells of each step
    headings: Sequence[str]
    cells: Callable[[Status], Sequence[object]]
    epilogue: Callable[[], str]


def replay(demo: Demo, stopping: threading.Event, *, serve: bool) -> None:
    folder = Path(tempfile.mkdtemp(prefix="lifemon-demo-"))
    (folder / "rig").mkdir()
    (folder / "lifemon.toml").write_text(demo.configuration + _WEB * serve, encoding="utf-8")
    config, alerts = load(folder / "lifemon.toml"), list[Message]()
    paragraph(demo.introduction)
    with Daemon(config, Dependencies(show=alerts.append)) as daemon:
        daemon.start()
        if serve:
            say(f"\nDashboard: {daemon.url}/tests/{demo.name}")
            stopping.wait(5)  # time to open it
        say("\n" + demo.row.format(*demo.headings))
        if not _run_rig(demo, folder / "rig", daemon, stopping, 2.0 if serve else 0.5):
            return
        _until(lambda: any(alert.kind == "stop" for alert in alerts), stopping)
        for alert in (alert for alert in alerts if alert.kind == "stop"):
            say(f"\nThe lab gets this alert:\n\n  Subject: {alert.subject}\n")
            for line in alert.text.splitlines():
                paragraph(line, "  ")
        say()
        paragraph(demo.epilogue())
        _until(daemon.published, stopping)
        say(f"\nReport: {config.reports / f'{demo.name}.html'}")
        if serve:
            say(f"The dashboard stays at {daemon.url} until Ctrl+C.")
            while not stopping.wait(0.5):
                pass


def b10_cell(status: Status) -> str:
    return str(estimate_cell(status.fit.life["B10"])) if status.fit else ""


def _run_rig(
    demo: Demo, folder: Path, daemon: Daemon, stopping: threading.Event, pace: float
) -> bool:
    """Until the daemon says stop. False if the user ends it first."""
    for caught_up in demo.rig(folder):
        status = _assessed(daemon, demo.name, caught_up, stopping)
        if status is None:
            return False
        say(demo.row.format(*demo.cells(status)))
        if status.verdict.state == "stop":
            return True
        stopping.wait(pace)
    raise LifemonError("The demo ended without a stop.")


def _assessed(
    daemon: Daemon, test: str, caught_up: CaughtUp, stopping: threading.Event
) -> Status | None:
    def done() -> bool:
        status = daemon.store.status(test)
        return status is not None and caught_up(status)

    return daemon.store.status(test) if _until(done, stopping) else None


def _until(done: Callable[[], bool], stopping: threading.Event) -> bool:
    deadline = time.monotonic() + _TIMEOUT
    while not stopping.wait(0.03):
        if done():
            return True
        if time.monotonic() > deadline:
            raise LifemonError("The demo's daemon did not keep up. Any errors above say why.")
    return False


def has_failed(count: int) -> CaughtUp:
    return lambda status: status.counts.failed == count
