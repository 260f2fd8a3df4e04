"""Counters, and sources that speak of the same specimen."""

import shutil

import pytest

from lifemon.problems.facts import Age, Names, RowFacts
from lifemon.problems.kinds.specimens import QuietSpecimen
from lifemon.problems.notes.specimens import SourcesJoined
from tests.lab import HEADER, OWN, SHARED
from tests.service.facts import facts_of, notes_of

COUNTER = """kind = "counter"
files = "c_*.csv"
specimen = 'c_([^.]+)'
columns = { age = "cycles" }
"""
SHEET = 'kind = "sheet"\nfiles = "sheet.csv"'
LOG = 'kind = "log"\nfiles = "log.csv"'


def count(lab, name, *ages):
    if not (lab.rig / f"c_{name}.csv").exists():
        lab.write(f"c_{name}.csv", "cycles,load\n")
    return lab.append(f"c_{name}.csv", "".join(f"{age},1\n" for age in ages))


def test_a_counter_gives_the_age_and_a_sheet_the_outcome(lab):
    lab.configure(OWN, COUNTER, SHEET)
    count(count(lab, "007", 100, 200), "008", 150)
    lab.write("sheet.csv", "specimen,status\n7,failed\n")
    assert lab.specimens() == {"007": ("failed", 200), "008": ("running", 150)}


def test_an_outcome_whose_age_no_source_gives_is_a_problem(lab):
    lab.configure(OWN, COUNTER, SHEET).write("sheet.csv", "specimen,status\nA,failed\n")
    status = lab.step()
    assert (status.counts.failed, len(status.problems)) == (0, 1)
    assert not count(lab, "A", 50).step().problems


def test_readings_do_not_fill_the_ledger_but_enter_it_before_an_event(lab):
    lab.configure(OWN, COUNTER, SHEET)
    for age in range(10, 200, 10):
        assert count(lab, "A", age).step().age == age
    lab.write("sheet.csv", HEADER + "B,70,F\n").step()
    assert [entry.observation.age for entry in lab.store.entries("t")] == [10, 190, 70]


def test_a_counter_runs_out(lab):
    lab.configure(OWN, COUNTER + "run_out = 1000")
    assert count(lab, "A", 900).specimens() == {"A": ("running", 900)}
    assert count(lab, "A", 1000).specimens() == {"A": ("suspended", 1000)}


def test_a_raised_run_out_puts_the_specimen_back_on_test(lab):
    count(lab.configure(OWN, COUNTER + "run_out = 1000"), "A", 1000, 1100).step()
    assert lab.configure(OWN, COUNTER + "run_out = 2000").specimens() == {"A": ("running", 1100)}


def test_a_quiet_counter_is_stopped_and_never_failed(lab):
    count(lab.configure(OWN, COUNTER + 'quiet_after = "1h"'), "A", 500).step()
    lab.clock.advance(minutes=61)
    status = lab.step()
    assert (status.counts.stopped, status.counts.failed) == (1, 0)
    assert facts_of(status) == [QuietSpecimen("A", None, Age(500, None), silent_for=None)]

    assert lab.run("record", "t", "A", "failed", "--why", "cracked").code == 0
    assert lab.specimens() == {"A": ("failed", 500)}
    assert not lab.step().problems


def test_a_stopped_counter_that_moves_again_is_running(sqlite_lab):
    lab = sqlite_lab.configure(OWN, COUNTER + 'quiet_after = "1s"')
    count(lab, "A", 500).step()
    lab.clock.advance(seconds=2)
    assert lab.specimens() == {"A": ("stopped", 500)}
    assert count(lab, "A", 600).specimens() == {"A": ("running", 600)}


def test_the_age_reached_stays_when_a_counter_starts_over(lab):
    count(lab.configure(OWN, COUNTER + 'quiet_after = "1h"'), "A", 100).step()
    count(lab, "A", 500).step()
    assert lab.write("c_A.csv", "cycles,load\n5,1\n").specimens() == {"A": ("running", 500)}
    assert [each.case for each in notes_of(lab.step(), SourcesJoined)] == ["restarted"]
    lab.clock.advance(hours=2)
    assert lab.specimens() == {"A": ("stopped", 500)}


@pytest.mark.parametrize(
    ("log", "sheet", "expected"),
    [
        ("A,100,F", "A,90,S", ("suspended", 90)),
        ("A,100,F", "A,120,F", ("failed", 120)),
        ("A,100,F", "A,50,R", ("failed", 100)),
        ("A,100,F", "A,150,R", ("running", 150)),
        ("A,500,R", "A,120,F", ("failed", 120)),
        ("A,500,R", "A,120,S", ("suspended", 120)),
        ("A,500,R", "A,120,R", ("running", 500)),
    ],
)
def test_a_sheet_outranks_a_log(sqlite_lab, log, sheet, expected):
    lab = sqlite_lab.configure(OWN, LOG, SHEET)
    lab.write("log.csv", f"{HEADER}{log}\n").write("sheet.csv", f"{HEADER}{sheet}\n")
    assert lab.specimens() == {"A": expected}
    assert not lab.step().problems


@pytest.mark.parametrize(
    ("rows", "expected", "problems"),
    [
        ("A,100,F A,50,R", ("failed", 100), 0),
        ("A,100,F a,100,F", ("failed", 100), 0),
        ("A,100,F A,150,R", ("failed", 100), 1),
        ("A,100,F A,100,S", ("failed", 100), 1),
        ("A,100,S A,150,R", ("running", 150), 0),
        ("A,100,S A,120,R A,150,F", ("failed", 150), 0),
        ("A,100,S A,100,R A,150,F", ("failed", 150), 0),
        ("A,100,S A,150,F", ("failed", 150), 1),
    ],
)
def test_rows_of_one_rank(sqlite_lab, rows, expected, problems):
    lab = sqlite_lab.configure(OWN).write("a.csv", HEADER + rows.replace(" ", "\n") + "\n")
    assert lab.specimens() == {"A": expected}
    assert len(lab.step().problems) == problems


def test_names_that_are_one_specimen_and_names_that_are_two(sqlite_lab):
    rows = "007,5,R\n7.0,6,R\n 7 ,7,F\n1.1,8,F\n1.10,9,F\n"
    specimens = sqlite_lab.configure(OWN).write("a.csv", HEADER + rows).specimens()
    assert specimens == {"007": ("failed", 7), "1.1": ("failed", 8), "1.10": ("failed", 9)}


def test_prefixes_keep_two_rigs_names_apart(lab):
    lab.configure(OWN, 'files = "a.csv"\nprefix = "A-"', 'files = "b.csv"\nprefix = "B-"')
    lab.write("a.csv", HEADER + "1,10,F\n").write("b.csv", HEADER + "1,20,F\n").step()
    assert "could be A-1 and B-1" in lab.run("void", "t", "1", "--why", "x").err
    lab.run("record", "t", "b-01", "S", "25", "--why", "fixture broke")
    assert lab.specimens() == {"A-1": ("failed", 10), "B-1": ("suspended", 25)}


def test_a_counter_joins_the_group_that_a_sheet_gives(lab):
    lab.configure(OWN, COUNTER, SHEET)
    lab.write("sheet.csv", "specimen,group,status\nA,old,failed\nB,new,failed\n")
    status = count(count(lab, "A", 10), "B", 20).step()
    assert {name: group.age for name, group in status.groups.items()} == {"old": 10, "new": 20}


def test_a_copied_or_renamed_counter_is_one_specimen(lab):
    count(lab.configure(OWN, COUNTER), "A", 100).step()
    shutil.copy(lab.rig / "c_A.csv", lab.rig / "c_A - Copy (2).csv")
    assert lab.specimens() == {"A": ("running", 100)}
    (lab.rig / "c_A - Copy (2).csv").unlink()
    (lab.rig / "c_A.csv").rename(lab.rig / "c_B.csv")
    assert lab.specimens() == {"B": ("running", 100)}
    (lab.rig / "c_B.csv").rename(lab.rig / "c_A.csv")
    assert lab.specimens() == {"A": ("running", 100)}


def test_a_counter_that_runs_on_after_an_outcome_without_an_age_is_noted(lab):
    count(lab.configure(OWN, COUNTER, SHEET), "A", 500).step()
    lab.write("sheet.csv", "specimen,cycles,status\nA,,failed\n").step()
    assert (
        SourcesJoined("drifted", Names.of(["A (500, now 900)"]))
        in count(lab, "A", 900).step().noted
    )


def test_a_record_without_an_age_ignores_files_that_no_longer_count(lab):
    lab.write("trial.csv", HEADER + "X,350,F\n").write("log.csv", HEADER + "A,15,F\n").step()
    lab.configure(SHARED, LOG).step()
    lab.run("record", "t", "B", "failed", "--why", "seen")
    assert lab.ages() == [15, 15]


class TestAPersonsWord:
    @pytest.fixture(autouse=True)
    def _rows(self, lab):
        lab.configure(SHARED, SHEET).write("sheet.csv", HEADER + "A,10,F\nB,20,F\n").step()

    def test_outranks_a_sheet_even_a_later_one(self, lab):
        lab.run("record", "t", "A", "suspended", "12", "--why", "fixture broke")
        lab.write("sheet.csv", HEADER + "A,11,F\nB,20,F\n")
        assert lab.ages() == ["12+", 20]

    def test_shows_in_the_status_before_any_daemon_has_run(self, lab):
        lab.run("record", "t", "C", "F", "25", "--why", "seen")
        assert lab.run("status", "t", "--json").json["counts"]["failed"] == 3

    def test_running_overrules_a_false_failure_but_not_the_real_one(self, lab):
        lab.run("record", "t", "A", "running", "--why", "sensor fault")
        assert lab.ages() == [20]
        assert lab.write("sheet.csv", HEADER + "A,40,F\nB,20,F\n").ages() == [20, 40]

    def test_a_void_outlasts_a_copy_of_the_row_but_not_real_news(self, lab):
        lab.run("void", "t", "A", "--why", "wrong row")
        lab.configure(SHARED, 'kind = "sheet"').write("copy.csv", HEADER + "A,10,F\n")
        assert lab.ages() == [20]
        assert lab.append("copy.csv", "A,50,F\n").ages() == [20, 50]

    def test_outlasts_a_change_of_the_sources_settings(self, lab):
        lab.run("record", "t", "A", "S", "12", "--why", "fixture broke")
        lab.run("void", "t", "B", "--why", "wrong row")
        assert lab.configure(SHARED, SHEET + '\nprefix = "r1-"\nscale = 2').specimens() == {
            "r1-A": ("suspended", 12)
        }

    def test_is_a_problem_when_the_rig_runs_a_suspended_specimen_on_to_failure(self, lab):
        lab.configure(SHARED, SHEET, LOG).run("record", "t", "C", "S", "15", "--why", "taken off")
        (problem,) = lab.write("log.csv", HEADER + "C,30,R\nC,40,F\n").step().problems
        assert (problem.kind, problem.facts.row) == ("put-back", RowFacts("C", "failed", 40))

    def test_is_kept_with_its_author_and_reason(self, lab):
        lab.run("record", "t", "A", "F", "12", "--mode", "seal", "--why", "misread gauge")
        event = lab.run("events", "t", "--json").json[-1]
        assert (event["text"], event["why"]) == ("A failed at 12 (seal)", "misread gauge")
        assert event["by"] not in ("lifemon", "")

    @pytest.mark.parametrize(
        ("arguments", "word"),
        [
            (("void", "t", "AA", "--why", "x"), "Did you mean `A`"),
            (("record", "t", "A", "paused", "--why", "x"), "paused"),
            (("record", "t", "A", "F", "0", "--why", "x"), "above zero"),
            (("record", "t", "A", "F", "nan", "--why", "x"), "above zero"),
            (("record", "t", "A", "F", "5", "--why", " "), "--why"),
            (("record", "tt", "A", "F", "5", "--why", "x"), "Did you mean `t`"),
            (("problems", "t", "--dismiss", "123", "--why", "x"), "no open problem 123"),
        ],
    )
    def test_is_refused_when_it_makes_no_sense(self, lab, arguments, word):
        result = lab.run(*arguments)
        assert (result.code, len(lab.store.entries("t"))) == (2, 2)
        assert word in result.err
