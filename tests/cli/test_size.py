import math
import tomllib

import pytest
from scipy.stats import binom

from tests.lab import command


def size(*arguments):
    return command("size", *arguments)


@pytest.mark.parametrize(
    ("goal", "allowed", "specimens"),
    # The success-run and binomial tables of any reliability handbook.
    [
        ("R90/C90", 0, 22),
        ("R90/C90", 1, 38),
        ("R95/C90", 0, 45),
        ("R99/C95", 0, 299),
        ("R50/C75", 0, 2),
    ],
)
def test_the_number_of_specimens_is_the_binomial_one(goal, allowed, specimens):
    found = size(goal, 500, "--allowed-failures", allowed, "--json").json
    assert found == {"specimens": specimens, "duration": 500, "allowed_failures": allowed}


def test_fewer_specimens_run_for_longer():
    found = size("R90/C90", 500, "--specimens", 12, "--assumed-shape", 2, "--json").json
    assert found["duration"] == pytest.approx(500 * math.sqrt(math.log(0.1) / (12 * math.log(0.9))))


def test_a_longer_test_takes_the_fewest_specimens_that_keep_the_risk():
    options = "--duration", 800, "--assumed-shape", 1.5, "--allowed-failures", 2, "--json"
    specimens, share = size("R90/C90", 500, *options).json["specimens"], 1 - 0.9 ** (1.6**1.5)
    assert binom.cdf(2, specimens, share) <= 0.1 < binom.cdf(2, specimens - 1, share)


def test_it_gives_the_chances_of_better_designs_and_the_lines_for_the_configuration():
    out = size("R90/C90", 500, "--specimens", 12, "--assumed-shape", 2).out
    # A design m times as good passes a plan with no failure with a chance of 0.1^(1/m²).
    assert "> 0 12 674.8 2 36 % 56 % 77 %" in " ".join(out.split())
    assert tomllib.loads(out[out.index("[tests.NAME]") :])["tests"]["NAME"] == {
        "specimens": 12,
        "assumed_shape": 2,
        "stop": {"requirement": {"life": "R90/C90", "at_least": 500, "allowed_failures": 0}},
    }


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ("R90/C90 500 --specimens 12", "--assumed-shape"),
        ("R90/C90 500 --duration 700", "--assumed-shape"),
        ("R90/C90 500 --duration 700 --specimens 5 --assumed-shape 2", "not both"),
        ("R90/C90 500 --specimens 2 --allowed-failures 2 --assumed-shape 2", "more specimens"),
        ("R90/C90 500 --duration 0.001 --assumed-shape 3", "Run longer"),
        ("R90/C90 nan", "above zero"),
        ("R95/C90 1,000", "1000 or 2.5"),
        ("R95/C90 1000 --duration 2,000", "1000 or 2.5"),
        ("B10 500", "R90/C90"),
    ],
)
def test_what_cannot_be_sized_is_refused_with_a_remedy(arguments, remedy):
    result = size(*arguments.split())
    assert (result.code, remedy in result.err) == (2, True)


@pytest.mark.parametrize(
    "line", ["analyze a.csv --age", "analyze a.csv --scale", "plan --specimens 5 --shape 2 --scale"]
)
def test_other_commands_refuse_a_comma_in_the_same_words(line):
    result = command(*line.split(), "1,000")
    assert (result.code, "`1,000` cannot be read" in result.err) == (2, True)
