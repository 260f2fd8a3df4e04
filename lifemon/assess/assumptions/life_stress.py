"""Whether one line and one scatter suit all the levels of stress, and if not, where to look."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lifemon.assess.assumptions.extrapolation import implausibility
from lifemon.assess.assumptions.model import ModelCheck
from lifemon.assess.regression_model import RegressionModel
from lifemon.assess.specimens.table import SpecimenTable
from lifemon.assess.stresses import offsets_of
from lifemon.errors import NoFitError
from lifemon.problems.note import Note
from lifemon.problems.notes.misfits import BentLine, LineNotChecked, OtherScatter, UnlikeShapes
from lifemon.records.setup import Setup
from lifemon.records.stress_fit import StressFit
from lifemon.stats.checks.results import SIGNIFICANCE, FitCheck
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.regression import checks
from lifemon.stats.regression.data import at_levels, levels_of
from lifemon.stats.regression.fit import Peak, find_peak

# The checks' shares of the risk of a false alarm. A bend does the most harm to life in use.
_LINE, _SHAPES, _SCATTER = 0.5, 0.25, 0.25
_CLEARLY_FITS = 0.10


def check_life_stress(
    specimens: SpecimenTable, data: LifeData, summary: StressFit, setup: Setup
) -> tuple[StressFit, ModelCheck]:
    """The summary comes back with its p-values."""
    model = RegressionModel(setup.model, len(setup.stress))
    peak, misfits = find_peak(data, model.family), _Misfits(data, summary, setup)
    line, shapes = checks.lack_of_fit(data, peak), checks.common_shape(data, model.family)
    results: list[tuple[float, Callable[[], Note]]] = []
    why_not_scatter = None
    if line:
        results.append((line.corrected_p / _LINE, lambda: misfits.bent(line.p, peak)))
    if shapes:
        results.append((shapes.corrected_p / _SHAPES, lambda: misfits.unlike(shapes)))
    try:
        p = checks.scatter_p(data, peak)
        results.append((p / _SCATTER, lambda: misfits.scatter(p, model.name)))
    except NoFitError as error:
        why_not_scatter = str(error)

    summary = replace(
        summary, lack_of_fit_p=line.p if line else None, common_shape_p=shapes.p if shapes else None
    )
    least = min((min(each, 1.0) for each, _ in results), default=None)
    result = None if least is None else FitCheck(least, least >= SIGNIFICANCE)
    # A bend distorts the other checks, so the first misfit is the one to act on.
    misfit = next((say() for each, say in results if each < SIGNIFICANCE), None)
    if misfit := misfit or implausibility(specimens, summary, setup):
        return summary, ModelCheck(result, misfit, matters=True, holds_any_stop=True)
    if line and shapes and not why_not_scatter:
        return summary, ModelCheck(result)
    unchecked = LineNotChecked(not line, not shapes, model.name, why_not_scatter)
    return summary, ModelCheck(result, unchecked)


class _Misfits:
    def __init__(self, data: LifeData, summary: StressFit, setup: Setup) -> None:
        self._data, self._summary, self._setup = data, summary, setup
        self._levels = [each for each in summary.levels if each.fitted]
        values = np.array([list(each.stress.values()) for each in self._levels])
        self._offsets = offsets_of(values, setup)

    def bent(self, p: float, peak: Peak) -> BentLine:
        levels, failures = levels_of(self._data)
        if lone := self._lone_level(levels, peak):
            return BentLine(p, "lone-specimen", lone)
        harshest = levels[failures > 0][peak.locations(levels[failures > 0]).argmin()]
        name, rest = self._name(harshest), levels[(levels != harshest).any(axis=1)]
        with suppress(NoFitError):
            others = at_levels(self._data, rest)
            without = checks.lack_of_fit(others, find_peak(others, peak.likelihood.family))
            if without is None:
                return BentLine(p, "few-levels", name)
            # Leaving out the level nearest to use would only hide the bend.
            beyond_use = peak.locations(rest).min() <= peak.locations(peak.use)
            if without.p >= _CLEARLY_FITS and beyond_use:
                return BentLine(p, "harshest", name, without.p, self._leaving_out(harshest, rest))
        if len(levels) > checks.MOST_LEVELS or 2 * np.count_nonzero(failures) > self._data.failed:
            return BentLine(p, "curve")
        level, ratio = checks.furthest_from_line(self._data, peak)
        return BentLine(p, "worst-level", self._name(level), ratio)

    def _lone_level(self, levels: Floats, peak: Peak) -> str | None:
        """A mistyped level pulls the line to itself, so that others seem to be off."""
        sizes = np.array([each.counts.specimens for each in self._levels])
        lone = (sizes == 1) & (np.median(sizes) > 2)
        for odd in self._offsets[lone][: checks.MOST_LEVELS]:
            others = at_levels(self._data, levels[(levels != odd).any(axis=1)])
            with suppress(NoFitError):
                without = checks.lack_of_fit(others, find_peak(others, peak.likelihood.family))
                if without is None or without.corrected_p >= SIGNIFICANCE:
                    return self._name(odd)
        return None

    def unlike(self, shapes: checks.ShapeTest) -> UnlikeShapes:
        odd, others = shapes.odd_sigma, shapes.other_sigma
        what, sizes = (
            ("shape", (1 / odd, 1 / others))
            if self._setup.model == "weibull"
            else ("σ", (odd, others))
        )
        return UnlikeShapes(shapes.p, what, self._name(shapes.odd_level), *sizes)

    def scatter(self, p: float, model: str) -> OtherScatter:
        other = "lognormal" if self._setup.model == "weibull" else "weibull"
        return OtherScatter(p, model, other)

    def _values(self, offsets: Floats) -> dict[str, float]:
        return self._levels[int(np.abs(self._offsets - offsets).sum(axis=1).argmin())].stress

    def _name(self, offsets: Floats) -> str:
        return self._summary.describe(self._values(offsets))

    def _leaving_out(
        self, odd: Floats, rest: Floats
    ) -> tuple[str, str, float, float, float] | None:
        """A `range` that keeps all the other levels, where there is one."""
        for name, value in self._values(odd).items():
            kept = [self._values(each)[name] for each in rest]
            if not min(kept) <= value <= max(kept):
                ends = [*kept, self._summary.use[name]]
                ends = ends if not min(ends) <= value <= max(ends) else kept
                return name, self._summary.laws[name], self._summary.use[name], min(ends), max(ends)
        return None
