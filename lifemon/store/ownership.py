"""Who may watch a test or send to an address: one daemon at a time."""

import hashlib
import threading
from pathlib import Path
from typing import Protocol

from filelock import FileLock, Timeout
from sqlalchemy import BigInteger, Connection, Executable, cast, func, select

from lifemon.errors import AlreadyRunningError
from lifemon.store.database import Database, DatabaseError


class Ownership(Protocol):
    """Locks that end with the process, however it ends."""

    def claim(self, name: str) -> bool:
        """Take `name` if it is free. True while it is ours."""

    def release(self, name: str) -> None: ...

    def verify(self) -> None:
        """Raise DatabaseError if the locks were lost; each must then be claimed anew."""

    def close(self) -> None: ...


def take_ownership(database: Database) -> Ownership:
    return _WholeFile(database.file) if database.file else _AdvisoryLocks(database)


class _WholeFile:
    """An SQLite file has one daemon, which owns all in it."""

    def __init__(self, file: Path) -> None:
        file.parent.mkdir(parents=True, exist_ok=True)
        self._lock = FileLock(file.with_name(f"{file.name}.lock"), thread_local=False)
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            raise AlreadyRunningError(
                f"Another lifemon daemon is already running on {file}. Stop that one first, or "
                "use `lifemon status` to see what it has found."
            ) from None

    def claim(self, name: str) -> bool:
        return True

    def release(self, name: str) -> None:
        pass

    def verify(self) -> None:
        pass

    def close(self) -> None:
        self._lock.release()


class _AdvisoryLocks:
    """PostgreSQL frees a session's locks when its connection ends."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._guard = threading.RLock()
        self._session: Connection | None = None
        self._held: set[str] = set()

    def claim(self, name: str) -> bool:
        with self._guard:
            if name not in self._held and self._ask(select(func.pg_try_advisory_lock(_key(name)))):
                self._held.add(name)
            return name in self._held

    def release(self, name: str) -> None:
        with self._guard:
            if name in self._held:
                self._held.remove(name)
                self._ask(select(func.pg_advisory_unlock(_key(name))))

    def verify(self) -> None:
        with self._guard:
            self._ask(select(1))

    def close(self) -> None:
        with self._guard:
            if self._session:
                self._session.invalidate()  # the pool would keep the connection, and its locks
                self._session.close()
            self._session = None
            self._held.clear()

    def _ask(self, query: Executable) -> bool:
        try:
            with self._database.plain_errors():
                if self._session is None:
                    self._session = self._database.connect()
                    self._session.execution_options(isolation_level="AUTOCOMMIT")
                return bool(self._session.scalar(query))
        except DatabaseError:
            self.close()
            raise


def _key(name: str) -> object:
    return cast(int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True), BigInteger)
