"""Replaying a test: its trace, and the first point at which a rule stops it."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from lifemon.assess.stopping.refutation import refutation
from lifemon.assess.stopping.rules.fixed_plan import FixedPlanRule
from lifemon.assess.stopping.rules.limits import AgeRule, CompleteRule, FailuresRule
from lifemon.assess.stopping.rules.precision import PrecisionRule
from lifemon.assess.stopping.rules.requirement import RequirementRule
from lifemon.assess.stopping.rules.requirement_in_use import RequirementInUseRule
from lifemon.assess.stopping.rules.rule import RequirementJudge, Rule, RuleMet
from lifemon.assess.stopping.rules.stability import StabilityRule
from lifemon.assess.stopping.steps import NOW, Point
from lifemon.assess.stopping.timeline import Timeline
from lifemon.problems.note import Note
from lifemon.problems.notes.rules import DecidedLater, NoOutlook, NoRule, ThinnedTrace
from lifemon.records.decision import stop_name
from lifemon.records.estimates import TracePoint
from lifemon.records.requirement import RequirementStatus

_LONGEST_TRACE = 1000
_THINNED_HEAD, _THINNED_REST = 100, 300


@dataclass(frozen=True, slots=True)
class Replay:
    trace: tuple[TracePoint, ...]
    met: RuleMet | None
    still_met: bool
    later_data: str | None  # where later data speak against the stop
    progress: tuple[str, ...]  # while no rule is met
    notes: tuple[Note, ...]
    planned_end: RuleMet | None = None  # where `age` or `failures` was met, first or not
    requirement: RequirementStatus | None = None
    overruled: RuleMet | None = None  # a rule that was met, and that the lab chose to run past


def replay_rules(timeline: Timeline, overruled: Container[str] = ()) -> Replay:
    """Replay one group of a test. Running on never moves or undoes the stop that this finds.

    `overruled` holds the `stop_name` of each stop that the lab has decided to run past.
    """
    every = list(_rules(timeline))
    passed_over = _overruled(every, overruled) if overruled else {}
    rules, earlier = (
        [r for r in every if r not in passed_over],
        next(iter(passed_over.values()), None),
    )
    winner, met = _first(rules) or (None, None)
    notes = [note for rule in every for note in rule.notes()]
    if timeline.has_intervals() and timeline.ended < timeline.size:
        notes.append(NoOutlook())
    steps: Sequence[Point] = timeline.steps
    if len(steps) > _LONGEST_TRACE:
        notes.append(ThinnedTrace(len(steps)))
        steps = _thinned(steps, met)
    traced = timeline.cached("trace", list(steps), partial(_trace, timeline))
    trace = tuple(filter(None, traced))
    judge = every[0] if isinstance(every[0], RequirementJudge) else None
    standing = _standing(judge, passed_over.get(judge) or met) if judge else None
    refuted = standing.refuted if standing else None
    if winner is None or met is None:
        if earlier and refuted:
            earlier = replace(earlier, sentence=f"{earlier.sentence} {refuted}")
        if len(every) == 1 and timeline.setup.planned is None:
            notes.append(NoRule())
        progress = tuple(rule.progress() for rule in (rules[:-1] or rules)[:2])
        return Replay(trace, None, False, None, progress, tuple(notes), None, standing, earlier)
    if earlier and earlier.outcome:  # running on does not undo a pass or a fail
        met = replace(met, outcome=earlier.outcome, sentence=f"{earlier.sentence} {met.sentence}")
    elif judge and met.outcome is None:
        met = replace(met, sentence=f"{met.sentence} {judge.undecided()}")
        if later := judge.first_met(NOW):
            notes.append(DecidedLater(later.sentence))
    planned = _first([rule for rule in rules[:-1] if not rule.by_model])
    return Replay(
        trace,
        met,
        *((False, refuted) if refuted else winner.review(met)),
        (),
        tuple(notes),
        planned and planned[1],
        standing,
    )


def _overruled(rules: list[Rule], names: Container[str]) -> dict[Rule, RuleMet]:
    found = {rule: rule.first_met(NOW) for rule in rules}
    return {r: met for r, met in found.items() if met and stop_name(met.rule, met.outcome) in names}


def _standing(judge: RequirementJudge, met: RuleMet | None) -> RequirementStatus:
    """As it is now; but as it was at the stop, where today's bounds would tell another story."""
    now = judge.standing(NOW)
    if met is None:
        return replace(now, passes_at=judge.passes_at())
    if met.outcome == "pass" and (
        refuted := refutation(judge.timeline, met, still_met=judge.review(met)[0])
    ):
        return replace(now, lower=None, upper=None, refuted=refuted)
    if now.shows(met.outcome):
        return now
    then = judge.standing(met.point)
    # The rule and the bound are worked out apart, and may differ in their last digits.
    if met.outcome == "pass":
        return replace(then, lower=max(then.lower or 0, then.at_least))
    if met.outcome == "fail" and then.upper:
        return replace(then, upper=min(then.upper, then.at_least))
    return then


def first_stop(timeline: Timeline) -> RuleMet | None:
    first = _first(list(_rules(timeline)))
    return first[1] if first else None


def _rules(timeline: Timeline) -> Iterator[Rule]:
    """At a tie the earlier wins, as it says more."""
    stop = timeline.setup.stop
    if stop.requirement:
        sequential = RequirementInUseRule if timeline.setup.stress else RequirementRule
        kind = FixedPlanRule if stop.requirement.goal else sequential
        yield kind(timeline, stop.requirement)
    if stop.precision:
        yield PrecisionRule(timeline, stop.precision)
    if stop.stability:
        yield StabilityRule(timeline, stop.stability)
    if stop.failures:
        yield FailuresRule(timeline, stop.failures)
    if stop.age:
        yield AgeRule(timeline, stop.age)
    yield CompleteRule(timeline)


def _first(rules: list[Rule]) -> tuple[Rule, RuleMet] | None:
    first = None
    for rule in rules:
        if met := rule.first_met(first[1].point if first else NOW):
            first = rule, met
    return first


def _thinned(steps: Sequence[Point], met: RuleMet | None) -> list[Point]:
    """Every early step, where the estimates move most, then evenly; and the stop and the last."""
    stride = len(steps) // _THINNED_REST
    stop = [met.point] if met and met.point in steps else []
    return sorted({*steps[:_THINNED_HEAD], *steps[::stride], *stop, steps[-1]})


def _trace(timeline: Timeline, steps: list[Point]) -> Iterator[TracePoint | None]:
    for step in steps:
        fit, age, failures = timeline.fit(step), timeline.age(step), timeline.failures(step)
        yield TracePoint(age, failures, fit.shape, fit.scale, fit.mean, fit.sd) if fit else None
