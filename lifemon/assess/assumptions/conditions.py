"""Which columns name a condition of the test, and when its levels clearly differ."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

import numpy as np

from lifemon.lexicon.units import LOADS, measure_unit
from lifemon.lexicon.vocabulary import is_only, mentions, spaced, words
from lifemon.records.columns import quantity

_LETTERS = re.compile(r"[^\W\d_]+")


def _words(text: str) -> list[str]:
    return _LETTERS.findall(" ".join(words(spaced(text))))


class Quantity(Enum):
    """Each with the gap between two levels, and the range of all, at which they clearly differ."""

    TEMPERATURE = 8, 30  # kelvin
    HUMIDITY = 15, 45  # points
    LOAD = 0.05, 0.25  # as a share of the higher level


@dataclass(frozen=True, slots=True)
class Condition:
    kind: Quantity
    of_the_room: bool
    fahrenheit: bool

    @property
    def law(self) -> str:
        """The usual one, were it a stress."""
        laws = {Quantity.TEMPERATURE: "arrhenius", Quantity.HUMIDITY: "exponential"}
        return laws.get(self.kind, "power")

    def count_levels(self, specimens: Mapping[str, int]) -> int:
        """How many clearly different levels there are, given how many specimens have each value."""
        numbers = {text: found[0] for text in specimens if (found := quantity(text))}
        if not numbers:
            return 1 if self.of_the_room else len({text.casefold() for text in specimens})
        others = {
            text.casefold()
            for text in specimens.keys() - numbers.keys()
            if re.search("[0-9]", text)
        }
        return len(others) + self._count_numbers(numbers, specimens)

    def _count_numbers(self, numbers: Mapping[str, float], specimens: Mapping[str, int]) -> int:
        ordered = sorted(numbers, key=numbers.__getitem__)
        values = np.array([numbers[text] for text in ordered])
        values = (values - 32) / 1.8 if self.fahrenheit else values
        gaps, span = np.diff(values), values[-1] - values[0]
        least_gap, least_span = self.kind.value
        if self.kind is Quantity.LOAD:
            sizes = np.maximum(np.abs(values), 1e-300)
            gaps, span = gaps / np.maximum(sizes[1:], sizes[:-1]), span / sizes.max()
        apart = gaps >= least_gap
        of_an_oven = self.kind is Quantity.TEMPERATURE and not 0 <= values[0] <= values[-1] <= 40
        if self.of_the_room and not of_an_oven:  # whose air is "ambient" too
            return 1
        if self.kind is Quantity.HUMIDITY and values[-1] <= 70:
            apart = gaps >= 25
        if self.kind is Quantity.TEMPERATURE and values[0] >= 10 and values[-1] <= 35:
            below = np.cumsum([specimens[text] for text in ordered])  # one warm day is no level
            apart = (gaps >= 10) & (below[:-1] > 1) & (below[-1] - below[:-1] > 1)
        return max(1 + int(apart.sum()), 1 + int(span >= least_span))


def condition(heading: str, example: str) -> Condition | None:
    """By the heading's words, or by a unit in it or in the `example` of a cell."""
    name, _, noted = heading.replace("(", "[").partition("[")
    parts = _words(heading)
    if mentions("result", parts) or is_remark(heading):
        return None
    in_cell = (quantity(example) or (0, ""))[1]
    stated = noted.strip("]) ") or in_cell
    written = "".join(_LETTERS.findall(stated) or _LETTERS.findall(spaced(name))[1:][-1:])
    spelled_out = len(parts) == 1 and len(parts[0]) > 4  # `celsius`, but not `Bar`
    unit = measure_unit(stated) or measure_unit(heading if spelled_out and not stated else written)
    measures = unit.kind if unit else None
    fahrenheit = str(unit) == "°F" and written != "of"
    bare_letter = not fahrenheit and (noted or parts[:-1] == ["t"])  # `Set [C]`, `T_K`
    degrees = "°" in heading + in_cell or bare_letter or (spelled_out and not stated)
    # One letter is seldom a unit unless it is in brackets: `Rig A`, or batch `7a`.
    sure = noted or len(written) > 1 or in_cell in ("V", "N", "W")
    if mentions("temperature", parts) or (degrees and measures == "temperature"):
        kind = Quantity.TEMPERATURE
    elif mentions("humidity", parts):
        kind = Quantity.HUMIDITY
    elif (
        mentions("load", parts)
        or is_only("load_alone", _words(name))
        or (sure and measures in LOADS)
    ):
        kind = Quantity.LOAD
    else:
        return None
    return Condition(kind, mentions("room", parts), kind is Quantity.TEMPERATURE and fahrenheit)


def is_remark(heading: str) -> bool:
    """Or a date. Either may follow from a life, and so says nothing of its cause."""
    return mentions("remark", _words(heading))
