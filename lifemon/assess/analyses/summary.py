"""Every analysis that informs a reader but decides no stop."""

from collections.abc import Sequence

from lifemon.assess.analyses.attempt import attempt
from lifemon.assess.analyses.models import (
    as_lognormal,
    by_model,
    scaled,
    score_models,
    summarise_exponential,
    summarise_lognormal,
    times,
)
from lifemon.assess.analyses.modes import plain_weibull, summarise_modes
from lifemon.assess.estimates import summarise_fit
from lifemon.assess.specimens.table import SpecimenTable, life_data
from lifemon.records.analyses import Analyses, FieldLives
from lifemon.records.estimates import FitSummary
from lifemon.records.observation import State
from lifemon.records.packing import MOST_PLAIN_ROWS
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen
from lifemon.stats.counting import highest_age, unwatched
from lifemon.stats.lifedata import LifeData, pooled
from lifemon.stats.nonparametric.kaplan_meier import KaplanMeierTable
from lifemon.stats.nonparametric.life_table import life_table
from lifemon.stats.nonparametric.turnbull import turnbull
from lifemon.wording import measured, with_unit

_INSPECTED = (
    "Some failures are known only to lie between two inspections. The Turnbull curve stands in "
    "for Kaplan-Meier, whose median and restricted mean life are left out."
)


def run_analyses(
    specimens: Sequence[Specimen], setup: Setup, fit: FitSummary | None
) -> tuple[Analyses, list[str]]:
    """The parts of the status document, and notes: cautions, and what is left out and why."""
    if setup.stress:  # each of them takes all specimens for one population
        return Analyses(weibull=fit if setup.model == "weibull" else None), []
    table = SpecimenTable.of(specimens)
    has_ended = table.in_state(State.FAILED, State.SUSPENDED)
    ended, running = life_data(table.take(has_ended)), life_data(table.take(~has_ended))
    data = pooled([ended, running])
    notes = _entry_notes(data, setup) if data.has_entries else [_INSPECTED] * data.has_intervals
    curve = None if data.has_intervals else KaplanMeierTable.of(data, setup.confidence)

    # Without a fit of its own, a test already has a note on its want of data.
    reasons = notes if fit and not fit.shape_is_assumed else []
    if setup.model == "weibull":
        weibull = fit
        lognormal = attempt("The lognormal fit", lambda: summarise_lognormal(data, setup), reasons)
    else:
        weibull = summarise_fit(data, plain_weibull(setup))[0]
        lognormal = as_lognormal(fit) if fit else None
    exponential = attempt(
        "The exponential fit", lambda: summarise_exponential(data, setup), reasons
    )
    scores = score_models(by_model(weibull, lognormal, exponential), data.specimens)

    modes = summarise_modes(table, setup)
    whole_curve = None if unwatched(data) else curve
    analyses = Analyses(
        kaplan_meier=curve if curve and len(curve) > MOST_PLAIN_ROWS else tuple(curve or ()),
        restricted_mean=whole_curve.restricted_mean(highest_age(data)) if whole_curve else None,
        median=whole_curve.median if whole_curve else None,
        turnbull=turnbull(data) if data.has_intervals and not data.has_entries else (),
        life_table=life_table(ended, running=running)
        if data.failed and not data.has_entries
        else (),
        weibull=weibull,
        lognormal=lognormal,
        exponential=exponential,
        models=scores,
        modes=modes.modes,
        constant_rates=modes.constant_rates,
        field=_in_the_field(fit, setup.acceleration),
    )
    return analyses, [*notes, *modes.notes]


def _entry_notes(data: LifeData, setup: Setup) -> list[str]:
    left_out = (
        "The life table and the Turnbull curve are" if data.has_intervals else "The life table is"
    )
    notes = [
        f"{int(data.entry_counts.sum()):,} of the specimens entered the test used, and count only "
        f"from their entry age on. That makes the bounds approximate. {left_out} left out."
    ]
    if gap := unwatched(data):
        notes.append(
            f"No specimen was watched from {measured(gap[0])} to "
            f"{with_unit(measured(gap[1]), setup.unit)}, so what the fits say of those ages rests "
            "on the model alone."
            + " Kaplan-Meier assumes no failure there, and its median and mean are left out."
            * (not data.has_intervals)
        )
    return notes


def _in_the_field(fit: FitSummary | None, factor: float | None) -> FieldLives | None:
    if fit is None or factor is None:
        return None
    lives = {name: scaled(life, factor) for name, life in fit.life.items()}
    return FieldLives(factor, scaled(fit.scale, factor), times(fit.mean, factor), lives)
