"""The fixed plan: all specimens run to one age, with so many failures allowed."""

import math
from bisect import bisect_left
from dataclasses import replace
from functools import cached_property

import numpy as np

from lifemon.assess.stopping.fixed_plan import FixedPlan, Sample
from lifemon.assess.stopping.rules.counts import JUST_BELOW
from lifemon.assess.stopping.rules.rule import RequirementJudge, RuleMet
from lifemon.assess.stopping.steps import NOW, Point
from lifemon.assess.stopping.timeline import Timeline
from lifemon.problems.facts import Age
from lifemon.problems.note import Note
from lifemon.problems.notes.rules import (
    InspectedInPlan,
    PlanLengthened,
    PlanOutOfReach,
    UsedInPlan,
    plan_age,
)
from lifemon.records.requirement import RequirementStatus
from lifemon.records.setup import Requirement
from lifemon.stats.counting import tally
from lifemon.wording import counted


class FixedPlanRule(RequirementJudge):
    name = "requirement"
    by_model = False

    def __init__(self, timeline: Timeline, rule: Requirement) -> None:
        super().__init__(timeline)
        self.rule, self.plan = rule, FixedPlan.of(self.setup)
        self._required = Age(self.plan.target, self.setup.unit)
        self.goal = f"{rule.life} at {self.age_text(rule.at_least)}"

    @cached_property
    def _duration(self) -> float | None:
        return self.plan.duration(self._sample(NOW))

    def first_met(self, before: Point) -> RuleMet | None:
        if self._too_many(NOW):
            steps = self.timeline.steps
            point = steps[
                bisect_left(range(len(steps)), True, key=lambda i: self._too_many(steps[i]))
            ]
            return self.found(point, self._not_shown(point), "fail") if point < before else None
        end = self.timeline.reached(self._duration) if self._duration else None
        if end is None or self._duration is None or end >= before:
            return None
        return replace(self.found(end, self._shown(self._duration), "pass"), age=self._duration)

    def progress(self) -> str:
        if self._duration is None:
            return f"This test cannot pass {self.goal} as it stands."
        failed, age = self._failures(NOW), self._age(self._duration)
        specimens = counted(self._sample(NOW).reaching(self._duration), "specimen")
        allowed = self.plan.allowed
        failures = (
            f"at most {counted(allowed, 'failure')} ({failed:,} so far)"
            if allowed
            else "no failure"
        )
        return f"Not decided yet: {self.goal} takes {specimens} run to {age}, with {failures}."

    def undecided(self) -> str:
        return f"The plan was not completed, so {self.goal} is not demonstrated."

    def notes(self) -> list[Note]:
        sample, age = self._sample(NOW), self._duration
        notes: list[Note] = [self._out_of_reach()] if age is None else []
        if age and (early := sample.reaching(0) - sample.reaching(age)) and self.plan.curve:
            planned = self.plan.duration(Sample.of(sample.reaching(0)))
            notes.append(PlanLengthened(early, age, planned or age, self._required))
        if self.timeline.has_entries:
            notes.append(UsedInPlan())
        if self.timeline.has_intervals():
            notes.append(InspectedInPlan())
        return notes

    def standing(self, point: Point) -> RequirementStatus:
        assert self.rule.goal
        return RequirementStatus(
            plan="fixed",
            life=self.rule.b_life,
            at_least=self.plan.target,
            confidence=self.rule.goal.confidence / 100,
            lower=self.plan.life_shown(self._sample(point), self._age_survived(point)),
            age=self.timeline.age(point),
            assumed_shape=self.setup.given_shape,
            allowed_failures=self.plan.allowed,
        )

    def passes_at(self) -> float | None:
        return self._duration

    def _sample(self, point: Point) -> Sample:
        bench = self.timeline.bench(point)
        whole = self.timeline.failures(point) + int(bench.running_counts.sum()) + bench.waiting
        ages, counts = tally(bench.ended.suspensions, bench.ended.suspension_counts)
        # A used specimen is here only because it survived. Which they are is not known here, so
        # as many of the oldest are left out.
        used = int(self.timeline.data(NOW).entry_counts.sum())
        kept = np.minimum(np.cumsum(counts), max(counts.sum() - max(used - whole, 0), 0))
        return Sample(max(whole - used, 0), ages, np.diff(kept, prepend=0))

    def _too_many(self, point: Point) -> bool:
        allowed = self.plan.allowed
        return self.timeline.failures(point) > allowed and self._failures(point) > allowed

    def _failures(self, point: Point) -> int:
        """Those that may have come within the plan, which grows longer as specimens come off."""
        end = self.plan.duration(self._sample(point)) if self.plan.curve else self.plan.target
        data, end = self.timeline.data(point), end or math.inf
        later = data.failure_counts.dot(data.failures > end)
        later += data.interval_counts.dot(data.intervals[:, 0] >= end)
        return self.timeline.failures(point) - int(later)

    def _age_survived(self, point: Point) -> float:
        """The age up to which all were watched, with no more failures than are allowed."""
        bench, highest = self.timeline.bench(point), self.timeline.age(point)
        data = bench.data
        ages, counts = tally(
            np.concatenate([[0], data.failures * JUST_BELOW, data.intervals[:, 0]]),
            np.concatenate(
                [
                    [self.timeline.failures(point) - data.failed],
                    data.failure_counts,
                    data.interval_counts,
                ]
            ),
        )
        too_many = ages[np.cumsum(counts) > self.plan.allowed]
        return (
            0 if bench.waiting else float(np.append(too_many, bench.running).min(initial=highest))
        )

    def _shown(self, age: float) -> str:
        failed = self._failures(NOW)
        reached = counted(self._sample(NOW).reaching(age) - failed, "specimen")
        failures = f"{failed:,} failed" if failed else "none failed"
        allowed = f" ({self.plan.allowed:,} allowed)" if self.plan.allowed else ""
        return (
            f"Passed: {self.goal} is demonstrated, as {reached} reached {self._age(age)} and "
            f"{failures} by then{allowed}."
        )

    def _not_shown(self, point: Point) -> str:
        failed = counted(self._failures(point), "specimen")
        return (
            f"Not demonstrated: {failed} failed within the plan for {self.goal}, which allows "
            f"{f'{self.plan.allowed:,}' if self.plan.allowed else 'none'}. "
            "That alone does not show that the design falls short."
        )

    def _out_of_reach(self) -> PlanOutOfReach:
        needed = None if self.plan.curve else self.plan.specimens(self.plan.target)
        return PlanOutOfReach(self._sample(NOW).reaching(self.plan.target), needed or None)

    def _age(self, age: float) -> str:
        return plan_age(age, self._required)
