"""Connections and transactions, on SQLite or PostgreSQL."""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib import import_module
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, Insert, Table, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from lifemon.errors import InputError, LifemonError

# A peer that vanished without a word is noticed, and its locks freed, after about six seconds.
_POSTGRES_OPTIONS = {
    "connect_timeout": 5,
    "keepalives_idle": 3,
    "keepalives_interval": 1,
    "keepalives_count": 3,
    "tcp_user_timeout": 6000,  # keepalives are not sent while a query waits to be acknowledged
    "client_encoding": "UTF8",
}
_POSTGRES_SESSION = (
    "SET tcp_keepalives_idle = 3; SET tcp_keepalives_interval = 1; SET tcp_keepalives_count = 3; "
    "SET tcp_user_timeout = 6000"
)


class DatabaseError(LifemonError):
    """The database is locked, full, down or damaged. Nothing was half written."""


class Database:
    """`address` is an SQLAlchemy URL, or the path of an SQLite file, relative to `folder`."""

    def __init__(self, address: str, folder: Path = Path(), *, lock_wait: float = 20.0) -> None:
        url = _url(address, folder)
        self.file = Path(url.database or "") if url.get_backend_name() == "sqlite" else None
        self.name = str(self.file or f"{url.database} on {url.host or 'this machine'}")
        self._engine = _sqlite(url, lock_wait) if self.file else _postgres(url)
        # SQLite makes a waiting writer poll, so this process's writers queue here instead.
        self._turn: AbstractContextManager[Any] = threading.RLock() if self.file else nullcontext()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """Every query inside sees the same moment."""
        with self.connection() as connection:
            if not self.file:
                connection.execution_options(isolation_level="REPEATABLE READ")
            with connection.begin():
                yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """All or nothing."""
        with self._turn, self.connection() as connection:
            connection.execution_options(writes=True)
            with connection.begin():
                yield connection

    @contextmanager
    def connection(self) -> Iterator[Connection]:
        with self.plain_errors(), self.connect() as connection:
            yield connection

    def connect(self) -> Connection:
        """A connection for the caller to keep and close."""
        return self._engine.connect()

    @contextmanager
    def plain_errors(self) -> Iterator[None]:
        try:
            yield
        except (SQLAlchemyError, sqlite3.Error) as error:
            cause = error.orig if isinstance(error, DBAPIError) else error
            text = (str(cause).strip().splitlines() or [type(cause).__name__])[0]
            if "malformed" in text or "not a database" in text:
                raise self.damaged(text) from error
            raise DatabaseError(f"The database {self.name} cannot be used: {text}") from error

    def insert_new(self, table: Table) -> Insert:
        """An insert that leaves a row with the same key as it is."""
        dialect = import_module(f"sqlalchemy.dialects.{self._engine.dialect.name}")
        insert: Insert = dialect.insert(table).on_conflict_do_nothing()
        return insert

    def damaged(self, finding: str) -> DatabaseError:
        return DatabaseError(
            f"The database {self.name} is damaged ({finding}), and was left untouched. Restore a "
            "backup, or move it aside and lifemon will read the rigs' files into a new one."
        )

    def close(self) -> None:
        self._engine.dispose()


def _url(address: str, folder: Path) -> URL:
    try:
        url = make_url(address) if "://" in address else URL.create("sqlite", database=address)
    except (ArgumentError, ValueError):
        raise InputError("`database` is neither a file name nor a valid URL.") from None
    backend = url.get_backend_name()
    if backend in ("postgresql", "postgres"):
        if "@" in f"{url.host}{url.database}":  # the rest of a password, which must not be shown
            raise InputError("In the URL of `database`, write a password's @ as %40.")
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError("`database` must name an SQLite file or a postgresql:// server.")
    file = os.path.expanduser(url.database or "")  # noqa: PTH111 (pathlib's raises for ~name)
    return url.set(database=str((folder / file).resolve()))


def _sqlite(url: URL, lock_wait: float) -> Engine:
    engine = create_engine(
        url, connect_args={"timeout": lock_wait}, hide_parameters=True, max_overflow=-1
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, _: object) -> None:
        # The driver would send no BEGIN before reads or DDL. The journal stays a rollback
        # journal: WAL fails on a share, and copying a WAL database by hand loses data.
        connection.isolation_level = None
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = FULL")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        writes = connection.get_execution_options().get("writes")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine


def _postgres(url: URL) -> Engine:
    try:
        engine = create_engine(
            url,
            connect_args={k: v for k, v in _POSTGRES_OPTIONS.items() if k not in url.query},
            hide_parameters=True,
            pool_pre_ping=True,
        )
    except ImportError:
        raise InputError(
            'PostgreSQL needs its driver. Install lifemon with it: pip install ".[postgres]"'
        ) from None

    # Before SQLAlchemy's own first queries.
    @event.listens_for(engine, "connect", insert=True)
    def prepare(connection: Any, _: object) -> None:
        if (encoding := connection.info.parameter_status("server_encoding")) != "UTF8":
            connection.close()
            raise DatabaseError(
                f"The database {url.database} has the encoding {encoding}, which cannot hold every "
                "name. Make one in UTF-8: CREATE DATABASE name ENCODING 'UTF8' LOCALE 'C' TEMPLATE "
                "template0. If this one holds tests, move them with pg_dump."
            )
        connection.execute(_POSTGRES_SESSION)
        connection.commit()

    return engine
