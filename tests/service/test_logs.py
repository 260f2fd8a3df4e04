"""Logs in motion: torn, rotated, overwritten, mended and copied."""

import os
import shutil

import pytest

from lifemon.problems.facts import Age, RowFacts
from lifemon.problems.kinds.history import LostRow
from lifemon.problems.kinds.rows import BadNumber
from lifemon.problems.kinds.specimens import QuietSpecimen
from tests.lab import HEADER, OWN, SHARED, springs
from tests.service.facts import settings_of

NAMELESS = "age,status\n"


def test_appended_rows_count_once_however_often_they_are_read(lab):
    lab.write("a.csv", springs(2)).step()
    lab.append("a.csv", "L03,24,F\n").step()
    os.utime(lab.rig / "a.csv")
    lab.restart()
    assert lab.ages() == [16, 23, 24]
    assert len(lab.store.entries("t")) == 3


def test_a_bad_row_is_a_problem_and_the_rows_around_it_count(lab):
    status = lab.write("a.csv", HEADER + "A,10,F\nB,-35,F\nC,30,F\n").step()
    (problem,) = status.problems
    assert (problem.file, problem.line, status.counts.failed) == ("rig/a.csv", 3, 2)
    assert problem.facts == BadNumber("-35", "age", "negative")

    assert not lab.write("a.csv", HEADER + "A,10,F\nB,35,F\nC,30,F\n").step().problems
    assert lab.ages() == [10, 30, 35]


def test_a_last_line_without_a_line_end_is_taken_after_ten_seconds(lab):
    lab.write("a.csv", "specimen,status,age\nA,F,10\nB,F,2")
    assert lab.ages() == [10]
    lab.clock.advance(seconds=11)
    assert lab.ages() == [2, 10]


@pytest.mark.parametrize("start", ["specimen,status,age\nA,F,10\nB,F,2", "age\n10\n2", "age\n2"])
def test_a_taken_line_that_grows_is_corrected(lab, start):
    lab.write("a.csv", start).step()
    lab.clock.advance(seconds=11)
    before = lab.ages()
    lab.append("a.csv", "5").step()
    lab.append("a.csv", "0\n")
    assert lab.ages() == [*before[1:], 250]
    assert not lab.step().problems


@pytest.mark.parametrize("rotated", ["a.1.csv", "a.csv.old", None])
def test_rotation_loses_nothing_and_doubles_nothing(lab, rotated):
    lab.write("a.csv", springs(3)).step()
    if rotated:
        (lab.rig / "a.csv").rename(lab.rig / rotated)
    lab.write("a.csv", HEADER).step()
    lab.append("a.csv", "L04,27,F\n")
    assert lab.ages() == [16, 23, 24, 27]
    assert not lab.step().problems


def test_overwriting_at_the_same_size_and_time_is_noticed(lab):
    lab.write("a.csv", HEADER + "A,10,F\n").step()
    before = (lab.rig / "a.csv").stat()
    lab.write("a.csv", HEADER + "B,20,F\n")
    os.utime(lab.rig / "a.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    lab.clock.advance(seconds=4)
    assert lab.ages() == [10, 20]


def test_a_log_that_keeps_only_its_last_rows_loses_none(lab):
    lab.configure(SHARED, 'kind = "log"')
    rows = [f"{age},F\n" for age in (10, 20, 30, 40, 50)]
    for start in range(3):
        lab.write("a.csv", NAMELESS + "".join(rows[start : start + 3])).step()
    assert lab.ages() == [10, 20, 30, 40, 50]


@pytest.mark.parametrize(
    ("row", "specimens"),
    [
        ("B,25,F", {"B": ("failed", 25)}),
        ("B,20,S", {"B": ("suspended", 20)}),
        ("B2,20,F", {"B2": ("failed", 20)}),
        ("B,20,R", {"B": ("running", 30)}),
    ],
)
def test_a_changed_row_is_a_correction_if_the_rest_is_unchanged(lab, row, specimens):
    lab.write("a.csv", HEADER + "A,10,F\nB,20,F\nC,30,F\n").step()
    lab.write("a.csv", f"{HEADER}A,10,F\n{row}\nC,30,F\n")
    assert lab.specimens() == {"A": ("failed", 10), "C": ("failed", 30), **specimens}
    assert lab.store.entries("t")[-1].supersedes == 2


def test_a_log_overwritten_with_other_endings_for_the_same_names_is_a_problem(lab):
    lab.write("a.csv", HEADER + "A,10,F\nB,20,F\n").step()
    status = lab.write("a.csv", HEADER + "A,11,F\nB,21,F\n").step()
    assert len(status.problems) == 2


def test_an_editor_that_drops_the_last_line_end_doubles_nothing(lab):
    lab.write("a.csv", NAMELESS + "10,F\n20,F\n30,F\n").step()
    lab.write("a.csv", NAMELESS + "10,F\n25,F\n30,F")
    assert lab.ages() == [10, 25, 30]
    lab.clock.advance(seconds=11)
    assert lab.ages() == [10, 25, 30]
    assert not lab.step().problems


def test_a_log_caught_half_rewritten_doubles_nothing(lab):
    lab.configure(SHARED, 'kind = "log"')
    for rows in ("10,F\n20,F\n30,F\n", "10,F\n", "10,F\n20,F\n", "10,F\n20,F\n30,F\n40,F\n"):
        lab.write("a.csv", NAMELESS + rows).step()
    assert lab.ages() == [10, 20, 30, 40]


def test_a_second_different_ending_is_a_problem_that_names_both_rows(lab):
    (problem,) = lab.write("a.csv", HEADER + "A,10,F\nB,15,F\nA,20,F\n").step().problems
    assert problem.line == 4
    assert (problem.kind, problem.facts.earlier_place) == ("disagreement", "rig/a.csv, line 2")
    assert settings_of(problem) == [{"reuse_ids": True}]


def test_a_bad_row_that_is_rotated_away_stays_a_problem(lab):
    lab.write("a.csv", HEADER + "A,10,F\nB,2O,F\n").step()
    (problem,) = lab.write("a.csv", HEADER + "C,30,F\n").step().problems
    assert problem.facts == LostRow(BadNumber("2O", "age", "no-number"))


def test_ambiguous_rows_are_read_again_when_a_later_row_settles_them(lab):
    assert lab.write("a.csv", "specimen;age;status\nA;1.250;F\n").step().problems
    lab.append("a.csv", "B;2.100,5;F\n")
    assert lab.ages() == [1250, 2100.5]
    assert not lab.step().problems


def test_a_running_row_with_no_specimen_advances_a_shared_clock(lab):
    status = lab.write("a.csv", HEADER + "A,10,F\n,40,R\n").step()
    assert (status.age, status.counts.running, status.counts.specimens) == (40, 24, 25)


def test_a_running_row_with_no_specimen_is_a_problem_with_own_clocks(lab):
    (problem,) = lab.configure(OWN).write("a.csv", HEADER + "A,10,F\n,40,R\n").step().problems
    assert problem.line == 3


@pytest.mark.parametrize("how", ["window", "renamed"])
def test_a_bad_row_that_leaves_with_good_ones_is_a_problem_until_it_is_entered(lab, how):
    lab.write("a.csv", HEADER + "B,2O,F\nA,10,F\nC,30,F\n").step()
    if how == "renamed":
        (lab.rig / "a.csv").rename(lab.rig / "a.csv.old")
    (problem,) = (
        lab.write("a.csv" if how == "window" else "b.csv", HEADER + "C,30,F\n").step().problems
    )
    assert problem.facts == LostRow(BadNumber("2O", "age", "no-number"))
    lab.run("record", "t", "B", "F", "20", "--why", "from the rig's screen")
    assert not lab.step().problems


def test_a_rig_that_overwrites_one_row_and_never_ends_it_loses_none_silently(lab):
    for number in range(1, 4):
        lab.write("a.csv", f"{HEADER}P{number},{number}0,F").step()
    assert lab.ages() == [20, 30]
    assert lab.step().problems[0].facts == LostRow(row=RowFacts("P1", "failed", 10))


def test_a_dismissal_does_not_hide_the_same_mistake_made_again(lab):
    lab.dismiss(lab.write("a.csv", NAMELESS + "10,F\n2O,F\n").step().problems[0])
    assert not lab.append("a.csv", "30,F\n").step().problems
    lab.write("a.csv", NAMELESS + "10,F\n20,F\n30,F\n").step()
    assert lab.append("a.csv", "2O,F\n").step().problems


@pytest.mark.parametrize("second", ["a.csv", "b.csv"])
def test_new_settings_that_cannot_reach_rotated_rows_are_a_problem(lab, second):
    lab.write("a.csv", HEADER + "A,600,F\n").step()
    (lab.rig / "a.csv").unlink()
    lab.write(second, HEADER + "B,1200,F\n").step()
    (problem,) = lab.configure(SHARED, "scale = 0.1").step().problems
    assert problem.kind == "stale-rows"


def test_a_lost_row_is_not_settled_by_another_rigs_namesake(lab):
    lab.configure(SHARED, 'files = "a.csv"\nprefix = "A"', 'files = "b.csv"\nprefix = "B"')
    lab.write("a.csv", HEADER + "1,10,F\n").write("b.csv", HEADER + "2,12,F\n1,1x,F\n").step()
    assert lab.write("b.csv", HEADER + "3,20,F\n").step().problems


def test_a_bad_row_that_is_rotated_into_a_watched_file_is_mended_there(lab):
    lab.configure(SHARED, 'kind = "log"').write("a.csv", NAMELESS + "10,F\n12,F\n2x,F\n").step()
    (lab.rig / "a.csv").rename(lab.rig / "a1.csv")
    assert len(lab.write("a.csv", NAMELESS + "30,F\n").step().problems) == 1
    lab.write("a1.csv", NAMELESS + "10,F\n12,F\n20,F\n")
    assert (lab.ages(), lab.step().problems) == ([10, 12, 20, 30], ())


def test_a_garbled_reading_is_mended_by_the_specimens_next_one(lab):
    assert lab.configure(OWN).write("a.csv", HEADER + "A,11,R\nB,ERR,R\n").step().problems
    assert not lab.write("a.csv", HEADER + "A,12,R\nB,12,R\n").step().problems


def test_new_settings_that_reach_every_ending_raise_nothing(lab):
    lab.write("a.csv", HEADER + "A,600,F\n").step()
    (lab.rig / "a.csv").rename(lab.rig / "b.csv")
    lab.step()
    assert (lab.configure(SHARED, "scale = 0.1").ages(), lab.step().problems) == ([60], ())


class TestWithoutSpecimenNames:
    def test_equal_rows_are_separate_specimens(self, lab):
        lab.write("a.csv", NAMELESS + "10,F\n10,F\n").step()
        assert lab.append("a.csv", "10,F\n").ages() == [10, 10, 10]

    @pytest.mark.parametrize("move", [shutil.copy, shutil.move])
    def test_a_copied_or_renamed_file_is_not_counted_twice(self, lab, move):
        lab.write("a.csv", NAMELESS + "10,F\n10,F\n20,S\n").step()
        move(lab.rig / "a.csv", lab.rig / "b.csv")
        assert lab.ages() == [10, 10, "20+"]
        assert lab.append("b.csv", "30,F\n").ages() == [10, 10, "20+", 30]
        assert not lab.step().problems

    def test_two_rigs_may_share_a_run_out_age(self, lab):
        lab.write("a.csv", NAMELESS + "10,F\n99,S\n").write("b.csv", NAMELESS + "20,F\n99,S\n")
        assert lab.ages() == [10, 20, "99+", "99+"]

    @pytest.mark.parametrize(("row", "age"), [("99,S\n", "99+"), ("99,F\n", 99)])
    def test_files_alike_only_in_one_row_are_asked_about(self, lab, row, age):
        lab.write("a.csv", NAMELESS + row).write("b.csv", NAMELESS + row)
        (problem,) = lab.step().problems
        lab.dismiss(problem)
        assert lab.ages() == [age, age]

    def test_a_stale_copy_is_a_problem_until_it_is_deleted(self, lab):
        lab.write("a.csv", NAMELESS + "10,F\n20,F\n30,F\n").step()
        shutil.copy(lab.rig / "a.csv", lab.rig / "copy.csv")
        lab.step()
        assert lab.write("a.csv", NAMELESS + "10,F\n25,F\n30,F\n").step().problems
        (lab.rig / "copy.csv").unlink()
        assert lab.ages() == [10, 25, 30]
        assert not lab.step().problems

    @pytest.mark.parametrize(("kind", "ages"), [("log", [10, 20, 30]), ("sheet", [10, 30])])
    def test_vanished_rows_are_a_problem_until_the_kind_is_set(self, lab, kind, ages):
        lab.write("a.csv", NAMELESS + "10,F\n20,F\n30,F\n").step()
        (problem,) = lab.write("a.csv", NAMELESS + "10,F\n30,F\n").step().problems
        assert (problem.kind, {"kind": kind} in settings_of(problem)) == ("vanished-rows", True)
        assert lab.configure(SHARED, f'kind = "{kind}"').ages() == ages
        assert not lab.step().problems


class TestReusedPositions:
    @pytest.fixture(autouse=True)
    def _positions(self, lab):
        lab.configure(OWN, "reuse_ids = true")

    def test_each_ending_starts_a_new_specimen(self, lab):
        lab.write("a.csv", HEADER + "1,50,R\n1,80,F\n2,90,R\n1,80,F\n1,20,R\n")
        assert lab.specimens() == {
            "1": ("failed", 80),
            "2": ("running", 90),
            "1#2": ("failed", 80),
            "1#3": ("running", 20),
        }
        assert not lab.step().problems

    def test_a_log_rotated_before_any_ending_is_no_problem(self, lab):
        lab.write("a.csv", HEADER + "1,5,R\n2,5,R\n").step()
        (lab.rig / "a.csv").rename(lab.rig / "old.csv")
        assert not lab.write("a.csv", HEADER + "1,9,R\n").step().problems

    def test_an_age_that_falls_back_is_the_next_specimen(self, lab):
        lab.write("a.csv", HEADER + "1,100,F\n1,50,R\n1,10,R\n1,200,F\n")
        assert lab.step().problems[0].facts == QuietSpecimen("1#2", None, Age(50, None), None)
        lab.run("record", "t", "1#2", "suspended", "60", "--why", "taken off")
        assert (lab.ages(), lab.step().problems) == (["60+", 100, 200], ())

    def test_a_rotated_log_goes_on_counting(self, lab):
        lab.write("a.csv", HEADER + "1,80,F\n1,60,F\n").step()
        (lab.rig / "a.csv").rename(lab.rig / "old.csv")
        assert lab.write("a.csv", HEADER + "1,70,F\n").ages() == [60, 70, 80]

    def test_a_board_that_shows_the_next_specimen_keeps_the_last_ones_failure(self, lab):
        lab.write("a.csv", HEADER + "1,80,F\n2,99,S\n").step()
        lab.write("a.csv", HEADER + "1,5,R\n2,99,S\n")
        assert lab.specimens() == {
            "1": ("failed", 80),
            "2": ("suspended", 99),
            "1#2": ("running", 5),
        }
