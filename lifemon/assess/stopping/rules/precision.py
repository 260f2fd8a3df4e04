"""Stop when the bounds on a life are narrow enough, having been widened to hold at every look."""

import math
from dataclasses import replace
from itertools import takewhile

from lifemon.assess.estimates import UNKNOWN_SIZE, bounds_level
from lifemon.assess.stopping.rules.rule import Rule, RuleMet, in_batches
from lifemon.assess.stopping.steps import NOW, Point
from lifemon.assess.stopping.timeline import TOO_FEW_LEVELS, Timeline
from lifemon.problems.note import Note
from lifemon.problems.notes.rules import PrecisionForAnySize
from lifemon.records.setup import BoundsMethod, Precision, life_fraction
from lifemon.stats.estimate import from_log
from lifemon.stats.lifedata import LifeData
from lifemon.wording import counted, measured, number

_BY_LUCK = (
    "That may be luck: these failures lie close together, and with the scatter that they still "
    "allow, even a complete test would not be so precise. Such bounds miss the life more often "
    "than stated."
)


class PrecisionRule(Rule):
    name = "precision"

    def __init__(self, timeline: Timeline, rule: Precision) -> None:
        super().__init__(timeline)
        self.rule, self.fraction = rule, life_fraction(rule.life)

    def first_met(self, before: Point) -> RuleMet | None:
        timeline, rule = self.timeline, self.rule
        looks = takewhile(lambda point: point < before, self.looks(timeline.failure_steps))
        ready = (
            p
            for p in looks
            if timeline.failures(p) >= rule.min_failures and timeline.has_enough_levels(p)
        )
        for points in in_batches(ready, 12 if self.setup.is_plain_weibull else 1):
            for point, ratio in zip(points, self._ratios(points), strict=True):
                if ratio <= rule.ratio:
                    failures = counted(timeline.failures(point), "failure")
                    met = self.found(
                        point,
                        f"Precise enough at {failures}: the bounds "
                        f"on {rule.life} are within a factor of {measured(rule.ratio)}.",
                    )
                    return replace(met, objection=_BY_LUCK) if self._is_lucky(point) else met
        return None

    def _is_lucky(self, point: Point) -> bool:
        """Whether a typical whole test would miss the ratio, at a shape that the data allow."""
        if self.setup.fixed_shape:  # the width then depends only on the number of failures
            return False
        timeline, level = self.timeline, bounds_level(self.setup)
        method: BoundsMethod = "likelihood" if timeline.has_intervals(point) else "conditional"
        bounds = timeline.model.bounds(timeline.data(point), method, self.setup.confidence)
        size = min(self.setup.planned or UNKNOWN_SIZE, UNKNOWN_SIZE)
        curve = timeline.model.curve(1, 1)
        typical = LifeData([curve.life((rank + 0.5) / size) for rank in range(size)])
        (width,) = timeline.model.log_widths([typical], self.fraction, level)
        width *= math.sqrt(size / max(size, timeline.size))
        return bool(width > (bounds.shape().lower or 0) * math.log(self.rule.ratio))

    def progress(self) -> str:
        failed, needed = self.timeline.failures(NOW), self.rule.min_failures
        if failed < needed:
            so_far = counted(failed, "failure") if failed else "no failure"
            return f"Too early to judge: {so_far} so far, and precision needs {needed:,}."
        if not self.timeline.has_enough_levels(NOW):
            return TOO_FEW_LEVELS
        if self.timeline.fit(NOW) is None:
            return f"Too early to judge: precision needs a {self.timeline.model.name} fit."
        if width := self._too_wide():
            return f"Not precise enough yet: {width}."
        return f"The bounds on {self.rule.life} are narrow enough now, but are judged at a failure."

    def review(self, met: RuleMet) -> tuple[bool, str | None]:
        width = self._too_wide() if self.timeline.fit(NOW) else "there is no fit now"
        return not width, width and f"Later data speak against the stop: {width}."

    def notes(self) -> list[Note]:
        notes = self.notes_on_looks(self.timeline.failure_steps)
        if self.setup.planned is None:
            notes.append(PrecisionForAnySize(UNKNOWN_SIZE))
        return notes + self.notes_on_risk()

    def _too_wide(self) -> str | None:
        (ratio,) = self._ratios([NOW])
        if ratio <= self.rule.ratio:
            return None
        apart = f"a factor of {number(ratio)}" if ratio < 1000 else "a factor of over 1,000"
        return (
            f"the bounds on {self.rule.life} are {apart} apart, "
            f"and {measured(self.rule.ratio)} is allowed"
        )

    def _ratios(self, points: list[Point]) -> list[float]:
        """Upper bound over lower bound; infinite without a fit."""
        return self.timeline.cached("ratio", points, self._compute_ratios)

    def _compute_ratios(self, points: list[Point]) -> list[float]:
        timeline, level = self.timeline, bounds_level(self.setup)
        ratios = dict.fromkeys(points, math.inf)
        if exact := list(filter(timeline.has_exact_fit, points)):
            widths = timeline.model.log_widths(timeline.samples(exact), self.fraction, level)
            for point, width in zip(exact, widths, strict=True):
                ratios[point] = from_log(width) or math.inf
        for point in filter(timeline.fit, filter(timeline.has_intervals, points)):
            bounds = timeline.model.bounds(timeline.data(point), "likelihood", level)
            (life,) = bounds.lives([self.fraction])
            if life.lower and life.upper:
                ratios[point] = life.upper / life.lower
        return list(ratios.values())
