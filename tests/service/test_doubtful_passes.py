"""Passes that must not look surer than the data allow."""

import re

import pytest

from lifemon import LifeData, analyze
from lifemon.problems.facts import Age, Names
from lifemon.problems.kinds.stops import RefutedPass
from lifemon.problems.notes.specimens import AgedByTheClock
from lifemon.reports.content.verdict import signal
from tests.lab import HEADER
from tests.pdf_text import pages_of
from tests.service.facts import facts_of, kinds_of, notes_of

FAILED = "".join(f"A{n},{120 + 9 * n},failed\n" for n in range(25))


def requiring(lab, life="R90/C90", more="specimens = 110\nassumed_shape = 1", clock="own"):
    rule = f'stop.requirement = {{ life = "{life}", at_least = 500 }}'
    test = f'clock = "{clock}"\nstop_file = "STOP"\n{more}\n{rule}'
    return lab.configure(test, 'kind = "sheet"', top='scan_every = "100ms"')


def running(count, age, letter="B", status="running"):
    return "".join(f"{letter}{n},{age},{status}\n" for n in range(count))


@pytest.mark.parametrize("status", ["running", "suspended"])
def test_an_early_pass_that_later_failures_refute_is_held(sqlite_lab, status):
    lab = requiring(sqlite_lab).write("a.csv", HEADER + FAILED + running(85, 350, status=status))
    found = lab.step()
    assert (found.verdict.state, found.verdict.still_met) == ("hold", False)
    requirement = found.requirement
    assert re.findall(r"\d+", requirement.refuted) == ["25", "110", "500"]
    assert requirement.refuted in found.verdict.objections
    assert (requirement.lower, requirement.upper) == (None, None)
    assert facts_of(found) == [RefutedPass(None, requirement.refuted)]
    assert not (lab.folder / "STOP").exists()


@pytest.mark.parametrize("life", ["R90/C90", "B10"])
def test_analyze_holds_it_too_even_where_tied_failures_give_no_fit(life):
    data = LifeData([350], [350], failure_counts=[25], suspension_counts=[85])
    stop = {"requirement": {"life": life, "at_least": 500}}
    assert analyze(data, assumed_shape=1, stop=stop).verdict.state == "hold"


@pytest.mark.parametrize("clock", ["own", "shared"])
@pytest.mark.parametrize("failures_first", [True, False])
def test_it_does_not_matter_whether_the_failures_were_known_when_the_plan_passed(
    tmp_path, clock, failures_first
):
    rows = [FAILED, running(85, 350)]
    (tmp_path / "a.csv").write_text(HEADER + "".join(rows if failures_first else rows[::-1]))
    stop = {"requirement": {"life": "R90/C90", "at_least": 500}}
    verdict = analyze(tmp_path / "a.csv", clock=clock, assumed_shape=1, stop=stop).verdict
    assert (verdict.state, verdict.still_met) == ("hold", False)


def test_failures_after_a_plan_with_no_shape_refute_nothing():
    stop = {"requirement": {"life": "R90/C90", "at_least": 500}}
    status = analyze(LifeData([501] * 11 + [90_000] * 11), stop=stop)
    verdict = status.verdict
    assert (verdict.state, verdict.outcome, verdict.still_met) == ("stop", "pass", True)
    assert (verdict.age, verdict.failures, verdict.objections) == (500, 0, ())
    assert (status.requirement.plan, status.requirement.refuted) == ("fixed", None)


@pytest.mark.parametrize("run_on", [False, True])
def test_a_pass_that_is_refuted_after_its_announcement_is_told_and_not_green(sqlite_lab, run_on):
    lab = requiring(sqlite_lab).write("a.csv", HEADER + running(25, 100, "A") + running(85, 100))
    assert lab.step().verdict.state == "stop"
    if run_on:
        lab.run("decide", "t", "continue", "--why", "to be sure")
    found = lab.write("a.csv", HEADER + FAILED + running(85, 350)).step()
    assert not found.verdict.still_met
    assert "speak against" in signal(found).words
    assert (kinds_of(found), lab.kinds()[-1]) == (["refuted-pass"], "problem")
    lab.dismiss(found.problems[0])
    lab.run("decide", "t", "stop", "--why", "enough")
    lab.run("report", "t", "--pdf", lab.folder / "a.pdf")
    first = pages_of((lab.folder / "a.pdf").read_bytes())[0]
    assert "Passed, but later data speak against it" in first
    assert "25 of 110 specimens failed by 500" in first


@pytest.mark.parametrize("command", [("decide", "t", "stop", "--why", "done"), ("close", "t")])
def test_a_test_is_not_closed_on_a_file_that_has_changed_since_it_was_read(sqlite_lab, command):
    lab = requiring(sqlite_lab, more="specimens = 22").write("a.csv", HEADER + running(22, 510))
    assert lab.step().verdict.outcome == "pass"
    lab.write("a.csv", HEADER + running(21, 510) + "B21,450,failed\n")
    result = lab.run(*command)
    assert (result.code, "rig/a.csv" in result.err) == (2, True)
    assert not lab.step().closed
    assert lab.run(*command).code == 0
    assert lab.step().verdict.outcome == "fail"


def test_closing_waits_for_a_running_daemon_to_read_the_latest(sqlite_lab):
    lab = requiring(sqlite_lab, more="specimens = 22").write("a.csv", HEADER + running(22, 510))
    lab.step()
    with lab.daemon():
        lab.write("a.csv", HEADER + running(21, 510) + "B21,450,failed\n")
        assert lab.run("decide", "t", "stop", "--why", "done").code == 0
        status = lab.commands.status("t")
        assert (status.closed, status.verdict.outcome) == (True, "fail")


@pytest.mark.parametrize(("age", "noted"), [(480, True), (500, False)])
def test_a_pass_that_takes_a_specimen_as_older_than_its_row_says_so(sqlite_lab, age, noted):
    lab = requiring(sqlite_lab, more="specimens = 22", clock="shared")
    status = lab.write("a.csv", HEADER + running(21, 510) + f"X,{age},running\n").step()
    notes = [AgedByTheClock(Age(510, None), Names.of([f"X ({age})"]), rests_on_it=True)] * noted
    assert notes_of(status, AgedByTheClock) == notes
    assert lab.kinds() == ["stop"]
    lab.run("decide", "t", "stop", "--why", "done")
    assert notes_of(lab.step(), AgedByTheClock) == notes
