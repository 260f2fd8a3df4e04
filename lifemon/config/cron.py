"""Cron expressions with Unix cron's meaning, as APScheduler triggers."""

import re
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Any

_DAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_FIELDS = (
    ("minute", 0, 59, ()),
    ("hour", 0, 23, ()),
    ("day of the month", 1, 31, ()),
    ("month", 1, 12, _MONTHS),
    ("day of the week", 0, 7, _DAYS),
)
_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
}


def next_period(expression: str, after: datetime) -> datetime | None:
    """Both times are on the wall clock, without a zone.

    So each period has one name even where the clocks change: 02:30 falls due once in autumn,
    and in spring as soon as the wall clock has passed it.
    """
    start = after.replace(tzinfo=UTC) + timedelta(microseconds=1)
    times = [trigger.get_next_fire_time(None, start) for trigger in _triggers(expression)]
    return min((time.replace(tzinfo=None) for time in times if time), default=None)


def checked_cron(expression: str) -> str:
    (_, _, days, months, _), either_day = _parse(expression)
    longest = max(29 if month == 2 else 30 if month in (4, 6, 9, 11) else 31 for month in months)
    if min(days) > longest and not either_day:
        raise ValueError("no month that it names has such a day, so it would never fall due")
    return expression


@cache
def _triggers(expression: str) -> list[Any]:
    from apscheduler.triggers.cron import CronTrigger  # only the daemon needs it

    (minutes, hours, days, months, weekdays), either_day = _parse(expression)
    common = {"minute": _list(minutes), "hour": _list(hours), "month": _list(months)}
    by_date = {"day": _list(days)}
    by_weekday = {"day_of_week": ",".join(_DAYS[day % 7] for day in weekdays)}  # its 0 is Monday
    choices = [by_date, by_weekday] if either_day else [by_date | by_weekday]
    return [CronTrigger(**common, **choice, timezone=UTC) for choice in choices]


def _parse(expression: str) -> tuple[list[list[int]], bool]:
    """Each field's values, and whether a day need match only one of the two day fields."""
    text = expression.strip().lower()
    fields = _NICKNAMES.get(text, text).split()
    if len(fields) != len(_FIELDS):
        raise ValueError(
            'write five fields (minute, hour, day, month, weekday), such as "0 7 * * mon"'
        )
    values = [_values(field, *rules) for field, rules in zip(fields, _FIELDS, strict=True)]
    return values, not fields[2].startswith("*") and not fields[4].startswith("*")


def _values(field: str, what: str, low: int, high: int, names: tuple[str, ...]) -> list[int]:
    def value(word: str) -> int:
        return int(word) if word.isdecimal() else low + names.index(word[:3])

    found: set[int] = set()
    for part in field.split(","):
        parts = re.fullmatch(r"(?:\*|(\w+)(?:-(\w+))?)(?:/([1-9]\d*))?", part)
        try:
            start, end, step = parts.groups() if parts else ("?", None, None)
            first = value(start) if start else low
            last = value(end) if end else first if start and not step else high
        except ValueError:
            first, last = high, low
        if names is _DAYS and last == 0 < first < high:
            last = high  # mon-sun
        if not low <= first <= last <= high:
            raise ValueError(f"`{part}` is no {what}: write {low} to {high}, a range or *")
        found.update(range(first, last + 1, int(step or 1)))
    return sorted(found)


def _list(values: list[int]) -> str:
    return ",".join(map(str, values))
