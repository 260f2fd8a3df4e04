import json
import math

import pytest
from scipy import stats

from lifemon import analyze
from lifemon.assess.estimates import reliability_band, summarise_fit
from lifemon.assess.specimens.table import life_data
from lifemon.problems.notes.estimates import GivenShape, OtherBounds, ShapeShows, WidenedBounds
from lifemon.stats.lifedata import LifeData
from tests.assess.benches import rules, springs
from tests.service.facts import notes_of


@pytest.mark.parametrize(("clock", "key"), [(24, "at_24"), (75, "at_75"), (145, None)])
def test_all_bounds_on_the_leaf_springs_match_the_reference(reference, clock, key):
    expected = json.loads((reference / "expected.json").read_text())["leaf-springs.csv"]
    expected = expected[key] if key else expected
    for name in (name for name in expected if name.endswith("_90")):
        method = name.removesuffix("_90")
        summary, _ = summarise_fit(life_data(springs(clock)), rules(settings={"bounds": method}))
        figures = {"shape": summary.shape, "scale": summary.scale, **summary.life}
        assert summary.method == method
        for figure, limits in expected[name].items():
            ours = {"lower": figures[figure].lower, "upper": figures[figure].upper}
            assert ours == pytest.approx(limits, rel=5e-4)


@pytest.mark.parametrize("method", ["conditional", "likelihood", "fisher"])
def test_the_band_agrees_with_the_bounds_on_any_life_asked_for(method):
    data, setup = life_data(springs(75)), rules(settings={"bounds": method, "lives": ["B0.1"]})
    life = summarise_fit(data, setup)[0].life["B0.1"]
    lower, upper = reliability_band(data, setup, [0, life.value])
    assert (lower[0], upper[0]) == (1, 1)
    assert lower[1] < 0.999 < upper[1]
    assert life.lower < life.value < life.upper


def test_without_a_fit_a_note_says_why_and_there_is_no_band():
    data = life_data(springs(20))
    summary, (note,) = summarise_fit(data, rules())
    assert summary is None
    assert (note.kind, note.may_assume_shape, "two failures" in note.why) == ("no-fit", True, True)
    assert reliability_band(data, rules(), [10]) is None


@pytest.mark.parametrize(
    ("failures", "stop", "freedom"),
    [([], {}, 2), ([100], {}, 4), ([100], {"failures": 1}, 2)],
)
def test_an_assumed_shape_gives_the_chi_squared_lower_bound(failures, stop, freedom):
    data = LifeData(failures, [100] * (10 - len(failures)))
    summary, (note,) = summarise_fit(data, rules(10, settings={"assumed_shape": 2}, **stop))
    scale = math.sqrt(2 * 10 * 100**2 / stats.chi2.ppf(0.95, freedom))
    assert summary.method == "assumed shape"
    assert summary.life["B10"].lower == pytest.approx(scale * math.sqrt(-math.log(0.9)))
    assert (summary.scale.upper is None) == (summary.scale.value is None) == (not failures)
    assert note == GivenShape(2, fixed=False, model="Weibull")


def test_a_fit_takes_over_from_the_assumed_shape():
    summary, _ = summarise_fit(life_data(springs(75)), rules(settings={"assumed_shape": 9}))
    assert summary.method == "conditional"


def test_inspection_data_fall_back_to_likelihood_bounds_and_say_so():
    data = LifeData([], [900] * 9, intervals=[(0, 300), (300, 600), (300, 600), (600, 900)])
    summary, notes = summarise_fit(data, rules())
    assert summary.method == "likelihood"
    assert OtherBounds(inspected=True) in notes


@pytest.mark.parametrize(("clock", "wear"), [(75, False), (145, True)])
def test_wear_is_named_only_when_the_bounds_bear_it_out(clock, wear):
    notes = notes_of(analyze(life_data(springs(clock))), ShapeShows)
    assert notes == [ShapeShows("wear")] * wear


def test_precision_widens_the_bounds_and_insists_on_conditional_ones():
    data = life_data(springs(75))
    plain, _ = summarise_fit(data, rules())
    wide, notes = summarise_fit(data, rules(settings={"bounds": "fisher"}, precision={"ratio": 3}))
    assert (wide.method, plain.level) == ("conditional", 0.9)
    assert (
        wide.life["B10"].lower
        < plain.life["B10"].lower
        < plain.life["B10"].upper
        < wide.life["B10"].upper
    )
    assert WidenedBounds(0.9, wide.level) in notes
