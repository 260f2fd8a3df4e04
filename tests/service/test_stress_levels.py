"""A watched test at several stress levels: where each level comes from, and what is told."""

from datetime import UTC, datetime

import pytest

from lifemon.config.load import load
from lifemon.errors import InputError
from lifemon.problems.kinds.rows import BadNumber
from lifemon.reports.digest import render_digest
from tests.lab import HEADER
from tests.service.facts import facts_of, keys_of

OVEN = 'stress.oven = { law = "arrhenius", use = 40 }'
OWN = f'clock = "own"\n{OVEN}'


def levels(lab):
    lab.step()
    specimens = lab.store.assessment("t").specimens
    return {each.name: [level.value for level in each.stress] for each in specimens if each.name}


def test_a_level_comes_from_a_column_a_source_a_files_name_or_another_file(lab):
    lab.configure(
        OWN,
        'files = "column.csv"',
        'files = "hot.csv"\nstress = { oven = "257 °F" }',
        "files = 'at *.csv'\nstress = { oven = 'at (\\d+)' }",
        'files = "plan.csv"\nkind = "sheet"',
        'files = "bare.csv"',
    )
    lab.write("column.csv", "specimen,age,status,Oven\nA,10,F,85\n")
    lab.write("hot.csv", HEADER + "B,5,F\n")
    lab.write("at 105.csv", HEADER + "C,7,R\n")
    lab.write("plan.csv", "specimen,oven\nD,60\nE,70\n")
    lab.write("bare.csv", HEADER + "D,30,F\n")
    expected = {"A": [85], "B": [125], "C": [105], "D": [60], "E": [70]}
    assert levels(lab) == expected
    assert not lab.step().problems
    lab.restart()
    assert levels(lab) == expected
    assert {"oven": 85} in [event["stress"] for event in lab.run("events", "t", "--json").json]


def test_a_missing_level_is_a_problem_until_a_person_records_it(lab):
    lab.configure(OWN).write("log.csv", "specimen,age,status,oven\nA,10,F,85\nB,20,R,\n")
    (problem,) = lab.step().problems
    assert (problem.file, problem.line) == ("rig/log.csv", 3)
    assert (problem.kind, problem.facts.stress) == ("no-level", "oven")
    assert "record" in [each.action for each in problem.remedies]
    assert (
        lab.run("record", "t", "B", "running", "--stress", "oven=378.15 K", "--why", "x").code == 0
    )
    assert (levels(lab)["B"], lab.step().problems) == ([105], ())
    # A later record that is silent on the stress keeps it.
    assert lab.run("record", "t", "B", "failed", "25", "--why", "x").code == 0
    assert levels(lab)["B"] == [105]
    assert (
        "It has oven"
        in lab.run("record", "t", "B", "failed", "--stress", "load=3", "--why", "x").err
    )


def test_a_corrected_level_replaces_the_old_but_a_changed_one_is_a_problem(sqlite_lab):
    lab = sqlite_lab.configure(OWN, 'kind = "sheet"')
    lab.write("sheet.csv", "specimen,age,status,oven\nA,10,R,85\n").step()
    lab.write("sheet.csv", "specimen,age,status,oven\nA,10,R,105\n")
    assert (levels(lab), lab.step().problems) == ({"A": [105]}, ())
    lab.append("sheet.csv", "A,30,F,125\n")
    facts = lab.step().problems[0].facts
    assert (facts.kind, facts.other_level, facts.level) == ("two-levels", "105 °C", "125 °C")


def test_adding_a_stress_reads_the_files_again_and_doubles_nothing(sqlite_lab):
    lab = sqlite_lab.configure('clock = "own"')
    lab.write("log.csv", "hours,status,oven\n900,F,85\n1200,F,85\n100,F,125\n150,F,125\n")
    problem = lab.step().problems[0]
    assert (problem.kind, problem.remedies[0].table) == ("pooled-levels", ".stress.temperature")
    status = lab.configure(OWN).step()
    assert (status.counts.failed, status.problems, len(status.stress.levels)) == (4, (), 2)


def test_row_by_row_the_status_is_that_of_the_whole_file(sqlite_lab):
    lab = sqlite_lab.configure(f'clock = "shared"\nspecimens = 9\n{OVEN}')
    ovens = dict(zip("ABCDEFGHI", [125, 105, 85] * 3, strict=True))
    lab.write(
        "log.csv",
        "specimen,age,status,oven\n" + "".join(f"{n},1,R,{c}\n" for n, c in ovens.items()),
    )
    for name, age in zip("ADBGEC", (90, 140, 260, 280, 500, 900), strict=True):
        status = lab.append("log.csv", f"{name},{age},F,{ovens[name]}\n").step()
    assert status.outlook.next_failure.lower > 900
    lab.restart()
    assert lab.step() == status

    digest = render_digest([lab.store.assessment("t")], {}, now=datetime.now(UTC))
    assert "B10 at 40 °C: " in digest.text
    assert "Life against oven" in digest.html


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("stress = { ofen = 85 }", "Did you mean `oven`"),
        ('stress = { oven = "warm" }', r"line 8: tests\.t\.sources\.stress\.oven: "),
    ],
)
def test_a_sources_level_is_checked_with_the_configuration(sqlite_lab, source, message):
    with pytest.raises(InputError, match=message) as refusal:
        load(sqlite_lab.configure(OWN, source).file)
    assert (BadNumber("warm", "oven", "no-level").says() in str(refusal.value)) == (
        "warm" in source
    )


@pytest.mark.parametrize(("cell", "problems"), [("135", 1), ("147.5", 0), ("423 K", 0)])
def test_a_column_that_contradicts_the_source_is_a_problem(sqlite_lab, cell, problems):
    lab = sqlite_lab.configure(OWN, "stress = { oven = 150 }")
    lab.write("log.csv", f"specimen,age,status,Oven [°C]\nA,10,F,{cell}\n")
    found = [(each.kind, each.written) for each in facts_of(lab.step())]
    assert found == [("level-contradicted", cell)] * problems


def test_one_name_in_two_ovens_files_is_asked_about(sqlite_lab):
    lab = sqlite_lab.configure(OWN, "stress = { oven = '(\\d+)' }")
    lab.write("85.csv", HEADER + "A,900,F\n").write("125.csv", HEADER + "A,100,F\n")
    problem = lab.step().problems[0]
    assert (problem.kind, keys_of(problem)) == ("two-levels", ["prefix"])
