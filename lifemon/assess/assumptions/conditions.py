"""Which columns name a condition of the test, and when its levels clearly differ."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

import numpy as np

from lifemon.records.columns import quantity


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    plain = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode()
    return re.findall("[a-z]+", plain.lower())


# In English, German, Czech and French. A stem may be part of a longer word, as in Oberspannung.
_TEMPERATURE = re.compile(r"temperatur|teplot|\b(temp|oven|ofen|pec|etuve|deg ?[cf]|tj|tamb)\b")
_HUMIDITY = re.compile(r"humid|feucht|vlhk|\brh\b")
_LOAD = re.compile(
    r"load|stress|strain|torque|pressure|voltage|amplitud|frequen|deflection|displacement"
    r"|spannung|kraft|moment|druck|strom|drehzahl|dehnung|belastung|(pruf|ober|unter|mittel)last"
    r"|zatizeni|napeti|otacky|frekvence|contrainte|pression|tension"
    r"|\b(force|volts?|amps?|speed|rpm|power|vibration|sigma|dod|c rate|sila|tlak|proud"
    r"|charge|effort|couple|courant|vitesse)\b"
)
# Each means something else in a phrase, such as "current state".
_LOAD_ALONE = re.compile(
    r"((test|drive|forward|discharge) )?current( a)?|last( n)?|level"
    r"|[stuf]|s ?(a|m|max|min)|v ?(dd|cc|in|ds|gs)|weight|set ?point"
    r"|(test )?conditions|test condition"
)
_LOAD_UNITS = frozenset(
    [
        "mpa",
        "gpa",
        "kpa",
        "pa",
        "ksi",
        "psi",
        "bar",
        "mbar",
        "n",
        "kn",
        "lbf",
        "nm",
        "v",
        "kv",
        "mv",
        "vdc",
        "vac",
        "a",
        "ma",
        "w",
        "kw",
        "hz",
        "rpm",
    ]
)
_ROOM = re.compile(r"\b(room|ambient|lab|hall|outside|okoli|ambiante)\b|raum|umgebung")
# What was measured on a specimen at its end, or the instrument that measured it.
_RESULT = re.compile(
    r"\b(final|end|residual|remaining|drop|loss|rise|leak|sensor|load cell|frame|power supply$)\b"
)
_REMARK = re.compile(
    r"remark|comment|\bnotes?\b|descri|observ|bemerk|anmerk|hinweis|kommentar|poznam|remarque"
    r"|date|datum|\b(day|week|month|time|zeit|cas)\b"
)


class Kind(Enum):
    """Each with the gap between two levels, and the range of all, at which they clearly differ."""

    TEMPERATURE = 8, 30  # kelvin
    HUMIDITY = 15, 45  # points
    LOAD = 0.05, 0.25  # as a share of the higher level


@dataclass(frozen=True, slots=True)
class Condition:
    kind: Kind
    of_the_room: bool
    fahrenheit: bool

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
        if self.kind is Kind.LOAD:
            sizes = np.maximum(np.abs(values), 1e-300)
            gaps, span = gaps / np.maximum(sizes[1:], sizes[:-1]), span / sizes.max()
        apart = gaps >= least_gap
        of_an_oven = self.kind is Kind.TEMPERATURE and not 0 <= values[0] <= values[-1] <= 40
        if self.of_the_room and not of_an_oven:  # whose air is "ambient" too
            return 1
        if self.kind is Kind.HUMIDITY and values[-1] <= 70:
            apart = gaps >= 25
        if self.kind is Kind.TEMPERATURE and values[0] >= 10 and values[-1] <= 35:
            below = np.cumsum([specimens[text] for text in ordered])  # one warm day is no level
            apart = (gaps >= 10) & (below[:-1] > 1) & (below[-1] - below[:-1] > 1)
        return max(1 + int(apart.sum()), 1 + int(span >= least_span))


def condition(heading: str, example: str) -> Condition | None:
    """By the heading's words, or by a unit in it or in the `example` of a cell."""
    name, _, noted = heading.replace("(", "[").partition("[")
    text, words = " ".join(_words(heading)), _words(name)
    in_cell = (quantity(example) or (0, ""))[1]
    unit = "".join(_words(noted or in_cell) or words[1:][-1:])
    if _RESULT.search(text) or is_remark(heading):
        return None
    degrees = "°" in heading + in_cell or (noted and unit in ("c", "k")) or text in ("t c", "t k")
    # One letter is seldom a unit unless it is in brackets: `Rig A`, or batch `7a`.
    sure = noted or len(unit) > 1 or in_cell in ("V", "N", "W")
    in_load_units = sure and unit in _LOAD_UNITS
    if _TEMPERATURE.search(text) or (degrees and unit in ("c", "f", "k")):
        kind = Kind.TEMPERATURE
    elif _HUMIDITY.search(text):
        kind = Kind.HUMIDITY
    elif _LOAD.search(text) or _LOAD_ALONE.fullmatch(" ".join(words)) or in_load_units:
        kind = Kind.LOAD
    else:
        return None
    return Condition(
        kind, bool(_ROOM.search(text)), kind is Kind.TEMPERATURE and unit in ("f", "degf")
    )


def is_remark(heading: str) -> bool:
    """Or a date. Either may follow from a life, and so says nothing of its cause."""
    return bool(_REMARK.search(" ".join(_words(heading))))
