"""The life table as a file for other programs, which lifemon reads back to the same result."""

import csv
import io
from collections.abc import Iterator, Sequence
from pathlib import Path

import xlsxwriter

from lifemon.errors import InputError
from lifemon.files import write_atomically
from lifemon.lexicon.stress_units import split_heading
from lifemon.records.observation import folded, name_key
from lifemon.records.specimen import Specimen

Cell = str | float | None


def export(specimens: Sequence[Specimen], out: Path, unit: str | None) -> None:
    """Write one row for each specimen, or each batch of like ones, as .csv or .xlsx."""
    writers = {".csv": _as_csv, ".xlsx": _as_workbook}
    if out.suffix.lower() not in writers:
        raise InputError(f"{out.name} must end in .csv or .xlsx.")
    age = f"age [{unit}]" if unit else "age"
    rows: list[list[Cell]] = [["specimen", age, "status", "quantity", "mode", "group", "last_ok"]]
    rows += [
        [name, each.age, each.state.value, each.count, each.mode, each.group, each.last_ok]
        for name, each in zip(_names(specimens), specimens, strict=True)
    ]
    if any(each.entry for each in specimens):
        for row, entry in zip(
            rows, [f"entry {age}", *(each.entry for each in specimens)], strict=True
        ):
            row.append(entry)
    for name in sorted({level.name for each in specimens for level in each.stress}):
        for row, cell in zip(rows, _stress_column(specimens, name), strict=True):
            row.append(cell)
    write_atomically(out, writers[out.suffix.lower()](rows))


def _stress_column(specimens: Sequence[Specimen], name: str) -> list[Cell]:
    """The unit goes in the heading; or in each cell, where they differ."""
    levels = [next((x for x in each.stress if x.name == name), None) for each in specimens]
    unit, *others = {level.unit for level in levels if level and level.unit} or {""}
    if others:
        return [name, *(f"{_digits(x.value)} {x.unit}".strip() if x else None for x in levels)]
    heading = f"{name} [{unit}]" if unit and split_heading(name)[1] != unit else name
    return [heading, *(level.value if level else None for level in levels)]


def _names(specimens: Sequence[Specimen]) -> Iterator[str]:
    """A name of its own for each row. A running row with none would read back as a clock."""
    given = {(folded(each.group or ""), name_key(each.name)) for each in specimens}
    used: set[tuple[str, str]] = set()
    numbers: dict[str, int] = {}
    for each in specimens:
        group = folded(each.group or "")
        name = stem = each.name or ("unnamed" if each.state.ended else "not yet reported")
        while (group, name_key(name)) in used or (
            name != each.name and (group, name_key(name)) in given
        ):
            numbers[stem] = numbers.get(stem, 1) + 1
            name = f"{stem} ({numbers[stem]})"
        used.add((group, name_key(name)))
        yield name


def _as_csv(rows: list[list[Cell]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes a code page


def _csv_cell(value: Cell) -> str:
    if isinstance(value, str):
        # After an apostrophe, a spreadsheet takes =, +, - and @ as text. The reader removes it.
        return value if value[:1].isalnum() else f"'{value}"
    return "" if value is None else _digits(value)


def _digits(number: float) -> str:
    return repr(number).removesuffix(".0")


def _as_workbook(rows: list[list[Cell]]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet("Life table")
        sheet.set_row(0, None, workbook.add_format({"bold": True}))
        sheet.set_column(0, len(rows[0]) - 1, 18)
        sheet.freeze_panes(1, 0)
        for row, cells in enumerate(rows):
            for column, value in enumerate(cells):
                if isinstance(value, str):
                    sheet.write_string(row, column, value)
                elif value is not None:
                    sheet.write_number(row, column, _AllDigits(value))
    return content.getvalue()


class _AllDigits(float):
    """XlsxWriter formats a number to 16 digits, and some need 17 to read back the same."""

    def __format__(self, specification: str) -> str:
        return _digits(float(self))
