"""One group, or a test without groups: its figures, the check of its model, and its rules."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, fields, replace

from lifemon.assess.analyses.models import rival_model
from lifemon.assess.analyses.stress_levels import summarise_stress
from lifemon.assess.analyses.summary import run_analyses
from lifemon.assess.assumptions.life_stress import check_life_stress
from lifemon.assess.assumptions.model import ModelCheck, check_model, under_misfit
from lifemon.assess.distribution_free import distribution_free_lives
from lifemon.assess.estimates import (
    against_the_shape,
    model_of,
    reliability_at,
    summarise_fit,
    summarise_rank_regression,
)
from lifemon.assess.specimens.table import SpecimenTable
from lifemon.assess.stopping.outlook import compute_outlook
from lifemon.assess.stopping.pace import Pace, with_calendar, with_date
from lifemon.assess.stopping.replay import Replay, replay_rules
from lifemon.assess.stopping.timeline import Timeline
from lifemon.assess.stopping.verdict import decide, figures
from lifemon.assess.stresses import model_data
from lifemon.problems.kinds.stops import Misfit
from lifemon.problems.note import Note
from lifemon.problems.problem import Problem
from lifemon.records.setup import Setup
from lifemon.records.status import Status, Verdict
from lifemon.stats.lifedata import LifeData


@dataclass(frozen=True, slots=True)
class GroupAssessment:
    setup: Setup
    status: Status  # whose verdict waits for the problems of the whole test
    replay: Replay
    model: ModelCheck
    against_the_shape: str | None

    def status_with(self, holding: int, problems: Sequence[Problem]) -> Status:
        """`holding` is how many of the open `problems` hold a stop back."""
        status, on_fit = self.status, self.model.note
        reasons = figures(self.replay, status, self.setup, misfit=self.model.matters)
        finished, objections = status.verdict.finished, list(filter(None, [self.against_the_shape]))
        verdict = decide(
            self.replay, holding, finished=finished, figures=reasons, objections=objections
        )
        said = [each.facts.cause for each in problems if isinstance(each.facts, Misfit)]
        unsaid = [on_fit] if on_fit and on_fit not in said else []
        return replace(status, verdict=verdict, noted=(*unsaid, *status.noted))


def assess_group(
    test: str,
    specimens: SpecimenTable,
    timeline: Timeline,
    pace: Pace | None,
    overruled: Container[str] = (),
) -> GroupAssessment:
    setup = timeline.setup
    data = model_data(specimens, setup)
    status = _figures(test, specimens, data, setup)
    if status.stress:
        stress, model = check_life_stress(specimens, data, status.stress, setup)
        status = replace(status, stress=stress)
    else:
        model = check_model(data, status.fit, status.distribution_free, setup)
    replay, notes = replay_rules(timeline, overruled), status.noted
    if not model.matters:
        notes += _if_the_model_fits(status, setup)
    elif not model.holds_any_stop:
        replay = under_misfit(replay)
    status = replace(
        status,
        fit_check=model.result,
        requirement=with_date(replay.requirement, timeline, pace),
        trace=replay.trace,
        outlook=with_calendar(compute_outlook(timeline), pace),
        noted=(*notes, *replay.notes),
    )
    return GroupAssessment(setup, status, replay, model, against_the_shape(data, setup))


def _if_the_model_fits(status: Status, setup: Setup) -> tuple[Note, ...]:
    """Else the shape says nothing of the cause, and a rival that agrees is no comfort."""
    fit = status.fit
    shows = model_of(setup).shape_note(fit.shape) if fit and not fit.shape_is_assumed else None
    return tuple(filter(None, [shows, rival_model(status, setup)]))


def assess_pooled(test: str, specimens: SpecimenTable, setup: Setup) -> Status:
    """All groups together. No rule or check applies to their mixture."""
    return _figures(test, specimens, model_data(specimens, setup), setup)


def _figures(test: str, specimens: SpecimenTable, data: LifeData, setup: Setup) -> Status:
    fit, notes = summarise_fit(data, setup)
    analyses, on_analyses = run_analyses(specimens, setup, fit)
    stress = None
    if setup.stress:
        stress, on_analyses = summarise_stress(specimens, data, fit, setup)
    counts = specimens.counts()
    finished = bool(setup.planned) and counts.failed + counts.suspended == counts.specimens
    return Status(
        test=test,
        title=setup.title or test,
        unit=setup.unit,
        confidence=setup.confidence,
        age=specimens.highest_age,
        counts=counts,
        verdict=Verdict("continue", "", "", finished=finished),
        model=setup.model,
        fit=fit,
        stress=stress,
        distribution_free=distribution_free_lives(data, analyses, setup),
        reliability_at=reliability_at(data, fit, setup),
        rank_regression=summarise_rank_regression(data, setup),
        trace=(),
        outlook=None,
        groups={},
        comparison=None,
        problems=(),
        noted=(*notes, *on_analyses),
        **{field.name: getattr(analyses, field.name) for field in fields(analyses)},
    )
