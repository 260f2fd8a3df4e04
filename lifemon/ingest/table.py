"""The one reader of tables, whatever their format."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.formats import check_size
from lifemon.ingest.grids.delimited import detect_dialect, with_row_names_headed
from lifemon.ingest.grids.encoding import detect_encoding
from lifemon.ingest.grids.grid import Grid
from lifemon.ingest.grids.json_records import json_kind, read_json_document, read_json_lines
from lifemon.ingest.grids.pattern import read_pattern
from lifemon.ingest.grids.workbook import is_workbook, read_workbook
from lifemon.ingest.source import Layout
from lifemon.ingest.tables.remarks import without_tallies
from lifemon.ingest.tables.sections import read_grid
from lifemon.ingest.tables.values import TableContext
from lifemon.ingest.units import parse_unit
from lifemon.records.observation import Observation
from lifemon.records.problem import FileProblem

_OTHER_FORMAT = re.compile(r"\s*(?:<(?:\?xml|!doctype|html|table)|%PDF|\{\\rtf)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Table:
    observations: tuple[Observation, ...]  # in the file's order
    problems: tuple[FileProblem, ...]  # rows that could not be read
    unit: str | None  # of the ages, where the file says and no `scale` changes it
    unfinished: bool  # the end was left unread, as it may still grow
    description: str  # how the file was read


def read_table(
    content: bytes,
    name: str,
    layout: Layout,
    *,
    zone: tzinfo = UTC,
    unit: str | None = None,
    finished: bool = True,
) -> Table:
    """Read a file of the given `name`, or raise UnreadableError.

    `zone` is that of timestamps that name none, and `unit` the test's. Unless the file is
    `finished`, a last record that may still grow is left unread.
    """
    check_size(len(content))
    if is_workbook(content, name):
        grid, unfinished = read_workbook(content, layout), False
    else:
        grid, unfinished = _read_text(content, name, layout, finished)
    section = read_grid(grid, TableContext(layout, zone, parse_unit(unit or "")))
    observations, tallies = without_tallies(section.observations)
    return Table(
        tuple(observations),
        tuple(
            sorted(
                [*grid.problems, *section.problems, *tallies], key=lambda problem: problem.line or 0
            )
        ),
        str(section.unit) if section.unit else None,
        unfinished,
        f"{grid.description}; {section.description}",
    )


def _read_text(content: bytes, name: str, layout: Layout, finished: bool) -> tuple[Grid, bool]:
    encoding = detect_encoding(content, layout.encoding, finished=finished)
    text = encoding.decode(content)
    *lines, last = text.split("\n")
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
        raise UnreadableError(
            "The file is a web page, XML or a document, not a table. Open it in a spreadsheet "
            "program and save it as .xlsx or .csv."
        )
    else:
        lines = with_row_names_headed(lines)
        grid = detect_dialect(lines, layout).grid(lines, 1, finished=finished)
    return replace(grid, description=f"{encoding}, {grid.description}"), unfinished or grid.held > 0
