"""The fit of a test at several stress levels, and a model's parameters, in words."""

from dataclasses import dataclass

from lifemon.lexicon.stress_units import split_heading
from lifemon.records.status import Status
from lifemon.records.stress_fit import StressFit
from lifemon.reports.phrases import shape_meaning
from lifemon.stats.estimate import Estimate
from lifemon.wording import listed, p_value

_LAWS = {
    "arrhenius": "the Arrhenius law",
    "power": "a power law",
    "exponential": "an exponential law",
}


@dataclass(frozen=True, slots=True)
class FittedParameter:
    name: str
    estimate: Estimate
    unit: str | None
    meaning: str


def in_use(status: Status) -> str:
    """` at 40 °C`, to follow the name of a life; or nothing."""
    return f" at {status.stress.describe(status.stress.use)}" if status.stress else ""


def stress_title(name: str) -> str:
    """`Temperature` for `temperature_C`."""
    words = split_heading(name)[0].replace("_", " ").strip() or name
    return words[0].upper() + words[1:]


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


def laws(stress: StressFit) -> str:
    """`the Arrhenius law in temperature and a power law in voltage`."""
    return listed(
        [f"{_LAWS[law]} in {stress_title(name).lower()}" for name, law in stress.laws.items()]
    )


def stress_checks(stress: StressFit) -> str:
    """A sentence, or nothing where neither check could be made."""
    checks = (("a straight line", stress.lack_of_fit_p), ("a common shape", stress.common_shape_p))
    made = [f"{p_value(p)} for {what}" for what, p in checks if p is not None]
    return f"The p-value is {listed(made)}; a small one speaks against it." if made else ""
