"""Whoever asks about a unit gets the same answer."""

import random
import subprocess
import sys

import pytest

from lifemon.assess.assumptions.conditions import Quantity, condition
from lifemon.ingest.counters.header import above_readings
from lifemon.lexicon.age_units import parse_unit
from lifemon.lexicon.stress_units import converted, spelling, split_heading
from tests.ingest.tables import read

PREFIXES = {"n": 1e-9, "µ": 1e-6, "u": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6, "G": 1e9}
LOADS = ["Pa", "bar", "N", "Nm", "V", "Vdc", "A", "W", "Hz"]
OTHERS = ["m", "g", "Ah", "Wh", "Ohm"]


def answers(name, form, unit):
    text = form.format(name, unit)
    found = condition(text, "5")
    rows = [(1, ["Cycles", name]), (2, ["", unit]), (3, ["1", "5"]), (4, ["2", "6"])]
    return {
        "condition": found and found.kind,
        "name of a stress": split_heading(text)[0] == name,
        "row of units": above_readings(rows).names == ("Cycles", f"{name} [{unit}]"),
        "problems": len(read(f"hours,status,{text}\n410,F,3\n520,F,7\n630,S,3\n").meaning_problems),
    }


@pytest.mark.parametrize("unit", LOADS + OTHERS)
def test_every_prefix_of_a_unit_is_treated_as_the_unit_is(unit):
    chance = random.Random(unit)
    for prefix in PREFIXES:
        if prefix + unit == "km":  # a vehicle's age
            continue
        name = chance.choice(["Drive", "Setting", "Supply"])
        form = chance.choice(["{} [{}]", "{} ({})"] + ["{}_{}"] * (len(unit) > 1))
        plain = answers(name, form, unit)
        assert answers(name, form, prefix + unit) == plain, (form, prefix)
        assert plain["condition"] == (Quantity.LOAD if unit in LOADS else None)
        assert plain["row of units"] and not plain["problems"]


@pytest.mark.parametrize("unit", LOADS)
def test_a_prefix_converts_by_its_factor(unit):
    for prefix, factor in PREFIXES.items():
        assert converted(2.5, spelling(prefix + unit), unit) == pytest.approx(
            2.5 * factor, rel=1e-9, abs=0
        )


def test_letter_case_counts_only_where_it_tells_units_apart():
    meant = {"mpa": "MPa", "mPa": "mPa", "KN": "kN", "mv": "mV", "MV": "MV", "NM": "Nm", "nm": "nm"}
    assert {text: spelling(text) for text in meant} == meant


@pytest.mark.parametrize("text", ["Exposure UV", "Region NA", "Rig M", "Signal_in", "Rig A"])
def test_letters_that_only_look_like_a_unit_name_no_condition(text):
    assert condition(text, "5") is None


@pytest.mark.parametrize("name", ["celsius", "Kelvin", "fahrenheit"])
def test_a_column_named_after_a_scale_of_temperature_is_a_condition_and_no_count(name):
    assert condition(name, "85").kind is Quantity.TEMPERATURE
    assert not read(f"hours,status,{name}\n410,F,85\n520,F,125\n").meaning_problems


@pytest.mark.parametrize("word", ["cycles", "Zyklen", "LW", "revs", "ops", "h", "Std"])
def test_an_age_may_be_counted_in_thousands(word):
    assert parse_unit(f"k{word}") == parse_unit(f"kilo{word}") == parse_unit(f"1000 {word}")


@pytest.mark.parametrize(("unit", "asks"), [("h", True), ("Stunden", True), ("years", False)])
def test_the_calendar_checks_every_spelling_of_a_short_unit_of_time(sqlite_lab, unit, asks):
    rows = "specimen,age,status,date\nA,10,F,2024-01-01\nB,20,F,2024-01-02\nC,900,F,2024-01-03\n"
    sqlite_lab.configure(f'clock = "shared"\nspecimens = 3\nunit = "{unit}"')
    assert bool(sqlite_lab.write("a.csv", rows).step().problems) == asks


def test_the_lexicon_needs_no_numpy():
    code = (
        "import sys, lifemon.lexicon.headings, lifemon.lexicon.stress_units;"
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_prefix_that_lost_its_case_is_not_guessed_where_both_are_in_use():
    assert converted(1, "mn", "N") is None
    assert (converted(1, "mN", "N"), converted(1, "MN", "N")) == (0.001, 1e6)
