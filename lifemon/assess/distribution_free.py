"""B lives that assume no model: the ages at which the observed share failed reaches each."""

import numpy as np

from lifemon.records.analyses import Analyses
from lifemon.records.setup import Setup, life_fraction
from lifemon.stats.counting import unwatched
from lifemon.stats.estimate import Estimate
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.nonparametric.kaplan_meier import KaplanMeierTable

_ROUNDING = 1e-10  # of a running product


def distribution_free_lives(
    data: LifeData, analyses: Analyses, setup: Setup
) -> dict[str, Estimate]:
    """From Kaplan-Meier and its bounds; for inspections from Turnbull, which has none."""
    fractions = {name: life_fraction(name) for name in setup.life_names}
    if setup.stress or unwatched(data) or (data.has_intervals and data.has_entries):
        return dict.fromkeys(fractions, Estimate(None, None, None))
    if data.has_intervals:
        ends, left = np.array([(row.end, row.reliability) for row in analyses.turnbull]).T
        return {name: Estimate(_first(ends, left, p), None, None) for name, p in fractions.items()}
    curve = analyses.kaplan_meier
    if not isinstance(curve, KaplanMeierTable):
        curve = KaplanMeierTable.of(data, setup.confidence)
    lives, new = {}, data.specimens - data.entry_counts.sum()
    for name, p in fractions.items():
        value, lower, upper = (
            _first(curve.ages, np.asarray(each, float), p)
            for each in (curve.reliability, curve.lower, curve.upper)
        )
        # In a small sample the first failure may well come after the true life.
        if lower and lower == curve.ages[0] and (1 - p) ** new > 1 - setup.confidence:
            lower = None
        lives[name] = Estimate(value, lower, upper)
    return lives


def _first(ages: Floats, reliability: Floats, fraction: float) -> float | None:
    reached = ages[reliability <= 1 - fraction + _ROUNDING]
    return float(reached[0]) if len(reached) else None
