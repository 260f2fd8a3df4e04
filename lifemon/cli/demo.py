"""A simulated rig, watched by the real daemon."""

import tempfile
import threading
import time
from collections.abc import Callable
from itertools import groupby
from pathlib import Path

from lifemon.alerts.message import Message
from lifemon.api import analyze
from lifemon.cli.terminal import paragraph, say
from lifemon.config.load import load
from lifemon.daemon.daemon import Daemon
from lifemon.errors import LifemonError
from lifemon.records.status import Status
from lifemon.reports.phrases import between, format_estimate
from lifemon.service.dependencies import Dependencies
from lifemon.stats.lifedata import LifeData
from lifemon.wording import number

# Thousands of km to the first broken leaf, measured at Tatra and published by J. Tůma.
FAILURES = (16, 23, 24, 27, 35, 41, 59, 64, 75, 75, 79, 82, 91, 95, 95, 112, 137, 139)
SUSPENSIONS = (112, 126, 126, 134, 134, 140, 145)

_CONFIGURATION = """\
[tests.springs]
title = "Leaf springs, rough track"
unit = "1000 km"
clock = "shared"
specimens = 25

[[tests.springs.sources]]
folder = "rig"
"""
_WEB = '\n[web]\nlisten = "127.0.0.1:0"\n'
_ROW = "  {:>4}  {:>8}  {:>5}  {:>5}  {:<18}  {}"
_TIMEOUT = 60.0  # seconds


def replay(stopping: threading.Event, *, serve: bool) -> None:
    folder = Path(tempfile.mkdtemp(prefix="lifemon-demo-"))
    (folder / "rig").mkdir()
    (folder / "lifemon.toml").write_text(_CONFIGURATION + _WEB * serve, encoding="utf-8")
    config, alerts = load(folder / "lifemon.toml"), list[Message]()
    report = config.reports / "springs.html"
    paragraph(
        "25 leaf springs run on a truck over a rough track (a real test: measured at Tatra, "
        "published by J. Tůma). A simulated rig logs each failure, and the daemon refits after "
        "every one. Ages are in 1000 km; B10 is the age by which 10 % fail."
    )
    with Daemon(config, Dependencies(show=alerts.append)) as daemon:
        daemon.start()
        if serve:
            say(f"\nDashboard: {daemon.url}/tests/springs")
            stopping.wait(5)  # time to open it
        say("\n" + _ROW.format("age", "failures", "shape", "scale", "B10 (90 % bounds)", "verdict"))
        status = _run_rig(folder / "rig" / "track.csv", daemon, stopping, 2.0 if serve else 0.5)
        if status is None:
            return
        _until(lambda: any(alert.kind == "stop" for alert in alerts), stopping)
        for alert in (alert for alert in alerts if alert.kind == "stop"):
            say(f"\nThe lab gets this alert:\n\n  Subject: {alert.subject}\n")
            for line in alert.text.splitlines():
                paragraph(line, "  ")
        _epilogue()
        _until(daemon.published, stopping)
        say(f"\nReport: {report}")
        if serve:
            say(f"The dashboard stays at {daemon.url} until Ctrl+C.")
            while not stopping.wait(0.5):
                pass


def _run_rig(log: Path, daemon: Daemon, stopping: threading.Event, pace: float) -> Status | None:
    """Log failures until the daemon says stop. None if the user ends it first."""
    log.write_text("specimen,age,status\n", encoding="utf-8")
    for age, springs in groupby(enumerate(FAILURES, 1), key=lambda pair: pair[1]):
        numbers = [spring for spring, _ in springs]
        with log.open("a", encoding="utf-8") as file:
            file.write("".join(f"L{spring:02},{age},failed\n" for spring in numbers))
        status = _assessed(daemon, numbers[-1], stopping)
        if status is None:
            break
        fit = status.fit
        figures = ["", "", ""]
        if fit:
            life = f"{format_estimate(fit.life['B10']).value} ({between(fit.life['B10'])})"
            figures = [number(fit.shape.value), number(fit.scale.value), life]
        words = status.verdict.headline.partition(",")[0].removesuffix(".")
        say(_ROW.format(age, status.counts.failed, *figures, words))
        if status.verdict.state == "stop":
            return status
        stopping.wait(pace)
    return None


def _assessed(daemon: Daemon, failed: int, stopping: threading.Event) -> Status | None:
    def caught_up() -> bool:
        status = daemon.store.status("springs")
        return status is not None and status.counts.failed == failed

    return daemon.store.status("springs") if _until(caught_up, stopping) else None


def _until(done: Callable[[], bool], stopping: threading.Event) -> bool:
    deadline = time.monotonic() + _TIMEOUT
    while not stopping.wait(0.03):
        if done():
            return True
        if time.monotonic() > deadline:
            raise LifemonError("The demo's daemon did not keep up. Any errors above say why.")
    return False


def _epilogue() -> None:
    fit = analyze(LifeData(FAILURES, SUSPENSIONS)).weibull
    assert fit
    say()
    paragraph(
        f"The real test ran on to {max(SUSPENSIONS)}, and ended with shape "
        f"{number(fit.shape.value)}, scale {number(fit.scale.value)} and B10 "
        f"{format_estimate(fit.life['B10']).value} ({between(fit.life['B10'])})."
    )
