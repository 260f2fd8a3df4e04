"""What the scan records of a file's origin, with each threshold tried on both sides."""

import json
import shutil

import pytest
from sqlalchemy import text

from lifemon.problems.facts import RowFacts
from lifemon.problems.kinds.history import LeftBehind, MaybeCopy
from tests.lab import HEADER, OWN, SHARED

NAMELESS = "age,status\n"


def table(rows):
    """`10 20 99+` is two failures and a suspension."""
    return NAMELESS + "".join(f"{r.rstrip('+')},{'FS'['+' in r]}\n" for r in rows.split())


def lineage(lab):
    lab.step()
    records = lab.commands.snapshot("t").files.values()
    links = [link for record in records for link in record.lineage]
    return [(k.table.file[4:], str(k.relation), k.other.file[4:]) for k in links]


@pytest.fixture
def lab(sqlite_lab):
    return sqlite_lab.configure(SHARED, 'kind = "log"')


@pytest.mark.parametrize("rows", [table("10 20"), HEADER + "A,10,F\n"])
class TestByBytes:
    def test_renamed(self, lab, rows):
        lab.write("a.csv", rows).step()
        (lab.rig / "a.csv").rename(lab.rig / "b.csv")
        assert lineage(lab) == [("a.csv", "renamed", "b.csv")]

    def test_rotated(self, lab, rows):
        lab.write("a.csv", rows).step()
        (lab.rig / "a.csv").rename(lab.rig / "b.csv")
        lab.write("a.csv", rows.partition("\n")[0] + "\n")
        assert lineage(lab) == [("a.csv", "rotated", "b.csv")]


def test_a_bare_header_is_no_evidence(lab):
    lab.write("a.csv", NAMELESS).step()
    (lab.rig / "a.csv").unlink()
    assert lineage(lab.write("b.csv", table("10"))) == []


def test_a_counters_copy_is_recorded_and_not_read(lab):
    lab.configure(OWN, 'kind = "counter"').write("A.csv", "cycles\n5\n")
    assert lineage(lab.write("A - Copy.csv", "cycles\n4\n")) == [("A - Copy.csv", "copy", "A.csv")]
    assert "not read, as it is a copy of rig/A.csv" in lab.run("check").out


@pytest.mark.parametrize(
    ("first", "second", "relation"),
    [
        # All the rows of one are in the other: one row could be chance, and two could not.
        ("10 20 30", "10", "unclear"),
        ("10 20 30", "10 20", "copy"),
        # Run-outs alone never settle it, but with one failure they do.
        ("98+ 99+ 30", "98+ 99+", "unclear"),
        ("10 99+ 30", "10 99+", "copy"),
        # Out of order, it takes two failures.
        ("10 20 99+ 30", "99+ 20", None),
        ("10 20 99+ 30", "30 20", "copy"),
        # Partly alike: more than half, and again two failures.
        ("10 20 30 40 50", "10 20 31 41", None),
        ("10 20 30 40 50", "10 20 30 41", "diverged"),
        ("10 20 30 40", "10 20 31", "diverged"),
        ("10 99+ 30 40", "10 99+ 31", None),
    ],
)
def test_by_rows(lab, first, second, relation):
    lab.write("a.csv", table(first)).step()
    expected = [("b.csv", relation, "a.csv")] if relation else []
    assert lineage(lab.write("b.csv", table(second))) == expected
    assert len(lab.step().problems) == (relation in ("unclear", "diverged"))


def test_one_row_with_a_timestamp_settles_it(lab):
    rows = "age,status,time\n99,S,2026-01-05 10:00\n"
    assert lineage(lab.write("a.csv", rows).write("b.csv", rows)) == [("b.csv", "copy", "a.csv")]


def test_a_problem_by_chance_clears_itself_when_the_rigs_go_their_own_ways(lab):
    assert lab.write("a.csv", table("99+")).write("b.csv", table("99+")).step().problems
    lab.append("a.csv", "10,F\n").append("b.csv", "20,F\n")
    assert (lab.ages(), lab.step().problems) == ([10, 20, "99+", "99+"], ())


def test_a_copy_stays_known_however_far_the_two_drift_apart(lab):
    lab.write("a.csv", table("10 20")).write("b.csv", table("10 20")).step()
    lab.append("a.csv", "30,F\n40,F\n50,F\n").append("b.csv", "31,F\n41,F\n51,F\n").restart()
    assert lab.ages() == [10, 20, 30, 31, 40, 41, 50, 51]
    assert lab.step().problems[0].facts == MaybeCopy("rig/b.csv", "rig/a.csv", shared_rows=2)


def test_files_that_were_said_to_differ_both_count_after_one_is_deleted(lab):
    lab.write("a.csv", table("10 20 30")).write("b.csv", table("10 20 31"))
    lab.dismiss(lab.step().problems[0])
    (lab.rig / "b.csv").unlink()
    assert lab.ages() == [10, 10, 20, 20, 30, 31]


def test_emptying_a_log_does_not_settle_the_problem_of_its_stale_copy(lab):
    lab.write("a.csv", table("10 20 30 40")).write("b.csv", table("10 20 30 45")).step()
    assert lab.write("a.csv", NAMELESS).ages() == [10, 20, 30, 40, 45]
    assert lab.step().problems


def test_a_log_that_goes_as_a_like_one_comes_loses_no_row_silently(lab):
    lab.write("a.csv", table("10 20 30")).step()
    (lab.rig / "a.csv").unlink()
    assert lab.write("b.csv", table("20 30 40")).ages() == [10, 20, 30, 40]
    (problem,) = lab.step().problems
    assert problem.facts == LeftBehind("rig/a.csv", RowFacts("entry 1", "failed", 10), "log")


def test_a_sheet_that_is_renamed_and_much_edited_is_asked_about(lab):
    lab.configure(SHARED, 'kind = "sheet"').write("a.csv", table("10 20")).step()
    (lab.rig / "a.csv").unlink()
    (problem,) = lab.write("b.csv", table("10 25")).step().problems
    assert problem.facts == LeftBehind("rig/a.csv", RowFacts("entry 2", "failed", 20), "sheet")
    lab.run("void", "t", "entry 2", "--why", "corrected in the new sheet")
    assert (lab.ages(), lab.step().problems) == ([10, 25], ())


def test_three_copies_count_once_after_the_original_goes(lab):
    for name in "abc":
        lab.write(f"{name}.csv", table("10 20")).step()
    (lab.rig / "a.csv").unlink()
    assert lab.ages() == [10, 20]


@pytest.mark.parametrize(
    ("rows", "ages"),
    [
        ("A,10,F\nB,20,F\nC,31,F\nD,41,F\n", [10, 20, 31, 41]),
        ("A,10,F\nB,21,F\nC,31,F\nD,41,F\n", [10, 20, 30, 40]),
    ],
)
def test_a_log_was_mended_only_if_no_more_endings_changed_than_stayed(lab, rows, ages):
    lab.write("a.csv", HEADER + "A,10,F\nB,20,F\nC,30,F\nD,40,F\n").step()
    assert lab.write("a.csv", HEADER + rows).ages() == ages
    assert bool(lab.step().problems) == (ages[-1] == 40)


def test_records_from_before_lineage_was_kept_gain_it(lab):
    lab.configure(SHARED, 'kind = "sheet"').write("a.csv", table("10 99+")).step()
    (lab.rig / "a.csv").rename(lab.rig / "b.csv")
    lab.step()
    lab.write("b.csv", table("15 99+ 30")).step()
    shutil.copy(lab.rig / "b.csv", lab.rig / "c.csv")
    assert lab.ages() == [15, 30, "99+"]
    with lab.store.write("t") as transaction:
        new_keys = ("lineage", "nameless", "sheet")
        records = {path: json.loads(record) for path, record in transaction.files().items()}
        old = {p: {k: v for k, v in r.items() if k not in new_keys} for p, r in records.items()}
        transaction.save_files({path: json.dumps(record) for path, record in old.items()})
        transaction.connection.execute(text("DELETE FROM assessments"))
    lab.restart()
    assert lab.run("status", "t", "--json").json["counts"]["failed"] == 2
    assert (lab.ages(), lab.step().problems) == ([15, 30, "99+"], ())
