import json

import numpy as np
import pytest
from scipy import stats

from lifemon.assess.stopping.planner import plan
from lifemon.assess.stopping.simulation import in_turn
from lifemon.errors import InputError
from tests.assess.benches import rules


def test_three_failures_of_thirty_end_where_order_statistics_say():
    ticks = []
    result = plan(rules(30, failures=3), 2, 100, runs=400, advance=lambda: ticks.append(1))
    median = stats.weibull_min.ppf(stats.beta.median(3, 28), 2, scale=100)
    assert result.age.value == pytest.approx(median, rel=0.05)
    assert result.life_coverage == pytest.approx(0.9, abs=0.045)
    assert (result.stopped_by, set(result.each.failures), len(ticks)) == ({"failures": 1}, {3}, 400)
    assert "with 3 failures" in result.answer
    assert dict(result.rows())["Failures at the stop"] == "3"


def test_a_seed_repeats_its_plan():
    first, again, other = (plan(rules(), 1.64, 100, runs=10, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.each != other.each


@pytest.mark.parametrize("settings", [{}, {"assumed_shape": 2}])
def test_a_plan_that_ends_before_any_failure_is_still_strict_json(settings):
    result = plan(rules(5, settings=settings, age=0.01), 2, 100, runs=10)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["no_fit"] == (not settings)
    assert ("no estimate" in result.answer) == (not settings)
    assert result.rows()


def test_a_queue_saves_the_time_of_those_that_never_start():
    setup = rules(20, "own", {"stations": 1}, failures=5)
    assert plan(setup, 50, 100, runs=10).time_saved.value == pytest.approx(0.75, abs=0.01)


def test_specimens_take_the_first_free_station():
    simulated = in_turn(np.array([10.0, 3, 4, 50]), stations=2, run_out=20)
    assert simulated.times.tolist() == [3, 7, 10, 27]
    last = simulated.specimens[-1]
    assert (last.state, [seen.age for seen in last.history]) == ("suspended", [3, 20])


@pytest.mark.parametrize(
    ("specimens", "shape", "scale"),
    [(None, 2, 1), ({"a": 5, "b": 5}, 2, 1), (5, 0, 1), (5, 2, -1), (5, float("nan"), 1)],
)
def test_a_senseless_plan_is_refused(specimens, shape, scale):
    with pytest.raises(InputError):
        plan(rules(specimens, "own"), shape, scale)
