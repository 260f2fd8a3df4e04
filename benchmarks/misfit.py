"""How often the check of the fit holds a stop, where the Weibull is right and where it is not.

python -m benchmarks.misfit [TESTS]
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lifemon.assess.assumptions.model import check_model
from lifemon.assess.estimates import bound, summarise_fit
from lifemon.assess.stopping.planner import holds
from lifemon.assess.stopping.replay import first_stop
from lifemon.assess.stopping.simulation import SimulatedTest, in_turn, staggered, together
from lifemon.assess.stopping.steps import NOW, Point
from lifemon.assess.stopping.timeline import Timeline
from lifemon.errors import NoFitError
from lifemon.records.setup import Setup
from lifemon.stats.checks.results import SIGNIFICANCE
from lifemon.stats.lifedata import Floats

SPECIMENS = 25
Random = np.random.Generator
Lives = Callable[[Random, int], Floats]


def weibull(shape: float, scale: float = 100) -> Lives:
    return lambda random, count: scale * random.weibull(shape, count)


def weak_few(random: Random, count: int) -> Floats:
    weak, sound = weibull(1.3, 80)(random, count), weibull(6, 1000)(random, count)
    return np.where(random.random(count) < 0.2, weak, sound)


def two_modes(random: Random, count: int) -> Floats:
    return np.minimum(weibull(0.7, 3000)(random, count), weibull(4, 1000)(random, count))


def failure_free(random: Random, count: int) -> Floats:
    return 1000 + weibull(1.3, 500)(random, count)


def three_loads(random: Random, count: int) -> Floats:
    return weibull(4)(random, count) * np.resize([1, 3, 9], count)


@dataclass(frozen=True)
class World:
    name: str
    lives: Lives
    logged: Callable[[Floats], Floats] = np.asarray
    clock: str = "shared"
    stations: int | None = None

    def run(self, random: Random) -> SimulatedTest:
        lives = self.logged(self.lives(random, SPECIMENS))
        if self.stations:
            return in_turn(lives, self.stations)
        if self.clock == "own":
            return staggered(lives, random.uniform(0, 100, SPECIMENS))
        return together(lives)


TRUE = weibull(1.64)
WORLDS = [
    World("Weibull, shape 1.64", TRUE),
    World("Weibull, shape 0.8", weibull(0.8)),
    World("Weibull, shape 4", weibull(4)),
    World("shape 1.64, ages to the nearest 1", TRUE, lambda x: np.maximum(1, np.rint(x))),
    World(
        "shape 1.64, ages to the nearest 10", TRUE, lambda x: 10 * np.maximum(1, np.rint(x / 10))
    ),
    World("shape 1.64, ages up to the next 24", TRUE, lambda x: 24 * np.ceil(x / 24)),
    World("shape 1.64, own clocks, staggered starts", TRUE, clock="own"),
    World("shape 1.64, own clocks, 5 stations", TRUE, clock="own", stations=5),
    World("20 % weak specimens", weak_few),
    World("early and wear-out modes", two_modes),
    World("a failure-free period", failure_free),
    World("three loads pooled", three_loads),
]


def one_test(world: World, random: Random, true_b10: float) -> list[bool]:
    """Missed; held; missed and not held; missed when the stop goes out; flagged in the end."""
    setup = Setup(clock=world.clock, specimens=SPECIMENS, stations=world.stations)
    timeline = Timeline(world.run(random).specimens, setup)
    met = first_stop(timeline)
    assert met

    def misses(point: Point) -> bool:
        return not holds(bound(timeline.data(point), setup).bounds.lives([0.10])[0], true_b10)

    def rejected(point: Point) -> bool:
        with suppress(NoFitError):
            return timeline.model.fit_p(timeline.data(point)) < SIGNIFICANCE
        return False

    data = timeline.data(met.point)
    flagged = check_model(data, summarise_fit(data, setup)[0], {}, setup).matters
    missed, held = misses(met.point), flagged and met.by_model
    # A held test runs on, and its stop goes out if a later check finds nothing.
    later = (step for step in timeline.steps if step > met.point and not rejected(step))
    announced = next(later, None) if held else met.point
    return [
        missed,
        held,
        missed and not flagged,
        bool(announced and misses(announced)),
        rejected(NOW),
    ]


def main(tests: int = 2000) -> None:
    print(
        "| lives | bounds miss B10, % | held, % | missed and not flagged, % "
        "| missed after running on, % | flagged once all have failed, % |"
    )
    print("| --- " * 6 + "|")
    for seed, world in enumerate(WORLDS):
        random = np.random.default_rng(seed)
        true_b10 = float(np.quantile(world.lives(random, 3_000_000), 0.10))
        shares = np.mean([one_test(world, random, true_b10) for _ in range(tests)], axis=0)
        print(f"| {world.name} | {' | '.join(f'{100 * x:.1f}' for x in shares)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
