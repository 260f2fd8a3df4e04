"""Pass or fail a design against a required life, with the risk of each kept over all looks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from lifemon.assess.stopping.rules.counts import CountsByAge, CountTest
from lifemon.assess.stopping.rules.rule import Outcome, RequirementJudge, RuleMet, in_batches
from lifemon.assess.stopping.steps import NOW, Point
from lifemon.assess.stopping.timeline import Timeline
from lifemon.assess.stresses import at_use_level
from lifemon.problems.facts import Age
from lifemon.problems.note import Note
from lifemon.problems.notes.rules import TooFewForCleanRun
from lifemon.records.requirement import RequirementStatus
from lifemon.records.setup import BoundsMethod, Requirement, life_fraction
from lifemon.stats.estimate import Estimate
from lifemon.stats.lifedata import Floats, LifeData, pooled
from lifemon.stats.sequential.futures import Bench
from lifemon.stats.sequential.levels import ConfidenceLevels, clean_run
from lifemon.wording import chance, counted, measured, number, percent, with_unit

# Between steps the rule looks at ages this far apart, so that no reading's timing can matter.
# The evidence changes fastest while the failures are few.
_FINE, COARSE, _FEW_FAILURES = 1.02, 1.10, 3
FORESEEN = 10  # times the target, or the age so far


@dataclass(frozen=True, slots=True)
class Evidence:
    outcome: Outcome | None
    basis: str = ""  # what it rests on, where that is not the fit
    above: float | None = None  # the chance by the fit that the life is above the target
    by_count: bool = False  # it needs no model


class RequirementRule(RequirementJudge):
    name = "requirement"

    def __init__(self, timeline: Timeline, rule: Requirement) -> None:
        super().__init__(timeline)
        self.life, self.target = rule.life, rule.at_least
        self.fraction, self.label = life_fraction(rule.life), rule.life + at_use_level(self.setup)
        self._all_at_target = timeline.reached(self.target)

    @cached_property
    def _levels(self) -> ConfidenceLevels:
        setup = self.setup
        size, assumed = setup.planned or max(self.timeline.size, 1), bool(setup.given_shape)
        turns = max(1, size / setup.stations) if setup.stations and not self.timeline.shared else 1
        return self.timeline.model.requirement_levels(
            size, self.fraction, setup.confidence, assumed=assumed, turns=turns
        )

    @cached_property
    def _count_test(self) -> CountTest:
        needed = clean_run(self.fraction, self.setup.confidence)
        return CountTest(self.fraction, self.timeline.size, needed, self._levels)

    def first_met(self, before: Point) -> RuleMet | None:
        looks = (p for p in self._looks() if p < before and not self.timeline.uninspected(p))
        # Only the plain Weibull judges many looks as cheaply as one.
        for points in in_batches(looks, 48 if self.setup.is_plain_weibull else 1):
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
                f"Not decided yet: the chance that {self.label} is below {goal} is "
                f"{chance(1 - above)}, and a fail takes {_level(levels.to_fail)}."
            )
        if self._reach(NOW) < self.target and not self.setup.given_shape:
            return f"Not decided yet: {self.life} cannot pass before {self._short_of_target()}."
        if above is not None:
            sooner = f" and an age of {goal}" if self._reach(NOW) < self.target else ""
            return (
                f"Not decided yet: the chance that {self.label} is above {goal} is "
                f"{chance(above)}, and a pass takes {_level(levels.to_pass)}{sooner}."
            )
        return f"Not decided yet: the data do not show whether {self.label} is above {goal}."

    def review(self, met: RuleMet) -> tuple[bool, str | None]:
        outcome, (evidence,), fit = met.outcome, self._evidence([NOW]), self.timeline.fit(NOW)
        holds = evidence.outcome == outcome
        if fit and (fit.life(self.fraction) >= self.target) != (outcome == "pass"):
            life = with_unit(number(fit.life(self.fraction)), self.setup.unit)
            return holds, f"Later data speak against the {outcome}: they put {self.life} at {life}."
        if holds:
            return True, None
        return False, f"Later data are less clear, and would not {outcome} the design today."

    def notes(self) -> list[Note]:
        notes = self.notes_on_looks(self.timeline.steps) + self.notes_on_risk()
        needed = self._count_test.clean_run
        unbroken = not self.timeline.failures(NOW) and not self.setup.given_shape
        if unbroken and self.timeline.size < needed:
            notes.append(TooFewForCleanRun(self.life, needed, Age(self.target, self.setup.unit)))
        return notes

    def undecided(self) -> str:
        return "That neither passes nor fails the requirement."

    def standing(self, point: Point) -> RequirementStatus:
        timeline, levels, shape = self.timeline, self._levels, None
        data, age = timeline.data(point), timeline.age(point)
        lower, upper = None, None
        if self._goes_by_fit(point):
            lower = min(self._life(data, levels.to_pass).lower or 0, self._reach(point))
            upper = self._life(data, levels.to_fail).upper
        elif data.specimens and (shape := self.setup.given_shape):
            lower = self._life(data, levels.to_pass, shape).lower
            upper = self._life(data, levels.to_fail, shape).upper
        least, most = self._bounds_by_count(point)
        if least > (lower or 0):
            lower, shape = least, None
        upper = min(upper or math.inf, most)
        return RequirementStatus(
            plan="sequential",
            life=self.life,
            at_least=self.target,
            confidence=self.setup.confidence,
            lower=lower or None,
            upper=upper if upper < math.inf else None,
            age=age,
            assumed_shape=shape,
        )

    def _bounds_by_count(self, point: Point) -> tuple[float, float]:
        clean_only = bool(self.setup.fixed_shape) or self._goes_by_fit(point)
        data, youngest = self.timeline.data(point), _youngest(self.timeline.bench(point))
        return self._count_test.bounds(data, youngest, clean_only=clean_only)

    def _reach(self, point: Point) -> float:
        """A fit alone never vouches for an age that no specimen has lived through."""
        return self.timeline.age(point)

    def _short_of_target(self) -> str:
        return f"the specimens reach {self.age_text(self.target)}"

    def passes_at(self) -> float | None:
        timeline, bench = self.timeline, self.timeline.bench(NOW)
        left = int(bench.running_counts.sum()) + bench.waiting
        if not left or timeline.has_intervals() or timeline.has_entries:
            return None

        def run_to(age: float) -> LifeData:
            running = np.maximum(np.append(bench.running, 0), age)
            counts = np.append(bench.running_counts, bench.waiting)
            survivors = LifeData((), running[counts > 0], suspension_counts=counts[counts > 0])
            return pooled([bench.ended, survivors])

        ages = self._looks_ahead(_youngest(bench))
        at_target = CountsByAge.at(run_to(self.target), self.target)
        clean = self.target if self._count_test.is_clean(at_target) else None
        for some in in_batches((age for age in ages if not clean or age < clean), 12):
            future = [run_to(age) for age in some]
            if bench.data.failed > 1 and not self.setup.fixed_shape:
                above = timeline.model.chances_above(future, self.fraction, self.target)
                passing = (above >= self._levels.to_pass) & (np.array(some) >= self.target)
            else:
                passing = np.array([self._without_fit(each).outcome == "pass" for each in future])
            if passing.any():
                return float(some[passing.argmax()])
        return clean

    def _looks_ahead(self, youngest: float) -> list[float]:
        ratio = _FINE if self.timeline.failures(NOW) <= _FEW_FAILURES else COARSE
        lowest = max(youngest, self._lowest_look())
        highest = FORESEEN * max(lowest, self.target)
        first, last = (math.log(age / self.target, ratio) for age in (lowest, highest))
        ages: Floats = self.target * ratio ** np.arange(math.ceil(first), math.ceil(last))
        planned = self.setup.stop.age
        return sorted(
            age for age in [*ages.tolist(), planned or 0] if age > youngest and age >= lowest
        )

    def _lowest_look(self) -> float:
        """Below this age not even the whole test, unbroken, could pass."""
        if (shape := self.setup.given_shape) is None:
            return self.target
        share = self.timeline.model.earliest_pass(max(self.timeline.size, 1), shape, self.fraction)
        return self.target * max(share, 1e-6)

    def _looks(self) -> list[Point]:
        timeline, shape, lowest = self.timeline, self.setup.given_shape, self._lowest_look()
        planned_end = timeline.reached(self.setup.stop.age) if self.setup.stop.age else None
        fine, coarse = (
            timeline.spaced_points(self.target, lowest, step) for step in (_FINE, COARSE)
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

    def _evidence(self, points: list[Point]) -> Iterator[Evidence]:
        timeline = self.timeline
        by_fit = set(filter(self._goes_by_fit, points))
        exact = [point for point in points if point in by_fit and not timeline.has_intervals(point)]
        chances = dict(zip(exact, timeline.cached("above", exact, self._chances), strict=True))
        for point in points:
            if point in (self._all_at_target, NOW) and (clean := self._clean_run()):
                yield clean
            elif point in by_fit:
                yield self._by_fit(point, chances.get(point))
            else:
                yield self._without_fit(timeline.data(point))

    def _goes_by_fit(self, point: Point) -> bool:
        timeline = self.timeline
        if self.setup.fixed_shape:
            return False
        return bool(
            timeline.fit(point) if timeline.has_intervals(point) else timeline.has_exact_fit(point)
        )

    def _chances(self, points: list[Point]) -> list[float]:
        samples = self.timeline.samples(points)
        return list(
            map(float, self.timeline.model.chances_above(samples, self.fraction, self.target))
        )

    def _clean_run(self) -> Evidence | None:
        """Enough specimens reached the target, and none failed on the way."""
        if self._all_at_target is None:
            return None
        counts = CountsByAge.at(self.timeline.data(NOW), self.target)
        if not self._count_test.is_clean(counts):
            return None
        survived = counted(int(counts.survived), "specimen")
        return Evidence("pass", f"as {survived} reached it and none failed", by_count=True)

    def _by_fit(self, point: Point, above: float | None) -> Evidence:
        levels = self._levels
        if above is None:
            data = self.timeline.data(point)
            passes = (self._life(data, levels.to_pass).lower or 0) >= self.target
            fails = (self._life(data, levels.to_fail).upper or math.inf) < self.target
        else:
            passes, fails = above >= levels.to_pass, 1 - above >= levels.to_fail
        if passes and self._reach(point) >= self.target:
            return Evidence("pass", above=above)
        return Evidence("fail" if fails else None, above=above)

    def _life(self, data: LifeData, level: float, shape: float | None = None) -> Estimate:
        """Each of its bounds is one-sided at `level`."""
        model, both = self.timeline.model, 2 * level - 1
        method: BoundsMethod = "likelihood" if data.has_intervals else "conditional"
        bounds = (
            model.bounds_given_shape(data, shape, both, ended_at_failure=False)
            if shape
            else model.bounds(data, method, both)
        )
        return bounds.lives([self.fraction])[0]

    def _by_count(self, data: LifeData) -> Evidence:
        counts = CountsByAge.at(data, self.target)
        failed, perhaps_failed, survived = map(int, counts)
        if self._count_test.passes(counts):
            tried = counted(perhaps_failed + survived, "specimen")
            return Evidence("pass", f"as {survived:,} of {tried} reached it", by_count=True)
        if self._count_test.fails(counts):
            tried = counted(self.timeline.size, "specimen")
            return Evidence("fail", f"as {failed:,} of {tried} failed by then", by_count=True)
        return Evidence(None)

    def _without_fit(self, data: LifeData) -> Evidence:
        levels, fixed, shape = self._levels, self.setup.fixed_shape, self.setup.given_shape
        if not fixed and (by_count := self._by_count(data)).outcome:
            return by_count
        if shape and data.specimens:
            model = self.timeline.model
            above, below = model.chances_given_shape(data, shape, self.fraction, self.target)
            if above >= levels.to_pass or below >= levels.to_fail:
                outcome: Outcome = "pass" if above >= levels.to_pass else "fail"
                kind = "fixed" if fixed else "assumed"
                return Evidence(outcome, f"if the {kind} shape of {measured(shape)} is right")
        return Evidence(None)

    def _sentence(self, point: Point, evidence: Evidence) -> str:
        verdict, side = ("Passed", "above") if evidence.outcome == "pass" else ("Failed", "below")
        basis = evidence.basis or f"going by {counted(self.timeline.failures(point), 'failure')}"
        return (
            f"{verdict}: {self.label} is {side} {self.age_text(self.target)}, {basis} "
            f"(risk {percent(1 - self.setup.confidence)})."
        )


def _youngest(bench: Bench) -> float:
    return 0 if bench.waiting else float(bench.running.min(initial=math.inf))


def _level(level: float) -> str:
    return f"{100 * level:.1f} %" if level < 0.999 else "over 99.9 %"
