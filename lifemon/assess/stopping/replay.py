"""The course of a test: its trace, and the first point at which a rule stops it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from lifemon.assess.stopping.rules.limits import AgeRule, CompleteRule, FailuresRule
from lifemon.assess.stopping.rules.precision import PrecisionRule
from lifemon.assess.stopping.rules.requirement import RequirementRule
from lifemon.assess.stopping.rules.rule import Finding, Met, Rule
from lifemon.assess.stopping.rules.stability import StabilityRule
from lifemon.assess.stopping.timeline import NOW, Point, Timeline
from lifemon.records.estimates import TracePoint
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen

_LONGEST_TRACE = 1000
_THINNED_HEAD, _THINNED_REST = 100, 300


@dataclass(frozen=True, slots=True)
class Replay:
    trace: tuple[TracePoint, ...]
    met: Met | None
    still_met: bool
    doubt: str | None  # where later data speak against the stop
    progress: str  # while no rule is met
    notes: tuple[str, ...]


def replay_rules(specimens: Sequence[Specimen], setup: Setup) -> Replay:
    """Replay one group of a test. Running on never moves or undoes the stop that this finds."""
    timeline = Timeline(specimens, setup)
    rules = list(_rules(timeline, setup))
    winner, finding = _first(rules) or (None, None)
    notes = [note for rule in rules for note in rule.notes()]
    if timeline.has_intervals() and timeline.ended < timeline.size:
        notes.append("There is no outlook, since some failures were found by inspection.")
    steps = timeline.steps
    if len(steps) > _LONGEST_TRACE:
        notes.append(
            f"The trace shows a selection of the {len(steps):,} steps. The verdict is the same."
        )
        steps = _thinned(steps, finding)
    trace = tuple(_trace(timeline, steps))
    if winner is None or finding is None:
        progress = " ".join(rule.progress() for rule in (rules[:-1] or rules)[:2])
        return Replay(trace, None, False, None, progress, tuple(notes))
    met = finding.met
    if setup.stop.requirement and met.outcome is None:
        met = replace(
            met, sentence=f"{met.sentence} That neither passes nor fails the requirement."
        )
        if later := rules[0].first_met(NOW):
            notes.append(f"The requirement was decided after the stop. {later.met.sentence}")
    return Replay(trace, met, *winner.review(finding), "", tuple(notes))


def first_stop(timeline: Timeline, setup: Setup) -> Finding | None:
    first = _first(list(_rules(timeline, setup)))
    return first[1] if first else None


def _rules(timeline: Timeline, setup: Setup) -> Iterator[Rule]:
    """At a tie the earlier wins, as it says more."""
    stop = setup.stop
    if stop.requirement:
        yield RequirementRule(timeline, setup, stop.requirement)
    if stop.precision:
        yield PrecisionRule(timeline, setup, stop.precision)
    if stop.stability:
        yield StabilityRule(timeline, setup, stop.stability)
    if stop.failures:
        yield FailuresRule(timeline, setup, stop.failures)
    if stop.age:
        yield AgeRule(timeline, setup, stop.age)
    yield CompleteRule(timeline, setup)


def _first(rules: list[Rule]) -> tuple[Rule, Finding] | None:
    first = None
    for rule in rules:
        if finding := rule.first_met(first[1].point if first else NOW):
            first = rule, finding
    return first


def _thinned(steps: list[Point], finding: Finding | None) -> list[Point]:
    """Every early step, where the estimates move most, then evenly; and the stop and the last."""
    stride = len(steps) // _THINNED_REST
    stop = [finding.point] if finding and finding.point in steps else []
    return sorted({*steps[:_THINNED_HEAD], *steps[::stride], *stop, steps[-1]})


def _trace(timeline: Timeline, steps: list[Point]) -> Iterator[TracePoint]:
    for step in steps:
        if fit := timeline.fit(step):
            age, failures = timeline.age(step), timeline.failures(step)
            yield TracePoint(age, failures, fit.shape, fit.scale, fit.mean, fit.sd)
