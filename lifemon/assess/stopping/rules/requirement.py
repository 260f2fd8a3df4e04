"""Pass or fail a design against a required life, with the risk of each kept over all looks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

from scipy.special import bdtr

from lifemon.assess.stopping.rules.rule import Outcome, Rule, RuleMet, in_batches
from lifemon.assess.stopping.steps import NOW, Point
from lifemon.assess.stopping.timeline import Timeline
from lifemon.records.setup import Requirement, life_fraction
from lifemon.stats.estimate import Estimate
from lifemon.stats.lifedata import LifeData
from lifemon.stats.sequential.levels import Levels, clean_run
from lifemon.wording import chance, counted, measured, number, percent, with_unit

# Between steps the rule looks at ages this far apart, so that no reading's timing can matter.
# The evidence changes fastest while the failures are few.
_FINE, _COARSE, _FEW_FAILURES = 1.02, 1.10, 3


@dataclass(frozen=True, slots=True)
class _Evidence:
    outcome: Outcome | None
    basis: str = ""  # what it rests on, where that is not the fit
    above: float | None = None  # the chance by the fit that the life is above the target
    by_count: bool = False  # it needs no model


class RequirementRule(Rule):
    name = "requirement"

    def __init__(self, timeline: Timeline, rule: Requirement) -> None:
        super().__init__(timeline)
        self.life, self.target = rule.life, rule.at_least
        self.fraction = life_fraction(rule.life)
        self._all_at_target = timeline.reached(self.target)

    @cached_property
    def _levels(self) -> Levels:
        setup = self.setup
        size, assumed = setup.planned or max(self.timeline.size, 1), bool(setup.assumed_shape)
        turns = max(1, size / setup.stations) if setup.stations and not self.timeline.shared else 1
        return self.timeline.model.requirement_levels(
            size, self.fraction, setup.confidence, assumed=assumed, turns=turns
        )

    def first_met(self, before: Point) -> RuleMet | None:
        looks = (p for p in self._looks() if p < before and not self.timeline.uninspected(p))
        for points in in_batches(looks, 48):
            for point, evidence in zip(points, self._evidence(points), strict=True):
                if evidence.outcome:
                    met = self.found(point, self._sentence(point, evidence), evidence.outcome)
                    return replace(met, by_model=not evidence.by_count)
        return None

    def progress(self) -> str:
        (evidence,), goal = self._evidence([NOW]), self.age_text(self.target)
        above, levels = evidence.above, self._levels
        if evidence.outcome:
            return f"Not decided yet, but close: the next check may {evidence.outcome} the design."
        if above is not None and above < 0.5:
            return (
                f"Not decided yet: the chance that {self.life} is below {goal} is "
                f"{chance(1 - above)}, and a fail takes {_level(levels.to_fail)}."
            )
        if self.timeline.age(NOW) < self.target and not self.setup.assumed_shape:
            return f"Not decided yet: {self.life} cannot pass before the specimens reach {goal}."
        if above is not None:
            sooner = f" and an age of {goal}" if self.timeline.age(NOW) < self.target else ""
            return (
                f"Not decided yet: the chance that {self.life} is above {goal} is "
                f"{chance(above)}, and a pass takes {_level(levels.to_pass)}{sooner}."
            )
        return f"Not decided yet: the data do not show whether {self.life} is above {goal}."

    def review(self, met: RuleMet) -> tuple[bool, str | None]:
        outcome, (evidence,), fit = met.outcome, self._evidence([NOW]), self.timeline.fit(NOW)
        holds = evidence.outcome == outcome
        if fit and (fit.life(self.fraction) >= self.target) != (outcome == "pass"):
            life = with_unit(number(fit.life(self.fraction)), self.setup.unit)
            return holds, f"Later data speak against the {outcome}: they put {self.life} at {life}."
        if holds:
            return True, None
        return False, f"Later data are less clear, and would not {outcome} the design today."

    def notes(self) -> list[str]:
        notes = self.notes_on_looks(self.timeline.steps, self.name) + self.notes_on_risk()
        needed = clean_run(self.fraction, self.setup.confidence)
        unbroken = not self.timeline.failures(NOW) and not self.setup.assumed_shape
        if unbroken and self.timeline.size < needed:
            notes.append(
                f"To pass {self.life} with no failure takes {counted(needed, 'specimen')} at "
                f"{self.age_text(self.target)}. With fewer, run on to failures or set "
                "`assumed_shape`."
            )
        return notes

    def _looks(self) -> list[Point]:
        timeline, shape, lowest = self.timeline, self.setup.assumed_shape, self.target
        if shape:  # below this age not even the whole test, unbroken, could pass
            share = timeline.model.earliest_pass(max(timeline.size, 1), shape, self.fraction)
            lowest *= max(share, 1e-6)
        planned_end = timeline.reached(self.setup.stop.age) if self.setup.stop.age else None
        fine, coarse = (
            timeline.spaced_points(self.target, lowest, step) for step in (_FINE, _COARSE)
        )
        if timeline.shared and not shape:  # past the target, only a fit makes more of more age
            fine = [point for point in fine if timeline.failures(point) > 1]
        return sorted(
            {
                *self.looks(timeline.steps),
                *takewhile(lambda point: timeline.failures(point) <= _FEW_FAILURES, fine),
                *(point for point in coarse if timeline.failures(point) > _FEW_FAILURES),
                *filter(None, [self._all_at_target, planned_end]),
            }
        )

    def _evidence(self, points: list[Point]) -> Iterator[_Evidence]:
        timeline = self.timeline
        exact = list(filter(timeline.has_exact_fit, points))
        chances = dict(zip(exact, timeline.cached("above", exact, self._chances), strict=True))
        for point in points:
            if point in (self._all_at_target, NOW) and (clean := self._clean_run()):
                yield clean
            elif point in chances or (timeline.has_intervals(point) and timeline.fit(point)):
                yield self._by_fit(point, chances.get(point))
            else:
                yield self._without_fit(timeline.data(point))

    def _chances(self, points: list[Point]) -> list[float]:
        samples = self.timeline.samples(points)
        return list(
            map(float, self.timeline.model.chances_above(samples, self.fraction, self.target))
        )

    def _clean_run(self) -> _Evidence | None:
        """Enough specimens reached the target, and none failed on the way."""
        if self._all_at_target is None:
            return None
        _, perhaps_failed, survived = _counts_at(self.timeline.data(NOW), self.target)
        if perhaps_failed or survived < clean_run(self.fraction, self.setup.confidence):
            return None
        return _Evidence(
            "pass", f"as {counted(survived, 'specimen')} reached it and none failed", by_count=True
        )

    def _by_fit(self, point: Point, above: float | None) -> _Evidence:
        levels = self._levels
        if above is None:
            data = self.timeline.data(point)
            passes = (self._life(data, levels.to_pass).lower or 0) >= self.target
            fails = (self._life(data, levels.to_fail).upper or math.inf) < self.target
        else:
            passes, fails = above >= levels.to_pass, 1 - above >= levels.to_fail
        # A fit alone never vouches for an age that no specimen has lived through.
        if passes and self.timeline.age(point) >= self.target:
            return _Evidence("pass", above=above)
        return _Evidence("fail" if fails else None, above=above)

    def _life(self, data: LifeData, level: float) -> Estimate:
        return self.timeline.model.bounds(data, "likelihood", 2 * level - 1).lives([self.fraction])[
            0
        ]

    def _without_fit(self, data: LifeData) -> _Evidence:
        failed, perhaps_failed, survived = _counts_at(data, self.target)
        levels, p, shape = self._levels, self.fraction, self.setup.assumed_shape
        if survived and 1 - bdtr(perhaps_failed, perhaps_failed + survived, p) >= levels.to_pass:
            tried = counted(perhaps_failed + survived, "specimen")
            return _Evidence("pass", f"as {survived:,} of {tried} reached it", by_count=True)
        if failed and bdtr(failed - 1, self.timeline.size, p) >= levels.to_fail:
            tried = counted(self.timeline.size, "specimen")
            return _Evidence("fail", f"as {failed:,} of {tried} failed by then", by_count=True)
        if shape and data.specimens:
            above, below = self.timeline.model.chances_given_shape(data, shape, p, self.target)
            if above >= levels.to_pass or below >= levels.to_fail:
                outcome: Outcome = "pass" if above >= levels.to_pass else "fail"
                return _Evidence(outcome, f"if the assumed shape of {measured(shape)} is right")
        return _Evidence(None)

    def _sentence(self, point: Point, evidence: _Evidence) -> str:
        verdict, side = ("Passed", "above") if evidence.outcome == "pass" else ("Failed", "below")
        basis = evidence.basis or f"going by {counted(self.timeline.failures(point), 'failure')}"
        return (
            f"{verdict}: {self.life} is {side} {self.age_text(self.target)}, {basis} "
            f"(risk {percent(1 - self.setup.confidence)})."
        )


def _level(level: float) -> str:
    return f"{100 * level:.1f} %" if level < 0.999 else "over 99.9 %"


def _counts_at(data: LifeData, age: float) -> tuple[int, int, int]:
    """How many surely failed by `age`, how many may have, and how many surely reached it."""
    last_ok, found = data.intervals.T
    exact = data.failure_counts.dot(data.failures <= age)
    perhaps = exact + data.interval_counts.dot(last_ok < age)
    survived = data.failed - perhaps + data.suspension_counts.dot(data.suspensions >= age)
    # A used specimen is here only because it survived, so its survival shows nothing.
    survived = max(survived - data.entry_counts.sum(), 0)
    return int(exact + data.interval_counts.dot(found <= age)), int(perhaps), int(survived)
