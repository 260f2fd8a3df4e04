"""Whether a limit means what it should on the readings that there are."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise

from lifemon.ingest.counters.progress import SpecimenProgress
from lifemon.ingest.counters.threshold import judge
from lifemon.ingest.source import FailsWhen
from lifemon.records.observation import State
from lifemon.records.problem import FileProblem
from lifemon.wording import counted, measured, number

_MATTERS = 0.05  # a change of a life by this share
_HARDENED = 1.1  # times the first cycles
_TELLING_POINTS = 4
_MISSED_READINGS = 3  # times the longest step so far
_WORN_ALREADY = (
    "The first reading differs clearly from the next ones, which make 100 %, so wear before them "
    'is not counted. If the first reading is 100 %, as in an ageing test, set `of = "start"` in '
    '`fails_when`; if the rig was still settling, set `of = "first"`.'
)
_NEVER_JUDGED = (
    "The specimen reached `run_out`, but `fails_when` never had a measurement to judge. "
    "Check its `column` and `where`."
)
_NOTHING_TO_JUDGE = (
    "The limit can never be met: cycle after cycle, `fails_when` has had no measurement to judge"
    "{}. Check its `column` and `where`."
)
_ADDS_UP = (
    "The limit can never be met: the measurement rises in every cycle, as a running total does. "
    "If it adds up over cycles, set `cumulative = true` in `fails_when`; if not, set "
    "`cumulative = false`."
)

# Notes, each of which lists its specimens.
CAUTIONS = {
    "sparse": (
        "Readings are too sparse for an exact age at failure: {}. Each counts as failed at the "
        "later age, which makes life look longer. Set `between = true` in `fails_when` to count it "
        "as failed between the two, or `between = false` to accept this."
    ),
    "wavers": (
        "These came back within the limit for a short while after they failed: {}. To wait for "
        "several cycles beyond it, set `consecutive` in `fails_when`."
    ),
    "away": (
        "The limit may never be met, since the measurement moves away from it: {}. Check `below` "
        "and `above` in `fails_when`, and the column's unit."
    ),
    "pending": "Beyond the limit, but not yet for `consecutive` cycles: {}.",
    "unjudged": (
        "The last line has no line end, so it may be cut short and is not judged. As it stands "
        "it is beyond the limit: {}. If it is whole, end it with a line break."
    ),
}
# The cautions that may be a failure, and so hold a pass, with what to do then.
UNDECIDED = {
    "pending": "Run on until that is decided, or enter what became of it with `lifemon record`.",
    "unjudged": "If not, run on, or dismiss this problem.",
}


@dataclass(frozen=True, slots=True)
class Caution:
    kind: str  # a key of CAUTIONS
    specimen: str
    detail: str = ""  # to follow its name


def never_judged(progress: SpecimenProgress, rule: FailsWhen) -> Iterator[FileProblem]:
    """Problems of a limit that has had nothing to work on."""
    judgement, name = progress.judgement, progress.owner.name
    if progress.inherited_ending or judgement.first_peaks:
        return
    if progress.state is State.SUSPENDED and not judgement.path.ages:
        yield FileProblem(progress.line, _NEVER_JUDGED, name)
    elif progress.cycle.earlier >= 10 and not judgement.path.ages:
        yield FileProblem(None, _NOTHING_TO_JUDGE.format(""), name)
    elif len(judgement.path.ages) >= 10 and _are_percentages(rule):
        yield FileProblem(None, _NOTHING_TO_JUDGE.format(" but zeros"), name)


def doubts(
    progress: SpecimenProgress, rule: FailsWhen, run_out: float | None = None
) -> Iterator[FileProblem]:
    """No message changes as the file grows, since a dismissal rests on it."""
    judgement, name = progress.judgement, progress.owner.name
    if rule.of is None and _wore_while_settling(progress, rule):
        yield FileProblem(None, _WORN_ALREADY)
    if progress.state is not State.FAILED:
        yield from _not_known_sound(progress, run_out)
    if progress.state is State.FAILED and judgement.beyond:
        age = judgement.beyond[0]
        if (judgement.recovered or 0) > age * (1 + _MATTERS):
            finding = f"{name} failed at {measured(age)}, but then came back within the limit"
            advice = (
                f"{finding}, last at {measured(judgement.recovered)}. If "
                f"{counted(judgement.longest_run, 'odd cycle')} in a row should not end a life, "
                f"set `consecutive = {judgement.longest_run + 1}` in `fails_when`. If the failure "
                "is real, dismiss this problem."
            )
            yield FileProblem(progress.line, f"{finding}.", name, advice)
        elif judgement.good is None and len(judgement.points()) == 1:
            message = (
                f"{name} was beyond the limit from its first reading, {number(judgement.beyond[1])}"
                ". Check `below` and `above` in `fails_when`, and the column's unit. If it was "
                "dead from the start, dismiss this problem."
            )
            yield FileProblem(progress.line, message, name)
    elif rule.cumulative is None and rule.above is None and _adds_up(progress):
        yield FileProblem(None, _ADDS_UP)
    elif rule.of is None and _fell_from_its_peak(progress, rule):
        message = (
            f"{name} rose after its first cycles, and has since fallen below {rule.below} of its "
            "peak, but not of those cycles. If the limit is a share of the peak, set "
            '`of = "peak"` in `fails_when`; if not, set `of = "first"`.'
        )
        yield FileProblem(None, message, name)


def _not_known_sound(progress: SpecimenProgress, run_out: float | None) -> Iterator[FileProblem]:
    """For a specimen that counts as a survivor at an age that no reading bears out."""
    judgement, name = progress.judgement, progress.owner.name
    judged = (0.0, *judgement.path.ages)[-1] if progress.cycle.highest is None else None
    if progress.state is State.SUSPENDED and judgement.beyond:
        if (judgement.good or (0.0,))[0] < (run_out or 0):
            message = (
                f"{name} counts as a run-out, but was beyond the limit from "
                f"{measured(judgement.beyond[0])} on, and was not seen sound at `run_out`. If it "
                "failed, enter that with `lifemon record`; if not, dismiss this problem."
            )
            yield FileProblem(progress.line, message, name)
    elif judged and (progress.age or 0) - judged > _MISSED_READINGS * judgement.longest_step:
        message = (
            f"{name} has had no measurement since {measured(judged)}, though its age goes on, so "
            "it may have failed unseen. Enter what became of it with `lifemon record`, or mend "
            "its channel. If it is measured only now and then, dismiss this problem."
        )
        yield FileProblem(None, message, name)


def late_starts(channels: Collection[SpecimenProgress]) -> Iterator[FileProblem]:
    """Channels share one count, which is too high for a specimen that was mounted later."""
    counted = [each for each in channels if each.age and not each.offset]
    first = min((each.run_start for each in counted), default=0)
    for each in counted:
        if each.run_start - first > _MATTERS * (each.age or 0):
            message = (
                f"{each.owner.name} has no reading before {measured(each.run_start)}, but its age "
                "counts from the start of the test. If it was mounted later, `lifemon void` it, or "
                "enter its true age with `lifemon record` when it ends. If it was only not "
                "measured, dismiss this problem."
            )
            yield FileProblem(None, message, each.owner.name)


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


def last_cycle_question(progress: SpecimenProgress, rule: FailsWhen) -> FileProblem | None:
    """For a rig that has stopped: a last cycle that is a failure if it was whole."""
    if (
        progress.state.ended
        or not judge(rule, progress.judgement, progress.cycle.as_whole())[0].failed
    ):
        return None
    name, age = progress.owner.name, measured(progress.cycle.age)
    message = (
        f"The readings of {name} end in cycle {age}, which is beyond the limit so far. Was that "
        "cycle whole? If so, enter the failure with `lifemon record`. If it was cut short, start "
        "the rig again, or record a suspension."
    )
    return FileProblem(None, message, name)


def cautions(progress: SpecimenProgress, rule: FailsWhen, *, in_cycles: bool) -> Iterator[Caution]:
    judgement, name = progress.judgement, progress.owner.name
    if progress.state is State.FAILED and judgement.beyond:
        age, good = judgement.beyond[0], judgement.good[0] if judgement.good else 0
        exact = age - good <= max(_MATTERS * age, in_cycles)
        if rule.between is None and not exact:
            yield Caution("sparse", name, f" ({measured(good)} to {measured(age)})")
        if judgement.recovered and judgement.recovered <= age * (1 + _MATTERS):
            yield Caution("wavers", name)
    elif progress.state is State.RUNNING and judgement.beyond:
        yield Caution("pending", name, f" (since {measured(judgement.beyond[0])})")
    elif _moves_away(progress, rule) and not any(doubts(progress, rule)):
        first, *_, last = judgement.path.values
        yield Caution("away", name, f" (from {number(first)} to {number(last)})")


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
