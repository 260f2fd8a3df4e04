"""The time of a whole assessment of 25 specimens, of a plan, and of replaying a large test.

OPENBLAS_NUM_THREADS=1 python -m benchmarks.assessment_speed

The `lifemon` command sets that too: idle threads would spin, and count as processor time.
"""

import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from lifemon.api import analyze
from lifemon.assess.stopping.planner import plan
from lifemon.assess.stopping.replay import replay_rules
from lifemon.assess.stopping.simulation import in_turn, together
from lifemon.assess.stopping.timeline import Timeline
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen
from lifemon.stats.checks import anderson_darling
from lifemon.stats.lifedata import LifeData

# The leaf springs at their stop: measured at Tatra, published by J. Tůma.
SPRINGS = LifeData([16, 23, 24, 27, 35, 41, 59, 64, 75, 75])
# Five weak specimens and ten sound ones, so that the alternatives are fitted too.
MIXED = LifeData([9, 31, 48, 77, 140, 590, 680, 745, 790, 840, 870, 905, 930, 965, 990])
RULES = {
    "stability": {"stability": {}},
    "stability with `max_regret`": {"stability": {"max_regret": 0.3}},
    "precision": {"precision": {"ratio": 3}},
    "requirement": {"requirement": {"at_least": 20}},
}


def seconds(work: Callable[[], object]) -> float:
    """Processor time, which other programs disturb less than they do the clock."""
    before = time.process_time()
    work()
    return time.process_time() - before


def assess_afresh(data: LifeData, stop: dict | None) -> None:
    """As after a new failure, for which the check of the fit has yet to be simulated."""
    anderson_darling._null.cache_clear()
    analyze(data, specimens=25, stop=stop)


def replay(specimens: list[Specimen], setup: Setup) -> None:
    replay_rules(Timeline(specimens, setup))


def main() -> None:
    print("| work | time | target |\n| --- | --- | --- |")
    analyze(SPRINGS)
    cases = [(name, SPRINGS, stop) for name, stop in RULES.items()]
    for name, data, stop in [*cases, ("stability, where the Weibull does not fit", MIXED, None)]:
        work = partial(assess_afresh, data, stop)
        first, usual = seconds(work), statistics.median(seconds(work) for _ in range(30))
        once = f" (the first in a process: {first:.1f} s)" if first > 10 * usual else ""
        print(f"| assess 25 specimens, {name} | {1000 * usual:.0f} ms{once} | 50 ms |", flush=True)
    took = seconds(partial(plan, Setup(clock="shared", specimens=25), 1.64, 114.6))
    print(f"| plan 2,000 tests of 25 specimens, stability | {took:.1f} s | 30 s |")
    lives = np.random.default_rng(1).weibull(1.64, 100_000)
    for clock, simulated in (("shared", together(lives)), ("own", in_turn(lives, 2))):
        took = seconds(
            partial(replay, simulated.specimens, Setup(clock=clock, specimens=len(lives)))
        )
        print(f"| replay 100,000 specimens, {clock} clock | {took:.1f} s | |")


if __name__ == "__main__":
    main()
