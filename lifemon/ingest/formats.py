"""The kinds of file that are read, and the limits on them."""

from lifemon.ingest.errors import UnreadableError

WORKBOOK_SUFFIXES = frozenset({".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"})
JSON_LINES_SUFFIXES = frozenset({".jsonl", ".ndjson"})
JSON_SUFFIXES = JSON_LINES_SUFFIXES | {".json"}
TEXT_SUFFIXES = frozenset({".csv", ".tsv", ".tab", ".txt", ".dat", ".log", ".prn", ".lvm"})
TABLE_SUFFIXES = TEXT_SUFFIXES | JSON_SUFFIXES | WORKBOOK_SUFFIXES

MEGABYTE = 1024 * 1024
MAX_TABLE_BYTES = 64 * MEGABYTE
MAX_UNPACKED_BYTES = 512 * MEGABYTE
MAX_LINE_LENGTH = 100_000
MAX_CELLS = 20_000_000
MAX_JSON_DEPTH = 32
MAX_COUNT = 1_000_000
HEAD_ROWS = 500  # the header is among them


def check_size(size: int) -> None:
    """Refuse a table of `size` bytes if it is over the limit."""
    if size > MAX_TABLE_BYTES:
        raise UnreadableError(
            f"The file is larger than {MAX_TABLE_BYTES // MEGABYTE} MB, the limit for a table. "
            'Split it, or set `kind = "counter"` if it holds the measurements of one specimen.'
        )


def check_line_lengths(lines: list[str], first_line: int | None) -> None:
    if max(map(len, lines), default=0) > MAX_LINE_LENGTH:
        index = next(i for i, line in enumerate(lines) if len(line) > MAX_LINE_LENGTH)
        raise line_too_long(first_line and first_line + index)


def line_too_long(line: int | None) -> UnreadableError:
    return UnreadableError(
        f"A line is longer than the limit of {MAX_LINE_LENGTH:,} characters. "
        "Save the file as a table with one row on each line.",
        line,
    )
