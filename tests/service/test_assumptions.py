"""What a stop assumes: the model, one population, a sound clock, and survivors that are known."""

import json
import os
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from lifemon import LifeData, analyze
from lifemon.problems.facts import Names
from lifemon.problems.kinds.specimens import QuietSpecimen
from lifemon.problems.kinds.stops import AheadOfCalendar, ClockLeap, Misfit, UnagedSurvivors
from lifemon.problems.kinds.stresses import PooledLevels
from lifemon.problems.note import LesserProblem
from lifemon.problems.notes.estimates import ShapeShows
from lifemon.problems.notes.misfits import FitNotChecked, MisfitAccepted, ModelMisfit, SlightMisfit
from lifemon.problems.notes.specimens import (
    EmptyStations,
    LeapOfAFew,
    LivesDiffer,
    UnreadSinceMounting,
)
from lifemon.records.status import rig_time_left
from lifemon.reports.content.summary import summaries
from tests.lab import HEADER, OWN, SHARED, SPRINGS, command, springs
from tests.service.facts import as_toml, facts_of, keys_of, kinds_of, notes_of
from tests.stats.test_fit_check import TWO_KINDS, typical

FORTY = 'clock = "shared"\nspecimens = 40\nunit = "hours"\nstop_file = "stop.txt"\n'
B10_OF_500 = FORTY + "stop = { requirement = { at_least = 500 } }"


@pytest.fixture
def lab(sqlite_lab):
    return sqlite_lab


def failures(ages):
    return HEADER + "".join(f"S{n},{age:.1f},F\n" for n, age in enumerate(ages))


def pooled(status):
    """Each column whose levels are pooled, with those levels."""
    return [(each.heading, each.values) for each in facts_of(status, PooledLevels)]


def held_by_a_misfit(lab, test=FORTY):
    lab.configure(test)
    for count in range(12, 41):
        status = lab.write("a.csv", failures(np.sort(TWO_KINDS)[:count])).step()
        if status.verdict.state != "continue":
            return status, count
    raise AssertionError


class TestModel:
    def test_the_leaf_springs_stop_with_nothing_held(self, lab):
        status = lab.write("a.csv", springs(10)).step()
        assert (status.verdict.state, status.problems, status.fit_check.fits) == ("stop", (), True)

    def test_two_populations_hold_the_stop_and_lead_with_no_model(self, lab):
        status, _ = held_by_a_misfit(lab)
        assert (status.verdict.state, lab.kinds()) == ("hold", ["hold"])
        (misfit,) = facts_of(status, Misfit)
        assert (misfit.cause.likelier, misfit.cause.early_failures) == ("weibull_mixture", 8)
        assert misfit.cause.parameters["shape2"] > 1  # the rest wear out
        assert (misfit.has_modes, misfit.has_stress, misfit.can_run_on) == (False, False, True)
        assert [each.action for each in status.problems[0].remedies] == [None, None, "dismiss"]
        fourth_of_forty = round(TWO_KINDS[3], 1)
        assert status.distribution_free["B10"].value == fourth_of_forty
        assert summaries([status])[0].lives[0].value == f"{fourth_of_forty} hours"
        assert not (lab.folder / "stop.txt").exists()

    @pytest.mark.wording
    def test_the_reason_gives_the_life_with_no_model_and_no_forecast(self, lab):
        reason = held_by_a_misfit(lab)[0].verdict.reason
        assert f"With no model, B10 is {round(TWO_KINDS[3], 1)} hours" in reason
        assert "Running on" not in reason
        few = analyze(LifeData(typical(20, 0.8, 15), [3000], suspension_counts=[1500]))
        assert "B10 is not reached" in few.verdict.reason

    def test_it_can_be_accepted_on_the_record(self, lab):
        lab.dismiss(held_by_a_misfit(lab)[0].problems[0])
        status = lab.step()
        assert status.verdict.state == "stop"
        assert notes_of(status, ModelMisfit)
        assert MisfitAccepted() in status.noted
        assert (lab.kinds(), status.fit_check.fits) == (["hold", "stop"], False)

    def test_running_on_sends_no_more_mail_and_ends_where_it_was_planned_to(self, lab):
        _, count = held_by_a_misfit(lab, FORTY + "stop = { stability = {}, failures = 30 }")
        assert count < 29
        for more in range(count + 1, 31):
            status = lab.write("a.csv", failures(np.sort(TWO_KINDS)[:more])).step()
        assert (status.verdict.state, status.verdict.rule) == ("stop", "failures")
        assert lab.kinds() == ["hold", "stop"]

    @pytest.mark.parametrize("stop", [{"failures": 30}, {"age": 900}, {"failures": 50}])
    def test_a_planned_end_gets_a_note(self, stop):
        status = analyze(LifeData(TWO_KINDS), stop=stop)
        assert (status.verdict.state, status.problems) == ("stop", ())
        assert [each.likelier for each in notes_of(status, ModelMisfit)] == ["weibull_mixture"]
        assert not notes_of(status, ShapeShows)

    def test_a_pass_by_the_fit_is_held_but_one_by_counting_is_not(self):
        data = LifeData(1000 + typical(60, 1.2, 400))
        counted = analyze(data, stop={"requirement": {"at_least": 900}})
        assert (counted.fit_check.fits, counted.verdict.state) == (False, "stop")
        fitted = analyze(data, stop={"requirement": {"life": "B50", "at_least": 1100}})
        assert (fitted.verdict.outcome, fitted.verdict.state) == ("pass", "hold")
        assert [each.cause.likelier for each in facts_of(fitted, Misfit)] == ["weibull3"]

    def test_a_trivial_misfit_in_a_large_test_gets_a_note(self):
        lives = np.append(typical(5000, 2, 100), typical(5000, 2, 150))
        status = analyze(LifeData(lives))
        assert (status.fit_check.fits, status.verdict.state) == (False, "stop")
        assert notes_of(status, SlightMisfit)
        lives = np.append(typical(5000, 2, 100), typical(5000, 2, 600))
        assert analyze(LifeData(lives)).verdict.state == "hold"

    def test_too_few_failures_are_said_to_be_unchecked(self):
        status = analyze(LifeData([16, 23, 24, 27]), specimens=25)
        assert status.fit_check is None
        (note,) = notes_of(status, FitNotChecked)
        assert "at least 5 failures" in note.why

    def test_where_few_ever_fail_there_is_no_b10(self):
        status = analyze(LifeData(typical(20, 0.8, 15), [3000], suspension_counts=[1500]))
        assert status.distribution_free["B10"].value is None
        (note,) = notes_of(status, ModelMisfit)
        assert (note.likelier, round(note.parameters["fraction"], 3)) == ("limited_fraction", 0.013)

    def test_each_group_is_checked_and_their_mixture_is_not(self, lab):
        rows = [
            f"{g}{n},{x:.1f},F,{g}\n"
            for g, s in (("a", 50), ("b", 900))
            for n, x in enumerate(typical(15, 4, s))
        ]
        status = analyze(
            lab.write("a.csv", "specimen,age,status,group\n" + "".join(rows)).rig / "a.csv"
        )
        assert (status.verdict.state, status.fit_check) == ("stop", None)
        assert [each.fit_check.fits for each in status.groups.values()] == [True, True]

    def test_the_bounds_with_no_model_are_where_kaplan_meiers_cross(self):
        status = analyze(LifeData(typical(50, 2, 100), [60] * 10))
        rows = status.kaplan_meier
        crossings = [
            next(row.age for row in rows if getattr(row, column) <= 0.5)
            for column in ("reliability", "lower", "upper")
        ]
        assert list(status.to_dict()["distribution_free"]["B50"].values()) == crossings

    def test_analyze_prints_a_misfit_and_does_not_refuse_the_file(self, lab):
        path = lab.write("a.csv", failures(TWO_KINDS)).rig / "a.csv"
        result = command("analyze", path, "--html", lab.folder / "a.html")
        assert result.code == 0
        assert result.out.index("B lives with no model") < result.out.index("B lives of the")
        page = (lab.folder / "a.html").read_text("utf-8")
        assert page.index("B lives with no model") < page.index(
            "of the Weibull, which does not fit"
        )
        assert "Mixture of two Weibulls" in page


def with_column(heading, values, rows=10):
    lines = [f"{row.strip()},{values[n % len(values)]}\n" for n, row in enumerate(SPRINGS[:rows])]
    return f"specimen,age,status,{heading}\n" + "".join(lines)


class TestOnePopulation:
    @pytest.mark.parametrize(
        ("heading", "values"),
        [
            ("Stress [MPa]", [200, 250, 300]),
            ("Load", ["high", "low"]),
            ("Load", [100, 106]),
            ("Load", [100, 104, 108, 112, 116, 120, 125, 130, 135]),
            ("Oven", [85, 105, 125]),
            ("temperature_K", [358, 366]),
            ("Setpoint [°C]", [85.1, 84.8, 125.2, 124.9]),
            ("Temp [°F]", [185, 200]),
            ("Temperature", [22, 34]),
            ("Ambient temperature", [25, 55, 85]),
            ("U [V]", [12, 16]),
            ("Setting", ["12 V", "24 V"]),
            ("Current", [1, 2]),
            ("Humidity", [60, 85]),
            ("Prüflast", [4, 5]),
            ("Oberspannung", [410, 450]),
            ("Zatížení", [4, 5]),
            ("Contrainte", [410, 450]),
            ("Ambient temperature", [85, 105]),
            ("Sa", [200, 250]),
            ("Vdd", [3.3, 3.6]),
            ("Weight (kg)", [10, 20]),
            ("Test condition", ["85C/85RH", "125C"]),
        ],
    )
    def test_a_condition_with_several_levels_holds_the_stop(self, lab, heading, values):
        status = lab.write("a.csv", with_column(heading, values)).step()
        assert status.verdict.state == "hold"
        assert [each.heading for each in facts_of(status, PooledLevels)] == [heading]

    @pytest.mark.parametrize(
        ("heading", "values"),
        [
            ("Load", [100]),
            ("Load", [100, 104]),
            ("Load [kN]", [10.02, 9.97, 10.1]),
            ("temperature_K", [358, 365]),
            ("Temp [°F]", [185, 198]),
            ("Temperature [C]", [21.5, 23, 19, 27.5, 22]),
            ("Temperature", [18, 19, 19, 18, 19, 18, 19, 18, 19, 31]),
            ("Room temp", [15, 31]),
            ("Humidity", [41, 48, 55, 62]),
            ("RH %", [35, 41, 58, 62]),
            ("Power supply", [1, 2, 3]),
            ("Final voltage", [2, 11]),
            ("Load cell", ["LC1", "LC2"]),
            ("Current shift", ["day", "night"]),
            ("Remark on load", ["fine", "noisy"]),
            ("Operator", ["AB", "CD"]),
            ("Rig", ["7a", "9a"]),
        ],
    )
    def test_any_other_column_is_only_listed(self, lab, heading, values):
        status = lab.write("a.csv", with_column(heading, values)).step()
        assert status.verdict.state == "stop"
        assert status.to_dict()["unused_columns"] == [{"file": "rig/a.csv", "heading": heading}]

    def test_each_remedy_can_be_pasted(self, lab):
        lab.configure(OWN + "\nspecimens = 16").write("a.csv", with_column("Load [kN]", [4, 5], 16))
        fitting, *others = lab.step().problems[0].remedies
        grouping, ignoring = (as_toml(each.settings) for each in others)
        column, law, use = f"`{fitting.key}`".split("`")[1::2]
        stress = f"[tests.t{fitting.table}]\n{column}\n{law}\n{use} = 3"
        assert lab.configure(OWN + "\nspecimens = 16", tail=stress).step().stress.use == {"load": 3}
        status = lab.configure(OWN + "\nspecimens = 16", ignoring).step()
        assert (status.verdict.state, len(status.unused_columns)) == ("stop", 1)
        status = lab.configure(OWN + "\nspecimens = 16", grouping).step()
        assert (list(status.groups), status.problems, status.counts.failed) == (["4", "5"], (), 16)

    def test_levels_are_seen_across_files_appends_and_an_overwritten_log(self, lab):
        head = "specimen,age,status,Load\n"
        assert not lab.write("a.csv", head + "A,10,F,100\n").step().problems
        assert lab.write("a.csv", head + "B,12,F,200\n").step().problems
        lab.run("void", "t", "A", "--why", "a trial run")
        assert not lab.step().problems
        assert lab.write("b.csv", head + "C,14,F,300\n").step().problems

    def test_one_condition_under_two_headings_is_one(self, lab):
        lab.write("a.csv", "specimen,age,status,Temp [C]\nA,10,F,125\n")
        status = lab.write("b.csv", "specimen,age,status,Temperature\nB,12,F,85\n").step()
        assert [values for _, values in pooled(status)] == [("85", "125")]
        assert 'specimens = { "125" = N, "85" = N }' in keys_of(status.problems[0])

    def test_mending_only_the_cell_settles_it(self, lab):
        lab.configure(SHARED, 'kind = "sheet"')
        assert lab.write("a.csv", with_column("Load", [100] * 9 + [1000])).step().problems
        assert lab.write("a.csv", with_column("Load", [100])).step().verdict.state == "stop"

    def test_a_level_that_comes_late_in_a_long_log_is_seen(self, lab, monkeypatch):
        monkeypatch.setattr("lifemon.scan.columns.MOST_ROWS", 50)
        rows = [f"S{n},{100 + n},S,100\n" for n in range(300)]
        lab.configure(OWN).write("a.csv", "specimen,age,status,Load\n" + "".join(rows))
        assert not lab.step().problems
        for row in ("X,500,S,150\n", "Y,500,S,100\n"):
            assert pooled(lab.append("a.csv", row).step()) == [("Load", ("100", "150"))]

    def test_a_level_for_each_group_is_no_mixture(self, lab):
        text = with_column("group,Load", ["old,100", "new,200"])
        assert not lab.configure(OWN).write("a.csv", text).step().problems

    @pytest.mark.parametrize(("values", "noted"), [("AAAAABBBBB", True), ("AB", False)])
    def test_a_column_by_which_lives_differ_gets_a_note(self, lab, values, noted):
        status = lab.write("a.csv", with_column("Batch", values)).step()
        assert status.verdict.state == "stop"
        assert [each.heading for each in notes_of(status, LivesDiffer)] == ["Batch"] * noted


class TestClock:
    @pytest.mark.parametrize("before", ["", "A1,110,failed\n"])
    @pytest.mark.parametrize("row", ["A2,1250,failed\n", "A2,1250,running\n"])
    def test_no_one_row_passes_a_design(self, lab, before, row):
        lab.configure(B10_OF_500.replace("40", "60")).write("a.csv", HEADER + before).step()
        status = lab.append("a.csv", row).step()
        assert (status.verdict.state, lab.kinds()) == ("hold", ["hold"])
        assert status.problems[0].line == 2 + bool(before)
        assert not (lab.folder / "stop.txt").exists()
        status = lab.write("a.csv", HEADER + before + row.replace("1250", "125")).step()
        assert (lab.kinds(), status.verdict.state, status.problems) == (
            ["hold", "problem"],
            "continue",
            (),
        )

    def test_analyze_holds_such_a_failure_too(self, lab):
        path = lab.write("a.csv", HEADER + "A2,1250,failed\n").rig / "a.csv"
        status = analyze(path, specimens=40, stop={"requirement": {"at_least": 500}})
        assert status.verdict.state == "hold"

    @pytest.mark.parametrize(
        ("rows", "state"),
        [
            (",1250,R\n,1251,R\n", "stop"),
            ("A,460,S\nB,505,S\n", "stop"),
            ("A,460,S\nB,507,S\n", "hold"),
            (",200,R\n,400,R\n,700,R\n", "stop"),
            (",200,R\n,400,R\n,701,R\n", "hold"),
            (",50,R\n,100,R\n,170,R\n,250,R\n,500,R\n", "stop"),
            (",50,R\n,100,R\n,170,R\n,249,R\n,500,R\n", "hold"),
            ("A,100,R\nB,1250,R\nB,1250,F\n", "hold"),
            ("A,1250,F\nB,5300,F\n", "hold"),
        ],
    )
    def test_a_second_row_a_small_step_or_a_usual_one_confirms_the_clock(self, lab, rows, state):
        lab.configure(FORTY + "stop = { age = 500 }")
        assert lab.write("a.csv", HEADER + rows).step().verdict.state == state

    @pytest.mark.parametrize(
        ("first", "days", "state"), [(110, 21, "stop"), (110, 10, "hold"), (109, 21, "hold")]
    )
    def test_so_does_the_time_that_has_passed(self, lab, first, days, state):
        lab.configure(FORTY + "stop = { age = 500 }").write(
            "a.csv", f"{HEADER}A,{first},F\n"
        ).step()
        lab.clock.advance(days=days)
        assert lab.append("a.csv", "B,550,F\n").step().verdict.state == state

    @pytest.mark.parametrize(
        ("age", "problem", "note"), [(200, 0, 0), (201, 0, 1), (500, 0, 1), (501, 1, 0)]
    )
    def test_a_leap_is_flagged_with_no_stop_at_stake(self, lab, age, problem, note):
        status = (
            lab.configure(FORTY).write("a.csv", HEADER + f"A,90,F\nB,100,F\nC,{age},F\n").step()
        )
        leap = ClockLeap(100, age, record_of=None, holds_a_stop=False)
        assert facts_of(status) == [leap] * problem
        assert notes_of(status, LesserProblem) == [LesserProblem("rig/a.csv, line 4", leap)] * note

    def test_a_date_in_the_future_confirms_nothing(self, lab):
        today = datetime.now(UTC).date()
        rows = f"{today},A,200,F\n{today + timedelta(days=365)},B,600,F\n"
        lab.configure(FORTY + "stop = { age = 500 }")
        assert (
            lab.write("a.csv", "date,specimen,hours,status\n" + rows).step().verdict.state == "hold"
        )

    def test_a_huge_leap_that_confirms_itself_keeps_a_note(self, lab):
        status = (
            lab.configure(FORTY).write("a.csv", HEADER + "A,100,F\nB,1250,F\nC,1250,S\n").step()
        )
        assert LeapOfAFew(100, 1250, rows=2) in status.noted
        assert not notes_of(lab.append("a.csv", "D,1260,F\nE,1270,F\n").step(), LeapOfAFew)

    def test_later_rows_at_lower_ages_do_not_settle_it(self, lab):
        lab.configure(FORTY).write("a.csv", HEADER + "A,90,F\nB,100,F\nC,1250,F\n").step()
        (leap,) = facts_of(lab.append("a.csv", "D,400,F\n").step(), ClockLeap)
        assert (leap.start, leap.clock) == (100, 1250)

    @pytest.mark.parametrize(("age", "flagged"), [(470, False), (520, True)])
    def test_hours_cannot_outrun_the_calendar(self, lab, age, flagged):
        rows = f"2026-03-01,A,300,F\n2026-03-04,B,372,F\n2026-03-07,C,{age},F\n"
        status = lab.configure(FORTY).write("a.csv", "date,specimen,hours,status\n" + rows).step()
        assert [round(each.most) for each in facts_of(status, AheadOfCalendar)] == [444] * flagged


class TestSurvivors:
    BENCH = OWN + "\nspecimens = 25\nstations = 6"

    def test_a_bench_does_not_stop_until_its_specimens_have_ages(self, lab):
        lab.configure(self.BENCH + "\nstop = { failures = 10 }")
        status = lab.write("a.csv", springs(10)).step()
        assert status.verdict.state == "hold"
        assert UnagedSurvivors(10, EmptyStations(running=0, stations=6)) in facts_of(status)
        readings = [f"R{n},{10 * n},running\n" for n in range(1, 6)]
        assert lab.append("a.csv", "".join(readings[:4])).step().verdict.state == "hold"
        assert lab.append("a.csv", readings[4]).step().verdict.state == "stop"

    def test_a_row_at_mounting_is_no_present_age(self, lab):
        lab.configure(OWN + "\nspecimens = 5\nstop = { failures = 2 }")
        mounted = "".join(f"A{n},0,running\n" for n in range(5))
        status = lab.write("a.csv", HEADER + mounted + "A0,300,F\nA1,380,F\n").step()
        unread = UnreadSinceMounting(Names.of(["A2", "A3", "A4"]))
        assert UnagedSurvivors(2, unread) in facts_of(status)
        assert lab.append("a.csv", "A2,380,R\nA3,380,R\n").step().verdict.state == "stop"

    def test_a_reading_that_takes_back_a_failure_says_so(self, lab):
        lab.configure(OWN, "reuse_ids = true").write("a.csv", HEADER + "Pos1,300,F\n").step()
        lab.run("record", "t", "Pos1#2", "running", "400", "--why", "read")
        assert lab.specimens() == {"Pos1": ("failed", 300), "Pos1#2": ("running", 400)}
        result = lab.run("record", "t", "Pos1", "running", "410", "--why", "read")
        assert "counted as failed at 300" in result.out + result.err
        assert "#2" in result.out + result.err

    def test_stations_that_have_run_out_of_specimens_hold_nothing(self, lab):
        lab.configure(self.BENCH.replace("25", "11") + "\nstop = { failures = 10 }")
        assert lab.write("a.csv", springs(10) + "R,30,running\n").step().verdict.state == "stop"

    def test_with_no_count_of_specimens_the_stop_file_is_written(self, lab):
        lab.configure(OWN + '\nstop = { failures = 3 }\nstop_file = "stop.txt"')
        status = lab.write("a.csv", springs(3)).step()
        assert json.loads((lab.folder / "stop.txt").read_text())["state"] == "stop"
        assert (lab.kinds(), status.verdict.finished) == (["stop"], False)

    def test_a_counter_that_writes_again_at_the_same_age_is_not_silent(self, lab):
        lab.configure(OWN + '\nsilent_after = "1h"', 'kind = "counter"')
        lab.write("A.csv", "cycles,force\n1,5\n2,5\n").step()
        lab.clock.advance(hours=2)
        (quiet,) = facts_of(lab.step(), QuietSpecimen)
        assert (quiet.specimen, quiet.age.value, quiet.silent_for) == ("A", 2, timedelta(hours=1))
        lab.append("A.csv", "2,5\n")
        os.utime(lab.rig / "A.csv", (lab.clock.now().timestamp(),) * 2)
        assert not lab.step().problems


class TestDismissals:
    ROWS = HEADER + "A,10,F\nB,12,R\nC,12,R\n"

    @pytest.mark.parametrize("in_one_save", [True, False])
    def test_a_spare_does_not_cover_a_mistyped_name(self, lab, in_one_save):
        lab.configure(OWN + "\nspecimens = 3\nstop = { failures = 2 }", 'kind = "sheet"')
        lab.dismiss(lab.write("a.csv", self.ROWS + "Spare,1,R\n").step().problems[0])
        assert not lab.write("a.csv", self.ROWS + "Spare,5,S\n").step().problems
        if not in_one_save:
            lab.write("a.csv", self.ROWS).step()
        status = lab.write("a.csv", self.ROWS + "BB,14,F\n").step()
        assert status.verdict.state == "hold"
        lab.dismiss(status.problems[0])
        assert lab.step().verdict.state == "stop"

    def test_one_disagreement_does_not_cover_a_third_ending(self, lab):
        lab.dismiss(lab.write("a.csv", HEADER + "A,10,F\nA,11,F\n").step().problems[0])
        assert not lab.write("b.csv", HEADER + "A,11,F\n").step().problems
        assert lab.append("a.csv", "A,12,F\n").step().problems

    def test_one_file_in_another_unit_does_not_cover_the_next(self, lab):
        lab.configure(OWN).write("a.csv", "specimen,hours,status\nA,10,F\n").step()
        lab.dismiss(lab.write("b.csv", "specimen,days,status\nB,9,F\n").step().problems[0])
        assert not lab.write("c.csv", "specimen,hours,status\nC,11,F\n").step().problems
        assert lab.write("d.csv", "specimen,days,status\nD,8,F\n").step().problems

    def test_a_file_that_is_unreadable_once_more_is_a_problem_once_more(self, lab):
        lab.dismiss(lab.write("a.csv", "<html>").step().problems[0])
        assert not lab.write("a.csv", springs(2)).step().problems
        assert lab.write("a.csv", "<html>").step().problems

    @pytest.mark.parametrize("why", ["", "  "])
    def test_a_blank_reason_is_refused(self, lab, why):
        (problem,) = lab.write("a.csv", springs(2) + "X,x,F\n").step().problems
        result = lab.run("problems", "t", "--dismiss", problem.id, "--why", why)
        assert (result.code > 0, "Say why" in result.err) == (True, True)
        assert lab.step().problems


class TestWhatIsTold:
    def test_modes_that_differ_in_form_or_spacing_are_one(self, lab):
        head = "specimen,age,status,mode\n"
        lab.write(
            "a.csv",
            head + "A,10,F,t\u011bsn\u011bn\u00ed a\nB,12,F,te\u030csne\u030cni\u0301\u00a0 a\n",
        )
        status = lab.write("b.csv", head + "A,10,F,T\u011bsn\u011bn\u00ed  a\n").step()
        assert ([mode.failures for mode in status.modes.values()], status.problems) == ([2], ())

    def test_a_queue_is_given_the_rig_time_left(self, lab):
        lab.configure(OWN + "\nspecimens = 40\nstations = 1\nstop = { failures = 10 }")
        status = lab.write("a.csv", springs(10)).step()
        assert rig_time_left(status) == status.outlook.until_end.value
        assert "more of rig time" in summaries([status])[0].end
        # 30 more specimens, whose mean life is near that of the ten: 44.
        assert status.outlook.until_end.value == pytest.approx(30 * 44, rel=0.15)

    @pytest.mark.parametrize(
        ("ages", "lucky"), [([50, 52, 55, 57, 60], False), ([30, 41, 44, 47, 49], True)]
    )
    def test_a_precision_stop_by_luck_says_so(self, ages, lucky):
        status = analyze(
            LifeData(ages), specimens=6, stop={"precision": {"ratio": 4, "min_failures": 5}}
        )
        assert status.verdict.rule == "precision"
        assert (len(status.verdict.objections), status.verdict.drifted) == (lucky, False)

    def test_the_overview_shows_a_silent_rig(self, lab):
        lab.configure(SHARED + '\nsilent_after = "1h"').write("a.csv", springs(3)).step()
        lab.clock.advance(hours=2)
        assert summaries([lab.step()])[0].warnings == ("The rig is silent: nothing new in rig",)

    def test_the_overview_shows_estimates_that_have_drifted(self, lab):
        assert summaries([lab.write("a.csv", springs(10)).step()])[0].warnings == ()
        status = lab.write(
            "a.csv", failures([16, 23, 24, 27, 35, 41, 59, 64, 75, 75, *range(78, 112, 3)])
        ).step()
        assert status.verdict.drifted

    @pytest.mark.parametrize(
        ("rows", "days", "told"), [(25, 0.5, True), (25, 2, False), (10, 29, True), (10, 31, False)]
    )
    def test_a_first_start_on_a_test_that_ended_long_ago_sends_no_stop(self, lab, rows, days, told):
        lab.write("a.csv", springs(rows)).clock.advance(days=days)
        assert lab.step().verdict.state == "stop"
        lab.restart()
        lab.step()
        assert lab.kinds() == ["stop"] * told

    def test_one_that_was_only_quiet_gets_its_stop_when_data_come(self, lab):
        lab.write("a.csv", springs(10)).clock.advance(days=31)
        lab.step()
        lab.append("a.csv", SPRINGS[10])
        os.utime(lab.rig / "a.csv", (lab.clock.now().timestamp(),) * 2)
        lab.step()
        assert lab.kinds() == ["stop"]

    def test_no_stop_is_sent_for_a_test_whose_old_rows_were_just_copied_in(self, lab):
        day = (datetime.now(UTC) - timedelta(days=400)).date()
        lab.step()
        lab.write("a.csv", with_column("date", [day], 25))
        assert (lab.step().verdict.state, lab.kinds()) == ("stop", [])

    def test_a_stop_that_came_while_the_daemon_was_down_is_told(self, lab):
        lab.write("a.csv", springs(3)).step()
        lab.restart()
        lab.write("a.csv", springs()).clock.advance(days=60)
        lab.step()
        assert lab.kinds() == ["stop"]

    def test_one_typo_sends_one_mail_and_its_cure_another(self, lab):
        status = lab.write("a.csv", springs(3) + "L04,2x,F\n").step()
        assert (kinds_of(status), lab.kinds()) == (["bad-number"], ["problem"])
        for rows in (4, 5):
            status = lab.write("a.csv", springs(rows)).step()
            assert (kinds_of(status), lab.kinds()) == ([], ["problem", "problem"])

    def test_a_typo_that_withdraws_a_stop_sends_no_mail_of_its_own(self, lab):
        lab.configure(OWN + "\nstop = { failures = 3 }", 'kind = "sheet"')
        lab.write("a.csv", springs(3)).step()
        status = lab.write("a.csv", springs(2) + "L03,,F\n").step()
        assert (lab.kinds(), kinds_of(status)) == (["stop", "withdrawn"], ["no-age"])

    def test_whoever_wants_problems_but_no_holds_is_still_told(self, lab):
        lab.configure(SHARED + '\nalert_on = ["problem"]')
        lab.write("a.csv", springs(10) + "L11,x,F\n").step()
        assert "problem" in lab.kinds()


def test_a_leap_that_a_person_recorded_names_its_specimen(sqlite_lab):
    lab = sqlite_lab.configure(FORTY).write("a.csv", HEADER + "A,90,F\nB,100,F\n")
    lab.step()
    lab.run("record", "t", "C", "running", "1250", "--why", "the weekly look")
    assert facts_of(lab.step()) == [ClockLeap(100, 1250, record_of="C", holds_a_stop=False)]
