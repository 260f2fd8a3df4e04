"""Units of age as they are written, with their multipliers."""

import re
import unicodedata
from functools import lru_cache

from lifemon.lexicon.units import AGE_UNITS, Unit
from lifemon.lexicon.vocabulary import FILLER_WORDS, MULTIPLIERS, words

_POWER = re.compile(r"(?:[x×*·]\s*)?(?<!\d)(?:10\s*(?:\^|\*\*)\s*|1?0?[eE]\+?0?)([1-9])(?!\d)")
_ROUND = re.compile(r"(?:[x×*·]\s*)?(?<![\d.,])1((?:[ ,.']?000){1,3}|00?)(?![\d.,])(?:'?s\b)?")
_SUPERSCRIPT = re.compile("(?<=10)(?=[²³⁴-⁹])")

HOURS = Unit("hours")


def unit_named(word: str, multiplier: int = 1) -> Unit | None:
    unit = AGE_UNITS.get(word)
    return Unit(unit.name, unit.multiplier * multiplier) if unit else None


def split_multiplier(text: str) -> tuple[int, list[str]]:
    """The factor in `x1000 km`, `10^6 cycles` or `Mio. LW`, and the other words."""
    multiplier = 1
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub("^", text))
    if power := _POWER.search(text):
        multiplier, text = 10 ** int(power[1]), text.replace(power[0], " ", 1)
    elif zeros := _ROUND.search(text):
        multiplier, text = 10 ** zeros[1].count("0"), text.replace(zeros[0], " ", 1)
    others = []
    for word in words(text):
        if word in MULTIPLIERS and multiplier == 1:
            multiplier = int(MULTIPLIERS[word])
        else:
            others.append(word)
    return multiplier, others


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    multiplier, others = split_multiplier(text)
    named = [word for word in others if word not in FILLER_WORDS] or others
    return unit_named(named[0], multiplier) if len(named) == 1 else None


def canonical_unit(text: str | None) -> str | None:
    """`hours` for `h`, `Std.` or `heures`; `1000 km` for `tkm`; None for what is no known unit."""
    unit = parse_unit(text or "")
    return str(unit) if unit else None


def time_unit(test_unit: Unit | None) -> Unit:
    """What a length of time is converted to."""
    return test_unit if test_unit and test_unit.kind == "time" else HOURS
