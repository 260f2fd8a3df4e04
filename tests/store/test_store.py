import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect, text

from lifemon.files import MIGRATIONS
from lifemon.records.ledger import Entry, EntryKind
from lifemon.store.database import DatabaseError
from lifemon.store.schema import FORMAT, metadata
from lifemon.store.store import NotOwnerError
from lifemon.store.upgrade import upgrade
from tests.lab import Lab, springs
from tests.receivers import free_port

NEXT_FORMAT = f'''
import sqlalchemy as sa
from alembic import op

revision, down_revision = "next", "{FORMAT}"

def upgrade():
    rebuild = "always" if op.get_bind().dialect.name == "sqlite" else "auto"
    with op.batch_alter_table("tests", recreate=rebuild) as tests:
        tests.add_column(sa.Column("extra", sa.Text))
'''


def execute(lab, sql):
    with lab.store.database.write() as connection:
        connection.execute(text(sql))


def test_the_migrations_make_the_tables_that_the_code_uses(lab):
    assert ScriptDirectory(str(MIGRATIONS)).get_current_head() == FORMAT
    with lab.store.database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


@pytest.mark.parametrize("sql", ["UPDATE ledger SET age = 1", "DELETE FROM ledger"])
def test_the_ledger_only_grows(lab, sql):
    lab.write("a.csv", springs(1)).step()
    with pytest.raises(DatabaseError, match="only grows"):
        execute(lab, sql)


def test_a_transaction_that_fails_leaves_nothing(lab):
    lab.step()
    with pytest.raises(ZeroDivisionError), lab.store.write("t") as transaction:
        transaction.append([Entry(kind=EntryKind.CLOSED)], datetime.now(UTC))
        raise ZeroDivisionError
    assert lab.store.entries("t") == []


def test_a_daemon_that_lost_a_test_cannot_write_to_it(lab):
    lab.step()
    lab.store.register("t", datetime.now(UTC), owner="the standby")
    with pytest.raises(NotOwnerError):
        lab.write("a.csv", springs(1)).step()


def test_the_database_grows_with_the_events_and_not_their_square(sqlite_lab):
    lab = sqlite_lab.configure('clock = "own"').write("a.csv", "specimen,age,status\n")
    sizes = []
    for number in range(1, 81):
        lab.append("a.csv", f"P{number},{number * 37 % 101},F\n").step()
        sizes.append((lab.folder / "lifemon.db").stat().st_size)
    assert sizes[-1] - sizes[0] < 80 * 1500


@pytest.mark.parametrize("fails", [False, True])
def test_a_migration_follows_a_backup_and_is_all_or_nothing(lab, tmp_path, fails):
    lab.write("a.csv", springs(3)).step()
    migrations = Path(shutil.copytree(MIGRATIONS, tmp_path / "100% migrations"))
    (migrations / "versions" / "next.py").write_text(NEXT_FORMAT + "    1 / 0\n" * fails)
    database = lab.store.database
    with pytest.raises(ZeroDivisionError) if fails else closing(database):
        upgrade(database, tmp_path, migrations=migrations, target="next")

    with database.read() as connection:
        columns = [column["name"] for column in inspect(connection).get_columns("tests")]
        assert connection.scalar(text("SELECT count(*) FROM ledger")) == 3
    assert ("extra" in columns) is not fails
    (backup,) = tmp_path.glob(f"*-format-{FORMAT}-*.db")
    lab.database = backup.name
    assert lab.configure().ages() == [16, 23, 24]


def test_a_database_from_a_newer_release_is_refused(lab):
    execute(lab, "UPDATE alembic_version SET version_num = '9999'")
    result = lab.run("run", "--once")
    assert result.code == 1
    assert "newer lifemon" in result.err


def _newer(path):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE alembic_version SET version_num = '9999'")


def _foreign(path):
    path.unlink()
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE invoices (total)")


def _scribbled(path):
    content = path.read_bytes()
    path.write_bytes(content[:-9000] + b"\xff" * 9000)


@pytest.mark.parametrize(
    ("spoil", "word"),
    [
        (_newer, "newer"),
        (_foreign, "another program"),
        (_scribbled, "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "damaged"),
        (lambda path: path.write_text("not a database at all, but long enough"), "damaged"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_and_left_untouched(sqlite_lab, spoil, word):
    sqlite_lab.write("a.csv", springs()).step()
    sqlite_lab.restart()
    path = sqlite_lab.folder / "lifemon.db"
    spoil(path)
    before = path.read_bytes()
    result = sqlite_lab.run("run", "--once")
    assert (result.code, path.read_bytes() == before) == (1, True)
    assert word in result.err


def test_a_backup_replaces_nothing(sqlite_lab):
    sqlite_lab.step()
    assert sqlite_lab.run("backup", sqlite_lab.folder / "lifemon.db").code == 2


def test_a_long_ledger_is_read_whole(lab):
    lab.step()
    with lab.store.write("t") as transaction:
        transaction.append([Entry(kind=EntryKind.DISMISSED)] * 5003, datetime.now(UTC))
    assert [entry.number for entry in lab.store.entries("t")] == list(range(1, 5004))
    assert [entry.number for entry in lab.store.entries("t", limit=2, before=9)] == [7, 8]


@pytest.mark.parametrize("password", ["hush", "hush@hush", "hu@sh/hush"])
def test_a_databases_password_is_never_shown(tmp_path, password):
    result = Lab(tmp_path, f"postgresql://me:{password}@127.0.0.1:{free_port()}/db").run("status")
    assert result.code != 0
    assert "hush" not in result.err
