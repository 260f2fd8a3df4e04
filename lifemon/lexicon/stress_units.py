"""Units of stress: how they are spelt, and how one becomes another."""

import re
from functools import lru_cache

from lifemon.lexicon.units import STRESSES, Unit, measure_unit

_BRACKETED = re.compile(r"(.*?)\s*[\[(]([^\[\]()]{1,12})[\])]\s*")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s*[/,]\s*|[\s_]+)([^\s_]+(?:_per_[^\s_]+)?)")


@lru_cache(maxsize=256)
def _stress_unit(text: str) -> Unit | None:
    unit = measure_unit(text)
    return unit if unit and unit.kind in STRESSES else None


def spelling(unit: str) -> str:
    """`°C` for `C` or `deg C`. A unit that is not known stays as it is written."""
    return str(_stress_unit(unit) or unit.strip())


def is_known(unit: str) -> bool:
    return _stress_unit(unit) is not None


def split_heading(heading: str) -> tuple[str, str | None]:
    """The name and the unit in `Oven [°C]` or `temperature_K`."""
    if (found := _BRACKETED.fullmatch(heading)) and not found[2].strip(" -").isdigit():
        return found[1], spelling(found[2].strip(" -")) or None
    found = _SUFFIXED.fullmatch(heading.strip())
    # A lone letter in lower case is an index, as in the amplitude `stress_a`. `V_in` has no inches.
    if found and is_known(found[2]) and not re.fullmatch("[a-z]|(?i:in)", found[2]):
        return found[1], spelling(found[2])
    return heading, None


def converted(value: float, unit: str, target: str) -> float | None:
    """None unless both are known and of one kind. Rounded, so that 358.15 K is exactly 85 °C."""
    old, new = _stress_unit(unit), _stress_unit(target)
    if old is None or new is None or old.kind != new.kind:
        return None
    exact = (value + old.zero) * old.size / new.size - new.zero
    return round(exact, 9) if old.kind == "temperature" else float(f"{exact:.12g}")
