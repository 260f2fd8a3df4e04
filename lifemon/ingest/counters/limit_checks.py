"""Whether a limit means what it should on the readings that there are."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise

from lifemon.ingest.counters.progress import SpecimenProgress
from lifemon.ingest.counters.threshold import judge
from lifemon.ingest.source import FailsWhen
from lifemon.problems.kinds.counters import LateChannel
from lifemon.problems.kinds.limits import (
    BeyondFromStart,
    CameBack,
    FellFromPeak,
    MeasurementAddsUp,
    NothingToJudge,
    UnseenFailure,
    WornAlready,
)
from lifemon.problems.notes.specimens import LimitCase
from lifemon.problems.problem import FileProblem
from lifemon.records.observation import State
from lifemon.wording import measured, number

_MATTERS = 0.05  # a change of a life by this share
_HARDENED = 1.1  # times the first cycles
_TELLING_POINTS = 4
_MISSED_READINGS = 3  # times the longest step so far


@dataclass(frozen=True, slots=True)
class LimitNote:
    kind: LimitCase
    specimen: str


def never_judged(progress: SpecimenProgress, rule: FailsWhen) -> Iterator[FileProblem]:
    """Problems of a limit that has had nothing to work on."""
    judgement, name = progress.judgement, progress.owner.name
    if progress.inherited_ending or judgement.first_peaks:
        return
    if progress.state is State.SUSPENDED and not judgement.path.ages:
        yield FileProblem(progress.line, NothingToJudge("run-out"), name)
    elif progress.cycle.earlier >= 10 and not judgement.path.ages:
        yield FileProblem(None, NothingToJudge("empty"), name)
    elif len(judgement.path.ages) >= 10 and _are_percentages(rule):
        yield FileProblem(None, NothingToJudge("zeros"), name)


def problems(
    progress: SpecimenProgress, rule: FailsWhen, run_out: float | None = None
) -> Iterator[FileProblem]:
    judgement, name = progress.judgement, progress.owner.name
    if rule.of is None and _wore_while_settling(progress, rule):
        yield FileProblem(None, WornAlready())
    if progress.state is not State.FAILED:
        yield from _not_known_sound(progress, run_out)
    if progress.state is State.FAILED and judgement.beyond:
        age = judgement.beyond[0]
        if (judgement.recovered or 0) > age * (1 + _MATTERS):
            back = CameBack(name, age, judgement.recovered or 0, judgement.longest_run)
            yield FileProblem(progress.line, back, name)
        elif judgement.good is None and len(judgement.points()) == 1:
            yield FileProblem(progress.line, BeyondFromStart(name, judgement.beyond[1]), name)
    elif rule.cumulative is None and rule.above is None and _adds_up(progress):
        yield FileProblem(None, MeasurementAddsUp())
    elif rule.of is None and _fell_from_its_peak(progress, rule):
        yield FileProblem(None, FellFromPeak(name, str(rule.below)), name)


def _not_known_sound(progress: SpecimenProgress, run_out: float | None) -> Iterator[FileProblem]:
    """For a specimen that counts as a survivor at an age that no reading bears out."""
    judgement, name = progress.judgement, progress.owner.name
    judged = (0.0, *judgement.path.ages)[-1] if progress.cycle.highest is None else None
    if progress.state is State.SUSPENDED and judgement.beyond:
        if (judgement.good or (0.0,))[0] < (run_out or 0):
            yield FileProblem(
                progress.line, UnseenFailure("run-out", name, judgement.beyond[0]), name
            )
    elif judged and (progress.age or 0) - judged > _MISSED_READINGS * judgement.longest_step:
        yield FileProblem(None, UnseenFailure("unmeasured", name, judged), name)


def late_starts(channels: Collection[SpecimenProgress]) -> Iterator[FileProblem]:
    """Channels share one count, which is too high for a specimen that was mounted later."""
    counted = [each for each in channels if each.age and not each.offset]
    first = min((each.run_start for each in counted), default=0)
    for each in counted:
        if each.run_start - first > _MATTERS * (each.age or 0):
            yield FileProblem(None, LateChannel(each.owner.name, each.run_start), each.owner.name)


def _wore_while_settling(progress: SpecimenProgress, rule: FailsWhen) -> bool:
    """Whether the readings that make 100 % have lost much of the margin of the very first."""
    path, reference = progress.judgement.path, progress.judgement.reference
    at_zero = path.ages[:1] == (0,)
    if not (path.ages and path.values[0] and (reference or at_zero)):
        return False
    change = abs((reference or path.values[-1]) / path.values[0]) - 1
    margins = [
        float(limit[:-1]) / 100 - 1 for limit in (rule.below, rule.above) if isinstance(limit, str)
    ]
    # A first cycle is often odd, so it must differ by the whole margin. A reading at 0 is not.
    return any(change / margin > (0.1 if at_zero and reference else 1) for margin in margins)


def last_cycle_problem(progress: SpecimenProgress, rule: FailsWhen) -> FileProblem | None:
    """For a rig that has stopped: a last cycle that is a failure if it was whole."""
    if (
        progress.state.ended
        or not judge(rule, progress.judgement, progress.cycle.as_whole())[0].failed
    ):
        return None
    name = progress.owner.name
    return FileProblem(None, UnseenFailure("last-cycle", name, progress.cycle.age), name)


def notes(progress: SpecimenProgress, rule: FailsWhen, *, in_cycles: bool) -> Iterator[LimitNote]:
    judgement, name = progress.judgement, progress.owner.name
    if progress.state is State.FAILED and judgement.beyond:
        age, good = judgement.beyond[0], judgement.good[0] if judgement.good else 0
        exact = age - good <= max(_MATTERS * age, in_cycles)
        if rule.between is None and not exact:
            yield LimitNote("sparse", name)
        if judgement.recovered and judgement.recovered <= age * (1 + _MATTERS):
            yield LimitNote("wavers", name)
    elif progress.state is State.RUNNING and judgement.beyond:
        yield LimitNote("pending", name)
    elif _moves_away(progress, rule) and not any(problems(progress, rule)):
        yield LimitNote("away", name)


def _are_percentages(rule: FailsWhen) -> bool:
    return not any(isinstance(limit, float) for limit in (rule.below, rule.above))


def _adds_up(progress: SpecimenProgress) -> bool:
    """It grows about in step with the age."""
    points = [(age, value) for age, value in progress.judgement.points().items() if age]
    if len(points) < _TELLING_POINTS or any(a[1] >= b[1] for a, b in pairwise(points)):
        return False
    (first_age, first), (age, value) = points[0], points[_TELLING_POINTS - 1]
    return first > 0 and value / first >= 0.7 * age / first_age


def _fell_from_its_peak(progress: SpecimenProgress, rule: FailsWhen) -> bool:
    judgement, start = progress.judgement, progress.judgement.reference
    if not (isinstance(rule.below, str) and start and judgement.peak > _HARDENED * start):
        return False
    values = judgement.path.values
    held = sum(value > _HARDENED * start for value in values) > 1  # it was no single spike
    return held and 100 * values[-1] < float(rule.below[:-1]) * judgement.peak


def _moves_away(progress: SpecimenProgress, rule: FailsWhen) -> bool:
    values = progress.judgement.path.values
    if len(values) < _TELLING_POINTS or None not in (rule.below, rule.above) or rule.of == "peak":
        return False
    limit, sign = (rule.below, 1) if rule.above is None else (rule.above, -1)
    if isinstance(limit, str):
        limit = (progress.judgement.reference or values[0]) * float(limit[:-1]) / 100
    first, middle, last = (sign * (values[i] - (limit or 0)) for i in (0, len(values) // 2, -1))
    # The size of a load or a capacity never falls below zero.
    unreachable = sign > 0 and (limit or 0) <= 0 < min(values) and last >= first
    return unreachable or (last > middle > first and last > 1.2 * first)


def figures(note: LimitNote, progress: SpecimenProgress) -> str:
    """What a note shows after the specimen's name."""
    judgement = progress.judgement
    beyond, good = ((each or (0.0,))[0] for each in (judgement.beyond, judgement.good))
    if note.kind == "away":
        return f" (from {number(judgement.path.values[0])} to {number(judgement.path.values[-1])})"
    if note.kind == "sparse":
        return f" ({measured(good)} to {measured(beyond)})"
    return f" (since {measured(beyond)})" if note.kind == "pending" else ""
