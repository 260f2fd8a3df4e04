"""Ledger entries to rows and back. A first import has many, so little is done for each."""

from collections.abc import Sequence
from datetime import datetime
from functools import cache
from itertools import repeat
from operator import attrgetter, itemgetter
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement, Connection, Table, literal, null, select

from lifemon.records.entry_facts import EntryFacts
from lifemon.records.ledger import Entry, EntryKind, Rank
from lifemon.records.observation import Observation, State
from lifemon.records.released_entries import with_facts

_OF_ENTRY = tuple(n for n in Entry.__slots__ if n not in ("observation", "facts", "number"))
_OF_OBSERVATION = tuple(Observation.__slots__)
_ROWS_AT_ONCE = 5000

_KINDS = {each.value: each for each in EntryKind}
_RANKS = {each.value: each for each in Rank}
_STATES = {each.value: each for each in State}


def select_entries(
    connection: Connection, table: Table, *conditions: ColumnElement[bool]
) -> list[Entry]:
    """In the order of their numbers, which are 0 in a table that has none."""
    names = *_OF_OBSERVATION, *_OF_ENTRY
    ledgers_own = table.c.get("facts", null()), table.c.get("number", literal(0))
    query = select(*(table.c[name] for name in names), *ledgers_own)
    # Sorted here, or SQLite would walk the whole ledger in order rather than use an index.
    rows = sorted(
        map(tuple, connection.execute(query.where(*conditions)).all()), key=itemgetter(-1)
    )
    return list(map(_entry, rows))


def insert_entries(
    connection: Connection,
    table: Table,
    test: str,
    entries: Sequence[Entry],
    first: int,
    now: datetime,
) -> None:
    """As the batch `first`, and numbered from it where the table has numbers."""
    dialect = connection.dialect
    marks = ", ".join(["?" if dialect.paramstyle == "qmark" else "%s"] * len(table.c))
    names = ", ".join(dialect.identifier_preparer.quote(each.name) for each in table.c)
    for start in range(0, len(entries), _ROWS_AT_ONCE):
        some = entries[start : start + _ROWS_AT_ONCE]
        values = _by_column(some) | {
            "test": [test] * len(some),
            "number": range(first + start, first + start + len(some)),
            "batch": [first] * len(some),
            "recorded": [entry.recorded or now for entry in some],
            "rank": [int(entry.rank) for entry in some],
            "kind": [str(entry.kind) for entry in some],
            "facts": [entry.facts and _json(entry.facts) for entry in some],
        }
        columns = []
        for column in table.c:
            convert = column.type.bind_processor(dialect)
            # Most values of a column are the same.
            columns.append(
                map(cache(convert), values[column.name]) if convert else values[column.name]
            )
        # Straight to the driver, which takes a third of the time.
        rows = list(zip(*columns, strict=True))
        connection.exec_driver_sql(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", rows)


def _by_column(entries: Sequence[Entry]) -> dict[str, Sequence[Any]]:
    observed, own = attrgetter(*_OF_OBSERVATION), attrgetter(*_OF_ENTRY)
    nothing = tuple(repeat(None, len(_OF_OBSERVATION)))
    rows = [own(e) + (observed(e.observation) if e.observation else nothing) for e in entries]
    values: dict[str, Sequence[Any]] = dict(
        zip((*_OF_ENTRY, *_OF_OBSERVATION), zip(*rows, strict=True), strict=True)
    )
    return values | {"state": [state and str(state) for state in values["state"]]}


def _entry(row: tuple[Any, ...]) -> Entry:
    split = len(_OF_OBSERVATION)
    values = dict(zip(_OF_ENTRY, row[split:], strict=False))
    values["kind"], values["rank"] = _KINDS[values["kind"]], _RANKS[values["rank"]]
    # `left_out` is null in rows from before format 0002.
    *plain, left_out, stress = row[2:split]
    fields: Any = row[1] and (row[0], _STATES[row[1]], *plain, bool(left_out), stress)
    observation = Observation(*fields) if fields else None
    facts = _adapter().validate_json(row[-2]) if row[-2] else None
    entry = Entry(observation=observation, facts=facts, number=row[-1], **values)
    return entry if observation or facts else with_facts(entry)


def _json(facts: EntryFacts) -> str:
    return _adapter().dump_json(facts, exclude_defaults=True).decode()


@cache
def _adapter() -> TypeAdapter[EntryFacts]:
    return TypeAdapter(EntryFacts)
