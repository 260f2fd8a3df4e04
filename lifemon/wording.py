"""Numbers as an engineer would say them. Shared by verdicts, alerts, pages and the terminal."""

import math
import textwrap
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

NO_VALUE = "–"
_BOUNDLESS = 1000  # times the estimate


def number(value: float | None, digits: int = 3) -> str:
    """An estimate, to `digits` significant digits: 29, 1,250, 0.0082, 3.2e+15."""
    if value is None or not math.isfinite(value):
        return NO_VALUE
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    magnitude = math.floor(math.log10(abs(rounded)))
    if not -5 <= magnitude <= 12:
        return f"{rounded:.{digits}g}"
    return f"{rounded:,.{max(0, digits - 1 - magnitude)}f}"


def bound(value: float | None, digits: int, *, up: bool) -> str:
    """A bound, rounded away from its estimate: at least 497 is never "at least 500"."""
    if value is None or not math.isfinite(value):
        return NO_VALUE
    context = Context(prec=digits, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    return number(float(context.create_decimal(f"{value:.12g}")), digits)


def age_to_reach(value: float) -> str:
    """An age that was worked out, rounded up so that the printed one is enough: 674.8."""
    return measured(float(Context(prec=4, rounding=ROUND_CEILING).create_decimal(f"{value:.12g}")))


def bounds(value: float | None, lower: float | None, upper: float | None) -> tuple[str, str]:
    """Both, to the digits that mean something. One that is a thousandfold off sets no limit."""
    digits = meaningful_digits(value, lower, upper)
    if lower == upper:
        return number(lower, digits), number(upper, digits)
    if value and value > 0:
        lower = 0 if lower and 0 < lower < value / _BOUNDLESS else lower
        upper = None if upper and upper > value * _BOUNDLESS else upper
    return bound(lower, digits, up=False), bound(upper, digits, up=True)


def p_value(value: float | None) -> str:
    return "under 0.001" if value is not None and value < 0.001 else number(value, 2)


def measured(value: float | None) -> str:
    """A reading, with the digits that it was written with: 75, 1,533.25."""
    return NO_VALUE if value is None else f"{value:,.12g}"


def meaningful_digits(value: float | None, lower: float | None, upper: float | None) -> int:
    """Two digits, or more where the bounds are so narrow that two would hide them."""
    if value is None and (lower or upper):
        return 3
    if not value or lower is None or upper is None or upper <= lower:
        return 2
    return min(8, max(2, 1 + math.ceil(math.log10(abs(value) / (upper - lower)) + 0.5)))


def with_unit(text: str, unit: str | None) -> str:
    """`75 km`; but `75 × 1000 km`, since `75 1000 km` reads as one number."""
    if not unit or text == NO_VALUE:
        return text
    return f"{text} × {unit}" if unit[0].isdigit() else f"{text} {unit}"


def percent(share: float) -> str:
    """A set level, exactly: 90 %, 97.5 %."""
    return f"{100 * share:.4g} %"


def chance(share: float) -> str:
    """An estimated probability, which is never rounded to a certainty."""
    if share < 0.01:
        return "under 1 %"
    return "over 99 %" if share > 0.99 else f"{100 * share:.0f} %"


def counted(count: int, noun: str) -> str:
    """`1 failure`, `10 failures`."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(names: Sequence[str], most: int = 5) -> str:
    """`A, B and C`, or `A, B and 7 more`."""
    shown = list(names) if len(names) <= most else [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def span(length: timedelta) -> str:
    """A length of time in its largest fitting unit: `45 seconds`, `3 days`."""
    seconds = length.total_seconds()
    for size, noun in ((86400, "day"), (3600, "hour"), (60, "minute")):
        if seconds >= 2 * size or seconds == size:
            return counted(round(seconds / size), noun)
    return counted(round(seconds), "second")


def day(iso: str | None) -> str:
    """`3 Mar 2027`, which no country reads the wrong way round."""
    if iso is None:
        return "too far off to name"
    when = date.fromisoformat(iso[:10])
    return f"{when.day} {when:%b %Y}"


def method_name(method: str) -> str:
    """A method of bounds, as it is written in a sentence."""
    return {"likelihood": "likelihood-ratio", "fisher": "Fisher"}.get(method, method)


def model_name(model: str) -> str:
    """A life distribution, as it is written in a sentence."""
    return "Weibull" if model == "weibull" else model


def quoted(value: str) -> str:
    """A file's text as a message quotes it: on one line, and not too long."""
    text = "".join(char if char.isprintable() else " " for char in value[:200]).strip()
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:]}."


def wrapped(text: str, width: int | None, first: str, rest: str) -> str:
    """With these before its first line and its others. A path or an option is never broken."""
    if width is None:
        return first + text
    wrapper = textwrap.TextWrapper(
        width, first, rest, break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(text)
