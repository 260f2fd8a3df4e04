"""Has this write ended? Each wait is tried just before its end and just after."""

import os
from datetime import UTC, datetime, timedelta

import pytest

from tests.lab import HEADER, OWN, SHARED, StillClock, springs

ROWS = HEADER + "A,10,F\nB,20,F\n"


@pytest.fixture
def lab(sqlite_lab):
    """Its clock is a little ahead of the files' times, and notes each pause."""
    sqlite_lab.clock, sqlite_lab.pauses = StillClock(datetime.now(UTC) + timedelta(hours=1)), []
    sqlite_lab.clock.sleep = sqlite_lab.pauses.append
    return sqlite_lab


@pytest.mark.parametrize(("seconds", "ages"), [(9.9, [10]), (10.1, [10, 20])])
def test_a_last_line_with_no_line_end_is_whole_after_ten_seconds(lab, seconds, ages):
    lab.step()
    lab.write("a.csv", ROWS.rstrip()).step()
    lab.clock.advance(seconds=seconds)
    assert lab.ages() == ages


@pytest.mark.parametrize(("seconds", "age"), [(9.9, 10), (10.1, 20)])
def test_so_is_a_counters(lab, seconds, age):
    lab.configure('clock = "own"', 'kind = "counter"').step()
    lab.write("A.csv", "cycles\n10\n20").step()
    lab.clock.advance(seconds=seconds)
    assert lab.step().age == age


@pytest.mark.parametrize(("seconds", "problems"), [(9.9, 0), (10.1, 1)])
def test_a_file_that_is_cut_off_is_a_problem_after_ten_seconds(lab, seconds, problems):
    lab.step()
    lab.write("a.json", '[{"specimen": "A", "age": 10, "sta').step()
    lab.clock.advance(seconds=seconds)
    assert len(lab.step().problems) == problems


@pytest.mark.parametrize(("seconds", "ages"), [(2.9, [10, 20]), (3.1, [10, 25])])
def test_a_file_is_read_again_after_three_seconds_whatever_its_stamp(
    lab, monkeypatch, seconds, ages
):
    lab.step()
    lab.write("a.csv", ROWS).step()
    status, real = (lab.rig / "a.csv").stat(), os.stat
    lab.write("a.csv", ROWS.replace("20", "25"))
    monkeypatch.setattr(
        os, "stat", lambda path, **k: status if str(path).endswith("a.csv") else real(path, **k)
    )
    lab.clock.advance(seconds=seconds)
    assert lab.ages() == ages


@pytest.mark.parametrize(
    ("kind", "content", "pauses"),
    [
        ("log", ROWS + "C,30,F\n", []),
        ("log", ROWS + "C,3O,F\n", [0.3]),
        ("log", HEADER + "A,10,F\n", [0.3]),
        ("sheet", ROWS + "C,30,F\n", []),
        ("sheet", ROWS + "C,30,F", [0.3]),
        ("sheet", ROWS.replace("20", "25"), [0.3]),
        ("sheet", HEADER + "A,10,F\n", [2.0]),
    ],
)
def test_a_file_that_may_be_in_mid_save_gets_a_moment(lab, kind, content, pauses):
    lab.configure(SHARED, f'kind = "{kind}"').write("a.csv", ROWS).step()
    lab.write("a.csv", content).step()
    assert lab.pauses == pauses


@pytest.mark.parametrize(("content", "pause"), [(ROWS, 0.3), (ROWS + "C,3O,F\n", 2.0)])
def test_a_missing_file_gets_longer_to_return_if_it_holds_a_stop_back(lab, content, pause):
    lab.write("a.csv", content).write("b.csv", springs(1)).step()
    (lab.rig / "a.csv").unlink()
    lab.step()
    assert lab.pauses == [pause]


@pytest.mark.parametrize(("seconds", "ages"), [(14.9, [10]), (15.1, [10, 20])])
def test_a_files_own_time_is_believed_once_two_scans_and_five_seconds_were_missed(
    lab, seconds, ages
):
    lab.step()
    lab.clock.advance(seconds=seconds)
    assert lab.write("a.csv", ROWS.rstrip()).ages() == ages


@pytest.mark.parametrize(
    ("content", "time"),
    [("cycles\n10\n20\n", 1000), ("cycles\n20\n", 1001)],
    ids=["grew", "same size"],
)
def test_a_counter_that_moved_during_a_restart_is_running_whatever_its_time(lab, content, time):
    lab.configure(OWN, 'kind = "counter"\nquiet_after = "1h"').step()
    os.utime(lab.write("A.csv", "cycles\n10\n").rig / "A.csv", (1000, 1000))
    assert lab.specimens() == {"A": ("running", 10)}
    lab.restart()
    lab.clock.advance(hours=2)
    os.utime(lab.write("A.csv", content).rig / "A.csv", (time, time))
    assert lab.specimens() == {"A": ("running", 20)}
    lab.restart()
    lab.clock.advance(hours=2)
    assert lab.specimens() == {"A": ("stopped", 20)}


def test_half_a_line_added_during_a_restart_is_not_taken_on_a_stale_time(lab):
    lab.write("a.csv", "specimen,status,age\nA,F,10\n").step()
    lab.restart()
    os.utime(lab.append("a.csv", "B,F,2").rig / "a.csv", (1000, 1000))
    assert lab.ages() == [10]
