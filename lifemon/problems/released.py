"""How ids were made from facts up to format 0003, and so must be made for ever.

Like a released migration, this is never edited. So it borrows no wording from elsewhere.
"""

import math
import re
import tomllib
from collections.abc import Callable, Sequence
from functools import cache
from importlib import resources
from string import Formatter
from typing import Any

from lifemon.problems.facts import ColumnName, Names, RowFacts
from lifemon.problems.kind import Kind


def released_text(facts: Kind) -> str | None:
    """None for a kind whose id never rested on a text."""
    text = _texts().get(facts.kind)
    if isinstance(text, dict):
        text = text.get(vars(facts)["case"])
    return text and _Formats().format(text, **vars(facts), answers=_answers(facts))


def released_row(row: RowFacts) -> str:
    between = row.last_ok is not None
    words = (
        row.specimen,
        row.count > 1 and f"{row.count:,} ×",
        "left out" if row.left_out else row.state,
        between and f"between {_measured(row.last_ok)} and {_measured(row.age)}",
        not between and row.age is not None and f"at {_measured(row.age)}",
        row.entry and f"after entering at {_measured(row.entry)}",
        row.levels and f"under {row.levels}",
        row.mode and f"({row.mode})",
        row.group and f"in {row.group}",
    )
    return " ".join(str(each) for each in words if each)


def first_sentence(text: str) -> str:
    """Of a text that a release stored. It says what was found, and the advice follows."""
    return re.split(r"(?<=\.) (?=[A-Z])", text)[0]


@cache
def _texts() -> dict[str, Any]:
    return tomllib.loads(resources.files(__package__).joinpath("released.toml").read_text("utf-8"))


class _Formats(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        name, _, rest = format_spec.partition(" ")
        if name in _WITH_A_WORD:
            return _WITH_A_WORD[name](value, rest)
        return _PLAIN[name](value) if name in _PLAIN else format(value, format_spec)


def _answers(facts: Any) -> str:
    match facts.kind:
        case "which-age":
            answers = [_column(name, "age") for name in facts.names]
        case "time-is-no-age":
            answers = [_column(facts.other or "NAME", "age")]
        case "counted-failures":
            answers = ["`inspected = true` (--inspected)", "`inspected = false` (--not-inspected)"]
            if facts.as_codes:
                answers.insert(0 if facts.as_codes == "likely" else 2, _code("2", "failure"))
        case "unused-column":
            name = facts.column.name
            answers = [_code(name, u) if u == "ignore" else _column(name, u) for u in facts.uses]
        case "files-of-one-specimen" if facts.may_restart:
            answers = ["if it is one, and its count starts again, set `restarts = true`"]
        case "files-of-one-specimen":
            answers = ["if not, remove the rows that repeat"]
        case _:
            answers = []
    return " or ".join(answers)


def _quoted(value: str) -> str:
    text = "".join(char if char.isprintable() else " " for char in value[:200]).strip()
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def _argument(value: str) -> str:
    bare = value and all(char.isalnum() or char in "=.,-_" for char in value)
    return _quoted(value)[1:-1] if bare else _quoted(value)


def _code(value: str, key: str) -> str:
    return f"`{key} = [{_quoted(value)}]` (--{key} {_argument(value)})"


def _column(value: str, role: str) -> str:
    return f"`columns.{role} = {_quoted(value)}` (--column {_argument(f'{role}={value}')})"


def _heading(column: ColumnName) -> str:
    return _quoted(column.heading) if column.heading else f"column {column.number}"


def _measured(value: float | None) -> str:
    return "–" if value is None else f"{value:,.12g}"


def _three_digits(value: float) -> str:
    rounded = float(f"{value:.3g}")
    magnitude = math.floor(math.log10(abs(rounded))) if rounded else 2
    return f"{rounded:,.{max(0, 2 - magnitude)}f}" if -5 <= magnitude <= 12 else f"{rounded:.3g}"


def _listed(names: Names | Sequence[ColumnName], shown: Callable[[str], str] = str) -> str:
    if not isinstance(names, Names):
        names = Names(tuple(map(_heading, names[:5])), len(names))
    more = names.total - len(names.first)
    *first, last = [*map(shown, names.first), *[f"{more:,} more"] * bool(more)] or [""]
    return " and ".join(filter(None, [", ".join(first), last]))


_PLAIN: dict[str, Callable[[Any], str]] = {
    "q": _quoted,
    "c": _heading,
    "m": _measured,
    "n": _three_digits,
    "at": lambda age: "" if age is None else f" at {age:.12g}",
    "and": lambda texts: " and ".join(map(_quoted, texts)),
    "listed": _listed,
    "quoted": lambda names: _listed(names, _quoted),
    "overview": lambda names: (
        f"The columns are {_listed(names, _quoted)}." if names else "The table has no header."
    ),
    "sheet": lambda name: _quoted(name or "that is visible"),
    "apart": lambda value: (
        f"set `specimen = '{value}'`" if value else "change `specimen` so that their names differ"
    ),
    "text": lambda facts: released_text(facts) or "",
    "row": lambda row: f"It read: {released_row(row)}." if row else "",
}
_WITH_A_WORD: dict[str, Callable[[Any, str], str]] = {
    "code": _code,
    "column": _column,
    "option": lambda value, key: f"`{key} = {_quoted(value)}` (--{key} {_argument(value)})",
    "if": lambda flag, words: words if flag else "",
}
