"""A run of a counter's rows, from which whole columns are taken at once, for speed."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from lifemon.ingest.counters.header import above_readings
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.formats import check_line_lengths
from lifemon.ingest.grids.delimited import Dialect, detect_dialect
from lifemon.ingest.grids.grid import Grid, Row
from lifemon.ingest.grids.json_records import json_kind, read_json_lines
from lifemon.ingest.grids.pattern import read_pattern
from lifemon.ingest.source import Layout
from lifemon.ingest.tables.remarks import is_comment
from lifemon.problems.kinds.files import NotATable
from lifemon.problems.problem import FileProblem
from lifemon.stats.lifedata import Floats

_SEPARATORS = ("\t", ";", ",", "|")
_REMARK = re.compile(r"\n *[#/%]")


@dataclass(frozen=True, slots=True)
class Block:
    """Its cells may have spaces around them."""

    lines: Sequence[int | None]  # one for each row
    column: Callable[[int], list[str]]
    cells: Callable[[int], list[str]]  # of a row
    problems: tuple[FileProblem, ...] = ()
    held: int = 0  # as in a Grid
    spare: int = 0
    # Several columns at once, by their decimal mark; or None unless every cell is a plain number.
    numbers: Callable[[Sequence[int], str | None], Floats | None] = lambda *_: None

    @staticmethod
    def of(grid: Grid, rows: Sequence[Row]) -> "Block":
        rows = [row for row in rows if not is_comment(row[1])]
        every = [cells for _, cells in rows]
        lines, column = [line for line, _ in rows], partial(_column, every)
        return Block(lines, column, every.__getitem__, grid.problems, grid.held, grid.spare)


def _column(rows: list[list[str]], index: int) -> list[str]:
    return [cells[index] if index < len(cells) else "" for cells in rows]


class _PlainLines:
    """Lines that need only be cut at each separator, which is put off until it is needed."""

    def __init__(self, lines: list[str], text: str, separator: str) -> None:
        self._lines, self._text, self._separator = lines, text, separator

    def cells(self, row: int) -> list[str]:
        return self._lines[row].split(self._separator)

    def column(self, index: int) -> list[str]:
        if index < min(
            10, self._lines[0].count(self._separator) // 2 - 3
        ):  # most cells need no cutting
            return _column([line.split(self._separator, index + 1) for line in self._lines], index)
        return self._split(index)

    @cached_property
    def _split(self) -> Callable[[int], list[str]]:
        separator, count = self._separator, len(self._lines)
        flat = self._text.replace("\n", f"{separator}\n{separator}").split(separator)
        step = self._lines[0].count(separator) + 2
        if len(flat) == count * step - 1 and flat[step - 1 :: step].count("\n") == count - 1:
            return lambda index: flat[index::step] if index < step - 1 else [""] * count
        return partial(_column, [line.split(separator) for line in self._lines])

    def numbers(self, columns: Sequence[int], mark: str | None) -> Floats | None:
        text, separator = self._text, self._separator
        if (mark != "." and "." in text) or not text.strip():
            return None
        if mark == "," != separator:
            text = text.replace(",", ".")
        table = _load(self._lines if text is self._text else text.split("\n"), separator, columns)
        if table is None:  # perhaps only for empty cells
            gap, filled = separator * 2, f"{separator}nan{separator}"
            text = f"{text}\n".replace(gap, filled).replace(gap, filled)
            table = _load(
                text.replace(f"{separator}\n", f"{separator}nan\n").split("\n"), separator, columns
            )
        whole = table is not None and len(table) == len(self._lines) and not np.isinf(table).any()
        return table if whole else None


def _load(lines: list[str], separator: str, columns: Sequence[int]) -> Floats | None:
    try:
        return np.loadtxt(lines, comments=None, delimiter=separator, usecols=columns, ndmin=2)
    except ValueError:
        return None


class Splitter:
    """Turns any run of a counter file's lines into rows."""

    def __init__(self, head: list[str], name: str, layout: Layout) -> None:
        self._layout = layout
        kind = None if layout.pattern else json_kind("\n".join([*head, ""]), name)
        if kind == "document":
            raise UnreadableError(NotATable("json-counter"))
        self._dialect = None if kind or layout.pattern else _dialect(head, layout)

    def grid(self, lines: list[str], first_line: int | None, *, finished: bool) -> Grid:
        if self._dialect:
            return self._dialect.grid(lines, first_line, finished=finished)
        if not self._layout.pattern:
            return read_json_lines(lines, first_line, self._layout)
        return read_pattern(lines, first_line, self._layout.pattern, finished=finished)

    def plain_block(self, lines: list[str], first_line: int | None) -> Block | None:
        """The quick way, for lines that need only be cut at each separator."""
        separator = self._dialect.separator if self._dialect else ""
        if not lines or separator not in _SEPARATORS:
            return None
        text = "\n".join(lines)
        if '"' in text:
            pieces = text.split('"')
            quoted = "".join(pieces[1::2])
            if len(pieces) % 2 == 0 or separator in quoted or "\n" in quoted or '""' in text:
                return None
            text = "".join(pieces)
            lines = text.split("\n")
        if any(mark in text for mark in ("#", "%", "/")) and _REMARK.search(f"\n{text}"):
            return None
        check_line_lengths(lines, first_line)
        numbers = range(first_line, first_line + len(lines)) if first_line else [None] * len(lines)
        plain = _PlainLines(lines, text, separator)
        return Block(numbers, plain.column, plain.cells, numbers=plain.numbers)


def _dialect(head: list[str], layout: Layout) -> Dialect:
    for separator in _SEPARATORS if not "".join(head[:1]).lower().startswith("sep=") else ():
        dialect = Dialect(separator)
        rows = dialect.grid(head, 1, finished=True).rows if separator in "".join(head) else ()
        header = above_readings(rows)
        # The details above a table may have a separator of their own.
        if header and separator in next(filter(None, reversed(head))):
            return dialect
    return detect_dialect(head, layout)
