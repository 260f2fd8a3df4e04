"""Simulated circuit boards in three ovens, and their life at the temperature of use."""

import math
import random
from collections.abc import Iterator
from pathlib import Path
from statistics import NormalDist

from lifemon.cli.demos.rig import CaughtUp, Demo, b10_cell, has_failed
from lifemon.records.status import Status
from lifemon.records.stress import Stress
from lifemon.reports.content.verdict import signal
from lifemon.wording import measured, number

_OVENS, _BOARDS = (85, 105, 125), 10  # °C, and in each
_TEMPERATURE = Stress(law="arrhenius", use=40)
_ENERGY, _MEDIAN, _SIGMA = 0.7, 150_000, 0.5  # eV, and hours in use
_SEED = 5

_CONFIGURATION = f"""\
[tests.ovens]
title = "Circuit boards in three ovens (simulated)"
unit = "hours"
clock = "shared"
specimens = {len(_OVENS) * _BOARDS}
model = "lognormal"
stop = {{ requirement = {{ life = "B10", at_least = 20000 }} }}

[tests.ovens.stress.temperature]
column = "Oven [°C]"
law = "arrhenius"
use = {_TEMPERATURE.use:g}

[[tests.ovens.sources]]
folder = "rig"
"""


def _life(oven: float, share: float) -> float:
    """The age by which that share fails at a temperature."""
    colder = _TEMPERATURE.transformed(oven, "") - _TEMPERATURE.transformed(_TEMPERATURE.use, "")
    return _MEDIAN * math.exp(_ENERGY * colder + _SIGMA * NormalDist().inv_cdf(share))


def _rig(folder: Path) -> Iterator[CaughtUp]:
    chance = random.Random(_SEED)
    boards = {f"B{oven}-{n:02}": oven for oven in _OVENS for n in range(1, _BOARDS + 1)}
    lives = {name: round(_life(oven, chance.random())) for name, oven in boards.items()}
    log = folder / "ovens.csv"
    started = "".join(f"{name},{oven},0,running\n" for name, oven in boards.items())
    log.write_text(f"board,Oven [°C],hours,status\n{started}", encoding="utf-8")
    for count, name in enumerate(sorted(lives, key=lives.__getitem__), 1):
        with log.open("a", encoding="utf-8") as file:
            file.write(f"{name},{boards[name]},{lives[name]},failed\n")
        yield has_failed(count)


def _cells(status: Status) -> list[object]:
    energy = number(status.stress.slopes["temperature"].value, 2) if status.stress else ""
    words = signal(status).words
    return [measured(status.age), status.counts.failed, energy, b10_cell(status), words]


DEMO = Demo(
    name="ovens",
    configuration=_CONFIGURATION,
    introduction=(
        "30 simulated circuit boards age in ovens at 85, 105 and 125 °C. The customer wants B10, "
        "the age by which 10 % fail, to be 20,000 hours or more at 40 °C. After every failure the "
        "daemon fits one Arrhenius line to all three ovens, and carries it down to 40 °C."
    ),
    rig=_rig,
    row="  {:>5}  {:>8}  {:>4}  {:<34}  {}",
    headings=("hours", "failures", "eV", "B10 at 40 °C (90 % bounds)", "verdict"),
    cells=_cells,
    epilogue=lambda: (
        f"The boards were simulated with {_ENERGY} eV, and a B10 of "
        f"{number(_life(_TEMPERATURE.use, 0.1), 2)} hours at 40 °C."
    ),
)
