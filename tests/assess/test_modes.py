from dataclasses import replace

import pytest
from pytest import approx

from lifemon.api import analyze_modes
from lifemon.assess.analyses.modes import incidence_curves, summarise_modes
from lifemon.errors import InputError, NoFitError
from lifemon.problems.facts import Names
from lifemon.problems.notes.estimates import OnModes, RateNotConstant
from lifemon.records.observation import State
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen
from tests.assess.test_analyses import failed
from tests.reference_data import expected, specimens_of

# 3 and 2 failures in an exposure of 1,000.
AGES = {"seal": [50, 100, 250], "shaft": [150, 200]}
SURVIVOR = [250]


def modes_of(specimens, **options):
    return summarise_modes(specimens, Setup(clock="own", **options))


def test_two_modes_match_r(reference):
    analysis = modes_of(specimens_of(reference, "two-modes.csv"))
    for name, wanted in expected(reference, "two-modes.csv").items():
        mode = analysis.modes[name]
        fit = [mode.weibull.shape.value, mode.weibull.scale.value, mode.weibull.log_likelihood]
        assert fit == approx(list(wanted["weibull"].values()), rel=1e-6)
        assert mode.incidence == approx(wanted["final_incidence"], rel=1e-6)
    (note,) = analysis.noted
    assert note == RateNotConstant((("shaft", approx(3.7, abs=0.05), "wear"),))


def test_incidence_allows_for_suspensions():
    # By hand: 1/5 fail by a; one is suspended; of the 4/5 left a third fail by b, a third by a.
    suspended = [Specimen("", State.SUSPENDED, age) for age in (2.0, 5.0)]
    curves = incidence_curves([*failed(1, 4, mode="a"), *failed(3, mode="b"), *suspended])
    assert [part.tolist() for part in curves["a"]] == [[1, 4], approx([1 / 5, 1 / 5 + 4 / 15])]
    assert [part.tolist() for part in curves["b"]] == [[3], approx([4 / 15])]


def test_a_failure_with_no_mode_is_unclassified_and_case_does_not_matter():
    specimens = [
        *failed(2, mode="SEAL "),
        *failed(1, mode="Seal"),
        *failed(3),
        *failed(4, mode=" "),
    ]
    modes = modes_of(specimens, prior={"failures": {"seal": 2.5}}).modes
    assert {name: mode.failures for name, mode in modes.items()} == {"Seal": 2, "unclassified": 2}
    assert modes["Seal"].share.value == approx(4.5 / 7)


def test_without_a_mode_there_are_none_and_a_prior_is_said_to_be_idle():
    specimens = [*failed(1, 2), Specimen("", State.SUSPENDED, 3.0, mode="run-out")]
    assert (modes_of(specimens).modes, incidence_curves(specimens)) == ({}, {})
    assert modes_of(specimens, prior={"exposure": 5}).noted[0] == OnModes("unused-prior")


@pytest.mark.parametrize(
    ("prior", "kind", "rate"),
    [
        (None, "Jeffreys", 3.5 / 1000 * 5 / 6),
        ({"exposure": 500, "failures": {"seal": 2}}, "A", 5 / 1500),
        ({"exposure": 500, "failures": {"seal": 2}, "extra": 3}, "B", 5 / 1500 * 10.5 / 7.5),
        ({"exposure": {"Seal": 3000}, "failures": {"seal": 2}}, "C", 5 / 4000),
    ],
)
def test_the_settings_choose_the_prior(prior, kind, rate):
    analysis = analyze_modes(AGES, SURVIVOR, prior=prior)
    seal = analysis.modes["seal"]
    assert (analysis.constant_rates.prior, seal.rate.value) == (kind, approx(rate))
    assert (seal.bayes_risk is not None) == (seal.deficiency is not None) == (kind == "A")


@pytest.mark.wording
def test_the_worth_of_a_prior_is_put_in_words():
    prior = {"exposure": 4000, "failures": {"seal": 2, "shaft": 8}}
    analysis = analyze_modes(AGES, SURVIVOR, prior=prior)
    # seal: 5 / 5000 against 3.5 / 1200 by default; 20 - 48 + 3 * 12 * 13 / 11; and that last term.
    text = analysis.constant_rates.prior_matters
    assert "most for seal, whose rate it lowers by 66 %" in text
    assert "worth about 15 more failures" in text
    assert "takes about 43 more failures" in text


def test_a_mode_named_only_in_the_prior_is_counted_and_pointed_out():
    analysis = analyze_modes(AGES, SURVIVOR, prior={"failures": {"sael": 4}})
    unseen = analysis.modes["sael"]
    assert (unseen.failures, unseen.incidence, unseen.share.value) == (0, 0, approx(4 / 10))
    assert OnModes("unseen", Names.of(["sael"])) in analysis.noted


def test_a_prior_that_cannot_be_used_leaves_the_weibull_fits():
    analysis = analyze_modes(AGES, SURVIVOR, prior={"exposure": 5, "extra": -50})
    assert analysis.modes["seal"].rate is analysis.constant_rates is None
    assert analysis.modes["seal"].weibull
    note = analysis.noted[0]
    assert (note.kind, "extra of -50" in note.why) == ("analysis-left-out", True)


def test_inspections_leave_out_what_needs_exact_ages(reference):
    specimens = specimens_of(reference, "inspections.csv")
    specimens = [replace(each, mode="early" if each.age <= 500 else "late") for each in specimens]
    analysis = modes_of(specimens)
    late = analysis.modes["late"]
    assert late.rate is late.incidence is analysis.constant_rates is None
    assert late.share.value == approx(16.5 / 24)
    assert late.weibull.shape.value > analysis.modes["early"].weibull.shape.value
    assert analysis.noted[0] == OnModes("inspected")
    assert incidence_curves(specimens) == {}


def test_a_column_of_remarks_is_not_fitted_one_by_one():
    analysis = modes_of([each for n in range(1, 101) for each in failed(n, mode=f"remark {n}")])
    assert (len(analysis.modes), analysis.modes["other modes"].failures) == (20, 81)
    assert analysis.noted[0] == OnModes("too-many", Names.of(["other modes"]), most=20)


def test_wrong_input_from_python_is_named():
    with pytest.raises(InputError, match="Did you mean `exposure`"):
        analyze_modes(AGES, prior={"exposur": 1})
    with pytest.raises(NoFitError, match="a failure with a mode"):
        analyze_modes({}, [5])
