"""A grid as one table, or as several of one kind under repeated headers."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from lifemon.ingest.cells.ages import is_age
from lifemon.ingest.cells.codes import is_bare_code
from lifemon.ingest.columns.header import (
    Header,
    families,
    find_header,
    has_outcome,
    header_at,
    is_named_outcome,
)
from lifemon.ingest.columns.pool import ColumnPool
from lifemon.ingest.columns.roles import Roles, choose_roles
from lifemon.ingest.errors import RowError, UnreadableError
from lifemon.ingest.formats import HEAD_ROWS
from lifemon.ingest.grids.grid import Grid, Row, cell
from lifemon.ingest.source import Columns, Layout
from lifemon.ingest.tables.censoring import since_last_inspection
from lifemon.ingest.tables.checks import TableChecks
from lifemon.ingest.tables.lists import (
    check_all_failed,
    gaps_in_lists,
    labelled_totals,
    likely_ages,
    unlabelled_sums,
)
from lifemon.ingest.tables.remarks import is_comment, is_result, is_title
from lifemon.ingest.tables.rows import RowReader
from lifemon.ingest.tables.unsupported import check_for_warranty_chart
from lifemon.ingest.tables.unused import UnusedCells, unused_cells
from lifemon.ingest.tables.unused_column import Origin
from lifemon.ingest.tables.values import TableContext
from lifemon.lexicon.headings import heading
from lifemon.lexicon.stress_units import split_heading
from lifemon.lexicon.units import Unit
from lifemon.lexicon.vocabulary import key
from lifemon.problems.kinds.columns import NoAgeColumn, SecondTable
from lifemon.problems.kinds.files import NoTable
from lifemon.problems.kinds.rows import UnclearRow
from lifemon.problems.problem import FileProblem
from lifemon.records.observation import Observation, State

_DIGIT_FIRST = re.compile(r"(?:^|\x1f)[0-9]")
_REST_OF_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?\+?")
_MOST_TITLE_ROWS = 30


@dataclass(frozen=True, slots=True)
class DecidingLines:
    head: int  # all lines up to this one
    later: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Section:
    observations: list[Observation]
    problems: list[FileProblem]
    unit: Unit | None = None
    description: str = "no rows yet"
    has_status: bool = False
    # Works out which lines decide how all the others read. None where every line may.
    deciding_lines: Callable[[], DecidingLines | None] = lambda: None
    unused: list[UnusedCells] = field(default_factory=list)
    meaning_problems: list[FileProblem] = field(default_factory=list)


def locate(grid: Grid, columns: Columns) -> Header | None:
    """The header of the grid's table; None while the file holds only titles."""
    if grid.names is not None:
        return Header(grid.names, None, 0, families(grid.names, columns)) if grid.rows else None
    header = find_header(grid.rows, columns)
    if header and (header.has_data or len(header.families) > 1):
        return header
    check_for_warranty_chart(grid)
    for index, (line, cells) in enumerate(grid.rows):
        valued = any(map(is_age, cells)) or has_outcome(cells[1:])
        numbered = valued and any(char.isdigit() for char in cells[0])
        if index and _begins_numbers(grid.rows[index - 1 : index + 3]):
            return Header(
                tuple(grid.rows[index - 1][1]), grid.rows[index - 1][0], index, has_data=True
            )
        result = is_result(" ".join(cells))
        if cells[0][:1] != "#" and (numbered or result or index >= _MOST_TITLE_ROWS):
            above = grid.rows[index - 1] if index else (line, [])
            if numbered and len(above[1]) == len(cells):
                return Header(tuple(above[1]), above[0], index, has_data=True)
            raise UnreadableError(NoTable(" ".join(cells)), line)
    return None


def _begins_numbers(rows: Sequence[Row]) -> bool:
    """Whether a row of words has rows of its own width under it, each with several numbers."""
    (_, names), *below = rows
    alike = (len(cells) == len(names) and sum(map(is_age, cells)) > 1 for _, cells in below)
    return len(below) > 2 and all(names[1:]) and not any(map(is_age, names)) and all(alike)


def read_grid(grid: Grid, context: TableContext) -> Section:
    first = locate(grid, context.layout.columns) or _header_of_levels(grid, context.layout)
    if first is None:
        return Section([], [])
    parts = _parts(grid, first, context.layout.columns)
    whole = _read_section(grid, first, parts.pop(first), context)
    whole.problems.extend(_records_above(grid.rows[: first.body], first))
    for header, rows in parts.items():
        try:
            section = _read_section(grid, header, rows, context)
            lists = len(header.families) == len(first.families) == 1
            if section.unit != whole.unit or not (lists or header.families == first.families):
                raise UnreadableError(SecondTable(" ".join(header.names)))
        except UnreadableError as error:
            whole.problems.append(replace(error.problem, line=header.line))
        else:
            whole.observations.extend(section.observations)
            whole.problems.extend(section.problems)
            whole.unused.extend(section.unused)
            whole.meaning_problems.extend(section.meaning_problems)
    if parts:
        whole.observations.sort(key=lambda each: each.line or 0)
        return replace(whole, deciding_lines=lambda: None)
    return whole


def _header_of_levels(grid: Grid, layout: Layout) -> Header | None:
    """A list of which specimen runs at which stress has no age or status to be known by."""
    wanted = {key(split_heading(s.column or name)[0]) for name, s in layout.stresses.items()}
    for index, (line, cells) in enumerate(grid.rows[:-1] if wanted else ()):
        if wanted.intersection(key(split_heading(text)[0]) for text in cells):
            return Header(tuple(cells), line, index + 1, has_data=True)
    return None


def _parts(grid: Grid, first: Header, columns: Columns) -> dict[Header, list[Row]]:
    """The rows under each distinct header."""
    rows = grid.rows
    if grid.names is not None:
        return {first: list(rows)}
    parts: dict[Header, list[Row]] = {first: []}
    by_names, current, index = {first.names: first}, parts[first], first.body
    while index < len(rows):
        cells = rows[index][1]
        found = None if _DIGIT_FIRST.search("\x1f".join(cells)) else header_at(rows, index, columns)
        if (
            found
            and _starts_table(found, first, rows)
            and not is_named_outcome(cells, first, columns)
        ):
            plain = [name.split(" [")[0] for name in first.names]
            repeated = plain == list(found.names)  # perhaps without its row of units
            header = first if repeated else by_names.setdefault(found.names, found)
            current = parts.setdefault(header, [])
            index = found.body
        else:
            if not _is_title(rows[index], current):
                current.append(rows[index])
            index += 1
    return parts


def _starts_table(found: Header, first: Header, rows: Sequence[Row]) -> bool:
    if found.names == first.names or (found.complete and "age" in found.families):
        return True
    if len(found.families) > 1:
        return found.families == first.families
    # Failures, and under them suspensions, each as a list with its own heading.
    below = rows[found.body][1] if found.body < len(rows) else []
    alone = sum(map(bool, found.names)) == sum(map(bool, first.names)) <= 1 or not first.names
    return alone and sum(map(bool, found.names)) == 1 and any(map(is_age, below))


def _is_title(row: Row, before: list[Row]) -> bool:
    apart = bool(before) and (row[0] or 0) - (before[-1][0] or 0) > 1
    return apart and is_title(row[1], before[-1][1])


def _records_above(rows: Sequence[Row], header: Header) -> Iterator[FileProblem]:
    about = [families([name], Columns()) for name in header.names]
    ages = [i for i, found in enumerate(about) if "age" in found]
    statuses = [i for i, found in enumerate(about) if "status" in found]
    for line, cells in rows:
        labelled = any(text.endswith(":") for text in cells) or heading(cells[0]).role
        if is_comment(cells) or (labelled and not has_outcome(cells[:1])):
            continue
        if ages and statuses:
            outcomes = [cell(cells, index) for index in statuses]
            like_data = has_outcome(outcomes) or any(map(is_bare_code, outcomes))
        else:
            like_data = all(is_age(text) for text in cells if text)
        if like_data and any(is_age(cell(cells, index)) for index in ages or statuses):
            yield FileProblem(line, UnclearRow(" ".join(cells), "above-header"))


def _read_section(grid: Grid, header: Header, rows: list[Row], context: TableContext) -> Section:
    layout = context.layout
    pool = ColumnPool(header, rows, layout.columns, layout.ignore)
    given = {level.name for level in context.levels}
    roles = choose_roles(pool, layout, context.unit, layout.stresses.keys() - given)
    reader = RowReader(grid, rows, roles, context)
    section = Section([], [], reader.values.unit, str(roles), bool(roles.statuses))
    if not rows:
        return section
    _require_ages_and_outcomes(grid, pool, roles, reader, rows)
    origins = _read_rows(grid, rows, len(pool.all), roles, reader, section)
    if layout.inspected:
        section.observations[:] = since_last_inspection(section.observations)
        origins = list(zip(section.observations, (cells for _, cells in origins), strict=False))
    section.unused.extend(unused_cells(roles.unused, origins, layout))
    checks = TableChecks(
        roles, section.observations, origins, layout, reader.intervals.empty_is_open
    )
    section.meaning_problems.extend(checks.found)
    if layout.inspected:  # a new row may come between any two others
        return section
    if roles.statuses:
        deciding = partial(_deciding_lines, pool, reader, rows, checks.lines)
        return replace(section, deciding_lines=deciding)
    if not (roles.specimen or roles.last_ok):
        for observation, problem in unlabelled_sums(section.observations):
            section.observations.remove(observation)
            section.problems.append(problem)
        totals = labelled_totals(roles, rows)
        section.observations[:] = [each for each in section.observations if each.line not in totals]
        section.problems.extend([*totals.values(), *gaps_in_lists(roles, rows)])
    return section


def _require_ages_and_outcomes(
    grid: Grid, pool: ColumnPool, roles: Roles, reader: RowReader, rows: list[Row]
) -> None:
    if not (roles.age_columns or roles.timing.start or (roles.specimen and roles.statuses)):
        if roles.specimen and roles.stresses and not any(c.mostly(is_age) for c in roles.unused):
            return  # a list of which specimen runs at which level
        check_for_warranty_chart(grid)
        raise pool.error(
            NoAgeColumn(
                "headed" if pool.header.names else "bare", pool.headings(), likely_ages(pool)
            )
        )
    if not (roles.statuses or roles.outcome_columns or reader.unstated or reader.modes.unfailed):
        if not reader.intervals.empty_is_open:
            check_all_failed(pool, roles, rows)
        reader.unstated = State.FAILED


def _read_rows(
    grid: Grid, rows: list[Row], width: int, roles: Roles, reader: RowReader, section: Section
) -> list[Origin]:
    """Into `section`. Returns each observation with its cells, where a check may need them."""
    origins: list[Origin] = []
    for line, cells in rows:
        padded = cells + [""] * (width - len(cells)) if len(cells) < width else cells
        try:
            if len(cells) > width and grid.separator == ",":
                _check_surplus(cells, width, roles)
            found = reader.read(line, padded)
        except RowError as error:
            section.problems.append(FileProblem(line, error.facts, reader.name(padded)))
            continue
        section.observations.extend(found)
        if roles.unused or roles.last_ok:
            origins += [(each, padded) for each in found]
    return origins


def _deciding_lines(
    pool: ColumnPool, reader: RowReader, rows: list[Row], checked: set[int | None]
) -> DecidingLines | None:
    head = rows[: max(HEAD_ROWS, pool.sampled(rows))][-1][0]
    lines = reader.deciding_lines(rows)
    if head is None or lines is None:
        return None
    return DecidingLines(
        head, tuple(sorted(line for line in lines | checked if line and line > head))
    )


def _check_surplus(cells: list[str], width: int, roles: Roles) -> None:
    """`1,250` without quotes falls into two cells, of which the first would pass for the age."""
    for column in filter(None, (*roles.age_columns, roles.count)):
        first, rest = cells[column.index : column.index + 2]
        grouped = len(first) <= 3 == len(rest.partition(".")[0])
        if first.isdigit() and _REST_OF_NUMBER.fullmatch(rest) and (any(cells[width:]) or grouped):
            raise RowError(UnclearRow(first, "split-number", rest))
