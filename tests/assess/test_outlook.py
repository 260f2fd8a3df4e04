import json
import math
from dataclasses import asdict

import numpy as np
import pytest

from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from tests.assess.benches import found, outlook_of, own, rules, shared, springs, waiting


def test_the_outlook_for_the_leaf_springs_matches_the_reference(reference):
    expected = json.loads((reference / "expected.json").read_text())["leaf-springs.csv"]
    expected, outlook = expected["at_75"]["outlook"], outlook_of(springs(75), rules())
    assert outlook.regret == pytest.approx(expected["regret"], abs=0.02)
    assert asdict(outlook.next_failure) == pytest.approx(expected["next_failure"], rel=0.02)
    assert asdict(outlook.end) == pytest.approx(expected["end"], rel=0.05)
    assert outlook.until_end.value == pytest.approx(outlook.end.value - 75)
    assert outlook.ends_by == "last failure"


def test_neither_order_nor_counting_changes_the_outlook():
    one_each = [*springs(75)[:-1], *[Specimen("x", State.RUNNING, 75)] * 15]
    assert outlook_of(one_each[::-1], rules()) == outlook_of(springs(75), rules())


@pytest.mark.parametrize(
    "specimens",
    [
        springs(20),
        springs(145),
        [found(0, 5, 2), found(5, 9, 3), Specimen("", State.RUNNING, 9, 20)],
    ],
    ids=["no fit", "all ended", "inspections"],
)
def test_there_is_no_outlook_without_something_to_foresee(specimens):
    assert outlook_of(specimens, rules()) is None


def test_a_near_planned_age_ends_the_test_with_little_regret():
    outlook = outlook_of(springs(75), rules(age=76.1))
    assert (outlook.ends_by, outlook.end.value, outlook.end.upper) == ("age", 76.1, 76.1)
    assert outlook.regret["B10"] < 0.02


def test_one_more_planned_failure_ends_the_test_at_the_next_failure():
    outlook = outlook_of(springs(75), rules(failures=11))
    assert outlook.ends_by == "failures"
    assert asdict(outlook.end) == pytest.approx(asdict(outlook.next_failure))


def test_a_planned_end_that_has_passed_gives_way_to_the_last_failure():
    assert outlook_of(springs(75), rules(age=75, failures=10)) == outlook_of(springs(75), rules())


def test_two_failures_far_apart_give_no_infinite_figure():
    outlook = outlook_of(shared(1e9, 1000, [1e-3, 1e9]), rules(1000))
    assert outlook.end.upper is None
    json.dumps(asdict(outlook), allow_nan=False)


@pytest.mark.parametrize("queue", [40, 4000])
@pytest.mark.parametrize("stations", [1, 4])
def test_a_queue_takes_its_total_life_divided_among_the_stations(queue, stations):
    # Lives lie within 1 % of 100, so the times can be told by hand.
    done = [own(State.FAILED, (moment, 99.5 + moment / 20)) for moment in range(20)]
    setup = rules(20 + queue, "own", {"stations": stations})
    outlook = outlook_of([*done, waiting(queue)], setup)
    assert outlook.until_end.value == pytest.approx(100 * queue / stations, rel=0.02)
    assert outlook.until_next_failure.value == pytest.approx(100, rel=0.01)
    assert outlook.end.value == pytest.approx(100, rel=0.02)


def test_millions_of_survivors_fail_as_the_known_distribution_says():
    # 2,000 failures at the quantiles of a unit exponential pin it down closely.
    size = 5_000_000
    failures = (-np.log1p(-(np.arange(2000) + 0.5) / size)).tolist()
    outlook = outlook_of(shared(failures[-1], size, failures), rules(size, failures=4000))
    assert outlook.end.value == pytest.approx(4000 / size, rel=0.04)
    assert outlook.until_next_failure.value == pytest.approx(math.log(2) / size, rel=0.15)


def test_the_shortcut_for_large_tests_agrees_with_a_life_for_each():
    failures = (100 * np.sort(np.random.default_rng(2).weibull(1.5, 1040))[:40]).tolist()
    exact, short = (outlook_of(shared(failures[-1], n, failures), rules(n)) for n in (1040, 1041))
    assert short.regret == pytest.approx(exact.regret, abs=0.06)
    assert short.end.value == pytest.approx(exact.end.value, rel=0.06)
