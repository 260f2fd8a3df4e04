"""Text with a separator between cells, or with columns lined up by spaces."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lifemon.ingest.cells.numbers import is_number
from lifemon.ingest.columns.header import SURE_AFTER_ROWS, Header, find_header, is_record
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.formats import HEAD_ROWS, check_line_lengths
from lifemon.ingest.grids.aligned import Span, spans, split_aligned, split_spaced
from lifemon.ingest.grids.grid import Grid, Row
from lifemon.ingest.source import Layout
from lifemon.problems.kinds.files import OneNumberOrTwo
from lifemon.wording import quoted

_NAMES = {
    "\t": "separated by tabs",
    ";": "separated by semicolons",
    ",": "separated by commas",
    "|": "separated by bars",
    "": "one column",
    "  ": "aligned by spaces",
    " ": "separated by spaces",
}
_DECLARATION = re.compile(r'"?sep=(.)"?[;,\t]*', re.IGNORECASE)
_QUOTED_NUMBER = re.compile(r'"\s*([0-9][0-9.,]*)')
_MOST_LINES_IN_A_CELL = 50
_TELLING_LENGTH = 10_000  # of a line, to find its separator


@dataclass(frozen=True, slots=True)
class Dialect:
    separator: str
    columns: tuple[Span, ...] = ()  # where the header's cells stand, if spaces separate them
    header_line: int = 0

    def grid(self, lines: list[str], first_line: int | None, *, finished: bool) -> Grid:
        check_line_lengths(lines, first_line)
        rows: list[Row] = []
        index = 0
        while index < len(lines):
            if not lines[index]:
                index += 1
                continue
            line = first_line and first_line + index
            cells, used = self._split(lines, index, line, finished)
            if not used:
                break
            if any(cells):
                rows.append((line, cells))
            index += used
        in_quotes = _QUOTED_NUMBER.findall("\n".join(lines)) if self.separator == "," else ()
        description = _NAMES.get(self.separator, f"separated by {quoted(self.separator)}")
        return Grid(
            rows, description, None, self.separator, frozenset(in_quotes), held=len(lines) - index
        )

    def _split(
        self, lines: list[str], index: int, line: int | None, finished: bool
    ) -> tuple[list[str], int]:
        """The cells of the record at `index`, and how many lines it takes; 0 if unfinished."""
        text = lines[index]
        if self.separator in (" ", "  "):
            columns = self.columns if line is None or line > self.header_line else ()
            split = split_spaced if self.separator == " " else split_aligned
            return split(text, columns), 1
        separator, used = self.separator or "\x1f", 1
        if '"' not in text:
            return list(map(str.strip, text.split(separator))), 1
        cells = _cells([text], separator)
        if cells[-1].endswith("\n"):  # a quote is still open
            record = lines[index : index + _MOST_LINES_IN_A_CELL]
            used = _record_length(record, separator) or 0
            if not used and (finished or len(record) == _MOST_LINES_IN_A_CELL):
                used = 1
            cells = _cells(record[: used or 1], separator)
        return list(map(str.strip, cells)), used


def _cells(lines: list[str], separator: str) -> list[str]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        return next(reader) or [""]
    except csv.Error:
        return lines[0].split(separator)


def _record_length(lines: list[str], separator: str) -> int | None:
    """How many lines a quoted cell joins. A stray quote or ditto mark must not swallow rows."""
    for length in range(2, len(lines) + 1):
        if '"' not in lines[length - 1]:
            continue
        cells = _cells(lines[:length], separator)
        if not cells[-1].endswith("\n") or lines[length - 1] == '"':
            like_rows = sum(
                line.count(separator) >= max(1, len(cells) - 1)
                and any(is_number(text.strip()) for text in line.split(separator))
                for line in lines[:length]
            )
            return length if like_rows < 2 else 1
    return None


def with_row_names_headed(lines: list[str]) -> list[str]:
    """R's write.table starts each row with a quoted number that has no heading. Give it one."""
    start = re.match(r'"\d+"([ \t;,])', lines[1]) if lines[1:] and lines[0][:1] == '"' else None
    if start:
        names, first = (_cells([line], start[1]) for line in lines[:2])
        if len(first) == len(names) + 1 and first[-1]:
            return [f'""{start[1]}{lines[0]}', *lines[1:]]
    return lines


def detect_dialect(lines: list[str], layout: Layout) -> Dialect:
    """The separator under which a header shows. Later rows cannot change the choice."""
    head = [line[:_TELLING_LENGTH] for line in lines[:HEAD_ROWS]]
    if head and (declared := _DECLARATION.fullmatch(head[0])) and declared[1] != '"':
        return Dialect(declared[1])
    best, best_rank, best_header = Dialect(_commonest(head)), (False, 0), None
    for separator in _NAMES:
        if not any(separator in line for line in head):
            continue
        rows = Dialect(separator).grid(head, 1, finished=True).rows
        header = find_header(rows, layout.columns)
        if header is None or (separator and len(header.names or rows[header.body][1]) < 2):
            continue
        spaced = separator.isspace() and separator != "\t"
        if spaced and not _spaces_show_more(header, best_header, rows):
            continue
        rank = (header.has_data, len(header.families) + bool(separator))
        if best_header is None or rank > best_rank:
            best, best_rank, best_header = Dialect(separator), rank, header
        if header.has_data and not spaced:
            if header.complete:
                break
            head = head[: (header.line or 0) + SURE_AFTER_ROWS] if header.names else head
    return _settled(best, best_header, head, layout)


def _spaces_show_more(spaced: Header, other: Header | None, rows: Sequence[Row]) -> bool:
    """Any title falls into words, so spaces count only where nothing else has shown the table."""
    if not spaced.has_data or other is None or not other.has_data:
        return spaced.has_data
    if not spaced.names and not other.names:
        return is_record(rows[spaced.body][1]) and spaced.line == other.line
    return spaced.complete and other.line != spaced.line


def _settled(dialect: Dialect, header: Header | None, head: list[str], layout: Layout) -> Dialect:
    if header is None or header.line is None:
        return dialect
    if dialect.separator in (" ", "  ") and header.names:
        columns = spans(head[header.line - 1], dialect.separator)
        return replace(dialect, columns=columns, header_line=header.line)
    if not dialect.separator and not header.names and layout.decimal is None:
        lines = [line.strip() for line in head[header.line - 1 :] if line.strip()]
        if header.line > 1 and "," in head[header.line - 2] and "," in lines[0]:
            return Dialect(",")  # under a header that says nothing known
        if any(all(re.match(rf"[0-9]+{mark}[0-9]", line) for line in lines) for mark in ", "):
            mark = "." if "." in lines[0] else ","
            raise UnreadableError(OneNumberOrTwo(lines[0], mark), header.line)
    return dialect


def _commonest(lines: list[str]) -> str:
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;,|"}
    commonest = max(counts, key=counts.__getitem__)
    if counts[commonest]:
        return commonest
    return " " if any(is_number(word) for line in lines[1:] for word in line.split()) else ""
