"""Simulated battery cells that fade, and a forecast of each one's failure."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from itertools import count
from pathlib import Path

from lifemon.cli.demos.rig import CaughtUp, Demo
from lifemon.records.status import Status
from lifemon.reports.content.measurements import forecast_rows
from lifemon.wording import measured

_CELLS, _SEED = 16, 4
_SHAPE, _SCALE = 5, 700  # of their lives, in cycles
_CYCLE = timedelta(hours=4)
_CYCLES_IN_A_STEP = 30
_ODD = "C11"  # it loses capacity early, and then holds on

_CONFIGURATION = f"""\
[tests.cells]
title = "Battery cells, cycled to 80 % (simulated)"
unit = "cycles"
clock = "own"
specimens = {_CELLS}
stop = {{ failures = 9 }}

[[tests.cells.sources]]
folder = "rig"
kind = "counter"
columns = {{ specimen = "Cell", age = "Cycle" }}
fails_when = {{ column = "Capacity [Ah]", below = "80%", consecutive = 3 }}
"""


@dataclass(frozen=True, slots=True)
class _Cell:
    name: str
    life: float
    new: float  # its capacity, in Ah
    knee: float  # the share of its life from which it fades faster

    def capacity(self, cycle: int) -> float:
        share = cycle / self.life
        worn = 0.45 * share + 0.55 * (max(0.0, share - self.knee) / (1 - self.knee)) ** 2
        if self.name == _ODD:
            worn = max(worn, min(0.75, cycle / 100))
        return self.new * max(0.2, 1 - 0.2 * worn)


@cache
def _cells() -> list[_Cell]:
    chance = random.Random(_SEED)
    return [
        _Cell(
            f"C{n}",
            chance.weibullvariate(_SCALE, _SHAPE),
            chance.gauss(2.5, 0.02),
            chance.uniform(0.62, 0.72),
        )
        for n in range(1, _CELLS + 1)
    ]


def _rig(folder: Path) -> Iterator[CaughtUp]:
    chance, start, log = random.Random(_SEED), datetime.now(), folder / "cycler.csv"
    log.write_text("Timestamp,Cell,Cycle,Capacity [Ah]\n", encoding="utf-8")
    first = 1
    for last in count(15 * _CYCLES_IN_A_STEP, _CYCLES_IN_A_STEP):
        rows = (
            f"{start + cycle * _CYCLE:%Y-%m-%d %H:%M},{cell.name},{cycle},"
            f"{cell.capacity(cycle) + chance.gauss(0, 0.0015):.4f}\n"
            for cycle in range(first, last + 1)
            for cell in _cells()
        )
        with log.open("a", encoding="utf-8") as file:
            file.write("".join(rows))
        first = last + 1
        yield _has_reached(last)


def _has_reached(cycle: int) -> CaughtUp:
    def caught_up(status: Status) -> bool:
        forecasts = status.measurements.forecasts if status.measurements else ()
        return bool(forecasts) and all(each.age == cycle for each in forecasts)

    return caught_up


def _row(status: Status) -> list[object]:
    assert status.measurements
    name, age, _, life, limits, date = forecast_rows(status)[0]
    by_peers = status.measurements.forecasts[0].basis == "peers"
    lives = {cell.name: measured(round(cell.life)) for cell in _cells()}
    forecast = [name, f"{life} ({limits})", date, lives[name]] if by_peers else ["", "", "", ""]
    return [age, status.counts.failed, *forecast, status.verdict.state.capitalize()]


DEMO = Demo(
    name="cells",
    configuration=_CONFIGURATION,
    introduction=(
        f"{_CELLS} simulated battery cells are cycled until 9 have faded to 80 % of their "
        "capacity. The cycler logs only capacities, and the daemon finds the failures. From the "
        "third on, it forecasts each running cell from how the failed ones faded. The true life "
        "is the simulation's, which the daemon does not know."
    ),
    rig=_rig,
    row="  {:>5}  {:>8}  {:<4}  {:<22}  {:<11}  {:>9}  {}",
    headings=(
        "cycle",
        "failures",
        "next",
        "fails at (90 % bounds)",
        "around",
        "true life",
        "verdict",
    ),
    cells=_row,
    epilogue=lambda: (
        "The report draws every cell's path against the limit, and forecasts those that still run. "
        f"It names {_ODD}, which was simulated to fade unlike the rest."
    ),
)
