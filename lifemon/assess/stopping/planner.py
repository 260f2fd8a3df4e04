"""What a set of rules will cost and risk, found by running them on simulated tests."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lifemon.assess.estimates import bound, model_of
from lifemon.assess.stopping.outlook import spread
from lifemon.assess.stopping.replay import first_stop
from lifemon.assess.stopping.simulation import in_turn, together
from lifemon.assess.stopping.timeline import Timeline
from lifemon.errors import InputError, NoFitError
from lifemon.records.plan import Plan, Runs
from lifemon.records.setup import Setup, life_fraction
from lifemon.stats.estimate import Estimate
from lifemon.stats.lifedata import Floats

_MOST_SPECIMENS = 100_000
_NO_ESTIMATE = Estimate(None, None, None)


@dataclass(frozen=True, slots=True)
class _Run:
    rule: str
    outcome: str | None
    failures: int
    age: float
    time_saved: float
    method: str | None
    life: Estimate
    shape: Estimate


def plan(
    setup: Setup,
    shape: float,
    scale: float,
    *,
    runs: int = 2000,
    seed: int = 1,
    advance: Callable[[], None] | None = None,
) -> Plan:
    """Simulate `runs` tests of the setup's life model. `advance` is called after each."""
    specimens = _checked(setup, shape, scale, runs, seed)
    random = np.random.default_rng(seed)
    model, done = model_of(setup), []
    truth = model.curve(shape, scale)
    for _ in range(runs):
        done.append(_run(model.draw_lives(truth, specimens, random), setup))
        if advance:
            advance()

    true_life = truth.life(life_fraction(setup.key_life))
    each = Runs(
        failures=tuple(run.failures for run in done),
        age=tuple(run.age for run in done),
        life_ratio=tuple(run.life.value and run.life.value / true_life for run in done),
        shape_ratio=tuple(run.shape.value and run.shape.value / shape for run in done),
    )
    rules, outcomes = Counter(run.rule for run in done), Counter(run.outcome for run in done)
    methods = Counter(run.method for run in done if run.method)
    bounded = [run.life for run in done if run.method]

    def typical(values: Iterable[float | None]) -> Estimate:
        return spread(np.array([x for x in values if x is not None], dtype=float), 0.90)

    return Plan(
        setup=setup,
        specimens=specimens,
        shape=shape,
        scale=scale,
        runs=runs,
        seed=seed,
        life=setup.key_life,
        true_life=true_life,
        stopped_by={rule: count / runs for rule, count in rules.most_common()},
        failures=typical(each.failures),
        age=typical(each.age),
        time_saved=typical(run.time_saved for run in done),
        no_fit=1 - len(bounded) / runs,
        life_ratio=typical(each.life_ratio),
        shape_ratio=typical(each.shape_ratio),
        method=methods.most_common(1)[0][0] if methods else None,
        bounds_ratio=typical(
            e.upper / e.lower if e.upper and e.lower else math.inf for e in bounded
        ),
        life_coverage=_coverage(bounded, true_life),
        shape_coverage=_coverage([run.shape for run in done if run.shape.value], shape),
        pass_chance=outcomes["pass"] / runs if setup.stop.requirement else None,
        fail_chance=outcomes["fail"] / runs if setup.stop.requirement else None,
        each=each,
    )


def holds(estimate: Estimate, truth: float) -> bool:
    """Whether the bounds hold the truth. A missing bound sets no limit."""
    return (estimate.lower or 0) <= truth <= (estimate.upper or math.inf)


def _coverage(estimates: list[Estimate], truth: float) -> float | None:
    return sum(holds(each, truth) for each in estimates) / len(estimates) if estimates else None


def _run(lives: Floats, setup: Setup) -> _Run:
    queue = setup.stations if setup.clock == "own" else None
    simulated = in_turn(lives, queue, setup.stop.age) if queue else together(lives)
    timeline = Timeline(simulated.specimens, setup)
    met = first_stop(timeline)
    assert met  # a test that runs to its end is at least complete
    to_the_end = (in_turn(lives, queue) if queue and setup.stop.age else simulated).length
    method, life, shape = None, _NO_ESTIMATE, _NO_ESTIMATE
    with suppress(NoFitError):
        bounded = bound(timeline.data(met.point), setup)
        method, (life,) = bounded.method, bounded.bounds.lives([life_fraction(setup.key_life)])
        shape = bounded.bounds.shape() if bounded.fit else _NO_ESTIMATE
    saved = 1 - simulated.time(met.point) / to_the_end
    return _Run(met.rule, met.outcome, met.failures, met.age, saved, method, life, shape)


def _checked(setup: Setup, shape: float, scale: float, runs: int, seed: int) -> int:
    """The number of specimens, once all that is asked has been found sensible."""
    if isinstance(setup.specimens, dict):
        raise InputError("Plan one group at a time: give the number of specimens in that group.")
    if setup.specimens is None or setup.specimens > _MOST_SPECIMENS:
        raise InputError(f"A plan needs the number of specimens, from 1 to {_MOST_SPECIMENS:,}.")
    if not is_possible_shape(shape):
        raise InputError(f"The shape must lie between 0.1 and 1,000, not {shape:g}.")
    if not 1e-30 <= scale <= 1e30:
        raise InputError(f"The scale must be an age above zero, not {scale:g}.")
    if runs < 1 or seed < 0:
        raise InputError("A plan needs at least one run, and a seed of zero or more.")
    return setup.specimens


def is_possible_shape(shape: float) -> bool:
    return 0.1 <= shape <= 1000
