"""What `fails_when` makes of real signals, and what it says where it may be wrong."""

from itertools import accumulate, pairwise
from statistics import median

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifemon.errors import InputError
from lifemon.ingest.counters.reader import paths_of
from lifemon.ingest.counters.thinning import MOST_POINTS
from lifemon.ingest.source import Source
from lifemon.problems.kinds.limits import (
    BeyondFromStart,
    CameBack,
    FellFromPeak,
    MeasurementAddsUp,
    NothingToJudge,
)
from lifemon.settings import checked
from tests.ingest.tables import offered
from tests.ingest.test_counter import Rig, state


def rows(values, step=1):
    return "".join(f"{step * n},{value}\n" for n, value in enumerate(values, 1))


def judged(folder, values, step=1, **rule):
    rig = Rig(folder, fails_when={"column": "x", **rule})
    return rig.write("cycles,x\n" + rows(values, step), "wb")


def kinds(reading):
    return [each.kind for each in reading.notes]


DIP = [10, 10, 10, 9, 2, 3, 9, 9, 7, 7, 7]


@pytest.mark.parametrize(("consecutive", "age"), [(1, 5), (2, 5), (3, 9)])
def test_consecutive_gives_the_age_of_the_first(tmp_path, consecutive, age):
    assert state(judged(tmp_path, DIP, below="80%", consecutive=consecutive)) == ("failed", age)


def test_while_it_waits_the_specimen_is_no_older_than_the_first_cycle_beyond(tmp_path):
    reading = judged(tmp_path, DIP[:-1], below="80%", consecutive=3)
    assert (state(reading), kinds(reading)) == (("running", 9), ["pending"])


def test_a_recovery_is_a_problem_whose_remedy_outlasts_the_dip(tmp_path):
    (problem,) = judged(tmp_path, DIP, below="80%").meaning_problems
    assert problem.facts == CameBack("A7", age=5, last_sound=8, odd_cycles=2)
    assert offered(problem) == [{"fails_when": {"consecutive": 3}}]
    assert not judged(tmp_path, DIP, below="80%", consecutive=3).meaning_problems


@pytest.mark.parametrize(("back", "problems", "notes"), [(5, 0, ["wavers"]), (6, 1, [])])
def test_a_recovery_within_5_per_cent_of_the_life_is_a_note(tmp_path, back, problems, notes):
    reading = judged(tmp_path, [9] * 99 + [1] + [9] * back + [1], below=5)
    assert (len(reading.meaning_problems), kinds(reading)) == (problems, notes)


HARDENS = [100, 100, 100, 150, 160, 140, 119, 110]


def test_a_share_of_the_peak(tmp_path):
    assert state(judged(tmp_path, HARDENS, below="75%", of="peak")) == ("failed", 7)


def test_a_fall_from_a_later_peak_is_asked_about_until_it_is_answered(tmp_path):
    (problem,) = judged(tmp_path, HARDENS, below="75%").meaning_problems
    assert problem.facts == FellFromPeak("A7", "75%")
    assert offered(problem) == [{"fails_when": {"of": each}} for each in ("peak", "first")]
    assert not judged(tmp_path, HARDENS, below="75%", of="first").meaning_problems
    assert not judged(tmp_path, HARDENS[:6], below="75%").meaning_problems


TOTALS = list(accumulate([10, 10, 10, 9, 7, 7]))


@pytest.mark.parametrize(("step", "limit"), [(1, "80%"), (10, 0.8)])
def test_a_running_total_is_judged_by_its_gain_in_a_cycle(tmp_path, step, limit):
    assert state(judged(tmp_path, TOTALS, step, below=limit, cumulative=True)) == (
        "failed",
        5 * step,
    )


def test_a_running_total_without_the_setting_can_never_fail(tmp_path):
    (problem,) = judged(tmp_path, TOTALS, below="80%").meaning_problems
    assert problem.facts == MeasurementAddsUp()
    assert offered(problem) == [{"fails_when": {"cumulative": each}} for each in (True, False)]
    assert not judged(tmp_path, TOTALS, below="80%", cumulative=False).meaning_problems


def test_a_limit_on_the_wrong_side_is_said(tmp_path):
    assert kinds(judged(tmp_path, [10, 11, 12, 14], below=5)) == ["away"]
    assert kinds(judged(tmp_path, [10, 9, 8, 7], below=5)) == []
    (problem,) = judged(tmp_path, [10, 11, 12, 14], below=30).meaning_problems
    assert problem.facts == BeyondFromStart("A7", 10)


@pytest.mark.parametrize(
    ("value", "where", "case"), [(9, {"cycles": "D"}, "empty"), (0, {}, "zeros")]
)
def test_a_limit_with_nothing_to_judge_is_a_problem(tmp_path, value, where, case):
    assert not judged(tmp_path, [value] * 3, below="80%", where=where).problems
    (problem,) = judged(tmp_path, [value] * 12, below="80%", where=where).problems
    assert problem.facts == NothingToJudge(case)


def test_between_the_last_good_reading_and_this_one(tmp_path):
    reading = judged(tmp_path, [9, 9, "", 1], 100, below=5, between=True)
    assert (reading.observation.last_ok, reading.observation.age, kinds(reading)) == (200, 400, [])


@pytest.mark.parametrize(
    ("good", "step", "notes"), [(18, 10, ["sparse"]), (19, 10, []), (3, 1, [])]
)
def test_readings_more_than_5_per_cent_apart_are_sparse(tmp_path, good, step, notes):
    assert kinds(judged(tmp_path, [9] * good + [1], step, below=5)) == notes
    assert kinds(judged(tmp_path, [9] * good + [1], step, below=5, between=False)) == []


def test_a_last_line_without_its_end_is_not_passed_in_silence(tmp_path):
    rig = Rig(tmp_path, fails_when={"column": "x", "below": 5})
    reading = rig.write("cycles,x\n1,9\n2,9\n3,1", finished=True)
    assert (state(reading), kinds(reading)) == (("running", 3), ["unjudged"])


def test_a_path_stays_small_and_ends_on_both_sides_of_the_failure(tmp_path):
    reading = judged(tmp_path, [100_000 - n for n in range(1, 60_000)], below=50_000)
    (path,) = paths_of(reading.position.current.values(), reading.limit)
    assert MOST_POINTS / 2 <= len(path.ages) <= MOST_POINTS + 2
    assert (path.ages[0], *path.ages[-2:]) == (1, 50_000, 50_001)
    assert path.values == tuple(100_000 - age for age in path.ages)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ({"fails_when": {"below": 1}}, "the `column`"),
        ({"channels": "C*", "fails_when": {"column": "x", "below": 1}}, "remove `column`"),
        ({"channels": "C*", "columns": {"specimen": "id"}}, "no column can name one"),
        ({"fails_when": {"column": "x", "below": 1, "of": "peak"}}, "is for a percentage"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(source, words):
    with pytest.raises(InputError, match=words):
        checked(Source, folder=".", kind="counter", **source)


def by_the_manual(peaks, consecutive, of):
    """docs/counters.md, one whole cycle after another."""
    run = 0
    for index, peak in enumerate(peaks):
        earlier = peaks[:index]
        if of == "peak":
            hundred = max(earlier, default=0)
        else:
            hundred = median(earlier[:3]) if index >= 3 else 0
        run = run + 1 if 100 * peak < 80 * hundred else 0
        if run == consecutive:
            return index + 2 - run
    return None


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from([6, 7, 8, 9, 10, 10, 11]), min_size=3, max_size=130),
    st.sampled_from([1, 3]),
    st.integers(1, 4),
    st.sampled_from(["first", "peak"]),
    st.lists(st.integers(0, 390), max_size=6),
)
def test_any_batches_give_what_the_manual_says(
    tmp_path_factory, peaks, each, consecutive, of, cuts
):
    lines = [
        f"{n},{peak * (row + 1) / each}\n" for n, peak in enumerate(peaks, 1) for row in range(each)
    ]
    rule = {"column": "x", "below": "80%", "consecutive": consecutive, "of": of}
    rig = Rig(tmp_path_factory.mktemp("batches"), fails_when=rule)
    rig.write("cycles,x\n")
    for start, end in pairwise([0, *sorted(cuts), None]):
        reading = rig.write("".join(lines[start:end]))
    failed = by_the_manual(peaks if each == 1 else peaks[:-1], consecutive, of)
    assert failed == (state(reading)[1] if state(reading)[0] == "failed" else None)
    rig.position = None
    assert rig.read().position.specimens == reading.position.specimens
