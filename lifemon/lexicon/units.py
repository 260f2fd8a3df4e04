"""The one table of units. Their names in each language are in vocabulary.toml."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from lifemon.lexicon.vocabulary import UNIT_NAMES

CELSIUS, KELVIN = "°C", "K"

# Where letter case is lost, the earlier prefix is meant: `mv` is mV, and `mpa` is MPa.
_SMALL = {"m": 1e-3, "k": 1e3, "M": 1e6, "G": 1e9, "μ": 1e-6, "n": 1e-9}
_LARGE = {"M": 1e6} | _SMALL
_THOUSANDS = {"k": 1000, "kilo": 1000}
_MILLIONS = _THOUSANDS | {"m": 10**6, "mega": 10**6}  # nobody counts thousandths


class _Row(NamedTuple):
    kind: str  # the quantity
    size: float = 1
    prefixes: dict[str, float] | dict[str, int] | None = None
    spellings: str = ""
    zero: float = 0  # how many of it its zero lies above that of its kind
    of_lives: bool = False  # any column in it may be an age


_TABLE = {
    "milliseconds": _Row("time", 0.001),
    "seconds": _Row("time"),
    "minutes": _Row("time", 60),
    "hours": _Row("time", 3600, _THOUSANDS, of_lives=True),
    "days": _Row("time", 86400, of_lives=True),
    "weeks": _Row("time", 7 * 86400),
    "months": _Row("time", 365.25 * 86400 / 12),
    "years": _Row("time", 365.25 * 86400),
    "km": _Row("distance", of_lives=True),
    "miles": _Row("distance", 1.609344, of_lives=True),
    "cycles": _Row("cycles", 1, _MILLIONS, of_lives=True),
    "half cycles": _Row("cycles", 0.5),
    "revolutions": _Row("revolutions", 1, _MILLIONS, of_lives=True),
    "operations": _Row("operations", 1, _MILLIONS, of_lives=True),
    KELVIN: _Row("temperature", spellings="°K degK kelvin"),
    CELSIUS: _Row("temperature", spellings="C degC degreesC celsius oC", zero=273.15),
    "°F": _Row("temperature", 5 / 9, spellings="F degF degreesF fahrenheit oF", zero=459.67),
    "Pa": _Row("pressure", 1, _LARGE),
    "bar": _Row("pressure", 1e5, _SMALL),
    "psi": _Row("pressure", 6894.757293168),
    "ksi": _Row("pressure", 6894757.293168),
    "N": _Row("force", 1, _LARGE),
    "lbf": _Row("force", 4.4482216152605),
    "kip": _Row("force", 4448.2216152605),
    "gf": _Row("force", 0.00980665, _SMALL),
    "Nm": _Row("torque", 1, _SMALL),
    "V": _Row("voltage", 1, _SMALL, "volt volts"),
    "Vdc": _Row("voltage", 1, _SMALL),
    "Vac": _Row("voltage", 1, _SMALL),
    "A": _Row("current", 1, _SMALL),
    "W": _Row("power", 1, _SMALL),
    "Hz": _Row("frequency", 1, _LARGE),
    "rpm": _Row("speed"),
    "m": _Row("length", 1, _SMALL),
    "in": _Row("length", 0.0254),
    "kV/mm": _Row("field"),
    "%": _Row("share", spellings="pct percent %RH"),
    "g": _Row("mass", 1, _SMALL),
    "Ah": _Row("charge", 1, _SMALL),
    "Wh": _Row("energy", 1, _SMALL),
    "Ω": _Row("resistance", 1, _SMALL, "Ohm"),
    "deg": _Row("angle"),
}
_SYNONYMS = {"n/mm2": "MPa", "um": "μm", "ua": "μA"}

COUNTS = ("cycles", "revolutions", "operations")
AGES = ("time", "distance", *COUNTS)
LOADS = ("pressure", "force", "torque", "voltage", "current", "power", "frequency", "speed")
STRESSES = (*LOADS, "temperature", "length", "field", "share")


@dataclass(frozen=True, slots=True)
class Unit:
    name: str
    multiplier: float = 1
    prefix: str = ""  # of a symbol. An age is written with its multiplier: `1000 cycles`

    def __str__(self) -> str:
        plain = self.prefix or self.multiplier == 1
        return self.prefix + self.name if plain else f"{self.multiplier} {self.name}"

    @property
    def kind(self) -> str:
        return _TABLE[self.name].kind

    @property
    def size(self) -> float:
        """In seconds for a time and km for a distance."""
        return float(_TABLE[self.name].size * self.multiplier)

    @property
    def zero(self) -> float:
        return _TABLE[self.name].zero

    @property
    def of_lives(self) -> bool:
        return _TABLE[self.name].of_lives


def _age_words() -> Iterator[tuple[str, Unit]]:
    for word, meaning in UNIT_NAMES.items():
        multiplier, _, name = meaning.rpartition(" ")
        yield word, Unit(name, int(multiplier or 1))
        for prefix, factor in (_TABLE[name].prefixes or {}).items():
            yield prefix + word, Unit(name, factor)


def _symbols() -> Iterator[tuple[str, Unit]]:
    rows = [(name, row) for name, row in _TABLE.items() if row.kind not in AGES]
    for name, row in rows:
        yield from ((text, Unit(name)) for text in (name, *row.spellings.split()))
    for name, row in rows:
        for prefix, factor in (row.prefixes or {}).items():
            for text in (name, *row.spellings.split()):
                yield prefix + text, Unit(name, factor, prefix)


AGE_UNITS = dict(_age_words())  # by a word, as `vocabulary.words` gives it
_EXACT = dict(_symbols())
# Not so for M, NA or GM, which in another letter case are seldom a unit, nor for mn: mN or MN?
_ANY_CASE = {
    text.casefold(): unit
    for text, unit in reversed(_EXACT.items())
    if not re.fullmatch("[mg]|[nGμ].|[mM]N", text)
} | {text: _EXACT[symbol] for text, symbol in _SYNONYMS.items()}


def measure_unit(text: str) -> Unit | None:
    """The unit of a stress or a measurement: `kHz`, `deg C`, `N·m`."""
    text = unicodedata.normalize("NFKC", text).replace("_per_", "/")
    text = re.sub(r"[ .·*±-]", "", text)
    return _EXACT.get(re.sub("^u", "μ", text)) or _ANY_CASE.get(text.casefold())
