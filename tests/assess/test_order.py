"""With own clocks, each step of the trace sees the survivors as they were then."""

import pytest

from lifemon import LifeData, fit_weibull
from tests.lab import HEADER, OWN


def assert_steps(status, *samples):
    """Each sample is the failures and the censored ages of one step, worked out by hand."""
    expected = [fit_weibull(LifeData(*sample)).shape for sample in samples]
    assert [point.shape for point in status.trace] == pytest.approx(expected)


def test_a_log_goes_by_its_lines(sqlite_lab):
    rows = "A,50,F\nS,20,R\nB,30,F\nS,70,R\nC,10,F\nS,90,R\n"
    status = sqlite_lab.configure(OWN).write("a.csv", HEADER + rows).step()
    assert_steps(status, ([50, 30], [20]), ([50, 30, 10], [70]))


def test_a_time_column_outranks_the_lines(sqlite_lab):
    rows = "C,10,F,2026-01-05\nS,70,R,2026-01-04\nB,30,F,2026-01-03\nS,20,R,2026-01-02\n"
    table = f"specimen,age,status,time\n{rows}A,50,F,2026-01-01\n"
    status = sqlite_lab.configure(OWN).write("a.csv", table).step()
    assert_steps(status, ([50, 30], [20]), ([50, 30, 10], [70]))


def test_a_sheets_rows_arrive_together_and_are_replayed_by_age(sqlite_lab):
    lab = sqlite_lab.configure(OWN, 'kind = "sheet"')
    status = lab.write("a.csv", HEADER + "A,50,F\nB,30,F\nC,10,F\nS,40,R\nT,90,R\n").step()
    assert_steps(status, ([10, 30], [30, 30, 30]), ([10, 30, 50], [40, 50]))


def test_updating_a_sheet_does_not_rewrite_the_past(sqlite_lab):
    lab = sqlite_lab.configure(OWN, 'kind = "sheet"')
    lab.write("a.csv", HEADER + "A,10,F\nS,25,R\n").step()
    lab.write("a.csv", HEADER + "A,10,F\nS,25,R\nB,20,F\n").step()
    status = lab.write("a.csv", HEADER + "A,10,F\nS,80,F\nB,20,F\n").step()
    assert_steps(status, ([10, 20], [25]), ([10, 20, 80], []))


def test_a_corrected_or_renamed_ending_keeps_its_place(sqlite_lab):
    lab = sqlite_lab.configure(OWN, 'kind = "sheet"')
    for rows in ("A,50,F\n", "A,50,F\nB,33,F\n", "A,50,F\nB,33,F\nC,10,F\n"):
        lab.write("a.csv", HEADER + rows).step()
    lab.write("a.csv", HEADER + "A,50,F\nB,30,F\nC,10,F\n").step()
    (lab.rig / "a.csv").rename(lab.rig / "b.csv")
    lab.run("record", "t", "A", "F", "55", "--why", "misread")
    assert_steps(lab.step(), ([55, 30], []), ([55, 30, 10], []))
