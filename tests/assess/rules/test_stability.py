import pytest

from lifemon.problems.notes.rules import RegretUnjudged
from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from tests.assess.benches import (
    SPRING_FAILURES,
    found,
    outlook_of,
    own,
    replayed,
    rules,
    shared,
    springs,
)

# Expected steps and movements are read off the leaf springs' trace as R's survival fits it.


def test_the_leaf_springs_are_stable_at_ten_failures():
    replay = replayed(springs(75), rules())
    assert (replay.met.rule, replay.met.age, replay.met.failures) == ("stability", 75, 10)
    assert (replay.still_met, replay.later_data) == (True, None)


@pytest.mark.wording
def test_progress_names_what_moved_most():
    # 2.445 at the sixth failure against 1.635 at the eighth.
    assert replayed(springs(64), rules()).progress == (
        "Not stable yet: shape moved 50 % over the last 3 failures, and 10 % is allowed.",
    )
    # 1.890 at 95 against 1.696 at 112.
    assert "shape moved 11 %" in replayed(springs(112), rules()).later_data


def test_a_stop_stands_when_later_failures_speak_against_it():
    replay = replayed(springs(112), rules())
    assert (replay.met.age, replay.still_met) == (75, False)
    assert replay.later_data


@pytest.mark.parametrize(
    ("settings", "age"),
    [
        ({"min_failures": 12}, 82),
        ({"window": 2}, 64),
        ({"window": 4}, 79),
        ({"tolerance": 0.052}, 75),
        ({"tolerance": 0.05}, 91),
        ({"parameters": ["mean"], "tolerance": 0.05}, 75),
        ({"parameters": ["B10"], "tolerance": 0.05}, 64),
    ],
)
def test_each_setting_moves_the_stop(settings, age):
    assert replayed(springs(145), rules(stability=settings)).met.age == age


def test_suspensions_never_fill_the_window():
    assert replayed(shared(65, 25, SPRING_FAILURES, [64.1, 64.2, 64.3]), rules()).met is None


def test_max_regret_waits_for_the_outlook_that_is_reported():
    setup = rules(stability={"max_regret": 0.4})
    assert replayed(springs(75), rules()).met
    assert replayed(springs(75), setup).met is None
    met = replayed(springs(145), setup).met
    assert (met.rule, met.age > 75) == ("stability", True)
    assert outlook_of(springs(met.age), setup).regret["B10"] <= 0.4


def test_max_regret_may_name_other_estimates():
    # At 75 the regret is 0.54 for B10 and 0.71 for the shape.
    assert replayed(springs(75), rules(stability={"max_regret": 0.6})).met
    assert not replayed(springs(75), rules(stability={"max_regret": {"shape": 0.6}})).met


@pytest.mark.parametrize(
    ("specimens", "size", "clock"),
    [
        (
            [*(found(k, k + 1, 5) for k in range(6)), Specimen("", State.RUNNING, 6, 30)],
            60,
            "shared",
        ),
        ([own(State.FAILED, (k, 50 + 10 * (k % 5))) for k in range(30)], None, "own"),
    ],
)
def test_a_guard_that_cannot_be_judged_holds_and_says_so(specimens, size, clock):
    assert replayed(specimens, rules(size, clock)).met
    replay = replayed(specimens, rules(size, clock, stability={"max_regret": 0.9}))
    assert replay.met is None
    assert RegretUnjudged(inspected=size is not None) in replay.notes
