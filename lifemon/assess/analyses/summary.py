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
from lifemon.problems.facts import Age
from lifemon.problems.note import Note
from lifemon.problems.notes.estimates import EnteredUsed, Inspected, UnwatchedAges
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


def run_analyses(
    specimens: Sequence[Specimen], setup: Setup, fit: FitSummary | None
) -> tuple[Analyses, list[Note]]:
    """The parts of the status document, and their notes."""
    if setup.stress:  # each of them takes all specimens for one population
        return Analyses(weibull=fit if setup.model == "weibull" else None), []
    table = SpecimenTable.of(specimens)
    has_ended = table.in_state(State.FAILED, State.SUSPENDED)
    ended, running = life_data(table.take(has_ended)), life_data(table.take(~has_ended))
    data = pooled([ended, running])
    notes = _data_notes(data, setup)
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
    return analyses, [*notes, *modes.noted]


def _data_notes(data: LifeData, setup: Setup) -> list[Note]:
    if not data.has_entries:
        return [Inspected()] if data.has_intervals else []
    notes: list[Note] = [EnteredUsed(int(data.entry_counts.sum()), data.has_intervals)]
    if gap := unwatched(data):
        notes.append(UnwatchedAges(gap[0], Age(gap[1], setup.unit), data.has_intervals))
    return notes


def _in_the_field(fit: FitSummary | None, factor: float | None) -> FieldLives | None:
    if fit is None or factor is None:
        return None
    lives = {name: scaled(life, factor) for name, life in fit.life.items()}
    return FieldLives(factor, scaled(fit.scale, factor), times(fit.mean, factor), lives)
