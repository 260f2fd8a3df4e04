"""A requirement on life at the use level. No specimen runs there, so only the fit can judge it."""

import math

import numpy as np

from lifemon.assess.regression_model import RegressionModel
from lifemon.assess.stopping.rules.requirement import COARSE, FORESEEN, Evidence, RequirementRule
from lifemon.assess.stopping.steps import NOW, Point
from lifemon.assess.stopping.timeline import TOO_FEW_LEVELS
from lifemon.problems.note import Note
from lifemon.stats.lifedata import LifeData, pooled
from lifemon.stats.regression.data import StressData, stresses_of
from lifemon.stats.regression.fit import find_peak


class RequirementInUseRule(RequirementRule):
    def progress(self) -> str:
        if not self.timeline.has_enough_levels(NOW):
            return TOO_FEW_LEVELS
        return super().progress()

    def notes(self) -> list[Note]:
        return self.notes_on_looks(self.timeline.steps) + self.notes_on_risk()

    def passes_at(self) -> float | None:
        timeline, bench = self.timeline, self.timeline.bench(NOW)
        plain = timeline.shared and not (timeline.has_intervals() or timeline.has_entries)
        if not (plain and len(bench.running) and self._goes_by_fit(NOW)):
            return None
        assert bench.stresses is not None
        ended, running = stresses_of(bench.ended), bench.stresses
        stresses = ended._replace(suspensions=np.concatenate([ended.suspensions, running]))
        first = math.ceil(math.log(timeline.age(NOW), COARSE) + 1e-9)
        for step in range(first, first + round(math.log(FORESEEN, COARSE))):
            survivors = LifeData((), np.full(len(running), age := COARSE**step))
            future = StressData(pooled([bench.ended, survivors]), stresses)
            if (
                timeline.model.chances_above([future], self.fraction, self.target)
                >= self._levels.to_pass
            ):
                return age
        return None

    def _looks(self) -> list[Point]:
        timeline = self.timeline
        if not timeline.has_enough_levels(NOW):
            return []
        planned_end = timeline.reached(self.setup.stop.age) if self.setup.stop.age else None
        between = timeline.spaced_points(1, timeline.age(timeline.failure_steps[0]), COARSE)
        points = {*self.looks(timeline.steps), *between, *filter(None, [planned_end])}
        return sorted(filter(timeline.has_enough_levels, points))

    def _goes_by_fit(self, point: Point) -> bool:
        return self.timeline.has_enough_levels(point) and super()._goes_by_fit(point)

    def _reach(self, point: Point) -> float:
        if not self._goes_by_fit(point):
            return 0
        model = self.timeline.model
        assert isinstance(model, RegressionModel)
        return find_peak(self.timeline.data(point), model.family).highest_age_in_use

    def _short_of_target(self) -> str:
        return f"a specimen has had the wear of {self.age_text(self.target)} in use"

    def _clean_run(self) -> None:
        return None

    def _bounds_by_count(self, point: Point) -> tuple[float, float]:
        return 0, math.inf

    def _without_fit(self, data: LifeData) -> Evidence:
        return Evidence(None)
