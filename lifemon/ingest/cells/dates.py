"""Dates and times of day, in the orders and spellings that labs use."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cached_property

from lifemon.ingest.cells.numbers import tidy
from lifemon.ingest.errors import RowError
from lifemon.lexicon.vocabulary import MONTHS, key
from lifemon.problems.kinds.rows import AmbiguousDate, BadDate

_CLOCK = (
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?P<fraction>[.,]\d{1,9})?)?"
    r" ?(?P<half>[ap]\.?m\.?)? ?(?P<offset>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?"
)
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})",
    r"(?P<first>\d{1,2})(?P<mark>[-/.]) ?(?P<other>\d{1,2})(?P=mark) ?(?P<year>\d{4}|\d\d)",
    r"(?P<day>\d{1,2})[-./ ]{1,2}(?P<name>[^\W\d]{3,9})[-./, ]{1,2}(?P<year>\d{4}|\d\d)",
    r"(?P<name>[^\W\d]{3,9})\.? (?P<day>\d{1,2}),? (?P<year>\d{4})",
)
_FORMS = [
    re.compile(rf"(?:[^\W\d]{{2,9}}[.,]? )??{date}(?:(?:[T_]|,? +){_CLOCK})?", re.IGNORECASE)
    for date in _DATES
]
_CLOCK_ONLY = re.compile(_CLOCK, re.IGNORECASE)
_EPOCH = re.compile(r"[12]\d{9}(?P<milliseconds>\d{3})?(?:\.\d+)?")
_ISO = re.compile(r"(?:19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d", re.ASCII)


def _parts(text: str) -> dict[str, str] | None:
    text = tidy(text)
    for form in _FORMS:
        if found := form.fullmatch(text):
            parts = {name: part for name, part in found.groupdict().items() if part}
            return parts if "name" not in parts or key(parts["name"]) in MONTHS else None
    return None


def is_date(text: str) -> bool:
    return 6 <= len(text) <= 50 and _parts(text) is not None


def day_order(text: str) -> str | None:
    """`dmy` or `mdy`, if a date can be only one of the two."""
    parts = {} if _ISO.match(text) else _parts(text) or {}
    if "first" in parts and max(int(parts["first"]), int(parts["other"])) > 12:
        return "dmy" if int(parts["first"]) > 12 else "mdy"
    return None


def is_time_of_day(text: str) -> bool:
    found = _CLOCK_ONLY.fullmatch(text)
    return found is not None and int(found["hour"]) < 24


def is_unix_time(text: str) -> bool:
    return _EPOCH.fullmatch(text) is not None


class Dates:
    """Reads the dates of one file. Where day and month could be swapped, the others decide."""

    def __init__(self, evidence: Iterable[str], order: str | None, zone: tzinfo) -> None:
        self._evidence, self._configured, self._zone = evidence, order, zone

    @cached_property
    def order(self) -> str | None:
        if self._configured:
            return self._configured
        orders = set(filter(None, map(day_order, self._evidence)))
        return orders.pop() if len(orders) == 1 else None

    def read(self, text: str) -> datetime:
        """The moment in UTC."""
        try:
            moment = self._as_written(text)
            return (moment if moment.tzinfo else moment.replace(tzinfo=self._zone)).astimezone(UTC)
        except RowError:
            raise
        except (ValueError, OverflowError, OSError):
            raise RowError(BadDate(text)) from None

    def _as_written(self, text: str) -> datetime:
        if _ISO.match(text):
            try:
                return datetime.fromisoformat(text)
            except ValueError:
                pass  # such as a decimal comma or "PM", which the forms below allow
        if epoch := _EPOCH.fullmatch(text):
            return datetime.fromtimestamp(float(text) / (1000 if epoch["milliseconds"] else 1), UTC)
        parts = _parts(text)
        if parts is None:
            raise ValueError(text)
        year = int(parts["year"])
        if len(parts["year"]) == 2:
            year += 2000 if year < 70 else 1900
        if not 1950 <= year <= 2200:
            raise ValueError(text)
        day = datetime(year, *self._month_and_day(text, parts), tzinfo=_offset(parts))
        return day + _time_of_day(parts)

    def _month_and_day(self, text: str, parts: dict[str, str]) -> tuple[int, int]:
        if "first" not in parts:
            month = MONTHS[key(parts["name"])] if "name" in parts else int(parts["month"])
            return month, int(parts["day"])
        first, other = int(parts["first"]), int(parts["other"])
        order = self._configured
        if order is None and (max(first, other) > 12 or first == other):
            order = "dmy" if first > 12 else "mdy"
        # Those who write dates with dots put the day first.
        order = order or self.order or ("dmy" if parts["mark"] == "." else None)
        if order is None:
            raise RowError(AmbiguousDate(text, first, other))
        return (other, first) if order == "dmy" else (first, other)


def _time_of_day(parts: dict[str, str]) -> timedelta:
    hour, minute, second = (int(parts.get(name, 0)) for name in ("hour", "minute", "second"))
    if hour > (12 if "half" in parts else 24) or minute > 59 or second > 60:
        raise ValueError(parts)
    if "half" in parts:
        hour = hour % 12 + (12 if parts["half"][0] in "pP" else 0)
    fraction = float(parts.get("fraction", "0").replace(",", "."))
    return timedelta(hours=hour, minutes=minute, seconds=second + fraction)


def _offset(parts: dict[str, str]) -> tzinfo | None:
    if "offset" not in parts:
        return None
    text = parts["offset"].replace(":", "")
    if text[0] not in "+-":
        return UTC
    return timezone(timedelta(hours=int(text[:3]), minutes=int(text[0] + (text[3:] or "0"))))
