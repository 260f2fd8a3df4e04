"""Rows of text cells: what every format is turned into before any cell is given a meaning."""

from collections.abc import Sequence
from dataclasses import dataclass

from lifemon.problems.problem import FileProblem

Row = tuple[int | None, list[str]]  # its line, and its cells without outer spaces


class Exact(str):
    """A cell stored as a number, not as text, so that its dot is certainly decimal."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Grid:
    rows: Sequence[Row]  # none of them empty
    description: str
    names: tuple[str, ...] | None = None  # where the format names its columns outside the rows
    separator: str | None = None  # of delimited text; empty if it has one column
    quoted: frozenset[str] = frozenset()  # the numbers that comma-separated text has in quotes
    problems: tuple[FileProblem, ...] = ()
    held: int = 0  # lines at the end that were left unread, as their record may still grow
    spare: int = 0  # lines after the last record, in which the next may have begun


def cell(cells: list[str], index: int | None) -> str:
    """Rows may be shorter than their header."""
    return cells[index] if index is not None and index < len(cells) else ""
