"""The fit of a test at several stress levels, and a model's parameters, in words."""

from dataclasses import dataclass

from lifemon.records.status import Status
from lifemon.records.stress_fit import StressFit
from lifemon.records.stress_units import split_heading
from lifemon.stats.estimate import Estimate
from lifemon.wording import listed, p_value

_LAWS = {
    "arrhenius": "the Arrhenius law",
    "power": "a power law",
    "exponential": "an exponential law",
}


@dataclass(frozen=True, slots=True)
class Parameter:
    name: str
    estimate: Estimate
    unit: str | None
    meaning: str


def model_name(status: Status) -> str:
    """As it is written in a sentence."""
    return "Weibull" if status.model == "weibull" else status.model


def in_use(status: Status) -> str:
    """` at 40 °C`, to follow the name of a life; or nothing."""
    return f" at {status.stress.describe(status.stress.use)}" if status.stress else ""


def stress_title(name: str) -> str:
    """`Temperature` for `temperature_C`."""
    words = split_heading(name)[0].replace("_", " ").strip() or name
    return words[0].upper() + words[1:]


def sigma_of(shape: Estimate) -> Estimate:
    return Estimate(*(x and 1 / x for x in (shape.value, shape.upper, shape.lower)))


def slopes(stress: StressFit) -> list[Parameter]:
    """Each as its trade knows it. The exponent of a power law is quoted without its minus."""
    found = []
    for name, slope in stress.slopes.items():
        title, law = stress_title(name), stress.laws[name]
        if law == "arrhenius":
            found.append(
                Parameter("Activation energy", slope, "eV", f"{title}, by the Arrhenius law")
            )
        elif law == "power":
            turned = Estimate(*(x and -x for x in (slope.value, slope.upper, slope.lower)))
            found.append(
                Parameter(
                    "Exponent k", turned, None, f"Life falls as {title.lower()} to the power k"
                )
            )
        else:
            per = f"per {stress.units[name]}" if stress.units[name] else None
            found.append(Parameter("Slope", slope, per, f"Of ln life against {title.lower()}"))
    return found


def laws(stress: StressFit) -> str:
    """`the Arrhenius law in temperature and a power law in voltage`."""
    return listed(
        [f"{_LAWS[law]} in {stress_title(name).lower()}" for name, law in stress.laws.items()]
    )


def stress_checks(stress: StressFit) -> str:
    """A sentence, or nothing where neither check could be made."""
    checks = (("a straight line", stress.lack_of_fit_p), ("a common shape", stress.common_shape_p))
    made = [f"{what} {p_value(p)}" for what, p in checks if p is not None]
    return f"Likelihood-ratio p-values: {listed(made)}." if made else ""
