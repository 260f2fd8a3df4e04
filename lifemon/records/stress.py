"""The stresses that speed a test up: how they are set, and the level that a specimen runs at."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple, Self

from pydantic import ValidationInfo, field_validator, model_validator

from lifemon.lexicon.stress_units import converted, spelling, split_heading
from lifemon.lexicon.units import CELSIUS, KELVIN
from lifemon.problems.facts import UNFIT, Unfit
from lifemon.settings import Number, Settings
from lifemon.wording import listed, measured

MOST_STRESSES = 3
Law = Literal["arrhenius", "power", "exponential"]
# The context for loading a stored setup. Its units may have come from the files, and one that the
# law cannot take is then a problem of the test, not an error in its settings.
AS_ASSESSED = object()

_PER_ELECTRONVOLT = 11604.518  # kelvin: one over Boltzmann's constant
# In kelvin. Colder than this, a temperature is almost surely in another unit.
_COLDEST = 150


class Level(NamedTuple):
    """One stress on one specimen."""

    name: str
    value: float
    unit: str = ""  # empty where nothing says: then it is the stress's own

    def __str__(self) -> str:
        return f"{self.name} {self.amount}"

    @property
    def amount(self) -> str:
        return f"{measured(self.value)} {self.unit}".strip()

    def equals(self, other: "Level") -> bool:
        """Whatever their units, and but for rounding in turning one into the other."""
        if self.unit == other.unit or not (self.unit and other.unit):
            return self.value == other.value
        value = converted(other.value, other.unit, self.unit)
        return value is not None and math.isclose(value, self.value, rel_tol=0.005)


# In the order of their names.
Levels = tuple[Level, ...]


class Stress(Settings):
    law: Law
    use: Number
    column: str | None = None  # default: the stress's name
    unit: str | None = None
    range: tuple[Number, Number] | None = None  # levels outside it are left out of the fit

    @field_validator("range", mode="before")
    @classmethod
    def _two_ends(cls, ends: object) -> object:
        if ends is not None and not (isinstance(ends, list | tuple) and len(ends) == 2):
            raise ValueError("write the lowest and the highest level to fit, such as [60, 125]")
        return ends

    @model_validator(mode="after")
    def _makes_sense(self, info: ValidationInfo) -> Self:
        if info.context is AS_ASSESSED:
            return self
        if self.range and self.range[0] >= self.range[1]:
            raise ValueError("`range` needs its lower end first, such as [60, 125]")
        if self.law == "arrhenius" and self.unit and not _is_temperature(spelling(self.unit)):
            raise ValueError('the Arrhenius law takes a temperature: `unit` is "°C", "K" or "°F"')
        return self

    def own_unit(self, name: str) -> str | None:
        """As the settings give it. Failing that, the files' headings do."""
        return spelling(self.unit) if self.unit else split_heading(self.column or name)[1]

    @property
    def usual_unit(self) -> str:
        return CELSIUS if self.law == "arrhenius" else ""

    def convert(self, value: float, unit: str, target: str) -> float | None:
        """None where the units are not of one kind. An empty unit goes with any."""
        if not unit or not target or unit == target:
            return value
        # Under a power law a temperature is a swing, which a shift of the zero would falsify.
        swing = self.law == "power" and _is_temperature(unit)
        return None if swing else converted(value, unit, target)

    def refusal(self, value: float, unit: str) -> Unfit | None:
        """Why the law cannot take this level."""
        if self.law == "power" and value <= 0:
            return "not-positive"
        if self.law != "arrhenius":
            return None
        kelvin = converted(value, unit or CELSIUS, KELVIN)
        if kelvin is None:
            return "no-temperature"
        return "too-cold" if kelvin < _COLDEST else None

    def transformed(self, value: float, unit: str) -> float:
        """What the log of life is a straight line in. The law must be able to take the level."""
        if self.law == "arrhenius":
            return _PER_ELECTRONVOLT / (converted(value, unit or CELSIUS, KELVIN) or math.nan)
        return math.log(value) if self.law == "power" else value


def describe_levels(levels: Levels) -> str:
    """`85 °C`; but `load 300 and humidity 85 %`, where the units alone do not tell."""
    units = {each.unit for each in levels} - {""}
    return listed([each.amount if len(units) == len(levels) else str(each) for each in levels])


def validate_stresses(stresses: Mapping[str, Stress]) -> None:
    if len(stresses) > MOST_STRESSES:
        raise ValueError(f"a test can have at most {MOST_STRESSES} stresses")
    for name, stress in stresses.items():
        unit = stress.own_unit(name) or stress.usual_unit
        if why := stress.refusal(stress.use, unit):
            raise ValueError(f"the use level of {Level(name, stress.use, unit)} {UNFIT[why]}")


def _is_temperature(unit: str) -> bool:
    return converted(0, unit, KELVIN) is not None
