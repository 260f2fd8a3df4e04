"""Ages as they are written: `412.5`, `412,5 h`, `412:30:00`, `17d 4h 30min`, `3000+`, `<100`."""

import math
import re

from lifemon.ingest.cells.numbers import NUMBER, Numbers, is_number, tidy
from lifemon.ingest.errors import RowError, UnreadableError
from lifemon.ingest.grids.grid import Exact
from lifemon.lexicon.age_units import parse_unit, time_unit
from lifemon.lexicon.headings import Heading
from lifemon.lexicon.units import Unit
from lifemon.problems.kinds.columns import OtherUnit
from lifemon.problems.kinds.rows import AmbiguousDuration, BadNumber, CellUnit

_AMOUNT = re.compile(rf"({NUMBER}) ?((?!S$)[^\W\d][^\d:+]{{0,24}})?")  # S is no second
_CLOCK = re.compile(
    r"(?:(\d{1,6})(?: ?d(?:ays?)?,? ?|[.:](?=\d\d:\d\d:\d\d)))?"
    r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?(?: ?h)?",
    re.ASCII,
)
_PART = r"(?:(\d{{1,9}}(?:[.,]\d{{1,2}})?) ?(?:{}),? ?)?"
_SPELLED = re.compile(
    "P?"
    + _PART.format("d|days?")
    + "T?"
    + "".join(map(_PART.format, ("h|hrs?|hours?", "m|mins?|minutes?", "s|secs?|seconds?"))),
    re.ASCII | re.IGNORECASE,
)
_USUAL_UNITS = (Unit("hours"), Unit("cycles"), Unit("km"))


def split_mark(text: str) -> tuple[str, str]:
    """The age, and `>` if the life was longer (`13+`, `>13`) or `<` if it was shorter."""
    if text[:1].isdigit() and text[-1].isdigit():
        return text, ""
    text = tidy(text)
    if text.endswith("+"):
        return text[:-1].rstrip(), ">"
    if text.startswith(("<", ">", "≥", "≤")):
        return text[1:].lstrip("= "), "<" if text[0] in "<≤" else ">"
    return text, ""


def is_endless(text: str) -> bool:
    """How an interval with no end is written: `inf`, `+Inf`, `∞`."""
    return text.lower().removeprefix("+") in ("inf", "infinity", "∞")


def is_startless(text: str) -> bool:
    return text.startswith(("-", "−")) and is_endless(text[1:])


def _duration(text: str) -> re.Match[str] | None:
    if clock := _CLOCK.fullmatch(text):
        return clock
    spelled = _SPELLED.fullmatch(text)
    if spelled is None:
        return None
    # One part is a number with its unit; and before T, an ISO duration's M is months.
    parts = sum(part is not None for part in spelled.groups())
    iso = text.startswith("P") and ("T" in text or text.endswith("D"))
    return spelled if parts > 1 or (iso and parts) else None


def is_age(text: str) -> bool:
    """Whether a cell has the form of an age, whatever its value."""
    if len(text) > 60:
        return False
    text = tidy(split_mark(text)[0])
    amount = _AMOUNT.fullmatch(text)
    if amount and (not amount[2] or parse_unit(amount[2])):
        return is_number(amount[1])
    return _duration(text) is not None


class Ages:
    """Reads the ages of one column, and brings them to the test's unit."""

    def __init__(
        self,
        heading: Heading,
        first: str,
        numbers: Numbers,
        test_unit: Unit | None,
        scale: float | None,
    ) -> None:
        """`first` is the column's first age. With the heading it sets the column's unit."""
        self._heading, self._numbers, self._test_unit = heading, numbers, test_unit
        self._scale = scale or 1.0
        first = tidy(split_mark(first)[0])
        amount = _AMOUNT.fullmatch(first)
        self._durations = _duration(first) is not None
        self._first_unit = parse_unit(amount[2]) if amount and amount[2] else None
        self._unit = heading.unit or self._first_unit
        if self._durations:
            self._unit = time_unit(test_unit)
        elif scale is None:
            self._check_against_test()
        self.unit = self._unit if scale is None else None

    def _check_against_test(self) -> None:
        own, test = self._unit, self._test_unit
        if own and test and own.kind == test.kind and own != test and test.multiplier == 1:
            raise UnreadableError(OtherUnit(str(own), str(test), own.size / test.size))

    def read(self, text: str) -> float:
        if isinstance(text, Exact) or self._numbers.is_plain(text):
            value = self._bare(text, float(text))
        else:
            value = self._written(tidy(text))
        if value < 0:
            raise RowError(BadNumber(text, "age", "negative"))
        if value and not 1e-100 < value * self._scale < 1e100:
            raise RowError(BadNumber(text, "age", "out-of-range"))
        return math.fabs(value * self._scale)

    def _written(self, text: str) -> float:
        amount = _AMOUNT.fullmatch(text)
        if amount and not amount[2]:
            return self._bare(text, self._numbers.read(amount[1], "age"))
        if amount and (unit := parse_unit(amount[2])):
            if unit != self._unit and not (self._unit is None and self._expected(unit)):
                raise self._mixed(text, str(unit))
            return self._numbers.read(amount[1], "age")
        if duration := _duration(text):
            if self._unit is None or self._unit.kind != "time":
                raise self._mixed(text, "hours and minutes")
            return self._seconds(duration) / self._unit.size
        raise RowError(BadNumber(text, "age", "no-number"))

    def _expected(self, unit: Unit) -> bool:
        """Whether a number with no unit beside numbers in `unit` can only mean the same."""
        return unit == self._test_unit if self._test_unit else unit in _USUAL_UNITS

    def _bare(self, text: str, value: float) -> float:
        stated = self._heading.unit
        if not value or self._unit is None or self._unit is stated:
            return value
        if self._durations and stated and stated.kind == "time":
            return value * stated.size / self._unit.size
        if self._durations or not self._expected(self._unit):
            raise self._mixed(text, "no unit")
        return value

    def _mixed(self, text: str, unit: str) -> RowError:
        others = "h:mm:ss" if self._durations else self._unit or "no unit"
        return RowError(CellUnit(text, unit, str(others)))

    def _seconds(self, duration: re.Match[str]) -> float:
        days, hours, minutes, seconds = (
            float((part or "0").replace(",", ".")) for part in duration.groups()
        )
        if duration.re is _CLOCK and not duration[1] and not duration[4]:
            leading = self._heading.clock_unit or self._heading.unit or self._test_unit
            if leading == Unit("minutes") and leading is not self._test_unit:
                return hours * 60 + minutes
            if leading != Unit("hours") and not duration[0].endswith("h"):
                raise RowError(AmbiguousDuration(duration[0], round(hours + minutes / 60, 3)))
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
