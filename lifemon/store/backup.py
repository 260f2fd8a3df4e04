"""A consistent copy of a database that is in use, always as an SQLite file."""

import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import MetaData, select

from lifemon.errors import InputError
from lifemon.store.database import Database


def back_up(database: Database, out: Path) -> None:
    if out.exists():
        raise InputError(f"{out} exists already, and a backup replaces nothing. Give a new name.")
    out.parent.mkdir(parents=True, exist_ok=True)
    draft = out.with_name(f"{out.name}.part")
    draft.unlink(missing_ok=True)
    try:
        with database.plain_errors():
            (_copy_pages if database.file else _copy_rows)(database, draft)
        draft.replace(out)
    finally:
        draft.unlink(missing_ok=True)


def _copy_pages(database: Database, out: Path) -> None:
    with database.read() as source, closing(sqlite3.connect(out)) as copy:
        # Taking the read lock first gives a locked database a time limit; backup() has none.
        source.exec_driver_sql("SELECT count(*) FROM sqlite_master").all()
        driver = source.connection.driver_connection
        assert driver is not None
        driver.backup(copy)


def _copy_rows(database: Database, out: Path) -> None:
    """The tables are taken as they are found, since this also runs before a migration."""
    found = MetaData()
    with (
        closing(Database(str(out))) as target,
        target.write() as copy,
        database.read() as source,
    ):
        found.reflect(source)
        for table in found.sorted_tables:
            for column in table.columns:
                column.server_default = None  # the server's sequences mean nothing to SQLite
            table.create(copy)
            for rows in source.execute(select(table)).mappings().partitions(10_000):
                copy.execute(table.insert(), [dict(row) for row in rows])
