import json
import math
from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from lifemon.assess.analyses.models import rival_model
from lifemon.assess.analyses.summary import run_analyses
from lifemon.assess.estimates import summarise_fit
from lifemon.assess.specimens.table import life_data
from lifemon.problems.kind import Weight
from lifemon.problems.notes.estimates import Inspected
from lifemon.records.observation import State
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen
from tests.reference_data import expected, specimens_of


def analysed(specimens, **options):
    setup = Setup(clock="own", **options)
    analyses, notes = run_analyses(specimens, setup, summarise_fit(life_data(specimens), setup)[0])
    return analyses, [*notes, *filter(None, [rival_model(analyses, setup)])]


def failed(*ages, **fields):
    return [Specimen("", State.FAILED, float(age), **fields) for age in ages]


def leaves(value):
    if isinstance(value, dict):
        value = list(value.values())
    return (
        [x for each in value for x in leaves(each)] if isinstance(value, list | tuple) else [value]
    )


def test_the_leaf_springs_match_r(reference):
    wanted = expected(reference, "leaf-springs.csv")
    analyses, _ = analysed(specimens_of(reference, "leaf-springs.csv"))
    lognormal = analyses.lognormal
    assert [lognormal.mu.value, lognormal.sigma.value, lognormal.log_likelihood] == approx(
        list(wanted["lognormal"].values()), rel=1e-6
    )
    assert analyses.exponential.rate.value == approx(wanted["exponential"]["rate"], rel=1e-6)
    assert (analyses.median, analyses.modes, analyses.field) == (91, {}, None)
    aicc = {score.model: score.aicc for score in analyses.models}
    assert list(aicc) == ["lognormal", "weibull", "exponential"]
    assert aicc["weibull"] == approx(-2 * wanted["weibull"]["log_likelihood"] + 4 + 12 / 22)


def test_a_model_that_fits_as_well_is_said_to_differ_in_the_tails(reference):
    _, (note,) = analysed(specimens_of(reference, "leaf-springs.csv"), unit="km")
    assert (note.kind, note.agrees_on, note.life, note.unit) == ("rival-model", "B10", "B1", "km")
    assert (note.model, round(note.theirs), round(note.ours, 1)) == ("Weibull", 12, 6.8)


def test_a_better_model_with_another_b10_gets_a_note_that_matters():
    ages = stats.lognorm(1.0, scale=100).ppf(np.linspace(0.01, 0.99, 80))
    _, (note,) = analysed(failed(*ages))
    assert (note.kind, note.rival, note.model) == ("rival-model", "lognormal", "Weibull")
    assert (note.fits_better, note.life, note.weight) == (True, "B10", Weight.MODEL)


def test_a_clear_weibull_has_no_note():
    ages = stats.weibull_min(3.0, scale=100).ppf(np.linspace(0.005, 0.995, 100))
    assert analysed(failed(*ages))[1] == []


def test_inspections_give_turnbull_and_all_three_models(reference):
    analyses, notes = analysed(specimens_of(reference, "inspections.csv"))
    assert (analyses.kaplan_meier, analyses.median, analyses.restricted_mean) == ((), None, None)
    assert notes[0] == Inspected()
    # On one schedule the curve is the product of the shares that survive each interval.
    wanted = [38 / 40, 33 / 40, 33 / 40 * 21 / 30, 33 / 40 * 14 / 30]
    assert [row.reliability for row in analyses.turnbull] == approx(wanted)
    assert [row.reliability for row in analyses.life_table] == approx(wanted)
    assert analyses.lognormal.method == analyses.exponential.method == "likelihood"
    assert len(analyses.models) == 3


def test_a_model_without_a_fit_leaves_the_others():
    analyses, notes = analysed([*failed(5, 5), Specimen("", State.RUNNING, 5.0, count=8)])
    assert analyses.lognormal is None
    assert analyses.exponential.rate.value == approx(2 / 50)
    assert (analyses.kaplan_meier[0].reliability, notes) == (0.8, [])


def test_suspended_specimens_are_lost_and_running_ones_withdrawn():
    others = [Specimen("", State.SUSPENDED, 3.0), Specimen("", State.RUNNING, 4.0, count=2)]
    waiting = Specimen("", State.WAITING, None, count=9)
    first = analysed([*failed(2, 20), *others, waiting])[0].life_table[0]
    assert (first.entering, first.lost, first.withdrawn) == (5, 1, 2)


def test_only_a_complete_sample_has_the_unbiased_reliability():
    first = analysed(failed(10, 30, 60))[0].exponential.unbiased[0]
    assert (first.age, first.reliability) == (10, approx(0.9**2))
    assert not analysed([*failed(10, 30), Specimen("", State.RUNNING, 60.0)])[
        0
    ].exponential.unbiased


def test_acceleration_shows_the_lives_in_field_terms(reference):
    wanted = expected(reference, "leaf-springs.csv")
    field = analysed(specimens_of(reference, "leaf-springs.csv"), acceleration=8)[0].field
    assert field.life["B10"].value == approx(8 * wanted["weibull"]["life"]["B10"], rel=1e-6)
    assert field.scale.lower == approx(8 * wanted["conditional_90"]["scale"]["lower"], rel=5e-3)


def test_fisher_bounds_and_further_lives_reach_the_lognormal():
    ages = [3, 8, 15, 40, 41]
    lognormal = analysed(failed(*ages), bounds="fisher", lives=["B2"])[0].lognormal
    error = np.log(ages).std() / math.sqrt(5)
    assert lognormal.mu.upper - lognormal.mu.value == approx(stats.norm.ppf(0.95) * error)
    assert "B2" in lognormal.life


@st.composite
def specimen_lists(draw, ages, counts):
    inspected, modes = draw(st.booleans()), draw(st.sampled_from([[None], [None, "a", "b"]]))
    specimens = []
    for age in draw(st.lists(ages, max_size=8)):
        state = draw(st.sampled_from([State.FAILED, State.FAILED, State.SUSPENDED, State.RUNNING]))
        share = draw(st.sampled_from([None, 0, 0.5, 1 - 1e-9])) if inspected else None
        last_ok, mode = share and share * age, draw(st.sampled_from(modes))
        specimens.append(Specimen("", state, age, draw(counts), mode, last_ok=last_ok))
    return specimens


@settings(max_examples=150)
@given(specimen_lists(st.floats(1e-6, 1e12), st.sampled_from([1, 2, 5_000_000])))
def test_any_data_give_plain_finite_figures(specimens):
    document = asdict(analysed(specimens, acceleration=3)[0])
    json.dumps(document, allow_nan=False)
    assert {type(each) for each in leaves(document)} <= {float, int, str, type(None)}


@given(specimen_lists(st.integers(1, 50).map(float), st.integers(1, 4)))
def test_a_count_equals_repeated_rows(specimens):
    repeated = [replace(each, count=1) for each in specimens for _ in range(each.count)]
    one, other = (leaves(asdict(analysed(each)[0])) for each in (specimens, repeated[::-1]))
    assert one == [approx(x, rel=1e-4) if isinstance(x, float) else x for x in other]


@pytest.mark.parametrize("name", ["two-modes.csv", "inspections.csv"])
@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_rescaling_ages_rescales_every_life(reference, name, factor):
    specimens = specimens_of(reference, name)
    rescaled = [
        replace(each, age=each.age * factor, last_ok=each.last_ok and each.last_ok * factor)
        for each in specimens
    ]

    def lives(analyses):
        fits = [analyses.lognormal, analyses.exponential]
        fits += [mode.weibull for mode in analyses.modes.values()]
        return np.array(leaves([asdict(fit)["life"] for fit in fits]))

    assert lives(analysed(rescaled)[0]) == approx(factor * lives(analysed(specimens)[0]), rel=1e-5)


@given(
    st.lists(st.integers(1, 400), min_size=4, max_size=9, unique=True),
    st.sampled_from([1e-4, 1e-7, 1e-10]),
)
def test_shrinking_intervals_tend_to_the_exact_b10_of_all_three_models(ages, width):
    exact = failed(*ages)
    blurred = [replace(each, last_ok=each.age * (1 - width)) for each in exact]
    one, other = ({s.model: s.b10 for s in analysed(each)[0].models} for each in (exact, blurred))
    assert len(one) == 3
    assert other == approx(one, rel=width + 1e-7)
