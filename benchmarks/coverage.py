"""How often bounds hold the truth, and rules keep their risk, in seeded simulated tests.

python -m benchmarks.coverage [--runs 4000] [bounds] [endings] [requirement] [precision]
"""

import argparse
import itertools
import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from lifemon.assess.estimates import bound
from lifemon.assess.stopping.outlook import compute_outlook
from lifemon.assess.stopping.planner import holds
from lifemon.assess.stopping.replay import first_stop
from lifemon.assess.stopping.rules.rule import RuleMet
from lifemon.assess.stopping.simulation import in_turn, staggered, together
from lifemon.assess.stopping.steps import NOW
from lifemon.assess.stopping.timeline import Timeline
from lifemon.records.setup import Setup

GRID = list(itertools.product((10, 25, 50), (0.8, 1.64, 4)))
METHODS = ("conditional", "likelihood", "fisher")
STABILITY = {"stability": {}}
# Fewer than a report takes: the mean over thousands of tests does not need more.
OUTLOOK_DRAWS = 200


@dataclass(frozen=True)
class Cell:
    """One kind of test. The scale is 1."""

    specimens: int
    shape: float
    stop: dict
    start: str = "together"  # or "staggered" over one scale's time, or "in turn" on 5 stations
    settings: dict = field(default_factory=dict)

    @property
    def setup(self) -> Setup:
        return Setup(
            clock="shared" if self.start == "together" else "own",
            specimens=self.specimens,
            stations=5 if self.start == "in turn" else None,
            stop=self.stop,
            **self.settings,
        )

    def tests(self, runs: int) -> Iterator[tuple[Timeline, RuleMet]]:
        random, setup = np.random.default_rng(zlib.crc32(repr(self).encode())), self.setup
        for _ in range(runs):
            lives = random.weibull(self.shape, self.specimens)
            if self.start == "staggered":
                simulated = staggered(lives, random.random(self.specimens))
            else:
                simulated = in_turn(lives, 5) if setup.stations else together(lives)
            timeline = Timeline(simulated.specimens, setup)
            yield timeline, first_stop(timeline)


def life(fraction: float, shape: float) -> float:
    return (-math.log1p(-fraction)) ** (1 / shape)


def share(outcomes: list) -> str:
    return f"{100 * np.mean(outcomes):.1f}" if outcomes else "–"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def coverage_and_regret(cell: Cell, runs: int) -> list[str]:
    """Among the tests that have a fit at their stop."""
    setups = [cell.setup.model_copy(update={"bounds": method}) for method in METHODS]
    shapes, lives, predicted, realised = [], [], [], []
    for timeline, stop in cell.tests(runs):
        if (fit := timeline.fit(stop.point)) is None:
            continue
        data = timeline.data(stop.point)
        all_bounds = [bound(data, setup).bounds for setup in setups]
        shapes.append([holds(each.shape(), cell.shape) for each in all_bounds])
        lives.append([holds(each.lives([0.1])[0], life(0.1, cell.shape)) for each in all_bounds])
        outlook = compute_outlook(timeline, stop.point, OUTLOOK_DRAWS)
        predicted.append(outlook.regret["B10"] if outlook else 0)
        realised.append(abs(timeline.fit(NOW).life(0.1) / fit.life(0.1) - 1) > 0.1)
    by_method = (" / ".join(map(share, zip(*held, strict=True))) for held in (shapes, lives))
    return [f"{len(shapes):,}", *by_method, share(predicted), share(realised)]


HELD = ("tests with a fit", "shape held, %", "B10 held, %", "regret predicted, %", "came true, %")


def bounds(runs: int) -> None:
    title = f"90 % bounds at the default stop: {' / '.join(METHODS)}"
    heading(title, "specimens", "shape", *HELD)
    for specimens, shape in GRID:
        row(specimens, shape, *coverage_and_regret(Cell(specimens, shape, STABILITY), runs))


def endings(runs: int) -> None:
    heading(f"90 % bounds at other stops, shape 1.64: {' / '.join(METHODS)}", "test", *HELD)
    cells = {
        "third failure of 30": Cell(30, 1.64, {"failures": 3}),
        "type I, 25 specimens, 2.5 failures expected": Cell(25, 1.64, {"age": life(0.1, 1.64)}),
        "type I, 25 specimens, 5 failures expected": Cell(25, 1.64, {"age": life(0.2, 1.64)}),
        "type I, 50 specimens, 5 failures expected": Cell(50, 1.64, {"age": life(0.1, 1.64)}),
        "type I, 25 specimens, 12.5 failures expected": Cell(25, 1.64, {"age": life(0.5, 1.64)}),
        "stability, 25 with staggered starts": Cell(25, 1.64, STABILITY, "staggered"),
        "stability, 25 in turn on 5 stations": Cell(25, 1.64, STABILITY, "in turn"),
        "stability, 25, `max_regret = 0.3`": Cell(25, 1.64, {"stability": {"max_regret": 0.3}}),
    }
    for name, cell in cells.items():
        row(name, *coverage_and_regret(cell, runs))


def requirement(runs: int) -> None:
    def outcomes(specimens, shape, factor, start="together", **settings):
        stop = {"requirement": {"at_least": life(0.1, shape) / factor}}
        found = [s.outcome for _, s in Cell(specimens, shape, stop, start, settings).tests(runs)]
        return [share([each == outcome for each in found]) for outcome in ("pass", "fail")]

    title = "A requirement on B10 at a risk of 10 %"
    columns = ("borderline passed, %", "borderline failed, %", "twice as good passed, %")
    heading(title, "specimens", "shape", *columns)
    for specimens, shape in GRID:
        power = outcomes(specimens, shape, 2)[0] if specimens == 25 or shape == 1.64 else "–"
        row(specimens, shape, *outcomes(specimens, shape, 1), power)
    heading("Other borderline tests, shape 1.64", "test", *columns[:2])
    row("22 specimens", *outcomes(22, 1.64, 1))
    row("10 specimens, `assumed_shape` right", *outcomes(10, 1.64, 1, assumed_shape=1.64))
    row("25 with staggered starts", *outcomes(25, 1.64, 1, "staggered"))
    row("25 in turn on 5 stations", *outcomes(25, 1.64, 1, "in turn"))
    row("150 specimens", *outcomes(150, 1.64, 1))


def precision(runs: int) -> None:
    columns = ("B10 held, %", "stopped by the rule, %", "B10 held in those, %")
    heading("90 % bounds under the rule precision", "specimens", "shape", "ratio", *columns)
    cells = [*((*each, 3) for each in GRID), (25, 1.64, 2), (150, 1.64, 2)]
    for specimens, shape, ratio in cells:
        cell = Cell(specimens, shape, {"precision": {"ratio": ratio}})
        setup, held, by_rule = cell.setup, [], []
        for timeline, stop in cell.tests(runs):
            (b10,) = bound(timeline.data(stop.point), setup).bounds.lives([0.1])
            held.append(holds(b10, life(0.1, shape)))
            by_rule.append(stop.rule == "precision")
        stopped = list(itertools.compress(held, by_rule))
        row(specimens, shape, ratio, share(held), share(by_rule), share(stopped))


def main(arguments: list[str] | None = None) -> None:
    parts = {part.__name__: part for part in (bounds, endings, requirement, precision)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; default: all")
    parser.add_argument("--runs", type=int, default=4000, help="tests in each row")
    options = parser.parse_args(arguments)
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    for name in options.parts or parts:
        parts[name](options.runs)


if __name__ == "__main__":
    main()
