"""Excel and OpenDocument workbooks, and which of their sheets holds the table."""

import io
import json
import subprocess
import zipfile
from pathlib import Path, PurePath

from lifemon.children import python_child
from lifemon.ingest.columns.header import find_header
from lifemon.ingest.errors import IncompleteError, UnreadableError
from lifemon.ingest.formats import MAX_CELLS, MAX_UNPACKED_BYTES, MEGABYTE, WORKBOOK_SUFFIXES
from lifemon.ingest.grids.grid import Exact, Grid, Row
from lifemon.ingest.source import Layout
from lifemon.problems.facts import Names
from lifemon.problems.kinds.files import (
    DamagedFile,
    NoSuchSheet,
    NotATable,
    OverLimit,
    ProtectedWorkbook,
    WhichSheet,
)
from lifemon.wording import quoted

_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_SECONDS = 120
_BROKEN = DamagedFile("workbook")
_REFUSALS = {"password": ProtectedWorkbook(), "size": OverLimit("sheet", MAX_CELLS)}


def is_workbook(content: bytes, name: str) -> bool:
    if content.startswith((_ZIP, _COMPOUND)):
        return True
    # While one is being saved or copied, it may be a few bytes long, or all zeros.
    start = content[:8].rstrip(b"\x00")
    begun = bool(content) and (_ZIP.startswith(start) or _COMPOUND.startswith(start))
    return begun and PurePath(name).suffix.lower() in WORKBOOK_SUFFIXES


def read_workbook(content: bytes, layout: Layout) -> Grid:
    if not content.startswith(_COMPOUND):
        _check_archive(content)
    sheets = _sheets(content, layout.sheet or "")
    grids = {
        name: Grid([(int(line or 0), cells) for line, cells in rows if any(cells)], "")
        for name, rows in sheets.items()
        if rows is not None
    }
    if not grids:
        raise UnreadableError(NoSuchSheet(layout.sheet, Names.of(sheets, 10)))
    name = _choose(grids, layout)
    return Grid(grids[name].rows, f"sheet {quoted(name)}")


def _check_archive(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        raise IncompleteError(_BROKEN) from None
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise UnreadableError(OverLimit("unpacked", MAX_UNPACKED_BYTES // MEGABYTE))
    if not any(member.filename.startswith(("xl/", "xl\\", "content.xml")) for member in members):
        raise UnreadableError(NotATable("archive"))


def _sheets(content: bytes, wanted: str) -> dict[str, list[Row] | None]:
    """The rows of the wanted sheet, or of each visible one; None for the others."""
    program = Path(__file__).with_name("workbook_cells.py")
    try:
        with python_child(str(program), str(MAX_CELLS), json.dumps(wanted)) as child:
            cells, errors = child.communicate(content, _SECONDS)
    except subprocess.TimeoutExpired:
        raise UnreadableError(OverLimit("seconds", _SECONDS)) from None
    if b"memory allocation" in errors or b"Cell limit" in errors:
        raise UnreadableError(_REFUSALS["size"])
    if child.returncode:
        raise IncompleteError(_BROKEN)
    answer = json.loads(cells, parse_float=Exact, parse_int=Exact)
    if isinstance(answer, str):
        raise UnreadableError(_REFUSALS[answer])
    return dict(answer)


def _choose(grids: dict[str, Grid], layout: Layout) -> str:
    ranks = {}
    for name, grid in grids.items():
        header = find_header(grid.rows, layout.columns)
        about = header.families if header else frozenset()
        telling = header is not None and (header.complete or about >= {"specimen", "age"})
        has_data = header is not None and header.has_data
        ranks[name] = (telling and has_data, telling, has_data, bool(grid.rows))
    top = max(ranks.values())
    best = [name for name, rank in ranks.items() if rank == top]
    if len(best) > 1 and top[2]:
        raise UnreadableError(WhichSheet("workbook", Names.of(best)))
    return best[0]
