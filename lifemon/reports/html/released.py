"""What lifemon's own templates no longer use, but a lab's copies of the released ones still do.

The macros `cell`, `in_unit` and `rest` stay in macros.html for the same reason.
"""

from lifemon import wording
from lifemon.records.status import rig_time_left
from lifemon.reports.content import (
    life_tables,
    lives,
    measurements,
    misfit,
    models,
    parameters,
    phrases,
    rules,
    stress,
)

FILTERS = {
    "alike": phrases.alike,
    "between": phrases.between,
    "chance": wording.chance,
    "model_name": wording.model_name,
    "p_value": wording.p_value,
    "per": phrases.per,
    "share": phrases.share,
    "shown": phrases.format_estimate,
}
FUNCTIONS = (
    life_tables.median_words,
    lives.reliability_rows,
    measurements.forecast_basis,
    measurements.forecast_rows,
    measurements.limit_words,
    measurements.next_failure,
    measurements.unusual_paths,
    misfit.alternative_parameters,
    models.rank_regression_words,
    models.rival_model,
    parameters.parameters,
    parameters.shape_meaning,
    phrases.alternative_name,
    phrases.bounds_name,
    phrases.decision_words,
    phrases.in_use,
    phrases.judged_life,
    phrases.observed_life,
    phrases.stress_title,
    rig_time_left,
    rules.rules,
    stress.laws,
    stress.stress_checks,
)
