"""Nothing is lost or doubled by a fault, and one test's trouble stalls no other."""

import errno
import os
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing
from datetime import UTC

import pytest
from sqlalchemy import text

from benchmarks.kills import fault_run
from lifemon.problems.kinds.files import LockedFile
from lifemon.problems.note import NotWatched
from lifemon.problems.notes.files import FolderUnreadable
from lifemon.scan.file_read import ScanContext
from lifemon.scan.folder import Stamp, list_files
from lifemon.scan.read import read_file
from lifemon.scan.scanner import scan
from lifemon.store.database import Database, DatabaseError
from tests.lab import SHARED, SPRINGS, Lab, springs, until
from tests.service.facts import notes_of

OTHER = '[tests.u]\nclock = "own"\nsources = [{ folder = "other" }]\n'


def errors(daemon):
    """What the status shows of a test that cannot be worked on."""
    status = daemon.store.status("t")
    unread = [note.why for note in notes_of(status, FolderUnreadable)]
    return [*unread, *(note.error for note in notes_of(status, NotWatched))]


def failed(daemon, test="t"):
    status = daemon.store.status(test)
    return status and status.counts.failed


@pytest.mark.linux
@pytest.mark.parametrize("clock", ["shared", "own"])
def test_kills_at_random_instants_change_nothing(lab, tmp_path, clock):
    outcome = fault_run(tmp_path / "run", clock, kills=8, seed=7, database=lab.database)
    assert outcome.faults == []
    assert (outcome.kills, outcome.alerts > 0) == (8, True)


@pytest.mark.linux
def test_a_full_disk_loses_nothing(sqlite_lab, webhook):
    import resource

    recipients = f'[recipients]\nlab = "{webhook.url}"'
    lab = sqlite_lab.configure(SHARED + '\nnotify = "lab"', tail=recipients)
    lab.write("a.csv", springs(8))
    arguments = [sys.executable, "-m", "lifemon", "run", "-c", lab.file]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        try:
            until(lambda: lab.store.status("t"))
            limits = resource.prlimit(
                process.pid, resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY)
            )
            lab.append("a.csv", "".join(SPRINGS[8:10]))
            assert any("cannot be used" in line for line in process.stderr)
            assert (len(lab.store.entries("t")), webhook.requests) == (8, [])
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, limits)
            until(lambda: webhook.received)
        finally:
            process.terminate()
    assert (len(lab.ages()), webhook.kinds()) == (10, ["stop"])


def test_a_locked_database_is_waited_for(sqlite_lab):
    lab = sqlite_lab.write("a.csv", springs(2))
    path = lab.folder / "lifemon.db"
    with lab.daemon() as daemon, closing(sqlite3.connect(path, timeout=30)) as other:
        other.execute("BEGIN EXCLUSIVE")
        lab.append("a.csv", SPRINGS[2])
        only_scan = Database(str(path), lock_wait=0.5)
        with pytest.raises(DatabaseError, match="locked"), closing(only_scan), only_scan.write():
            pass
        other.rollback()
        until(lambda: failed(daemon) == 3)
    assert len(lab.store.entries("t")) == 3


def test_a_server_that_drops_every_connection_is_found_again(tmp_path, postgres):
    lab = Lab(tmp_path, postgres).write("a.csv", springs(8))
    drop = """SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE datname = current_database() AND pid != pg_backend_pid()"""
    with lab.daemon() as daemon:
        for row in SPRINGS[8:12]:
            lab.append("a.csv", row)
            with lab.store.database.write() as connection:
                connection.execute(text(drop))
        until(lambda: failed(daemon) == 12 and daemon.health() is None)
    kinds = [entry.kind for entry in lab.store.entries("t")]
    lab.restart()
    assert (kinds.count("observed"), kinds.count("stop announced")) == (12, 1)


@pytest.mark.linux
def test_an_unreadable_file_is_a_problem_until_it_can_be_read(lab):
    (lab.rig / "b.csv").symlink_to("b.csv")  # which not even root can open
    (problem,) = lab.write("a.csv", springs(2)).step().problems
    assert (problem.file, problem.facts) == ("rig/b.csv", LockedFile(os.strerror(errno.ELOOP)))
    (lab.rig / "b.csv").unlink()
    assert lab.write("b.csv", "specimen,age,status\nX,5,F\n").ages() == [5, 16, 23]
    assert not lab.step().problems


@pytest.mark.parametrize("fault", ["hangs", "raises"])
def test_one_tests_trouble_is_shown_and_retried_and_stalls_no_other(lab, fault, caplog):
    mended, broken = threading.Event(), threading.Event()

    def faulty_scan(sources, *arguments, **options):
        if sources[0].folder == lab.rig and broken.is_set() and not mended.is_set():
            if fault == "raises":
                raise ZeroDivisionError
            mended.wait()
        return scan(sources, *arguments, **options)

    (lab.folder / "other").mkdir()
    lab.configure(top='scan_every = "0.2s"', tail=OTHER)
    with lab.daemon(scan=faulty_scan, timeout=0.5) as daemon:
        broken.set()
        word = "not answering" if fault == "hangs" else "internal error"
        until(lambda: any(word in error for error in errors(daemon)))
        until(lambda: word in (daemon.health() or "") and word in caplog.text)
        lab.write("a.csv", springs(2)).write("../other/a.csv", springs(3))
        until(lambda: failed(daemon, "u") == 3)
        assert failed(daemon) == 0
        mended.set()
        until(lambda: failed(daemon) == 2 and daemon.health() is None)
        assert errors(daemon) == []


def test_a_stop_file_that_cannot_be_written_holds_up_no_alert(lab):
    (lab.folder / "plc").write_text("a file where the folder should be")
    lab.configure(SHARED + '\nstop_file = "plc/stop"').write("a.csv", springs(10))
    with lab.daemon() as daemon:
        until(lambda: any("stop file" in error for error in errors(daemon)))
        assert lab.kinds() == ["stop"]
        (lab.folder / "plc").unlink()
        until((lab.folder / "plc" / "stop").exists)


@pytest.mark.linux
def test_a_locked_file_that_keeps_growing_becomes_a_problem(lab):
    (lab.rig / "a.csv").symlink_to("a.csv")
    (found,) = list_files(lab.commands.config.tests["t"].sources, lab.folder).files.values()
    record = None
    for size in range(4):
        grown = found._replace(stamp=Stamp(size, time.time_ns(), 0))
        context = ScanContext(lab.clock.now(), UTC, None, watching=True)
        record = read_file("a.csv", grown, record, context).record
        lab.clock.advance(seconds=4)
    assert record.unreadable.kind == "locked-file"
