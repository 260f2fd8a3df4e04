"""A run of a counter's rows, from which whole columns are taken at once, for speed."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lifemon.ingest.counters.header import above_readings
from lifemon.ingest.errors import RowError, UnreadableError
from lifemon.ingest.formats import check_line_lengths
from lifemon.ingest.grids.delimited import Dialect, detect_dialect
from lifemon.ingest.grids.grid import Grid, Row
from lifemon.ingest.grids.json_records import json_kind, read_json_lines
from lifemon.ingest.grids.pattern import read_pattern
from lifemon.ingest.source import Layout
from lifemon.ingest.tables.remarks import is_comment
from lifemon.records.problem import FileProblem
from lifemon.stats.lifedata import Floats

_SEPARATORS = ("\t", ";", ",", "|")
_REMARK = re.compile(r"^[ \t]*[#/%]", re.MULTILINE)
# What is left of a column of plain numbers without these is nothing, or the decimal mark.
_WITHOUT_DIGITS = str.maketrans("", "", "0123456789eE+- \t\n")


@dataclass(frozen=True, slots=True)
class Block:
    """Its cells may have spaces around them."""

    lines: Sequence[int | None]  # one for each row
    column: Callable[[int], list[str]]
    cells: Callable[[int], list[str]]  # of a row
    problems: tuple[FileProblem, ...] = ()
    held: int = 0  # as in a Grid
    spare: int = 0

    @staticmethod
    def of(grid: Grid, rows: Sequence[Row]) -> "Block":
        rows = [row for row in rows if not is_comment(row[1])]
        block = _ragged([line for line, _ in rows], [cells for _, cells in rows])
        return Block(block.lines, block.column, block.cells, grid.problems, grid.held, grid.spare)


def _ragged(lines: Sequence[int | None], rows: list[list[str]]) -> Block:
    def column(index: int) -> list[str]:
        return [cells[index] if index < len(cells) else "" for cells in rows]

    return Block(lines, column, rows.__getitem__)


class Splitter:
    """Turns any run of a counter file's lines into rows."""

    def __init__(self, head: list[str], name: str, layout: Layout) -> None:
        self._layout = layout
        kind = None if layout.pattern else json_kind("\n".join([*head, ""]), name)
        if kind == "document":
            raise UnreadableError(
                "A counter cannot be one JSON document. Write one record on each line."
            )
        self._dialect = None if kind or layout.pattern else _dialect(head, layout)

    def grid(self, lines: list[str], first_line: int | None, *, finished: bool) -> Grid:
        if self._dialect:
            return self._dialect.grid(lines, first_line, finished=finished)
        if not self._layout.pattern:
            return read_json_lines(lines, first_line, self._layout)
        return read_pattern(lines, first_line, self._layout.pattern, finished=finished)

    def plain_block(self, lines: list[str], first_line: int | None) -> Block | None:
        """The quick way, for lines that need only be cut at each separator."""
        separator = self._dialect and self._dialect.separator
        if not lines or separator not in _SEPARATORS:
            return None
        text = f"{separator}\n{separator}".join(lines)
        if '"' in text or (any(m in text for m in ("#", "//", "%")) and _has_remark(lines)):
            return None
        check_line_lengths(lines, first_line)
        count, step = len(lines), lines[0].count(separator) + 2
        numbers = range(first_line, first_line + count) if first_line else [None] * count
        if text.count(separator) == count * step - 2:
            flat = text.split(separator)
            if flat[step - 1 :: step].count("\n") == count - 1:  # every line is as wide
                return Block(
                    numbers,
                    lambda index: flat[index::step] if index < step - 1 else [""] * count,
                    lambda row: flat[row * step : (row + 1) * step - 1],
                )
        return _ragged(numbers, [line.split(separator) for line in lines])


def _has_remark(lines: list[str]) -> bool:
    return _REMARK.search("\n".join(lines)) is not None


def _dialect(head: list[str], layout: Layout) -> Dialect:
    for separator in _SEPARATORS if not "".join(head[:1]).lower().startswith("sep=") else ():
        dialect = Dialect(separator)
        rows = dialect.grid(head, 1, finished=True).rows if separator in "".join(head) else ()
        header = above_readings(rows)
        # The details above a table may have a separator of their own.
        if header and separator in next(filter(None, reversed(head))):
            return dialect
    return detect_dialect(head, layout)


def read_numbers(
    texts: list[str], mark: str | None, read: Callable[[int], float | None]
) -> tuple[Floats, dict[int, RowError]]:
    """NaN where a cell has none. `read` is given the index of each cell that is not plain."""
    joined = "\n".join(texts)
    if set(joined.translate(_WITHOUT_DIGITS)) <= {mark}:
        plain = joined.replace(",", ".").split("\n") if mark == "," else texts
        try:
            values = np.array([text or "nan" for text in plain] if "" in plain else plain, float)
        except ValueError:
            pass
        else:
            if len(values) == len(texts) and not np.isinf(values).any():
                return values, {}
    values, errors = np.full(len(texts), np.nan), {}
    is_plain = re.compile(rf"-?[0-9]{{1,15}}(?:[{mark}][0-9]+)?" if mark else "[0-9]{1,15}")
    for index, text in enumerate(texts):
        if is_plain.fullmatch(text):
            values[index] = float(text.replace(",", "."))
        elif text:
            try:
                values[index] = read(index)
            except RowError as error:
                errors[index] = error
    return values, errors
