"""The parameters of a test's fit, each with what it means."""

from dataclasses import dataclass

from lifemon.problems.notes.estimates import cause_shown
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
    if fit.shape_is_assumed:
        return "Assumed, not measured"
    return {
        "wear": "Above 1: wear",
        "early defects": "Below 1: early defects",
        None: "Could be 1: random failures",
    }[cause_shown(fit.shape)]
