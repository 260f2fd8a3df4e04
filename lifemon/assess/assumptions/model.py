"""Whether the life model fits, and what follows for a stop if it does not."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, replace

from lifemon.assess.estimates import model_of
from lifemon.assess.stopping.replay import Replay
from lifemon.errors import NoFitError
from lifemon.records.estimates import FitSummary
from lifemon.records.problem import Doubt, new_doubt, problem_id
from lifemon.records.setup import Setup
from lifemon.stats.checks.results import SIGNIFICANCE, Alternative, FitCheck
from lifemon.stats.estimate import Estimate
from lifemon.stats.lifedata import LifeData
from lifemon.wording import bound, counted, number, p_value, percent, with_unit

# With so many failures the check finds any departure. One that moves no life this far is trivial.
LARGE_TEST, TRIVIAL = 100, 0.10


@dataclass(frozen=True, slots=True)
class ModelCheck:
    result: FitCheck | None = None
    finding: str | None = None  # a misfit in words, or why there is no check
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
        return ModelCheck(None, f"Whether the {model.name} fits cannot be checked: {error}.")
    if p >= SIGNIFICANCE:
        return ModelCheck(FitCheck(p, True))
    if data.failed >= LARGE_TEST and _agrees(fit, observed, setup):
        finding = (
            f"The data depart from the {model.name} (p-value {p_value(p)}), but only slightly: its "
            f"B lives are within {percent(TRIVIAL)} of those that assume no model."
        )
        return ModelCheck(FitCheck(p, False), finding)
    result = FitCheck(p, False, model.alternatives(data))
    best = next(iter(result.alternatives), None)
    finding = (
        f"The {model.name} does not fit these lives (p-value {p_value(p)}), so its figures may be "
        f"far off. {_explanation(best, data, setup)}"
    )
    return ModelCheck(result, finding, matters=True)


def under_misfit(replay: Replay) -> Replay:
    """A test that ran on under a misfit stops where it was planned to."""
    met, planned = replay.met, replay.planned_end
    if met and met.by_model and met.outcome is None and planned:
        return replace(replay, met=planned, still_met=True, later_data=None)
    return replay


def model_doubts(
    group: str | None, check: ModelCheck, replay: Replay, failed: int, remedies: str
) -> Iterator[Doubt]:
    """Accepting a misfit covers the failures so far, and no later ones."""
    if check.holds(replay):
        lead = f"{group}: " if group else ""
        yield new_doubt(_about(group, failed), f"{lead}{check.finding} {remedies}".strip())


def is_accepted(group: str | None, failed: int, dismissed: Container[str]) -> bool:
    return problem_id(*_about(group, failed)) in dismissed


def _about(group: str | None, failed: int) -> tuple[object, ...]:
    return "misfit", group, failed


def misfit_remedies(setup: Setup, *, has_modes: bool, can_run_on: bool, watched: bool) -> str:
    if setup.stress:
        return "To stop all the same, dismiss this problem." if watched else ""
    options = [
        "Go by each failure mode's own fit"
        if has_modes
        else "Name the failure modes in a `mode` column, to get a fit for each",
        *["run on"] * can_run_on,
        "or accept it on the record by dismissing this problem"
        if watched
        else "or go by the lives that assume no model",
    ]
    return "; ".join(options) + "."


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


def _explanation(best: Alternative | None, data: LifeData, setup: Setup) -> str:
    if best is None:
        return "The failures do not follow its line on the probability plot."
    given = best.parameters

    def age(name: str) -> str:
        return with_unit(number(given[name], 2), setup.unit)

    if best.model == "weibull3":
        threshold = with_unit(bound(given["threshold"], 2, up=False), setup.unit)
        return f"Nothing seems to fail before about {threshold}, which it cannot allow for."
    share = f"{number(100 * given['fraction'], 2)} %"
    if best.model == "limited_fraction":
        return f"Only about {share} of the specimens seem to fail, and the rest live far longer."
    early = round(given["fraction"] * data.specimens)
    if given["fraction"] < 0.5 and early < data.failed:
        rest = "wear-out" if given["shape2"] > 1 else "the rest"
        return f"These look like two populations: {counted(early, 'early failure')}, then {rest}."
    return (
        f"These look like two populations: {share} that last about {age('scale1')}, and the rest "
        f"about {age('scale2')}."
    )
