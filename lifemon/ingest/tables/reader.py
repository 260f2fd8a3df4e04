"""The one reader of tables, whatever their format."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

from lifemon.ingest.advice import Adviser, Reading
from lifemon.ingest.bookmark import MOST_DECIDING_LINES, Bookmark
from lifemon.ingest.counters.layouts import check_for_ages_across
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.formats import check_size, refuse_other_formats
from lifemon.ingest.grids.delimited import detect_dialect, with_row_names_headed
from lifemon.ingest.grids.encoding import detect_encoding
from lifemon.ingest.grids.grid import Grid
from lifemon.ingest.grids.json_records import json_kind, read_json_document, read_json_lines
from lifemon.ingest.grids.pattern import read_pattern
from lifemon.ingest.grids.workbook import is_workbook, read_workbook
from lifemon.ingest.not_a_table import check_readable, check_unreadable
from lifemon.ingest.source import Layout
from lifemon.ingest.tables.remarks import possible_tallies, without_tallies
from lifemon.ingest.tables.sections import DecidingLines, Section, read_grid
from lifemon.ingest.tables.unused import UnusedCells, merged
from lifemon.ingest.tables.values import TableContext
from lifemon.lexicon.age_units import parse_unit
from lifemon.problems.kinds.files import NotATable
from lifemon.problems.problem import FileProblem
from lifemon.records.observation import Observation

_OTHER_FORMAT = re.compile(r"\s*(?:<(?:\?xml|!doctype|html|table)|%PDF|\{\\rtf)", re.IGNORECASE)
# Trying a remedy reads the whole file again, which a scan can afford only for a small one.
MOST_BYTES_TO_TRY = 64_000


@dataclass(frozen=True, slots=True)
class Table:
    observations: tuple[Observation, ...]  # in the file's order
    problems: tuple[FileProblem, ...]  # rows that could not be read
    unit: str | None  # of the ages, where the file says and no `scale` changes it
    unfinished: bool  # the end was left unread, as it may still grow
    description: str  # how the file was read
    bookmark: Bookmark | None = None
    # After a bookmark: how many observations lie before it. They and its problems are left out.
    skipped: int = 0
    unused: tuple[UnusedCells, ...] = ()
    meaning_problems: tuple[FileProblem, ...] = ()  # about the whole table, even after a bookmark


@dataclass(frozen=True, slots=True)
class _Parsed:
    table: Table
    grid: Grid
    section: Section
    how: object  # all that was found out about the file as a whole
    whole_lines: int | None  # how many were read; None if one of them may still grow


def read_table(
    content: bytes,
    name: str,
    layout: Layout,
    *,
    zone: tzinfo = UTC,
    unit: str | None = None,
    finished: bool = True,
    thorough: bool = False,
    ask: Callable[[Table], FileProblem | None] | None = None,
) -> Table:
    """Read a file of the given `name`, or raise UnreadableError.

    `zone` is that of timestamps that name none, and `unit` the test's. Unless the file is
    `finished`, a last record that may still grow is left unread. Remedies are tried on a large
    file only by a `thorough` read. `ask` may find one more problem in the table.
    """
    context = TableContext(layout, zone, parse_unit(unit or ""))
    adviser = _adviser(content, name, context, finished, thorough=thorough)
    table = _parse_whole(content, name, context, finished, adviser).table
    if ask and (problem := ask(table)):
        table = replace(table, problems=(*table.problems, problem))
    return _advised(table, adviser)


def read_log(
    content: bytes,
    name: str,
    layout: Layout,
    bookmark: Bookmark | None,
    *,
    zone: tzinfo = UTC,
    unit: str | None = None,
    finished: bool = True,
) -> Table:
    """As `read_table`, but only what follows `bookmark` where that is safe, and with a new one.

    The bytes and settings that the bookmark was made from must be unchanged.
    """
    context = TableContext(layout, zone, parse_unit(unit or ""))
    adviser, small = _adviser(content, name, context, finished), len(content) <= MOST_BYTES_TO_TRY
    if bookmark:
        with suppress(UnreadableError):
            table = _read_on(_parse(content, name, context, finished, bookmark), bookmark)
            if table and not (
                small and (table.meaning_problems or _offer_settings(table.problems))
            ):
                return _advised(table, adviser)
    parsed = _parse_whole(content, name, context, finished, adviser)
    # What a remedy would give changes with each row, so a small file with one is read whole.
    if small and _offer_settings(parsed.table.problems):
        return _advised(parsed.table, adviser)
    mark = _bookmark(parsed, _deciding_lines(parsed), len(parsed.table.observations))
    return replace(_advised(parsed.table, adviser), bookmark=mark)


def _offer_settings(problems: Sequence[FileProblem]) -> bool:
    return any(each.facts.settings() for each in problems)


def _adviser(
    content: bytes, name: str, context: TableContext, finished: bool, *, thorough: bool = False
) -> Adviser:
    def read(layout: Layout) -> Reading:
        return _reading(_parse(content, name, replace(context, layout=layout), finished).table)

    affordable = thorough or len(content) <= MOST_BYTES_TO_TRY
    return Adviser(context.layout, read if affordable else None, comma_first=b";" in content[:2000])


def _reading(table: Table) -> Reading:
    return Reading(table.observations, table.problems, table.meaning_problems, table.unit)


def _parse_whole(
    content: bytes, name: str, context: TableContext, finished: bool, adviser: Adviser
) -> _Parsed:
    """No remedy is offered for a file of measurements, since any would misread it."""
    try:
        parsed = _parse(content, name, context, finished)
    except UnreadableError as error:
        check_unreadable(content, name, context, error)
        error.problem = adviser.advised(error.problem, Reading())
        raise
    table, has_status = parsed.table, parsed.section.has_status
    meaning_problems = check_readable(
        parsed.grid, table.observations, context, has_status=has_status
    )
    return replace(
        parsed, table=replace(table, meaning_problems=(*table.meaning_problems, *meaning_problems))
    )


def _advised(table: Table, adviser: Adviser) -> Table:
    now = _reading(table)
    return replace(
        table,
        problems=tuple(adviser.advised(each, now) for each in table.problems),
        meaning_problems=tuple(adviser.advised(each, now) for each in table.meaning_problems),
    )


def _read_on(parsed: _Parsed, old: Bookmark) -> Table | None:
    table, deciding = parsed.table, _deciding_lines(parsed)
    all_parsed = len(old.sample()) == old.lines
    if deciding is None or (deciding != old.deciding and not all_parsed):
        return None
    if old.digest != old.digest_of(parsed.how, table.observations, table.problems):
        return None
    new = tuple(each for each in table.observations if (each.line or 0) > old.lines)
    return replace(
        table,
        observations=new,
        problems=tuple(each for each in table.problems if (each.line or 0) > old.lines),
        bookmark=_bookmark(parsed, deciding, old.rows + len(new)),
        skipped=old.rows,
    )


def _deciding_lines(parsed: _Parsed) -> DecidingLines | None:
    rows = parsed.section.observations
    deciding = parsed.section.deciding_lines() if possible_tallies(rows) == len(rows) else None
    return deciding if deciding and len(deciding.later) <= MOST_DECIDING_LINES else None


def _bookmark(parsed: _Parsed, deciding: DecidingLines | None, rows: int) -> Bookmark | None:
    if deciding is None or parsed.whole_lines is None or not rows:
        return None
    mark, table = Bookmark(parsed.whole_lines, rows, deciding), parsed.table
    return replace(mark, digest=mark.digest_of(parsed.how, table.observations, table.problems))


def _parse(
    content: bytes, name: str, context: TableContext, finished: bool, old: Bookmark | None = None
) -> _Parsed:
    grid, unfinished, whole_lines = _read(content, name, context.layout, finished, old)
    if not context.layout.columns.age:
        check_for_ages_across(grid)
    section = read_grid(grid, context.of_file(name))
    observations, tallies = without_tallies(section.observations)
    problems = sorted([*grid.problems, *section.problems, *tallies], key=lambda p: p.line or 0)
    table = Table(
        tuple(observations),
        tuple(problems),
        str(section.unit) if section.unit else None,
        unfinished,
        f"{grid.description}; {section.description}",
        unused=merged(section.unused),
        meaning_problems=tuple(dict.fromkeys(section.meaning_problems)),
    )
    return _Parsed(table, grid, section, (table.description, table.unit, grid.names), whole_lines)


def grid_of(content: bytes, name: str, layout: Layout) -> Grid:
    """A finished file's cells, before any is given a meaning."""
    return _read(content, name, layout, True, None)[0]


def _read(
    content: bytes, name: str, layout: Layout, finished: bool, old: Bookmark | None
) -> tuple[Grid, bool, int | None]:
    """The grid, whether its end was left unread, and `_Parsed.whole_lines`."""
    check_size(len(content))
    refuse_other_formats(content, name)
    if is_workbook(content, name):
        return read_workbook(content, layout), False, None
    encoding = detect_encoding(content, layout.encoding, finished=finished)
    text = encoding.decode(content)
    *lines, last = text.split("\n")
    if old and len(lines) >= old.lines:
        lines = old.shortened(lines)
    unfinished = bool(last.strip()) and not finished
    if last and finished:
        lines.append(last)
    kind = json_kind(text, name)
    if layout.pattern:
        grid = read_pattern(lines, 1, layout.pattern, finished=finished)
    elif kind == "document":
        grid, unfinished = read_json_document(text, layout), False
    elif kind == "lines":
        grid = read_json_lines(lines, 1, layout)
    elif _OTHER_FORMAT.match(text):
        raise UnreadableError(NotATable("document"))
    else:
        lines = with_row_names_headed(lines)
        grid = detect_dialect(lines, layout).grid(lines, 1, finished=finished)
    grid = replace(grid, description=f"{encoding}, {grid.description}")
    whole_lines = None if last and finished else len(lines) - grid.held
    return grid, unfinished or grid.held > 0, whole_lines
