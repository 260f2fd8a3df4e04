"""Stop when the estimates have stopped moving, and, if asked, are unlikely to move again."""

import math
from bisect import bisect_left

import numpy as np

from lifemon.assess.stopping.outlook import DRAWS, compute_outlook, log_estimate, regret_limits
from lifemon.assess.stopping.rules.rule import Rule, RuleMet
from lifemon.assess.stopping.steps import NOW, Point
from lifemon.assess.stopping.timeline import TOO_FEW_LEVELS, Timeline
from lifemon.problems.note import Note
from lifemon.problems.notes.rules import RegretUnjudged
from lifemon.records.setup import Stability
from lifemon.stats.lifedata import Floats
from lifemon.wording import counted, percent

# A short run of draws settles most steps: those whose regret is over the limit by this much.
_FEW_DRAWS, _CLEARLY_OVER = 400, 0.12


class StabilityRule(Rule):
    name = "stability"

    def __init__(self, timeline: Timeline, rule: Stability) -> None:
        super().__init__(timeline)
        self.rule, self.limits = rule, regret_limits(rule)
        self.steps = timeline.failure_steps
        # A row for each failure step: the logs of the watched estimates, or NaN without a fit.
        self._logs = np.full((len(self.steps), len(rule.parameters)), np.nan)
        self._known: set[int] = set()

    def first_met(self, before: Point) -> RuleMet | None:
        first = bisect_left(self.timeline.failed_by, self.rule.min_failures)
        guarded = set(self.looks(self.steps)) if self.limits else None
        for index in range(first, bisect_left(self.steps, before)):
            point = self.steps[index]
            if guarded is not None and point not in guarded:
                continue
            if self._steady(index) and not self._regretted(point):
                failures = counted(self.timeline.failed_by[index], "failure")
                return self.found(point, f"Stable at {failures}.")
        return None

    def progress(self) -> str:
        failed, latest = self.timeline.failures(NOW), len(self.steps) - 1
        if failed < (needed := self.rule.min_failures):
            so_far = counted(failed, "failure") if failed else "no failure"
            return f"Too early to judge: {so_far} so far, and stability needs {needed:,}."
        if not self.timeline.has_enough_levels(NOW):
            return TOO_FEW_LEVELS
        if not self._steady(latest):
            return f"Not stable yet: {self._unsteadiness(latest)}."
        if regretted := self._regretted(self.steps[latest]):
            return f"Steady, but {regretted}."
        return "Steady now, and the rule will check again after a few more failures."

    def review(self, met: RuleMet) -> tuple[bool, str | None]:
        latest = len(self.steps) - 1
        if self.steps[latest] == met.point:
            return True, None
        if not self._steady(latest):
            return False, f"Later failures speak against the stop: {self._unsteadiness(latest)}."
        if regretted := self._regretted(self.steps[latest]):
            return False, f"Later failures speak against the stop: {regretted}."
        then = self._logs[bisect_left(self.steps, met.point)]
        name, drift = self._largest(self._logs[latest] - then)
        if drift > self.rule.tolerance:
            moved = self._moved(drift)
            return (
                True,
                f"Since the rule was met, {name} has moved {moved}, so go by the latest figures.",
            )
        return True, None

    def notes(self) -> list[Note]:
        if not self.limits:
            return []
        if unjudged := self._unjudged(NOW):
            return [unjudged]
        return self.notes_on_looks(self.steps)

    def _steady(self, index: int) -> bool:
        movement = (
            self._movement(index) if self.timeline.has_enough_levels(self.steps[index]) else None
        )
        return movement is not None and movement[1] <= self.rule.tolerance

    def _movement(self, index: int) -> tuple[str, float] | None:
        """The estimate that lies furthest from its newest value within the window, and how far."""
        start = index + 1 - self.rule.window
        if start < 0:
            return None
        for each in set(range(start, index + 1)) - self._known:
            self._known.add(each)
            if fit := self.timeline.fit(self.steps[each]):
                shape, log_scale = np.array(fit.shape), np.log(fit.scale)
                self._logs[each] = [
                    log_estimate(self.timeline.model, name, shape, log_scale)
                    for name in self.rule.parameters
                ]
        changes = self._logs[start:index] - self._logs[index]
        return None if np.isnan(changes).any() else self._largest(changes)

    def _largest(self, log_changes: Floats) -> tuple[str, float]:
        moves = np.abs(np.expm1(np.minimum(np.atleast_2d(log_changes), 100))).max(axis=0)
        name = self.rule.parameters[int(moves.argmax())]
        median = name == "scale" and self.setup.model == "lognormal"
        return "the median" if median else name, float(moves.max())

    def _unsteadiness(self, index: int) -> str:
        window, movement = self.rule.window, self._movement(index)
        noun = "inspections with failures" if self.timeline.has_intervals() else "failures"
        if movement is None:
            fit = f"{self.timeline.model.name} fit"
            return f"it takes a {fit} at {window:,} {noun} in a row, and a tie counts as one"
        name, moved = movement
        return (
            f"{name} moved {self._moved(moved)} over the last {window:,} {noun}, "
            f"and {percent(self.rule.tolerance)} is allowed"
        )

    def _moved(self, share: float) -> str:
        """Never rounded down to the tolerance that it exceeds."""
        if share > 10:
            return "more than tenfold"
        unit = min(0.01, 10 ** math.floor(math.log10(share) - 1))
        rounded = round(share / unit) * unit
        return percent(rounded if rounded > self.rule.tolerance * 1.0001 else rounded + unit)

    def _unjudged(self, point: Point) -> RegretUnjudged | None:
        if not self.timeline.shared and self.setup.planned is None:
            return RegretUnjudged(inspected=False)
        if self.timeline.has_intervals(point):
            return RegretUnjudged(inspected=True)
        return None

    def _regretted(self, point: Point) -> str | None:
        """Why `max_regret` forbids a stop here, if it does."""
        if not self.limits:
            return None
        if unjudged := self._unjudged(point):
            return unjudged.why
        # The outlook depends on how many specimens wait, which the data at a point do not show.
        what = "regret", self.timeline.size, np.column_stack(self.timeline.allocation).tobytes()
        return self.timeline.cached(what, [point], lambda points: map(self._regret, points))[0]

    def _regret(self, point: Point) -> str | None:
        for draws, margin in ((_FEW_DRAWS, _CLEARLY_OVER), (DRAWS, 0.0)):
            outlook = compute_outlook(self.timeline, point, draws)
            for name, limit in self.limits.items():
                if outlook and outlook.regret[name] > limit + margin:
                    return (
                        f"the chance that running on moves {name} by more than "
                        f"{percent(outlook.tolerance)} is above the {percent(limit)} allowed"
                    )
        return None
