"""The rules that end a test by plan: at an age, at a failure, or with its last specimen."""

from bisect import bisect_left
from dataclasses import replace

from lifemon.assess.stopping.rules.rule import Rule, RuleMet
from lifemon.assess.stopping.steps import NOW, Point
from lifemon.assess.stopping.timeline import Timeline
from lifemon.problems.note import Note
from lifemon.problems.notes.rules import FailuresOutOfReach
from lifemon.wording import counted, measured


class AgeRule(Rule):
    name = "age"
    by_model = False

    def __init__(self, timeline: Timeline, limit: float) -> None:
        super().__init__(timeline)
        self.limit = limit

    def first_met(self, before: Point) -> RuleMet | None:
        point = self.timeline.reached(self.limit)
        if point is None or point >= before:
            return None
        failures = counted(self.timeline.failures(point), "failure")
        found = self.found(
            point, f"Reached the planned {self.age_text(self.limit)}, with {failures}."
        )
        return replace(found, age=self.limit)

    def progress(self) -> str:
        age, goal = self.timeline.age(NOW), self.age_text(self.limit)
        if self.timeline.shared and age < self.limit:
            return f"The test has run {measured(age)} of the planned {goal}."
        short = self.timeline.short_of(self.limit)
        return f"Waiting for {counted(short, 'specimen')} to end or reach {goal}."


class FailuresRule(Rule):
    name = "failures"
    by_model = False

    def __init__(self, timeline: Timeline, limit: int) -> None:
        super().__init__(timeline)
        self.limit = limit

    def first_met(self, before: Point) -> RuleMet | None:
        index = bisect_left(self.timeline.failed_by, self.limit)
        steps = self.timeline.failure_steps
        if index == len(steps) or steps[index] >= before:
            return None
        return self.found(steps[index], f"Reached the planned {counted(self.limit, 'failure')}.")

    def progress(self) -> str:
        failed = self.timeline.failures(NOW)
        return f"The test has {failed:,} of the planned {counted(self.limit, 'failure')}."

    def notes(self) -> list[Note]:
        timeline = self.timeline
        most = timeline.failures(NOW) + timeline.size - timeline.ended
        if self.setup.planned is None or most >= self.limit or timeline.ended == timeline.size:
            return []
        return [FailuresOutOfReach(self.limit, most)]


class CompleteRule(Rule):
    name = "complete"
    by_model = False

    def first_met(self, before: Point) -> RuleMet | None:
        timeline = self.timeline
        if self.setup.planned is None or timeline.ended < timeline.size:
            return None
        if timeline.steps[-1] >= before:
            return None
        failures = counted(timeline.failures(NOW), "failure")
        return self.found(
            timeline.steps[-1], f"Complete: every specimen has ended, with {failures}."
        )

    def progress(self) -> str:
        if self.setup.planned is None:
            return "No rule can end this test."
        return f"So far {self.timeline.ended:,} of {counted(self.timeline.size, 'specimen')} ended."
