"""JSON documents and JSON Lines. Nested keys become columns named by their dotted path."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import PurePath
from typing import Any

from lifemon.ingest.columns.header import families, names_match
from lifemon.ingest.errors import IncompleteError, UnreadableError
from lifemon.ingest.formats import JSON_LINES_SUFFIXES, JSON_SUFFIXES, MAX_CELLS, MAX_JSON_DEPTH
from lifemon.ingest.grids.grid import Exact, Grid, Row
from lifemon.ingest.source import Layout
from lifemon.lexicon.headings import heading
from lifemon.problems.facts import Names
from lifemon.problems.kinds.files import BadJson, DamagedFile, NotATable, OverLimit, WhichSheet
from lifemon.problems.problem import FileProblem

Record = dict[str, str]

_DECODER = json.JSONDecoder(parse_float=Exact, parse_int=Exact, parse_constant=str, strict=False)
_COMMENT = re.compile(r"^[ \t]*(?://|#|```).*", re.MULTILINE)
_START = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[{\[]|"[^"\n]*"\s*,))')
_BETWEEN = re.compile(r"[\s,]*")
_TOO_DEEP = OverLimit("depth", MAX_JSON_DEPTH)


class _NoRecordError(UnreadableError):
    """Spoils a document, but only one line of JSON Lines."""


def json_kind(text: str, name: str) -> str | None:
    """`lines`, `document`, or None for text that is not JSON."""
    suffix = PurePath(name).suffix.lower()
    start = _COMMENT.sub("", text[:100_000]).lstrip()
    if not (_START.match(start) or (suffix in JSON_SUFFIXES and start.startswith(("{", "[")))):
        # A rotated log may start in the middle of a line.
        return "lines" if suffix in JSON_LINES_SUFFIXES and "\n{" in start else None
    first, ended, _ = start.partition("\n")
    first = first.rstrip(", \t")
    if first.startswith("{") and first.endswith("}") and first.count("{") <= first.count("}"):
        return "lines"
    growing = suffix in JSON_LINES_SUFFIXES or (suffix != ".json" and not ended)
    return "lines" if growing and first.startswith("{") and first != "{" else "document"


def read_json_lines(lines: list[str], first_line: int | None, layout: Layout) -> Grid:
    records: list[tuple[int | None, Record]] = []
    problems = []
    for index, text in enumerate(lines):
        line = first_line and first_line + index
        if not text or _COMMENT.match(text):
            continue
        try:
            records += [(line, each) for value in _values(text) for each in _records(value, layout)]
        except (json.JSONDecodeError, _NoRecordError):
            problems.append(FileProblem(line, BadJson(text, "line")))
    return _grid(records, "JSON Lines", problems)


def read_json_document(text: str, layout: Layout) -> Grid:
    text = _COMMENT.sub("", text)
    try:
        values = list(_values(text))
    except json.JSONDecodeError as error:
        if error.msg.startswith("Unterminated") or re.fullmatch(
            r"[\w.+\\-]*\s*", text[error.pos :]
        ):
            raise IncompleteError(DamagedFile("json")) from None
        raise UnreadableError(BadJson(text[error.pos :], "document"), error.lineno) from None
    first = values[0] if len(values) == 1 else None
    if isinstance(first, list) and first and not any(isinstance(each, dict) for each in first):
        table = (each if isinstance(each, list) else [each] for each in first)
        rows: list[Row] = [(None, list(map(_text, cells))) for cells in table]
        return Grid([row for row in rows if any(row[1])], "JSON")
    records = ((None, record) for value in values for record in _records(value, layout))
    return _grid(records, "JSON", [])


def _values(text: str) -> Iterator[Any]:
    position = 0
    while (gap := _BETWEEN.match(text, position)) and gap.end() < len(text):
        try:
            value, position = _DECODER.raw_decode(text, gap.end())
        except RecursionError:
            raise UnreadableError(_TOO_DEEP) from None
        yield value


def _text(value: Any) -> str:
    if isinstance(value, Exact):
        return value
    if isinstance(value, str):
        return value.strip().encode("utf-8", "replace").decode()  # JSON allows half characters
    if isinstance(value, bool):
        return "true" if value else "false"
    return "" if value is None else "[...]"


def _flattened(value: dict[str, Any], prefix: str = "", depth: int = 1) -> dict[str, Any]:
    if depth > MAX_JSON_DEPTH:
        raise UnreadableError(_TOO_DEEP)
    flat = {}
    for name, item in value.items():
        if isinstance(item, dict):
            flat.update(_flattened(item, f"{prefix}{name}.", depth + 1))
        else:
            flat[prefix + name] = item
    return flat


def _record(value: Any) -> Record:
    if not isinstance(value, dict):
        raise _NoRecordError(NotATable("json-values"))
    return {name: _text(item) for name, item in _flattened(value).items()}


def _records(value: Any, layout: Layout) -> list[Record]:
    """A list of records, one record, or an object that holds them in one of the usual ways."""
    if not isinstance(value, dict):
        return list(map(_record, value if isinstance(value, list) else [value]))
    if not any(isinstance(item, list | dict) for item in value.values()):
        return [{name: _text(item) for name, item in value.items()}]
    flat = _flattened(value)
    lists = {name: item for name, item in flat.items() if isinstance(item, list) and item}
    own = families([name for name in flat if name not in lists], layout.columns)
    tables = {
        name: items
        for name, items in lists.items()
        if isinstance(items[0], dict)
        and _outweighs(families(list(_flattened(items[0])), layout.columns), own)
    }
    if tables:
        return _from_tables(tables, layout)
    in_lists = families(list(lists), layout.columns)
    if in_lists & {"age", "status"} and not (own - in_lists) & {"age", "status"}:
        columns = {name: items for name, items in lists.items() if heading(name).role}
        return _from_columns({n: dict(enumerate(v)) for n, v in (columns or lists).items()})
    if all(isinstance(item, dict) for item in value.values()):
        if all(place.isdecimal() for item in value.values() for place in item):
            return _from_columns(value)
        if all({"age", "status"} <= families(list(v), layout.columns) for v in value.values()):
            return [{"name": _text(name), **_record(item)} for name, item in value.items()]
    return [_record(value)]


def _outweighs(inner: frozenset[str], own: frozenset[str]) -> bool:
    """Whether a nested list holds the specimens, and not just details of this one record."""
    if {"specimen", "status"} <= own:
        return {"specimen", "status"} <= inner
    return bool(inner & {"age", "status"}) and ("status" in inner or not {"age", "status"} <= own)


def _from_tables(tables: dict[str, list[Any]], layout: Layout) -> list[Record]:
    sides = {name: heading(name).side for name in tables}
    if all(sides.values()):
        return [
            {"status": sides[name] or "", **_record(item)}
            for name, items in tables.items()
            for item in items
        ]
    names = [name for name in tables if names_match(name, layout.sheet or name)]
    if len(names) != 1:
        raise UnreadableError(WhichSheet("json", Names.of(tables)))
    return list(map(_record, tables[names[0]]))


def _from_columns(columns: dict[str, dict[Any, Any]]) -> list[Record]:
    records: dict[Any, Record] = {}
    for name, items in columns.items():
        for place, item in items.items():
            records.setdefault(place, {})[name] = _text(item)
    return list(records.values())


def _grid(
    records: Iterable[tuple[int | None, Record]], kind: str, problems: list[FileProblem]
) -> Grid:
    places: dict[str, int] = {}
    names: dict[str, str] = {}  # keys that differ only in letter case are one column
    rows: list[Row] = []
    for line, record in records:
        for name in record:
            if name not in places:
                same = names.setdefault(name.strip().casefold(), name)
                places[name] = places.get(same, len(names) - 1)
        if len(names) * len(rows) > MAX_CELLS:
            raise UnreadableError(OverLimit("cells", MAX_CELLS))
        cells = [""] * len(names)
        for name, text in record.items():
            cells[places[name]] = text
        if any(cells):
            rows.append((line, cells))
    return Grid(rows, kind, tuple(map(_text, names.values())), problems=tuple(problems))
