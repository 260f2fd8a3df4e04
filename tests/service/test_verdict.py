"""Each way in which a stop is announced, held, moved or withdrawn."""

import json
import re
from datetime import UTC, datetime, timedelta

import pytest

from lifemon import LifeData, fit_weibull
from lifemon.problems.facts import Age
from lifemon.problems.kinds.specimens import NeverHeardOf, QuietSpecimen, TooManySpecimens
from lifemon.problems.kinds.stops import NoLongerMet
from lifemon.problems.notes.specimens import SurvivorsUnchecked
from tests.lab import HEADER, OWN, SHARED, SPRINGS, springs
from tests.service.facts import keys_of

START = datetime(2026, 3, 1, tzinfo=UTC)
THREE = "\nstop = { failures = 3 }"
# After the stop at 75 these early-looking failures move the shape by well over a tenth.
UPSET = "".join(f"L{number},{76 + number / 100},F\n" for number in range(11, 19))


def first_met(status):
    return status.verdict.state, status.verdict.rule, status.verdict.age, status.verdict.failures


def test_the_stop_stays_as_the_test_runs_on_and_is_told_once(lab):
    assert lab.write("a.csv", springs(8)).step().verdict.state == "continue"
    lab.append("a.csv", "".join(SPRINGS[8:10])).step()
    for row in SPRINGS[10:]:
        lab.restart()
        assert first_met(lab.append("a.csv", row).step()) == ("stop", "stability", 75, 10)
    assert lab.kinds() == ["stop"]


@pytest.mark.wording
def test_the_stop_says_what_it_knows_and_what_it_gives_up(lab):
    reason = lab.write("a.csv", springs(10)).step().verdict.reason
    assert reason.startswith(
        "Stable at 10 failures. B10 is 29 (90 % bounds 11 to 44, conditional)."
    )
    assert "Running on to the last failure would take until about" in reason
    assert "chance of moving B10 by more than 10 %" in reason
    assert {"29", "11", "44", "290", "55"} <= set(re.findall(r"\d+", lab.alerts[0].text))
    assert lab.kinds() == ["stop"]


def test_the_reason_says_when_later_data_speak_against_the_stop(lab):
    before = lab.write("a.csv", springs(10)).step().verdict
    after = lab.append("a.csv", UPSET).step().verdict
    assert (before.still_met, after.state, after.still_met) == (True, "stop", False)
    assert (before.drifted, before.objections, after.drifted) == (False, (), True)
    (objection,) = after.objections
    assert objection in after.reason


def test_a_late_row_moves_the_stop_with_no_second_alert(lab):
    lab.configure(SHARED + THREE).write("a.csv", springs(3)).step()
    assert first_met(lab.append("a.csv", "X,5,F\n").step()) == ("stop", "failures", 23, 3)
    assert lab.kinds() == ["stop"]


def test_a_correction_withdraws_the_stop_and_a_later_one_is_told_anew(lab):
    lab.configure(SHARED + THREE).write("a.csv", springs(3)).step()
    assert lab.write("a.csv", springs(2) + "L03,24,S\n").step().verdict.state == "continue"
    lab.append("a.csv", SPRINGS[3]).step()
    assert lab.kinds() == ["stop", "withdrawn", "stop"]
    told = [entry.kind for entry in lab.store.entries("t") if not entry.observation]
    assert told == ["stop announced", "stop withdrawn", "stop announced"]


def test_a_pass_that_becomes_a_fail_is_withdrawn_and_told_anew(lab):
    rule = SHARED + "\nstop = { requirement = { at_least = 10 } }"
    lab.configure(rule).write("a.csv", HEADER + ",9,R\n,11,R\n")
    assert lab.step().verdict.outcome == "pass"
    lab.append("a.csv", "".join(f"P{age},{age},F\n" for age in range(1, 10)))
    assert lab.step().verdict.outcome == "fail"
    assert lab.kinds() == ["stop", "withdrawn", "stop"]


def test_an_open_problem_holds_the_stop_until_it_is_mended(lab):
    status = lab.write("a.csv", springs(10) + "L11,x,F\n").step()
    assert first_met(status) == ("hold", "stability", 75, 10)
    assert lab.write("a.csv", springs(10)).step().verdict.state == "stop"
    assert lab.kinds() == ["hold", "stop"]


def test_a_dismissal_outlasts_the_row_moving(lab):
    lab.configure(SHARED, 'kind = "sheet"').write("a.csv", springs(3) + "L11,x,F\n")
    lab.dismiss(lab.step().problems[0])
    assert lab.write("a.csv", springs(10) + "L11,x,F\n").step().verdict.state == "stop"


def test_once_announced_a_problem_is_only_reported(lab):
    lab.write("a.csv", springs(10)).step()
    status = lab.append("a.csv", "L11,x,F\n").step()
    assert (status.verdict.state, len(status.problems)) == ("stop", 1)
    assert lab.kinds() == ["stop", "problem"]


def test_five_hundred_bad_rows_make_one_alert(lab):
    lab.write("a.csv", springs(3))
    for batch in range(5):
        lab.append("a.csv", "".join(f"X{batch}-{n},-{n + 1},F\n" for n in range(100))).step()
    assert len(lab.step().problems) == 500
    assert lab.kinds() == ["problem"]
    assert len(lab.alerts[0].text) < 2000


def test_complete_needs_specimens(lab):
    lab.configure(OWN).write("a.csv", springs(3))
    status = lab.step()
    assert status.verdict.state == "continue"
    assert SurvivorsUnchecked() in status.noted
    assert lab.configure(OWN + "\nspecimens = 3").step().verdict.rule == "complete"


def test_age_waits_for_each_specimen_to_end_or_reach_it(lab):
    lab.configure(OWN + "\nspecimens = 3\nstop = { age = 100 }")
    assert lab.write("a.csv", HEADER + "A,40,F\nB,120,R\nC,90,R\n").step().verdict.rule is None
    assert lab.append("a.csv", "C,100,R\n").step().verdict.rule == "age"


def test_more_specimens_than_planned_is_a_problem(lab):
    lab.configure('clock = "shared"\nspecimens = 2').write("a.csv", springs(3))
    assert lab.step().problems[0].facts == TooManySpecimens(None, found=3, planned=2)
    lab.run("void", "t", "L03", "--why", "another test's row")
    assert lab.step().verdict.state == "stop"


def test_survivors_never_heard_of_hold_the_stop(lab):
    lab.configure(OWN + "\nspecimens = 5" + THREE).write("a.csv", springs(3))
    status = lab.step()
    assert (status.verdict.state, status.counts.waiting) == ("hold", 2)
    assert status.problems[0].facts == NeverHeardOf(missing=2, planned=5, stations=None)
    assert lab.append("a.csv", "Y,24,R\nZ,24,R\n").step().verdict.state == "stop"


def test_a_rig_that_runs_specimens_in_turn(lab):
    lab.configure(OWN + "\nspecimens = 10\nstations = 1\nstop = { failures = 4 }")
    lab.write("a.csv", HEADER + "A,90,F\nB,30,F\n").step()
    status = lab.append("a.csv", "C,60,F\nD,10,F\n").step()
    assert (status.verdict.state, status.counts.waiting, status.problems) == ("stop", 6, ())
    # In the order of the log, each step is a complete sample of the lives so far.
    whole = fit_weibull(LifeData([90, 30, 60]))
    assert [point.failures for point in status.trace] == [2, 3, 4]
    assert status.trace[1].shape == pytest.approx(whole.shape)


def test_a_survivor_with_no_reading_for_silent_after_is_a_problem(lab):
    lab.configure(OWN + '\nsilent_after = "1h"' + THREE)
    lab.write("a.csv", HEADER + "Y,5,R\n").step()
    lab.clock.advance(minutes=61)
    assert lab.step().problems[0].facts == QuietSpecimen(
        "Y", None, Age(5, None), timedelta(hours=1)
    )
    assert lab.append("a.csv", "".join(SPRINGS[:3])).step().verdict.state == "hold"


def test_after_the_stop_quiet_rigs_are_no_problem(lab):
    lab.configure(OWN + '\nsilent_after = "1h"' + THREE)
    lab.write("a.csv", springs(3) + "Y,24,R\n").step()
    lab.clock.advance(hours=2)
    assert lab.step().problems == ()
    assert lab.kinds() == ["stop"]


def test_a_quiet_rig_is_told_once_and_so_is_its_return(sqlite_lab):
    lab = sqlite_lab.configure(SHARED + '\nsilent_after = "2s"')
    lab.write("a.csv", springs(1)).step()
    for _ in range(2):
        lab.clock.advance(seconds=3)
        lab.restart()
        assert (lab.step().silent, lab.kinds().count("silent")) == (("rig",), 1)
    status = lab.append("a.csv", SPRINGS[1]).step()
    assert (status.silent, lab.kinds().count("silent")) == ((), 2)


def test_a_stop_found_in_a_backlog_that_no_longer_holds_waits_for_a_person(lab):
    status = lab.write("a.csv", springs(10) + "A,77,F\nB,78,F\n").step()
    assert first_met(status) == ("hold", "stability", 75, 10)
    assert status.problems[0].facts == NoLongerMet("stability", Age(75, None), 10)
    lab.dismiss(status.problems[0])
    assert lab.step().verdict.state == "stop"


def test_one_groups_misfit_at_its_planned_end_does_not_excuse_anothers_rule(lab):
    rules = "stop = { stability = {}, failures = 18 }"
    lab.configure(f'clock = "shared"\nspecimens = {{ a = 25, b = 25 }}\n{rules}')
    later = {"a": UPSET, "b": "A,77,F\nB,78,F\n"}
    rows = [f"{g},{row}\n" for g in later for row in ("".join(SPRINGS[:10]) + later[g]).split()]
    status = lab.write("a.csv", f"group,{HEADER}{''.join(rows)}").step()
    assert (status.groups["a"].fit_check.fits, status.verdict.state) == (False, "hold")
    assert status.problems[0].kind == "no-longer-met"


def test_a_stop_found_after_a_change_of_rules_that_no_longer_holds_waits_too(lab):
    lab.configure(SHARED + "\nstop = { failures = 20 }").write("a.csv", springs(10) + UPSET).step()
    assert lab.configure(SHARED).step().verdict.state == "hold"
    assert "stop.failures: 20 → (none)" in lab.store.entries("t")[-1].why


@pytest.mark.parametrize("rule", ["age = 200", "requirement = { at_least = 200 }"])
def test_a_stop_resting_on_one_row_that_more_than_doubled_the_clock_is_held(lab, rule):
    lab.configure(f"{SHARED}\nstop = {{ {rule} }}").write("a.csv", HEADER + ",110,R\n,1250,R\n")
    status = lab.step()
    assert (status.verdict.state, status.problems[0].line) == ("hold", 3)
    assert lab.write("a.csv", HEADER + ",110,R\n,125,R\n").step().verdict.state == "continue"
    assert lab.append("a.csv", ",210,R\n").step().verdict.state == "stop"


def test_a_test_with_groups_stops_when_every_group_has_met_a_rule(lab):
    lab.configure('clock = "shared"\nspecimens = { old = 5, new = 5 }\nstop = { failures = 2 }')
    status = lab.write("a.csv", "specimen,group,age,status\n1,old,10,F\n2,Old,20,F\n").step()
    assert first_met(status) == ("continue", None, None, None)
    assert [each.verdict.rule for each in status.groups.values()] == ["failures", None]
    assert ("new" in status.verdict.headline, "old" in status.verdict.headline) == (True, False)
    assert status.groups["new"].counts.running == 5
    status = lab.append("a.csv", "1,new,30,F\n2,new,50,F\n").step()
    assert first_met(status) == ("stop", "failures", 50, 4)


@pytest.mark.parametrize(
    ("sizes", "kind", "key"),
    [
        ("10", "group-sizes", 'specimens = { "new" = N, "old" = N }'),
        ("{ old = 5, nwe = 5 }", "no-group", "specimens"),
    ],
)
def test_groups_that_do_not_fit_the_configuration_are_a_problem(lab, sizes, kind, key):
    lab.configure(f'clock = "shared"\nspecimens = {sizes}')
    (problem,) = (
        lab.write("a.csv", "specimen,group,age,status\n1,old,1,F\n2,new,2,F\n").step().problems
    )
    assert (problem.kind, keys_of(problem)) == (kind, [key])


def test_a_closed_test_is_frozen_until_it_is_reopened(lab):
    lab.write("a.csv", springs(3)).step()
    assert lab.run("close", "t").code == 0
    lab.configure(SHARED + THREE).write("a.csv", springs(10))
    status = lab.step()
    assert (status.closed, status.counts.failed, status.verdict.state) == (True, 3, "continue")
    assert "closed" in lab.run("record", "t", "X", "F", "5", "--why", "x").err
    lab.run("reopen", "t")
    assert (lab.step().counts.failed, lab.kinds()) == (10, ["stop"])


def dated(lab):
    """The first ten springs, at two days for each unit of age."""
    rows = [
        f"{r.strip()},{(START + timedelta(days=2 * int(r.split(',')[1]))).isoformat()}\n"
        for r in SPRINGS[:10]
    ]
    return lab.write("a.csv", "specimen,age,status,time\n" + "".join(rows)).step()


def test_timestamps_turn_the_outlook_into_dates(lab):
    status = dated(lab)
    calendar, end = status.outlook.calendar, status.outlook.end.value
    assert calendar.age_per_day == pytest.approx(0.5)
    assert calendar.days_saved.value == pytest.approx(2 * (end - 75))
    assert calendar.end.value == (START + timedelta(days=2 * end)).date().isoformat()


@pytest.mark.wording
def test_the_reason_gives_the_days_that_stopping_saves(lab):
    assert "stopping saves about" in dated(lab).verdict.reason


class TestStopFile:
    @pytest.fixture(autouse=True)
    def _configured(self, lab):
        lab.configure(SHARED + THREE + '\nstop_file = "rig/stop.txt"')
        self.path = lab.rig / "stop.txt"

    def test_is_written_at_the_stop_and_removed_only_by_its_withdrawal(self, lab):
        lab.write("a.csv", springs(3) + "X,x,F\n").step()
        assert not self.path.exists()
        lab.write("a.csv", springs(3)).step()
        assert json.loads(self.path.read_text())["rule"] == "failures"
        assert not lab.append("a.csv", "".join(SPRINGS[3:])).step().problems
        assert self.path.exists()
        lab.configure(SHARED + '\nstop = { failures = 20 }\nstop_file = "elsewhere.txt"')
        lab.run("void", "t", "L25", "--why", "never fitted")
        lab.step()
        assert not self.path.exists()

    def test_is_not_written_again_once_the_controller_has_deleted_it(self, lab):
        lab.write("a.csv", springs(3)).step()
        self.path.unlink()
        lab.restart()
        lab.append("a.csv", SPRINGS[3]).step()
        assert not self.path.exists()

    def test_is_not_written_when_nothing_runs(self, lab):
        assert lab.write("a.csv", springs()).step().verdict.state == "stop"
        assert not self.path.exists()
