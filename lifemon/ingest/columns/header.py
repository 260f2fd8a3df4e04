"""Where a table starts: its header, under any titles, comments and export details."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, zip_longest

from lifemon.ingest.cells.ages import is_age
from lifemon.ingest.cells.dates import is_date
from lifemon.ingest.formats import HEAD_ROWS
from lifemon.ingest.grids.grid import Row, cell
from lifemon.ingest.source import Columns
from lifemon.lexicon.age_units import parse_unit
from lifemon.lexicon.headings import AGE_ROLES, NAME_ROLES, STATUS_ROLES, heading
from lifemon.lexicon.vocabulary import (
    JOINING_WORDS,
    UNIT_HEADERS,
    is_blank,
    key,
    outcome_word,
    words,
)
from lifemon.records.observation import folded

SURE_AFTER_ROWS = 30  # with so many rows of data under it, no better header is looked for

_FAMILIES = {
    **dict.fromkeys(NAME_ROLES, "specimen"),
    **dict.fromkeys((*AGE_ROLES, "maybe_age", "end", "upper"), "age"),
    "lower": "start",
    **dict.fromkeys(STATUS_ROLES, "status"),
    **{role: role for role in ("count", "mode", "group", "last_ok", "start")},
}
_COMMENT = re.compile(r"(?:#|//|%)\s*(?=[^\W\d])")
_SYMBOL = re.compile(r"[(\[].*[)\]]|\S{1,5}")


@dataclass(frozen=True, slots=True)
class Header:
    names: tuple[str, ...]  # empty where the table has no header
    line: int | None
    body: int  # the index of the first row under it
    families: frozenset[str] = frozenset()  # what its columns are about: specimen, age, status...
    has_data: bool = False
    two_rows: bool = False  # some names begin in the row above

    @property
    def complete(self) -> bool:
        return "status" in self.families and bool(self.families & {"age", "specimen"})


def names_match(name: str, wanted: str) -> bool:
    return folded(name) == folded(wanted)


def families(names: Sequence[str], columns: Columns) -> frozenset[str]:
    """What the cells would be about, if they were a header."""
    found = {_FAMILIES.get(heading(name).role or "") for name in names if name}
    found |= {"age" for name in names if heading(name).implied}
    for role, wanted in columns:
        if wanted and any(names_match(name, wanted) for name in names):
            found.add(_FAMILIES.get(role, role))
    if {heading(name).side for name in names} >= {"failed", "censored"}:
        found |= {"age", "status"}
    return frozenset(filter(None, found))


def has_outcome(cells: Sequence[str]) -> bool:
    return any(outcome_word(text) not in (None, "yes", "no") for text in cells)


def is_record(cells: Sequence[str]) -> bool:
    """Whether the cells hold an age and an outcome, wherever they stand."""
    return any(map(is_age, cells)) and has_outcome(cells)


def header_at(rows: Sequence[Row], index: int, columns: Columns) -> Header | None:
    """The header that the row at `index` would be, with a row of units or a second tier."""
    line, cells = rows[index]
    if any(name.endswith(":") for name in cells) and not all(
        name.endswith(":") for name in cells if name
    ):
        return None
    names = [_COMMENT.sub("", cells[0], count=1) if _COMMENT.match(cells[0]) else cells[0]]
    names += cells[1:]
    above = rows[index - 1][1] if index else []
    own, names = names, _under_upper_tier(names, above)
    two_rows = names != own
    found = families(names, columns)
    if not found or (len(found) < 3 and any(is_age(name) or is_date(name) for name in names)):
        return None
    if len(above) > 1 and all(heading(text).role or not text or _runs_on(text) for text in above):
        names = [name or top for name, top in zip_longest(names, above, fillvalue="")]
    body = index + 1
    if body < len(rows) and _are_units(rows[body][1], names):
        pairs = zip_longest(names, rows[body][1], fillvalue="")
        names = [
            f"{name} [{unit.strip('[]()')}]".strip() if _adds(name, unit) else name
            for name, unit in pairs
        ]
        body += 1
    return Header(tuple(names), line, body, found | families(names, columns), two_rows=two_rows)


def _runs_on(text: str) -> bool:
    """Such as `Cycles to`, which the cell below must finish."""
    parts = words(text)
    return len(parts) > 1 and parts[-1] in JOINING_WORDS


def _under_upper_tier(names: list[str], above: list[str]) -> list[str]:
    """Each name with the one above it, where it is only the second half of a heading."""
    if sum(map(bool, above)) < 2 or any(
        is_age(t) or is_date(t) or t.endswith(":") for t in (*above, *names)
    ):
        return names
    # A merged cell has its text only in its first column.
    tops: Iterator[str] = accumulate(above + [""] * len(names), lambda left, text: text or left)
    joined = [(f"{top} {name}".strip(), top, name) for name, top in zip(names, tops, strict=False)]

    def is_half(whole: str, top: str, name: str) -> bool:
        repeated = names.count(name) > 1 and top != name and not outcome_word(name)
        return bool(name and (_runs_on(top) or (repeated and heading(whole).role)))

    return [whole if is_half(whole, top, name) else name for whole, top, name in joined]


def _adds(name: str, unit: str) -> bool:
    return unit != name and (parse_unit(unit) or heading(unit).clock_unit) is not None


def _are_units(cells: list[str], names: list[str]) -> bool:
    if any(is_age(text) or is_date(text) for text in cells):
        return False
    pairs = list(zip_longest(names, cells, fillvalue=""))
    under_ages = [
        text
        for name, text in pairs
        if _FAMILIES.get(heading(name).role or "") not in ("specimen", "status", "group")
        or heading(name).side
    ]
    plain = all(is_blank(text) or text == name or _SYMBOL.fullmatch(text) for name, text in pairs)
    if any(_adds("", text) and (text.islower() or not has_outcome([text])) for text in under_ages):
        return len(families(cells, Columns())) < 2 or key(cells[0]) in UNIT_HEADERS
    return bool(plain) and all(is_blank(text) or text[0] in "([" for text in cells)


def is_named_outcome(cells: list[str], header: Header, columns: Columns) -> bool:
    """Such as `A1,,failed`, which has no age and would pass for a header."""
    return "specimen" in header.families and any(
        "status" in families([name], columns) and text != name and outcome_word(text)
        for name, text in zip(header.names, cells, strict=False)
    )


def _is_data(cells: list[str], header: Header, columns: Columns) -> bool:
    if is_named_outcome(cells, header, columns):
        return True
    if sum(map(bool, cells)) < 2 <= len(header.families - {"status"}):
        return False
    under = [(families([name], columns), cell(cells, i)) for i, name in enumerate(header.names)]
    if "age" in header.families:
        wanted = {"age", "status"}
        return any(about & wanted and (is_age(text) or is_date(text)) for about, text in under)
    return any("status" in about and (outcome_word(text) or is_age(text)) for about, text in under)


def find_header(rows: Sequence[Row], columns: Columns) -> Header | None:
    """The row that names the most; of equals, the one nearest above the data."""
    best: Header | None = None
    records = 0
    for index, (_, cells) in enumerate(rows[:HEAD_ROWS]):
        if best and index < best.body:
            continue
        if best and _is_data(cells, best, columns):
            records += 1
            if best.complete or records > SURE_AFTER_ROWS:
                break
            continue
        found = header_at(rows, index, columns)
        if found and (not best or len(found.families) >= len(best.families) + bool(records)):
            best, records = found, 0
    if best and records:
        return replace(best, has_data=True)
    unknown = _above_first_record(rows, columns)
    return best if best and (len(best.families) > 1 or not unknown) else unknown


def _above_first_record(rows: Sequence[Row], columns: Columns) -> Header | None:
    """For a table whose header is missing, or says nothing that is known."""
    position = int(columns.age) - 1 if columns.age and columns.age.isdecimal() else None
    for found, (_, cells) in enumerate(rows[:HEAD_ROWS]):
        filled = [text for text in cells if text]
        alone = len(filled) == 1 and is_age(filled[0])
        if not _is_remark(cells) and (alone or is_record(cells) or is_age(cell(cells, position))):
            # Rows above may be data too, with a fault that must be reported.
            earlier = (i for i in range(found) if _may_be_data(rows[i][1], len(filled)))
            return _unknown_header(rows, next(earlier, found), columns)
    return None


def _unknown_header(rows: Sequence[Row], index: int, columns: Columns) -> Header:
    above_line, above = rows[index - 1] if index else (None, [])
    width, about = sum(map(bool, rows[index][1])), families(above, columns)
    if sum(map(bool, above)) >= width and (width > 1 or about) and not _is_remark(above):
        return Header(tuple(above), above_line, index, about, has_data=True)
    return Header((), rows[index][0], index, has_data=True)


def _is_remark(cells: list[str]) -> bool:
    return cells[0].startswith(("# ", "//")) or cells[0].endswith(":")


def _may_be_data(cells: list[str], width: int) -> bool:
    filled = [text for text in cells if text]
    if _is_remark(cells):
        return False
    if len(filled) == 1:
        return filled[0][0].isdigit() and len(filled[0].split()) < 3 and not is_date(filled[0])
    return len(filled) >= width and (any(map(is_age, filled)) or has_outcome(filled))
