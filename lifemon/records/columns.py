"""A column that nothing was taken from, with enough of its cells to tell whether it matters."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

_NUMBER = re.compile(r"([-+−]?[0-9]+(?:[.,][0-9]+)?) ?([^0-9]{0,8})")


@dataclass(frozen=True, slots=True)
class UnusedColumn:
    """As the status document lists it."""

    file: str
    heading: str


@dataclass(frozen=True, slots=True)
class ColumnLevels:
    heading: str
    ignored: bool = False
    # For each value, the ledger numbers of the rows that have it. None if there are too many.
    levels: Mapping[str, tuple[int, ...]] | None = None


def quantity(level: str) -> tuple[float, str] | None:
    """The number and the unit of a cell such as `85 °C`."""
    found = _NUMBER.fullmatch(level)
    return (float(found[1].replace(",", ".").replace("−", "-")), found[2]) if found else None
