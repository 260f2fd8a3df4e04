"""A program of its own: a workbook on standard input, its cells as JSON on standard output.

A damaged or very sparse workbook can make calamine abort its process, which must not be the
daemon's. This file imports nothing of lifemon, so that it starts quickly.
"""

import io
import json
import math
import sys
import zipfile
from contextlib import suppress
from datetime import date, time, timedelta
from typing import Any

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

_MEMORY = 2 * 1024**3


def _plain(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        if not math.isfinite(value):
            return str(value)
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        sign = "-" if value < timedelta() else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, date | time):
        return value.isoformat()
    return value.strip() if isinstance(value, str) else value


def _rows(sheet: CalamineSheet, most_cells: int) -> list[tuple[int, list[object]]]:
    if sheet.start is None or sheet.end is None:
        return []
    if (sheet.end[0] + 1) * (sheet.end[1] + 1) > most_cells:
        raise MemoryError
    table = sheet.to_python(skip_empty_area=False)
    rows = {
        index: list(map(_plain, cells))
        for index, cells in enumerate(table)
        if cells.count("") < len(cells)
    }
    # A cell merged downwards, such as a group's name, holds for each row that it spans.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top in rows and left < len(rows[top]):
            for index in rows.keys() & range(top + 1, min(bottom + 1, len(table))):
                rows[index][left] = rows[top][left]
    return [(index + 1, cells) for index, cells in rows.items()]


def _with_errors_as_text(content: bytes) -> bytes:
    """calamine gives #DIV/0! as an empty cell, which could pass for a row that is not there."""
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    faulty = [name for name in members if "worksheets" in name and b' t="e"' in members[name]]
    if not faulty:
        return content
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, member in members.items():
            archive.writestr(
                name, member.replace(b' t="e"', b' t="str"') if name in faulty else member
            )
    return copy.getvalue()


def _sheets(content: bytes, most_cells: int, wanted: str) -> dict[str, Any]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(content)))
    sheets = {}
    for each in workbook.sheets_metadata:
        if each.typ == SheetTypeEnum.WorkSheet:
            visible = each.visible == SheetVisibleEnum.Visible
            chosen = each.name.strip().casefold() == wanted if wanted else visible
            sheets[each.name] = (
                _rows(workbook.get_sheet_by_name(each.name), most_cells) if chosen else None
            )
    return sheets


def main() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # a stricter limit may be in force already
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    try:
        wanted = json.loads(sys.argv[2]).strip().casefold()
        answer: object = _sheets(sys.stdin.buffer.read(), int(sys.argv[1]), wanted)
    except PasswordError:
        answer = "password"
    except MemoryError:
        answer = "size"
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    main()
