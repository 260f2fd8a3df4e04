import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifemon.assess.stopping.simulation import staggered
from lifemon.problems.notes.rules import NoOutlook, ThinnedTrace
from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from lifemon.stats.lifedata import LifeData
from lifemon.stats.parametric.weibull import fit_weibull
from tests.assess.benches import found, own, replayed, rules, shared, springs, waiting

FAILED, RUNNING = State.FAILED, State.RUNNING
STOPS = st.sampled_from(
    [
        {"stability": {"tolerance": 0.2}},
        {"stability": {"tolerance": 0.2, "max_regret": 0.3}},
        {"precision": {"ratio": 5}},
        {"requirement": {"at_least": 15}},
        {"requirement": {"at_least": 45}, "age": 120},
        {"age": 40, "failures": 7},
    ]
)


def shapes(replay):
    return [point.shape for point in replay.trace]


def shape_of(failures, suspensions):
    return pytest.approx(fit_weibull(LifeData(failures, suspensions)).shape)


def test_the_trace_of_the_leaf_springs_is_that_of_r(reference):
    expected = json.loads((reference / "expected.json").read_text())["leaf-springs.csv"]["trace"]
    trace = replayed(springs(145), rules()).trace
    assert [asdict(point) for point in trace] == [pytest.approx(row, rel=1e-5) for row in expected]


@given(st.integers(0, 10**6), STOPS, st.lists(st.floats(1, 300), min_size=1, max_size=3))
def test_on_a_shared_clock_any_reading_sees_the_same_stop_once_past_it(seed, stop, clocks):
    random = np.random.default_rng(seed)
    ages = np.ceil(100 * random.weibull(1.6, 25)).tolist()
    setup = rules(**stop)
    final = replayed(shared(1e4, 25, ages[:22], ages[22:]), setup).met
    for clock in [*clocks, final.age]:
        specimens = shared(clock, 25, ages[:22], ages[22:])
        random.shuffle(specimens)
        assert replayed(specimens, setup).met == (final if clock >= final.age else None)


@given(st.integers(0, 10**6), STOPS, st.integers(0, 24))
def test_with_own_clocks_running_on_never_moves_a_stop(seed, stop, moment):
    random = np.random.default_rng(seed)
    whole = staggered(100 * random.weibull(1.6, 25), 60 * random.random(25)).specimens

    def so_far(specimen):
        seen = tuple(each for each in specimen.history if each.moment <= moment)
        if seen == specimen.history:
            return specimen
        return (
            replace(specimen, state=RUNNING, age=seen[-1].age, history=seen) if seen else waiting(1)
        )

    setup = rules(25, "own", **stop)
    early, late = replayed([so_far(each) for each in whole], setup), replayed(whole, setup)
    assert early.trace == late.trace[: len(early.trace)]
    assert early.met in (None, late.met)


def test_a_stopped_specimen_stays_at_its_own_age():
    specimens = [*shared(30, 3, [10, 20, 30]), Specimen("", State.STOPPED, 25)]
    replay = replayed(specimens, rules(4))
    assert shapes(replay) == [shape_of([10, 20], [20, 20]), shape_of([10, 20, 30], [25])]
    assert replay.met is None


def test_own_clocks_are_replayed_in_the_order_things_happened():
    specimens = [own(FAILED, (1, 50)), own(FAILED, (2, 20)), own(FAILED, (0, 5), (3, 30), (4, 35))]
    replay = replayed([*specimens, waiting(2)], rules(5, "own"))
    assert shapes(replay) == [shape_of([50, 20], [5]), shape_of([50, 20, 35], [])]
    assert [(point.age, point.failures) for point in replay.trace] == [(50, 2), (50, 3)]


@pytest.mark.parametrize("timed", [False, True])
def test_a_batch_is_replayed_by_age_unless_it_is_known_to_be_simultaneous(timed):
    batch = [
        *(own(FAILED, (1, age), timed=timed) for age in (10, 20, 40)),
        own(RUNNING, (0, 30), (1, 60), timed=timed),
        own(RUNNING, (1, 15), timed=timed),
    ]
    by_age = [shape_of([10, 20], [20, 30, 15]), shape_of([10, 20, 40], [40, 15])]
    expected = [shape_of([10, 20, 40], [60, 15])] if timed else by_age
    assert shapes(replayed(batch, rules(5, "own"))) == expected


def test_inspections_are_traced_one_by_one():
    # The data and the final shape are those of inspections.csv, fitted by R's survival.
    specimens = [found(0, 250, 2), found(250, 500, 5), found(500, 750, 9), found(750, 1000, 7)]
    specimens += [Specimen("", State.SUSPENDED, 500, 3), Specimen("", RUNNING, 1000, 14)]
    replay = replayed(specimens, rules(40, stability={"tolerance": 0.3}))
    assert [point.age for point in replay.trace] == [500, 750, 1000]
    assert replay.trace[-1].shape == pytest.approx(2.169017, rel=1e-5)
    assert (replay.met.rule, replay.met.age) == ("stability", 1000)
    assert NoOutlook() in replay.notes


def test_a_long_trace_is_thinned_but_keeps_the_stop_and_the_end():
    ages = np.sort(np.random.default_rng(1).weibull(2, 3000)).tolist()
    replay = replayed(shared(9, 3000, ages), rules(3000, failures=1234))
    assert len(replay.trace) < 1000
    assert {1234, 3000} <= {point.failures for point in replay.trace}
    assert replay.met.age == ages[1233]
    assert ThinnedTrace(steps=3000) in replay.notes


@pytest.mark.parametrize("clock", ["shared", "own"])
@pytest.mark.parametrize(
    "stop",
    [{"stability": {}}, {"precision": {"ratio": 3}}, {"requirement": {"at_least": 5}}, {"age": 5}],
)
def test_a_test_that_has_not_begun_says_so_calmly(clock, stop):
    replay = replayed([waiting(25)], rules(25, clock, **stop))
    assert (replay.trace, replay.met, replay.still_met) == ((), None, False)
    assert replay.progress
    assert all(sentence.endswith(".") for sentence in replay.progress)
