"""A database of each released format opens whole. The files in formats/ are never edited."""

import sqlite3
from contextlib import closing
from operator import call
from pathlib import Path

import pytest

from lifemon.alerts.message import Message
from lifemon.service.report_scheduler import ReportScheduler
from lifemon.store.schema import FORMAT
from tests.lab import HEADER

FORMATS = Path(__file__).parent / "formats"
# The lab as it stood when they were dumped.
TEST = 'clock = "own"\nspecimens = 5\nstop = { failures = 3 }\nnotify = "lab"'
SOURCES = (
    'files = "log.csv"',
    'files = "sheet.csv"\nkind = "sheet"',
    'files = "E.csv"\nkind = "counter"',
)
REST = '[recipients]\nlab = "http://127.0.0.1:9/"\n[[schedules]]\ncron = "@yearly"\nto = "lab"\n'
FILES = {
    "log.csv": HEADER + "A,10,F\nghost,15,F\nB,20,F\nremark,x,F\n",
    "sheet.csv": "specimen,age,status,mode\nC,35,F,seal\n",
    "E.csv": "cycles\n5\n50\n60\n",
}


def test_the_present_format_has_its_database():
    assert (FORMATS / f"{FORMAT}.sql").exists()


def test_an_upgrade_reads_tables_again_and_keeps_what_people_said(sqlite_lab):
    """The first release took no notice of `entry`, and dropped `number of events`."""
    lab = sqlite_lab.configure('clock = "own"\nstop = { failures = 50 }', top='timezone = "UTC"')
    with closing(sqlite3.connect(lab.folder / "lifemon.db")) as database:
        database.executescript((FORMATS / "misread" / "0001.sql").read_text("utf-8"))
    lab.write("used.csv", "id,entry,time,status\nA,50,62,F\nB,70,91,F\nC,0,45,F\nD,20,30,odd\n")
    lab.write("renamed.csv", "time,status,number of events\n11,F,2\n19,F,3\n40,S,6\n")
    lab.write("turns.csv", HEADER + "Z,9,R\n")  # overwritten while the daemon was down

    status = lab.step()
    # B was voided, D dismissed, Y overwritten; and counts.csv had been renamed.
    assert lab.ages() == [5, 11, 11, 19, 19, 19, *["40+"] * 6, 45, 62]
    assert [each.entry for each in lab.store.assessment("t").specimens if each.entry] == [50]
    assert not {"stop", "hold"} & set(lab.kinds())
    assert [each.kind for each in status.problems] == ["stale-rows"]
    with closing(sqlite3.connect(lab.folder / "lifemon.db")) as database:
        for change in ("UPDATE ledger SET entry = 1", "DELETE FROM ledger"):
            with pytest.raises(sqlite3.IntegrityError, match="only grows"):
                database.execute(change)


@pytest.mark.parametrize("dump", sorted(FORMATS.glob("*.sql")), ids=lambda path: path.stem)
def test_it_opens_whole_and_nothing_is_read_or_told_again(sqlite_lab, dump):
    lab = sqlite_lab.configure(TEST, *SOURCES, top='timezone = "UTC"', tail=REST)
    with closing(sqlite3.connect(lab.folder / "lifemon.db")) as database:
        database.executescript(dump.read_text("utf-8"))
        stored = database.execute(
            'SELECT kind, specimen, age FROM ledger ORDER BY "number"'
        ).fetchall()
    for name, content in FILES.items():
        lab.write(name, content)

    assert lab.specimens() == {
        "A": ("failed", 10),
        "B": ("failed", 20),
        "C": ("failed", 35),
        "D": ("suspended", 40),
        "E": ("running", 60),
    }
    events = [event for event in lab.run("events", "t", "--json").json if event["id"]]
    assert [(event["specimen"], event["age"]) for event in events] == [row[1:] for row in stored]
    status = lab.step()
    assert (status.verdict.state, status.problems, lab.alerts) == ("stop", (), [])
    outbox = lab.store.outbox
    waiting = [Message.from_json(outbox.message(each)).kind for each in outbox.pending()]
    assert waiting[-1] == "stop"

    lab.clock.advance(days=800)
    ReportScheduler(lab.commands.config, lab.store, lab.clock, call).serve()
    assert "new failure" in Message.from_json(outbox.message(outbox.pending()[-1])).text


@pytest.mark.parametrize("format", ["0002", "0003", "0004"])
def test_counters_go_on_with_their_paths_and_their_first_cycles(sqlite_lab, format):
    """Format 0002 kept no paths, and took segments for cycles."""
    lab = sqlite_lab.configure(
        'clock = "own"\nstop = { failures = 9 }',
        'kind = "counter"\nfiles = "*.csv"\nfails_when = { column = "x", below = "80%" }',
        'kind = "counter"\nfiles = "*.dat"\ncolumns = { age = "Count" }',
        top='timezone = "UTC"',
    )
    with closing(sqlite3.connect(lab.folder / "lifemon.db")) as database:
        database.executescript((FORMATS / "counters" / f"{format}.sql").read_text("utf-8"))
    rows = (f"2026-05-0{n} 08:00,{n},{x}\n" for n, x in enumerate([10, 10, 10, 7, 6], 1))
    lab.write("failed.csv", "timestamp,cycle,x\n" + "".join(rows))
    lab.write("reset.csv", "cycle,x\n10,10\n20,10\n1,10\n")  # whose problem was dismissed
    lab.write("rotated.csv", "cycle,x\n4,8.5\n5,8.4\n")  # whose first cycles gave 10
    lab.write("segments.dat", "Count\tForce\nsegments\tkN\n20\t5\n40\t5\n")

    assert lab.specimens() == {
        "failed": ("failed", 4),
        "reset": ("running", 20),
        "rotated": ("running", 5),
        "segments": ("running", 20),
    }
    assert (lab.step().problems, lab.alerts) == ((), [])
    assert sum(e.observation.state.ended for e in lab.store.entries("t") if e.observation) == 1
    paths = {each.specimen: each.values for each in lab.store.assessment("t").paths}
    assert paths["failed"] == (10, 10, 10, 7)
    assert lab.append("rotated.csv", "6,8.3\n7,7.9\n").specimens()["rotated"] == ("failed", 7)


def test_a_question_with_a_new_answer_keeps_the_id_that_people_dismissed(sqlite_lab):
    lives = [(2000, 812), (2000, 1040), (2150, 1500), (3040, 655)]
    rows = (f"P{n},{start},{start + life},failed\n" for n, (start, life) in enumerate(lives))
    lab = sqlite_lab.configure('clock = "own"')
    lab.write("a.csv", "Part,Hrs at start,Hrs at removal,Result\n" + "".join(rows))
    (problem,) = lab.step().problems
    assert any("start" in each.settings.get("columns", ()) for each in problem.remedies)
    assert problem.id == "b7706b04"  # as in format 0002, which did not offer meter readings
