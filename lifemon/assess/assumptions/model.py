"""Whether the life model fits, and what follows for a stop if it does not."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, replace

from lifemon.assess.estimates import model_of
from lifemon.assess.stopping.replay import Replay
from lifemon.errors import NoFitError
from lifemon.problems.kinds.stops import Misfit
from lifemon.problems.note import Note
from lifemon.problems.notes.misfits import FitNotChecked, MisfitAccepted, ModelMisfit, SlightMisfit
from lifemon.problems.problem import Problem, id_of
from lifemon.records.estimates import FitSummary
from lifemon.records.setup import Setup
from lifemon.records.status import Status
from lifemon.stats.checks.results import SIGNIFICANCE, Alternative, FitCheck
from lifemon.stats.estimate import Estimate
from lifemon.stats.lifedata import LifeData

# With so many failures the check finds any departure. One that moves no life this far is trivial.
LARGE_TEST, TRIVIAL = 100, 0.10


@dataclass(frozen=True, slots=True)
class ModelCheck:
    result: FitCheck | None = None
    note: Note | None = None  # a misfit, or why there is no check
    matters: bool = False  # the misfit is more than trivial
    holds_any_stop: bool = False  # the test has no result that does without the model

    def holds(self, replay: Replay) -> bool:
        """Whether the rule that was met rests on a model that does not fit."""
        return bool(self.matters and replay.met and (replay.met.by_model or self.holds_any_stop))


def check_model(
    data: LifeData, fit: FitSummary | None, observed: Mapping[str, Estimate], setup: Setup
) -> ModelCheck:
    """`observed` holds the B lives that assume no model."""
    if fit is None or fit.shape_is_assumed:
        return ModelCheck()
    model = model_of(setup)
    try:
        p = model.fit_p(data)
    except NoFitError as error:
        return ModelCheck(None, FitNotChecked(model.name, str(error)))
    if p >= SIGNIFICANCE:
        return ModelCheck(FitCheck(p, True))
    if data.failed >= LARGE_TEST and _agrees(fit, observed, setup):
        return ModelCheck(FitCheck(p, False), SlightMisfit(model.name, p, TRIVIAL))
    result = FitCheck(p, False, model.alternatives(data))
    misfit = ModelMisfit(model.name, p, setup.unit)
    if best := next(iter(result.alternatives), None):
        early = _early_failures(best, data)
        misfit = ModelMisfit(model.name, p, setup.unit, best.model, best.parameters, early)
    return ModelCheck(result, misfit, matters=True)


def under_misfit(replay: Replay) -> Replay:
    """A test that ran on under a misfit stops where it was planned to."""
    met, planned = replay.met, replay.planned_end
    if met and met.by_model and met.outcome is None and planned:
        return replace(replay, met=planned, still_met=True, later_data=None)
    return replay


def misfit_problems(
    group: str | None, check: ModelCheck, replay: Replay, status: Status
) -> Iterator[Problem]:
    """Accepting a misfit covers the failures so far, and no later ones."""
    if check.note and check.holds(replay):
        facts = Misfit(
            group,
            status.counts.failed,
            check.note,
            has_stress=status.stress is not None,
            has_modes=len(status.modes) > 1,
            can_run_on=not status.verdict.finished,
        )
        yield Problem.of(facts)


def is_accepted(group: str | None, failed: int, dismissed: Container[str]) -> bool:
    return id_of(Misfit(group, failed, MisfitAccepted())) in dismissed


def _agrees(fit: FitSummary, observed: Mapping[str, Estimate], setup: Setup) -> bool:
    """On the key life, and on B10 and B50 where the data reach them."""
    pairs = {
        name: (fit.life[name].value, observed[name].value)
        for name in (setup.key_life, "B10", "B50")
    }
    close = {
        name: abs(ours / seen - 1) <= TRIVIAL
        for name, (ours, seen) in pairs.items()
        if ours and seen
    }
    return setup.key_life in close and all(close.values())


def _early_failures(best: Alternative, data: LifeData) -> int | None:
    """How many there are, where they are a weak minority."""
    share = best.parameters.get("fraction", 1)
    early = round(share * data.specimens)
    return early if share < 0.5 and early < data.failed else None
