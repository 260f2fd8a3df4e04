import pytest
from pytest import approx

from lifemon.errors import InputError
from lifemon.stats.lifedata import LifeData
from lifemon.stats.nonparametric.life_table import life_table
from tests.reference_data import data_of


def test_the_lost_and_the_withdrawn_count_for_half_an_interval():
    # Worked by hand.
    middles = [0.5, 1.5, 2.5]
    data = LifeData(middles, middles[:2], failure_counts=[47, 5, 2], suspension_counts=[4, 6])
    running = LifeData([], [*middles, 9], suspension_counts=[15, 11, 15, 21])
    rows = life_table(data, [1, 2, 3], running=running)
    assert [(r.entering, r.failures, r.lost, r.withdrawn) for r in rows] == [
        (126, 47, 4, 15),
        (60, 5, 6, 11),
        (38, 2, 0, 15),
    ]
    first, second, third = 1 - 47 / 116.5, 1 - 5 / 51.5, 1 - 2 / 30.5
    assert [r.reliability for r in rows] == approx([first, first * second, first * second * third])
    assert [r.reduced_sample for r in rows] == approx([1 - 47 / 107, 1 - 52 / 90, 1 - 54 / 75])
    assert [r.hazard for r in rows] == approx([47 / 126, 5 / 60, 2 / 38])


def test_a_specimen_taken_off_at_an_inspection_was_at_risk_until_then(reference):
    rows = life_table(data_of(reference, "inspections.csv"))
    assert [(r.end, r.entering, r.failures, r.left_at_end) for r in rows] == [
        (250, 40, 2, 0),
        (500, 38, 5, 3),
        (750, 30, 9, 0),
        (1000, 21, 7, 14),
    ]
    assert rows[-1].reliability == approx(33 / 40 * 14 / 30)
    assert rows[-1].reduced_sample == approx(14 / 37)
    assert rows[-1].hazard == approx(7 / 21 / 250)


def test_exact_ages_fall_into_round_intervals_that_end_at_the_highest_age():
    rows = life_table(LifeData([0.1, 0.2, 0.3, 0.3, 0.3, 0.4, 0.4, 0.5], [0.51]))
    assert [(r.end, r.failures) for r in rows] == [
        (0.1, 1),
        (0.2, 1),
        (0.3, 3),
        (0.4, 2),
        (0.51, 1),
    ]


def test_no_row_ends_inside_the_interval_of_a_failure():
    data = LifeData(intervals=[(0, 10), (5, 20), (20, 30)])
    assert [(r.end, r.failures) for r in life_table(data)] == [(20, 2), (30, 1)]
    with pytest.raises(InputError, match="end at 10"):
        life_table(data, [10, 30])
    with pytest.raises(InputError, match="rising"):
        life_table(data, [30, 20])


def test_the_table_ends_when_no_specimen_is_left():
    assert [r.end for r in life_table(LifeData([1, 2]), [2, 4, 6])] == [2]
    assert life_table(LifeData()) == ()
