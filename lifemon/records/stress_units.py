"""Units of stress: how they are spelt, and how one becomes another."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

CELSIUS, KELVIN = "°C", "K"


class _Unit(NamedTuple):
    kind: str
    size: float
    zero: float = 0.0  # how many of it its zero lies above that of its kind


def _prefixed(kind: str, base: str, prefixes: str) -> dict[str, _Unit]:
    sizes = {"μ": 1e-6, "m": 1e-3, " ": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}
    return {f"{prefix}{base}".strip(): _Unit(kind, sizes[prefix]) for prefix in prefixes}


_UNITS = {
    KELVIN: _Unit("temperature", 1),
    CELSIUS: _Unit("temperature", 1, 273.15),
    "°F": _Unit("temperature", 5 / 9, 459.67),
    **_prefixed("pressure", "Pa", " kMG"),
    "bar": _Unit("pressure", 1e5),
    "psi": _Unit("pressure", 6894.757293168),
    "ksi": _Unit("pressure", 6894757.293168),
    **_prefixed("force", "N", " k"),
    "lbf": _Unit("force", 4.4482216152605),
    **_prefixed("torque", "Nm", " k"),
    **_prefixed("voltage", "V", "m k"),
    **_prefixed("current", "A", "μm "),
    **_prefixed("power", "W", "m k"),
    **_prefixed("length", "m", "μm"),
    **_prefixed("frequency", "Hz", " k"),
    "kV/mm": _Unit("field", 1),
    "rpm": _Unit("speed", 1),
    "%": _Unit("share", 1),
}
_SPELLINGS = {
    **{unit.casefold(): unit for unit in _UNITS},
    **dict.fromkeys(["c", "degc", "degreesc", "celsius", "oc"], CELSIUS),
    **dict.fromkeys(["f", "degf", "degreesf", "fahrenheit", "of"], "°F"),
    **dict.fromkeys(["°k", "kelvin"], KELVIN),
    **dict.fromkeys(["pct", "percent", "%rh"], "%"),
    **dict.fromkeys(["volt", "volts"], "V"),
    "n/mm2": "MPa",
    "n·m": "Nm",
    "um": "μm",
    "ua": "μA",
}
# By letter case alone, these are far from the unit that they look like.
_OTHER_UNITS = ("MV", "MW", "MA", "nm", "mPa")
_BRACKETED = re.compile(r"(.*?)\s*[\[(]([^\[\]()]{1,12})[\])]\s*")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s*[/,]\s*|[\s_]+)([^\s_]+(?:_per_[^\s_]+)?)")


@lru_cache(maxsize=256)
def spelling(unit: str) -> str:
    """`°C` for `C` or `deg C`. A unit that is not known stays as it is written."""
    text = unicodedata.normalize("NFKC", unit).replace("_per_", "/").replace(" ", "")
    return text if text in _OTHER_UNITS else _SPELLINGS.get(text.casefold(), unit.strip())


def is_known(unit: str) -> bool:
    return unit in _UNITS


def split_heading(heading: str) -> tuple[str, str | None]:
    """The name and the unit in `Oven [°C]` or `temperature_K`."""
    if (found := _BRACKETED.fullmatch(heading)) and not found[2].strip(" -").isdigit():
        return found[1], spelling(found[2].strip(" -")) or None
    found = _SUFFIXED.fullmatch(heading.strip())
    # A lone letter in lower case is an index, as in the amplitude `stress_a`.
    if found and is_known(spelling(found[2])) and not re.fullmatch("[a-z]", found[2]):
        return found[1], spelling(found[2])
    return heading, None


def converted(value: float, unit: str, target: str) -> float | None:
    """None unless both are known and of one kind. Rounded, so that 358.15 K is exactly 85 °C."""
    old, new = _UNITS.get(unit), _UNITS.get(target)
    if old is None or new is None or old.kind != new.kind:
        return None
    exact = (value + old.zero) * old.size / new.size - new.zero
    return round(exact, 9) if old.kind == "temperature" else float(f"{exact:.12g}")
