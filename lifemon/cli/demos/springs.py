"""A real test of leaf springs, replayed."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from lifemon.api import analyze
from lifemon.cli.demos.rig import CaughtUp, Demo, b10_cell, has_failed
from lifemon.records.status import Status
from lifemon.reports.content.verdict import signal
from lifemon.stats.lifedata import LifeData
from lifemon.wording import measured, number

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


def _rig(folder: Path) -> Iterator[CaughtUp]:
    log = folder / "track.csv"
    log.write_text("specimen,age,status\n", encoding="utf-8")
    for age, springs in groupby(enumerate(FAILURES, 1), key=lambda pair: pair[1]):
        numbers = [spring for spring, _ in springs]
        with log.open("a", encoding="utf-8") as file:
            file.write("".join(f"L{spring:02},{age},failed\n" for spring in numbers))
        yield has_failed(numbers[-1])


def _cells(status: Status) -> list[object]:
    fit = status.fit
    parameters = [number(fit.shape.value), number(fit.scale.value)] if fit else ["", ""]
    return [
        measured(status.age),
        status.counts.failed,
        *parameters,
        b10_cell(status),
        signal(status).words,
    ]


def _epilogue() -> str:
    status = analyze(LifeData(FAILURES, SUSPENSIONS))
    assert status.fit
    return (
        f"The real test ran on to {max(SUSPENSIONS)}, and ended with shape "
        f"{number(status.fit.shape.value)}, scale {number(status.fit.scale.value)} and B10 "
        f"{b10_cell(status)}."
    )


DEMO = Demo(
    name="springs",
    configuration=_CONFIGURATION,
    introduction=(
        "25 leaf springs run on a truck over a rough track (a real test: measured at Tatra, "
        "published by J. Tůma). A simulated rig logs each failure, and the daemon refits after "
        "every one. Ages are in 1000 km; B10 is the age by which 10 % fail."
    ),
    rig=_rig,
    row="  {:>4}  {:>8}  {:>5}  {:>5}  {:<18}  {}",
    headings=("age", "failures", "shape", "scale", "B10 (90 % bounds)", "verdict"),
    cells=_cells,
    epilogue=_epilogue,
)
