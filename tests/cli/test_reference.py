"""The whole way from a file to the status document, against R's survival and direct quadrature."""

import json

import pytest

from lifemon import LifeData, analyze
from tests.lab import command, springs


@pytest.fixture(scope="module")
def expected(reference):
    return json.loads((reference / "expected.json").read_text())


def document(file, *options):
    return command("analyze", file, *options, "--json").json


def assert_holds(found, wanted, tolerance=1e-5):
    """Every figure in `wanted`. A plain number stands for an estimate's value."""
    if isinstance(wanted, dict):
        for key, inner in wanted.items():
            assert_holds(found[key], inner, tolerance)
    elif isinstance(wanted, list):
        for ours, theirs in zip(found, wanted, strict=True):
            assert_holds(ours, theirs, tolerance)
    else:
        value = found["value"] if isinstance(found, dict) else found
        assert value == pytest.approx(wanted, rel=tolerance)


def assert_bounds(status, wanted):
    assert_holds(status["weibull"] | status["weibull"]["life"], wanted, 0.005)


def test_leaf_springs(reference, expected):
    file, wanted = reference / "leaf-springs.csv", expected["leaf-springs.csv"]
    status = document(file)
    parts = ("weibull", "lognormal", "exponential", "kaplan_meier", "trace")
    assert_holds(status, {part: wanted[part] for part in parts})
    verdict = [status["verdict"][key] for key in ("state", "rule", "age", "failures")]
    assert verdict == ["stop", "stability", 75, 10]
    for method in ("conditional", "likelihood", "fisher"):
        assert_bounds(document(file, "--bounds", method), wanted[f"{method}_90"])


def test_leaf_springs_along_the_way(tmp_path, expected):
    file, wanted = tmp_path / "early.csv", expected["leaf-springs.csv"]
    three = analyze(LifeData([16, 23, 24], [24] * 22), stop={"failures": 3}).to_dict()
    assert_bounds(three, wanted["at_24"]["conditional_90"])
    file.write_text(springs(10))
    for method in ("likelihood", "conditional"):
        status = document(file, "--specimens", 25, "--bounds", method)
        assert_bounds(status, wanted["at_75"][f"{method}_90"])
    outlook = dict(wanted["at_75"]["outlook"])
    assert status["outlook"]["regret"] == pytest.approx(outlook.pop("regret"), abs=0.03)
    assert_holds(status["outlook"], outlook, 0.05)


def test_eleven(reference, expected):
    assert_holds(document(reference / "eleven.csv"), expected["eleven.csv"])


def test_inspections(reference, expected):
    assert_holds(document(reference / "inspections.csv"), expected["inspections.csv"])


def test_two_modes(reference, expected):
    modes = document(reference / "two-modes.csv")["modes"]
    for name, mode in expected["two-modes.csv"].items():
        assert_holds(
            modes[name], {"weibull": mode["weibull"], "incidence": mode["final_incidence"]}
        )


def test_two_designs(reference, expected):
    status, wanted = document(reference / "two-designs.csv"), expected["two-designs.csv"]
    assert_holds(status["groups"], {name: {"weibull": wanted[name]} for name in ("old", "new")})
    assert_holds(status["comparison"], {"log_rank_p": wanted["log_rank_p"]})
