"""The parameters of a test's fit, each with what it means."""

from dataclasses import dataclass

from lifemon.records.estimates import FitSummary
from lifemon.records.status import Status
from lifemon.records.stress_fit import StressFit
from lifemon.reports.content.phrases import stress_title
from lifemon.stats.estimate import Estimate


@dataclass(frozen=True, slots=True)
class FittedParameter:
    name: str
    estimate: Estimate
    unit: str | None
    meaning: str


def parameters(status: Status) -> list[FittedParameter]:
    """Those of the test's fit. Under stresses the slopes stand in for the scale."""
    fit = status.fit
    if fit is None:
        return []
    if status.model == "weibull":
        scatter = FittedParameter("Shape β", fit.shape, None, shape_meaning(fit))
        middle = FittedParameter("Scale η", fit.scale, status.unit, "63 % fail by this age")
    else:
        scatter = FittedParameter("Scatter σ", fit.shape.inverted(), None, "The s.d. of ln life")
        middle = FittedParameter("Median life", fit.scale, status.unit, "50 % fail by this age")
    return [*_slopes(status.stress), scatter] if status.stress else [scatter, middle]


def _slopes(stress: StressFit) -> list[FittedParameter]:
    """Each as its trade knows it. The exponent of a power law is quoted without its minus."""
    found = []
    for name, slope in stress.slopes.items():
        title, law = stress_title(name), stress.laws[name]
        if law == "arrhenius":
            found.append(FittedParameter("Activation energy", slope, "eV", "Of the Arrhenius law"))
        elif law == "power":
            turned = Estimate(*(x and -x for x in (slope.value, slope.upper, slope.lower)))
            found.append(
                FittedParameter(
                    "Exponent k", turned, None, f"Life falls as {title.lower()} to the power k"
                )
            )
        else:
            per = f"per {stress.units[name]}" if stress.units[name] else None
            found.append(
                FittedParameter("Slope", slope, per, f"Of ln life against {title.lower()}")
            )
    return found


def shape_meaning(fit: FitSummary) -> str:
    """What the shape says of the cause, only where its bounds bear that out."""
    if fit.shape_is_assumed:
        return "Assumed, not measured"
    if fit.shape.lower is not None and fit.shape.lower > 1:
        return "Above 1: wear"
    if fit.shape.upper is not None and fit.shape.upper < 1:
        return "Below 1: early defects"
    return "Could be 1: random failures"
