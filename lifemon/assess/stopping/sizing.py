"""Sizing a fixed plan before the test: the plan asked for, and others that show the same."""

from dataclasses import dataclass, replace

from lifemon.assess.estimates import model_of
from lifemon.assess.stopping.fixed_plan import MOST_SPECIMENS, FixedPlan, Sample
from lifemon.errors import InputError
from lifemon.records.setup import Setup
from lifemon.wording import counted, measured

BETTER = (1.5, 2, 3)  # true lives, over the required one
_LONGER = (1, 1.5, 2)
_USUAL_SHAPES = (1, 2, 4)
_NEEDS_A_SHAPE = (
    "Trading specimens against time takes the Weibull shape, from earlier tests of the same "
    "failure mode: --assumed-shape B."
)


@dataclass(frozen=True, slots=True)
class Size:
    allowed_failures: int
    specimens: int
    duration: float
    pass_chances: dict[float, tuple[float, ...]]  # by shape, for each of `BETTER`


def size_plan(setup: Setup, duration: float | None = None) -> Size:
    """For the setup's `specimens`, or else for the fewest that need no more than `duration`."""
    plan, specimens = FixedPlan.of(setup), setup.planned
    if specimens is None:
        if duration and duration != plan.target and plan.curve is None:
            raise InputError(
                f"With no shape, the test lasts the required {measured(plan.target)}.",
                _NEEDS_A_SHAPE,
            )
        specimens = plan.specimens(duration or plan.target)
    if specimens is None or specimens > MOST_SPECIMENS:
        raise InputError(f"That takes over {MOST_SPECIMENS:,} specimens. Run longer, or ask less.")
    if specimens <= plan.allowed:
        raise InputError(
            f"With {counted(plan.allowed, 'failure')} allowed, it takes more specimens than that."
        )
    if (found := _size(plan, specimens, setup)) is None:
        needed = counted(plan.specimens(plan.target) or MOST_SPECIMENS, "specimen")
        raise InputError(f"With no shape, it takes {needed}, not {specimens:,}.", _NEEDS_A_SHAPE)
    return found


def other_plans(setup: Setup, chosen: Size) -> list[Size]:
    """With more or fewer failures allowed and, given a shape, shorter or longer."""
    sizes, usual = [], FixedPlan.of(setup)
    for allowed in sorted({0, 1, 2, chosen.allowed_failures}):
        plan = replace(usual, allowed=allowed)
        counts = {plan.specimens(plan.target * times) for times in _LONGER} | {chosen.specimens}
        if plan.curve is None and allowed != chosen.allowed_failures:
            counts = {plan.specimens(plan.target)}
        sizes += [_size(plan, count, setup) for count in sorted(filter(None, counts), reverse=True)]
    return list(filter(None, sizes))


def _size(plan: FixedPlan, specimens: int, setup: Setup) -> Size | None:
    if (duration := plan.duration(Sample.of(specimens))) is None:
        return None
    chances = {}
    for shape in [setup.given_shape] if setup.given_shape else _USUAL_SHAPES:
        true = replace(plan, curve=model_of(setup).curve(shape, 1))
        chances[shape] = tuple(
            true.pass_chance(specimens, duration, times * plan.target) for times in BETTER
        )
    return Size(plan.allowed, specimens, duration, chances)
