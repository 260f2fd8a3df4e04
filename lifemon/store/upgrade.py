"""Bringing a database to this release's format, or refusing it untouched."""

import logging
from datetime import datetime
from pathlib import Path

from sqlalchemy import Connection, inspect, text

from lifemon.files import MIGRATIONS
from lifemon.store.backup import back_up
from lifemon.store.database import Database, DatabaseError
from lifemon.store.schema import FORMAT

log = logging.getLogger(__name__)

_UPGRADE_LOCK = 0x6C6966656D6F6E  # "lifemon"


def check_integrity(database: Database) -> None:
    """Read every page of an SQLite file. A server looks after its own."""
    if database.file:
        with database.read() as connection:
            finding = str(connection.scalar(text("PRAGMA quick_check(1)")))
        if finding != "ok":
            raise database.damaged(finding.splitlines()[-1])


def upgrade(
    database: Database, backups: Path, *, migrations: Path = MIGRATIONS, target: str = FORMAT
) -> None:
    """Make the tables, or migrate them after a backup. A migration that fails changes nothing."""
    with database.read() as connection:
        found = _format(database, connection)
    if found == target:
        return
    # Alembic is slow to import, and seldom needed.
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config()
    config.set_main_option("script_location", str(migrations).replace("%", "%%"))
    if found is not None:
        if found not in {s.revision for s in ScriptDirectory.from_config(config).walk_revisions()}:
            raise DatabaseError(
                f"The database {database.name} was written by a newer lifemon (format {found}; "
                f"this release knows up to {target}), and was left untouched. Upgrade lifemon."
            )
        check_integrity(database)
        stem = database.file.stem if database.file else "lifemon"
        copy = backups / f"{stem}-format-{found}-{datetime.now():%Y%m%d-%H%M%S-%f}.db"
        back_up(database, copy)
        log.info("Upgrading the database to format %s. A backup is in %s", target, copy)

    with database.connection() as connection:
        if database.file:
            # With them on, rebuilding a table would delete its children's rows.
            connection.connection.cursor().execute("PRAGMA foreign_keys = OFF")
        connection.detach()  # so that the pool never hands it out like that
        with connection.execution_options(writes=True).begin():
            if not database.file:
                connection.execute(text(f"SELECT pg_advisory_xact_lock({_UPGRADE_LOCK})"))
            config.attributes["connection"] = connection
            command.upgrade(config, target)
            if database.file and connection.execute(text("PRAGMA foreign_key_check")).first():
                raise database.damaged("some rows refer to others that are missing")


def _format(database: Database, connection: Connection) -> str | None:
    tables = inspect(connection).get_table_names()
    if "alembic_version" in tables:
        return str(connection.scalar(text("SELECT version_num FROM alembic_version")))
    if tables and database.file:
        raise DatabaseError(
            f"{database.name} is another program's database, and was left untouched. "
            "Set `database` to a file of lifemon's own."
        )
    return None
