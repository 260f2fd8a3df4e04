"""Where a file's readings start. Rigs use headings of their own, so this goes by shape alone."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, takewhile, zip_longest

from lifemon.ingest.cells.ages import is_age
from lifemon.ingest.cells.dates import is_date
from lifemon.ingest.columns.header import Header, families
from lifemon.ingest.columns.pool import ColumnPool
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.formats import HEAD_ROWS
from lifemon.ingest.grids.grid import Grid, Row, cell
from lifemon.ingest.source import Columns
from lifemon.ingest.tables.sections import locate
from lifemon.lexicon.headings import is_unit

_LABVIEW = "LabVIEW Measurement"
_TELLING_CELLS, _TELLING_ROWS = 12, 30
_NAMED_LATER = dict.fromkeys(("age", "specimen", "group"))
_MARK = re.compile(r"^[~#%]\s*(?=[^\W\d])")


def find_counter_header(grid: Grid, columns: Columns) -> Header | None:
    """None while the file holds only titles."""
    shaped = above_readings(grid.rows) if grid.names is None else None
    if grid.rows and grid.rows[0][1][0].startswith(_LABVIEW):
        return shaped
    if shaped is None:
        return locate(grid, columns)
    # By its words, a header may have an upper tier; or, where these say nothing, be another row.
    known = bool(families(shaped.names, columns))
    with suppress(UnreadableError):
        worded = locate(
            replace(grid, rows=grid.rows[: shaped.body + 1]) if known else grid, columns
        )
        if worded and worded.two_rows and worded.line == shaped.line:
            return worded
        if worded and not known and worded.has_data and "age" in worded.families:
            return worded
    return shaped


def above_readings(rows: Sequence[Row]) -> Header | None:
    """The row of words with the most rows of numbers under it, however often it is repeated."""
    rows = rows[:HEAD_ROWS]
    if rows and rows[0][1][0].startswith(_LABVIEW):  # its details look like a table
        at = next((i for i, (_, cells) in enumerate(rows) if cells[0] == "X_Value"), len(rows))
        return Header(tuple(rows[at][1]), rows[at][0], at + 1, has_data=True) if rows[at:] else None
    first: dict[tuple[str, ...], Header] = {}
    under: Counter[tuple[str, ...]] = Counter()
    index = 0
    while index < len(rows):
        if not _are_words(rows[index][1]):
            index += 1
            continue
        if nested := _nested(rows, index):
            return nested
        header = _with_units(rows, index)
        count = _readings_under(header, rows)
        if count:
            first.setdefault(header.names, header)
            under[header.names] += count
        if count == _TELLING_ROWS:
            break
        index = header.body + count if count else index + 1
    # Of equals the later, since a rig's own details come before its readings.
    return first[max(reversed(under), key=under.__getitem__)] if under else None


def is_interrupted(grid: Grid, header: Header) -> bool:
    """Whether rows that do not start with a number are further headers, or details of a cycle."""
    if grid.names is not None or not header.names or not _is_value(grid.rows[header.body][1][0]):
        return False
    return header.names[0] == "X_Value" or grid.rows[header.body - 1][0] != header.line


def columns_of(grid: Grid, header: Header, wanted: Columns) -> ColumnPool:
    rows = grid.rows[header.body :]
    if is_interrupted(grid, header):
        rows = [row for row in rows if _is_value(row[1][0])]
    # These are looked up later, since they may be named without their row of units.
    pool = ColumnPool(header, rows, wanted.model_copy(update=_NAMED_LATER))
    pool.wanted = wanted
    return pool


def _is_value(text: str) -> bool:
    return bool(text) and not text[:3].isalpha() and (is_age(text) or is_date(text))


def _are_words(cells: list[str]) -> bool:
    filled = [text for text in cells[:_TELLING_CELLS] if text]
    return len(filled) > 1 and not any(text.endswith(":") or _is_value(text) for text in filled)


def _readings_under(header: Header, rows: Sequence[Row]) -> int:
    width = sum(map(bool, header.names))

    def is_reading(row: Row) -> bool:
        cells = row[1]
        fits = 2 * len(cells) > width and sum(map(bool, cells)) <= 2 * width
        return fits and not cells[0].endswith(":") and any(map(_is_value, cells[:_TELLING_CELLS]))

    below = islice(rows, header.body, header.body + _TELLING_ROWS)
    return sum(1 for _ in takewhile(is_reading, below))


def _nested(rows: Sequence[Row], index: int) -> Header | None:
    """Neware indents the headers of steps and records under that of cycles, and their rows too."""
    depth = 0
    for _, cells in rows[index : index + 4]:
        if not (_are_words(cells) and cell(cells, depth) and not any(cells[:depth])):
            break
        depth += 1
    below = rows[index + depth][1] if index + depth < len(rows) else [""]
    if depth < 3 or not _is_value(below[0]):
        return None
    return Header(tuple(rows[index][1]), rows[index][0], index + depth, has_data=True)


def _with_units(rows: Sequence[Row], index: int) -> Header:
    line, (first, *others) = rows[index]
    names, body = [_MARK.sub("", first), *others], index + 1
    units = rows[body][1] if body < len(rows) else []
    filled = [text for text in units if text]
    known = sum(map(is_unit, filled))
    if 3 * known >= 2 * len(filled) > 0 and not any(map(_is_value, filled)):
        pairs = zip_longest(names, (text.strip("[]()") for text in units), fillvalue="")
        names, body = [f"{name} [{unit}]" if unit else name for name, unit in pairs], body + 1
    return Header(tuple(names), line, body, has_data=True)
