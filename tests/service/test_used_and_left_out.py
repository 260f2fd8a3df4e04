"""Entry ages, rows that are left out, and problems with columns, in a watched test."""

import math

import pytest

from lifemon import LifeData, analyze
from lifemon.problems.facts import Names, RowFacts
from lifemon.problems.notes.estimates import UnwatchedAges
from lifemon.problems.notes.misfits import FitNotChecked
from lifemon.problems.notes.specimens import LeftOut
from tests.lab import HEADER, command
from tests.service.facts import keys_of, notes_of

USED = (
    "specimen,entry age,hours,status\n"
    "A,0,210,F\nB,300,380,F\nC,350,520,F\nD,0,450,S\nE,400,700,F\nG,600,800,R\nH,0,300,R\n"
)
OWN = 'clock = "own"\nspecimens = 7\nstop = { failures = 6 }'
DATA = LifeData([210, 380, 520, 700], [450, 800, 300], entries=[300, 350, 400, 600])


def test_entry_ages_reach_the_ledger_every_figure_and_the_export(lab):
    status = lab.configure(OWN).write("a.csv", USED).step()
    assert status.problems == ()
    # Counted by hand: A, D and H at 210; then B, C and D; C and E; E and G.
    assert [row.at_risk for row in status.kaplan_meier] == [3, 3, 2, 2]
    assert status.exponential.rate.value == pytest.approx(4 / (3360 - 1650))
    fit = analyze(DATA).weibull
    assert status.weibull.shape.value == pytest.approx(fit.shape.value)
    assert status.trace[-1].scale < 2 * fit.scale.value
    assert status.fit_check is None
    assert notes_of(status, FitNotChecked)
    assert 300 < status.outlook.next_failure.lower < status.outlook.end.upper
    assert "B failed at 380 after entering at 300" in lab.run("events", "t").out
    for name in ("out.csv", "out.xlsx"):
        assert lab.run("export", "t", lab.folder / name).code == 0
        again = command("analyze", lab.folder / name, "--json").json
        assert again["weibull"]["life"] == status.to_dict()["weibull"]["life"]
    assert lab.run("report", "t").code == 0


def test_the_trace_counts_each_specimen_only_from_its_entry_age():
    # At 520: A, B and C have failed, D and H are off, E runs, and G has not entered.
    then = analyze(LifeData([210, 380, 520], [450, 300, 520], entries=[300, 350, 400])).weibull
    (step,) = (each for each in analyze(DATA).trace if each.age == 520)
    assert (step.shape, step.scale) == pytest.approx((then.shape.value, then.scale.value))


def test_the_outlook_does_not_credit_used_parts_with_their_earlier_lives(tmp_path):
    # 200 failures at a constant rate of 1 in 100, and 50 that run on: the next is due in 2.
    lives = [-100 * math.log(1 - (n + 0.5) / 200) for n in range(200)]
    rows = [f"F{n},{n % 2 * 500},{n % 2 * 500 + life:.4f},F\n" for n, life in enumerate(lives)]
    rows += [f"R{n},500,500,R\n" for n in range(50)]
    (file := tmp_path / "used.csv").write_text("specimen,entry,hours,status\n" + "".join(rows))
    outlook = analyze(file).outlook
    assert outlook.until_next_failure.value == pytest.approx(2 * math.log(2), rel=0.15)
    assert outlook.regret["scale"] < 0.2


def test_a_record_by_hand_keeps_the_entry_age_and_must_lie_above_it(lab):
    lab.configure(OWN).write("a.csv", USED).step()
    lab.run("record", "t", "G", "failed", 850, "--why", "seen")
    assert lab.step().exponential.rate.value == pytest.approx(5 / (3410 - 1650))
    lab.run("record", "t", "G", "failed", 250, "--why", "hours on this rig")
    facts = lab.step().problems[0].facts
    assert (facts.kind, facts.row.entry, facts.age) == ("below-entry-age", 600, 250)


def test_used_specimens_do_not_share_a_clock(lab):
    status = lab.configure('clock = "shared"\nspecimens = 7').write("a.csv", USED).step()
    offered = {each.kind: keys_of(each) for each in status.problems}
    assert offered["used-on-one-clock"] == ['clock = "own"']


def test_used_survivors_do_not_pass_a_requirement(tmp_path):
    def outcome(entry):
        rows = "".join(f"P{n},{entry},520,S\n" for n in range(60))
        (file := tmp_path / "t.csv").write_text("specimen,entry age,hours,status\n" + rows)
        return analyze(file, stop={"requirement": {"at_least": 500}}).verdict.outcome

    assert (outcome(0), outcome(490)) == ("pass", None)


def test_inspected_used_parts_get_a_report(tmp_path):
    (file := tmp_path / "t.csv").write_text(
        "entry age,last ok,hours,status\n50,50,90,F\n20,60,100,F\n30,100,150,F\n40,,200,S\n"
    )
    status = command("analyze", file, "--json", "--html", tmp_path / "r.html").json
    assert (status["weibull"]["method"], status["turnbull"]) == ("likelihood", [])
    (note,) = notes_of(analyze(file), UnwatchedAges)
    assert (note.start, note.end.value) == (0, 20)
    assert any(each.startswith(note.says()) for each in status["notes"])


@pytest.mark.parametrize("clock", ["shared", "own"])
def test_a_row_that_is_left_out_takes_its_specimen_out_of_the_test(lab, clock):
    lab.configure(f'clock = "{clock}"\nspecimens = 4', 'exclude = ["invalid"]')
    lab.write("a.csv", HEADER + "A,10,F\nB,12,R\nC,20,F\n").step()
    status = lab.append("a.csv", "B,25,invalid\nD,28,F\n").step()
    assert lab.specimens() == {"A": ("failed", 10), "C": ("failed", 20), "D": ("failed", 28)}
    assert (status.counts.specimens, status.verdict.rule, status.problems) == (3, "complete", ())
    (note,) = notes_of(status, LeftOut)
    assert (note.specimens, len(list(note.remedies()))) == (Names.of(["B"]), 1)
    assert "B left out at 25" in lab.run("events", "t").out


def test_a_sheet_can_leave_out_what_a_log_calls_a_failure(lab):
    lab.configure(
        'clock = "own"', 'files = "log.csv"', 'files = "s.csv"\nkind = "sheet"\nexclude = "void"'
    )
    lab.write("log.csv", HEADER + "A,10,F\nB,12,F\n").write("s.csv", HEADER + "B,,void\n")
    assert lab.specimens() == {"A": ("failed", 10)}


def test_a_run_out_that_is_tested_again_is_one_specimen(lab):
    lab.configure('clock = "own"').write("a.csv", HEADER + "A,900,run-out\nA,40,F\n")
    status = lab.step()
    assert status.counts.specimens == 1
    facts = status.problems[0].facts
    assert (facts.kind, facts.earlier) == ("disagreement", RowFacts("A", "suspended", 900))
    lab.configure('clock = "own"', 'exclude = ["retest"]')
    lab.write("a.csv", HEADER + "A,900,run-out\nA,40,retest\n")
    assert (lab.specimens(), lab.step().problems) == ({"A": ("suspended", 900)}, ())


def test_a_problem_with_a_column_holds_the_stop_and_keeps_its_id_as_the_log_grows(lab):
    test = 'clock = "own"\nstop = { failures = 2 }'
    first = lab.configure(test).write("a.csv", "hours,status,pile\n50,F,2\n70,F,3\n").step()
    later = lab.append("a.csv", "80,F,4\n").step()
    assert (first.verdict.state, first.problems[0].id) == ("hold", later.problems[0].id)
    assert later.problems[0].remedies[0].counts["failed"] == 9
    answered = lab.configure(test, 'ignore = ["pile"]').step()
    assert (answered.verdict.state, answered.counts.failed) == ("stop", 3)


def test_a_dismissed_row_stays_dismissed_as_its_advice_changes(lab):
    lab.dismiss(lab.write("a.csv", HEADER + "A,10,F\nB,12,odd\n").step().problems[0])
    assert lab.append("a.csv", "C,14,F\n").step().problems == ()
