"""Tests at several stress levels, simulated: bounds, risks, holds, and what the advice saves.

python -m benchmarks.stress_coverage [--runs 2000] [PART...]

The parts are stop, requirement, precision, advice and lognormal.
"""

import argparse
import itertools
import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from benchmarks.coverage import heading, row, share
from lifemon.assess.analyses.stress_levels import summarise_stress
from lifemon.assess.assumptions.life_stress import check_life_stress
from lifemon.assess.assumptions.model import check_model
from lifemon.assess.estimates import bound, summarise_fit
from lifemon.assess.specimens.table import SpecimenTable
from lifemon.assess.stopping.next_level import next_level
from lifemon.assess.stopping.planner import holds
from lifemon.assess.stopping.replay import first_stop
from lifemon.assess.stopping.simulation import in_turn, together
from lifemon.assess.stopping.timeline import Timeline
from lifemon.assess.stresses import StressLevels, model_data, with_units
from lifemon.records.observation import State
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen
from lifemon.records.stress import Level
from lifemon.stats.regression.information import life_variances

MODELS = ("weibull", "lognormal")


@dataclass(frozen=True)
class World:
    """Equal shares at each temperature. The scale, or the median, is 1 at the use level."""

    model: str
    specimens: int
    sigma: float = 0.5
    levels: tuple[float, ...] = (85, 105, 125)
    use: float = 40
    energy: float = 0.7
    stations: int | None = None  # None: all start together

    @property
    def b10(self) -> float:
        z = math.log(-math.log(0.9)) if self.model == "weibull" else ndtri(0.1)
        return math.exp(self.sigma * z)

    def setup(self, **stop: object) -> Setup:
        stress = {"oven": {"law": "arrhenius", "use": self.use}} if self.levels else {}
        setup = Setup(
            clock="own" if self.stations else "shared",
            specimens=self.specimens,
            stations=self.stations,
            model=self.model,
            stress=stress,
            stop=stop,
        )
        return with_units(setup, SpecimenTable.of([]))

    def scale(self, celsius):
        return np.exp(self.energy * 11604.518 * (1 / (celsius + 273.15) - 1 / (self.use + 273.15)))

    def scatter(self, random: np.random.Generator, count: int):
        z = (
            np.log(random.weibull(1, count))
            if self.model == "weibull"
            else random.normal(size=count)
        )
        return np.exp(self.sigma * z)

    def tests(self, runs: int, setup: Setup) -> Iterator[Timeline]:
        random = np.random.default_rng(zlib.crc32(repr(self).encode()))
        ovens = np.resize(self.levels[::-1] or [self.use], self.specimens).astype(float)
        for _ in range(runs):
            lives = self.scale(ovens) * self.scatter(random, self.specimens)
            simulated = in_turn(lives, self.stations) if self.stations else together(lives)
            pairs = zip(simulated.specimens, ovens.tolist(), strict=True)
            yield Timeline([replace(s, stress=(Level("oven", at),)) for s, at in pairs], setup)


GRID = [World(model, size) for size, model in itertools.product((15, 30), MODELS)]
OTHERS = [
    World("weibull", 30, sigma=1),
    World("lognormal", 30, sigma=0.25),
    World("weibull", 30, use=95),
    World("lognormal", 30, stations=3),
    World("weibull", 60),
]
PLAIN = [World("lognormal", size, levels=()) for size in (10, 25)]


def label(world: World) -> str:
    usual = World(world.model, world.specimens)
    odd = [f"{k} {v}" for k, v in vars(world).items() if v != getattr(usual, k) and v]
    return ", ".join([f"{world.specimens} {world.model}", *odd])


def is_held(timeline: Timeline, point) -> bool:
    setup, data = timeline.setup, timeline.data(point)
    fit = summarise_fit(data, setup.model_copy(update={"bounds": "fisher"}))[0]
    if not setup.stress:
        return check_model(data, fit, {}, setup).matters
    # The levels' counts name a misfit, and do not decide it.
    table = SpecimenTable.of(
        Specimen("", State.FAILED, 1.0, stress=(Level("oven", at),)) for at in (85, 105, 125)
    )
    summary = summarise_stress(table, data, fit, setup.model_copy(update={"bounds": "fisher"}))[0]
    return check_life_stress(table, data, summary, setup)[1].matters


def stop(worlds: list[World], runs: int) -> None:
    methods = ("conditional", "likelihood", "fisher")
    heading("At the default stop (%)", "test", *methods, "held", "failures", "stopped early")
    for world in worlds:
        setup, held, failures = world.setup(stability={}), [], []
        hits = {method: [] for method in methods}
        for timeline in world.tests(runs, setup):
            met = first_stop(timeline)
            for method in methods:
                bounds = timeline.model.bounds(timeline.data(met.point), method, 0.9)
                hits[method].append(holds(bounds.lives([0.1])[0], world.b10))
            held.append(is_held(timeline, met.point))
            failures.append(met.failures)
        early = share([each < world.specimens for each in failures])
        row(label(world), *map(share, hits.values()), share(held), np.median(failures), early)


def requirement(worlds: list[World], runs: int) -> None:
    heading(
        "A requirement on B10 (%)", "test", "borderline passes", "fails", "twice as good passes"
    )
    for world in worlds:
        borderline, good = (
            [
                first_stop(timeline).outcome
                for timeline in world.tests(count, world.setup(requirement={"at_least": target}))
            ]
            for target, count in ((world.b10, runs), (world.b10 / 2, runs // 5))
        )
        shares = (
            share([each == outcome for each in some])
            for some, outcome in ((borderline, "pass"), (borderline, "fail"), (good, "pass"))
        )
        row(label(world), *shares)


def precision(worlds: list[World], runs: int) -> None:
    heading("The rule `precision` on B10 (%)", "test", "ratio", "stopped by it", "bounds hold")
    for world in worlds:
        # The width that half of the complete tests reach.
        setup = world.setup(precision={"ratio": 1.001})
        ends = [t.data(t.steps[-1]) for t in world.tests(50, setup)]
        lives = [bound(data, setup).bounds.lives([0.1])[0] for data in ends]
        ratio = float(np.median([life.upper / life.lower for life in lives]))
        setup, rules, hits = world.setup(precision={"ratio": ratio}), [], []
        for timeline in world.tests(runs, setup):
            met = first_stop(timeline)
            rules.append(met.rule == "precision")
            hits.append(
                holds(bound(timeline.data(met.point), setup).bounds.lives([0.1])[0], world.b10)
            )
        row(label(world), f"{ratio:.1f}", share(rules), share(hits))


def advice(runs: int) -> None:
    """One station. Two specimens at each level, and then either in turn or as advised."""
    heading(
        "Rig time for the bounds that 30 specimens in equal shares give",
        *("test", "time saved (%)", "quartiles", "specimens", "bounds hold (%)"),
    )
    worlds = [World(m, 30, stations=1) for m in MODELS]
    worlds += [World("weibull", 30, stations=1, energy=0.35)]
    for world in worlds:
        random, setup = (
            np.random.default_rng(1),
            world.setup().model_copy(update={"specimens": None}),
        )
        saved, used, hits = [], [], []
        for _ in range(runs):
            equal = [_run(world, at, random) for at in np.resize(world.levels, 30).tolist()]
            advised, goal = equal[:6], _width(equal, setup)[0]
            while (found := _width(advised, setup))[0] > goal and len(advised) < 300:
                table = SpecimenTable.of(advised)
                (at,) = next_level(table, StressLevels.of(table, setup), found[1], setup)
                advised.append(_run(world, float(at), random))
            saved.append(1 - sum(s.age for s in advised) / sum(s.age for s in equal))
            used.append(len(advised))
            data = model_data(SpecimenTable.of(advised), setup)
            hits.append(holds(bound(data, setup).bounds.lives([0.1])[0], world.b10))
        low, middle, high = 100 * np.quantile(saved, [0.25, 0.5, 0.75])
        row(label(world), f"{middle:.0f}", f"{low:.0f} to {high:.0f}", np.median(used), share(hits))


def _run(world: World, celsius: float, random: np.random.Generator) -> Specimen:
    life = float(world.scale(celsius) * world.scatter(random, 1)[0])
    return Specimen("", State.FAILED, life, stress=(Level("oven", celsius),))


def _width(specimens: list[Specimen], setup: Setup):
    """The variance of ln B10 over that of the scatter, so that a lucky sigma ends nothing."""
    data = model_data(SpecimenTable.of(specimens), setup)
    peak = bound(data, setup.model_copy(update={"bounds": "fisher"})).bounds.peak
    return float(life_variances(peak, 0.1, np.zeros(()))) / peak.sigma**2, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument(
        "parts", nargs="*", default=["stop", "requirement", "precision", "advice", "lognormal"]
    )
    arguments = parser.parse_args()
    runs, parts = arguments.runs, arguments.parts
    for part in (stop, requirement):
        if part.__name__ in parts:
            part(GRID, runs)
            part(OTHERS, runs // 4)
    if "precision" in parts:
        precision([*GRID, PLAIN[1]], runs // 4)
    if "advice" in parts:
        advice(runs // 10)
    if "lognormal" in parts:
        stop(PLAIN, runs // 2)
        requirement(PLAIN, runs // 2)


if __name__ == "__main__":
    main()
