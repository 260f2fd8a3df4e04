import math
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.stats import binom

from lifemon.assess.stopping.pace import Pace, with_date
from lifemon.assess.stopping.planner import plan
from lifemon.assess.stopping.timeline import Timeline
from lifemon.errors import InputError
from lifemon.problems.facts import Age
from lifemon.problems.notes.rules import PlanLengthened, PlanOutOfReach
from lifemon.records.observation import State
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen
from lifemon.settings import checked
from tests.assess.benches import found, own, replayed, rules, shared, waiting

# With no failure, Σ (t / 500)² must reach ln 0.1 / ln 0.9.
NEEDED = 500**2 * math.log(0.1) / math.log(0.9)
TWELVE = math.sqrt(NEEDED / 12)


def r90c90(specimens, allowed=0, clock="shared", stop=None, **settings):
    requirement = {"life": "R90/C90", "at_least": 500, "allowed_failures": allowed}
    return rules(specimens, clock, settings, requirement=requirement, **stop or {})


@pytest.mark.parametrize(
    ("written", "name", "life"),
    [
        ("R90/C90", "R90/C90", "B10"),
        ("r95c90", "R95/C90", "B5"),
        ("R99.9 / C50", "R99.9/C50", "B0.1"),
    ],
)
def test_a_goal_is_read_as_customers_write_it(written, name, life):
    setup = rules(requirement={"life": written, "at_least": 1})
    assert (setup.stop.requirement.life, setup.key_life) == (name, life)


@pytest.mark.parametrize(
    ("requirement", "remedy"),
    [
        ({"life": "R0.9/C0.9"}, "per cent"),
        ({"life": "R100/C90"}, "below 100"),
        ({"life": "R90"}, "R90/C90"),
        ({"life": "B10", "allowed_failures": 1}, "fixed plan"),
    ],
)
def test_a_requirement_that_cannot_be_meant_is_refused(requirement, remedy):
    with pytest.raises(InputError, match=remedy):
        checked(Setup, clock="shared", stop={"requirement": {"at_least": 500, **requirement}})


@pytest.mark.parametrize(("specimens", "failures"), [(22, []), (38, [120]), (52, [120, 500])])
def test_it_passes_at_the_target_with_the_binomial_number_and_not_with_one_fewer(
    specimens, failures
):
    allowed = len(failures)
    assert binom.cdf(allowed, specimens, 0.1) <= 0.1 < binom.cdf(allowed, specimens - 1, 0.1)
    setup = r90c90(specimens, allowed)
    assert replayed(shared(499.9, specimens, failures), setup).met is None
    met = replayed(shared(500, specimens, failures), setup).met
    assert (met.outcome, met.age) == ("pass", 500)
    short = replayed(shared(9000, specimens - 1, failures), r90c90(specimens - 1, allowed))
    assert short.met is None
    assert PlanOutOfReach(have=specimens - 1, needed=specimens) in short.notes


def test_one_failure_too_many_is_not_demonstrated_at_once():
    replay = replayed(shared(300, 38, [120, 300]), r90c90(38, 1))
    assert (replay.met.outcome, replay.met.age) == ("fail", 300)
    assert (replay.requirement.lower, replay.requirement.upper) == (pytest.approx(300), None)


@pytest.mark.parametrize(("age", "outcome"), [(674, "fail"), (675, "pass")])
def test_a_failure_counts_up_to_the_plans_age_and_no_further(age, outcome):
    met = replayed(shared(900, 12, [age]), r90c90(12, assumed_shape=2)).met
    assert met.outcome == outcome


def test_the_assumed_shape_still_sets_the_duration_once_there_is_a_fit():
    setup = r90c90(12, 2, assumed_shape=2)
    age = replayed(shared(2000, 12, [700, 800]), setup).met.age
    assert binom.cdf(2, 12, 1 - 0.9 ** ((age / 500) ** 2)) == pytest.approx(0.1)


def test_a_specimen_that_comes_off_early_makes_the_others_run_longer():
    replay = replayed(shared(700, 12, suspensions=[300]), r90c90(12, assumed_shape=2))
    assert replay.met.age == pytest.approx(math.sqrt((NEEDED - 300**2) / 11))
    expected = PlanLengthened(
        1, pytest.approx(replay.met.age), pytest.approx(TWELVE), Age(500, "km")
    )
    assert replay.notes[0] == expected


def test_with_no_shape_a_specimen_that_comes_off_early_does_not_count():
    assert replayed(shared(900, 22, suspensions=[499]), r90c90(22)).met is None
    assert replayed(shared(900, 23, suspensions=[499]), r90c90(23)).met.outcome == "pass"


def test_used_specimens_do_not_make_up_the_number():
    specimens = [Specimen("", State.RUNNING, 600, 21), Specimen("", State.RUNNING, 600, entry=400)]
    assert replayed(specimens, r90c90(22, clock="own")).met is None


@pytest.mark.parametrize(("last_ok", "outcome"), [(499, "fail"), (500, "pass")])
def test_a_failure_found_later_counts_unless_it_was_seen_sound(last_ok, outcome):
    specimens = [found(last_ok, 600, 1), Specimen("", State.RUNNING, 600, 21)]
    assert replayed(specimens, r90c90(22)).met.outcome == outcome


def test_with_own_clocks_it_waits_for_the_last_specimen():
    setup = r90c90(12, clock="own", assumed_shape=2)
    ahead = own(State.RUNNING, (0, 2000), count=11)
    for last in (waiting(1), own(State.RUNNING, (1, 674))):
        replay = replayed([ahead, last], setup)
        assert replay.met is None
        assert (replay.requirement.lower or 0) < 500
    assert replayed([ahead, own(State.RUNNING, (1, 674), (2, 675))], setup).met.outcome == "pass"


def test_a_plan_that_another_rule_cuts_short_is_not_demonstrated():
    replay = replayed(shared(900, 12), r90c90(12, stop={"age": 600}, assumed_shape=2))
    assert (replay.met.rule, replay.met.outcome) == ("age", None)
    assert replay.requirement.lower == pytest.approx(500 * 600 / TWELVE)


@pytest.mark.wording  # only the headline tells that an outcome is close
@pytest.mark.parametrize("life", ["R90/C90", "B10"])
@pytest.mark.parametrize("shape", [{}, {"assumed_shape": 2}, {"fixed_shape": 2}])
def test_the_bound_that_is_shown_never_contradicts_the_outcome(life, shape):
    random, outcomes = np.random.default_rng(16), set()
    requirement = {"life": life, "at_least": 500}
    setup = rules(25, "shared", shape, requirement=requirement)
    for _ in range(60):
        lives = np.round(random.choice([500, 1500, 4000]) * random.weibull(2, 25)) + 1
        replay = replayed(shared(random.uniform(100, 1500), 25, lives.tolist()), setup)
        outcome = replay.met and replay.met.outcome
        outcomes.add(outcome)
        # Between two looks of the sequential rule the bound may be just ahead, and it says so.
        assert replay.requirement.shows(outcome) or "but close" in replay.progress[0]
    assert outcomes == {None, "pass", "fail"}


@pytest.mark.parametrize(
    ("life", "size", "failures", "shape"),
    [
        ("R90/C90", 25, [], {}),
        ("R90/C90", 12, [], {"assumed_shape": 2}),
        ("B10", 25, [], {}),
        ("B10", 12, [], {"fixed_shape": 2}),
        ("B10", 12, [480], {"assumed_shape": 2}),
        ("B10", 40, [400, 540], {}),
    ],
)
def test_it_passes_at_the_age_that_it_foretold(life, size, failures, shape):
    setup = rules(size, "shared", shape, requirement={"life": life, "at_least": 500})
    age = replayed(shared(max(failures, default=300), size, failures), setup).requirement.passes_at
    assert replayed(shared(0.999 * age, size, failures), setup).met is None
    assert replayed(shared(age, size, failures), setup).met.outcome == "pass"


def test_the_date_allows_for_specimens_that_wait_their_turn():
    setup = r90c90(22, clock="own", stations=10)
    specimens = [own(State.RUNNING, (0, 260), count=10), waiting(12)]
    standing = replayed(specimens, setup).requirement
    pace = Pace(24, datetime(2027, 3, 1, tzinfo=UTC))
    # 240 hours for these ten, and two more turns of 500: 51.7 days.
    assert with_date(standing, Timeline(specimens, setup), pace).passes_on == "2027-04-21"


@pytest.mark.wording
def test_a_bound_is_never_rounded_to_the_wrong_side_of_its_target():
    standing = replayed(shared(675, 12), r90c90(12, assumed_shape=2)).requirement
    assert (
        replace(standing, at_least=1234.5, lower=1234.6).limit_words("pass", None)
        == "at least 1,234.6"
    )
    assert replace(standing, lower=499.99).limit_words(None, None) == "at least 499"
    failed = replayed(shared(300, 38, [120, 300]), r90c90(38, 1)).requirement
    assert failed.limit_words("fail", None) == "at least 299"


def test_plan_runs_it_and_a_borderline_design_passes_at_the_stated_risk():
    result = plan(r90c90(12, 1, assumed_shape=2), 2, 500 / math.sqrt(-math.log(0.9)), runs=600)
    assert result.pass_chance == pytest.approx(0.1, abs=0.035)  # three standard errors
    assert result.pass_chance + result.fail_chance == pytest.approx(1)
