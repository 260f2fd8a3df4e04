"""Measurements under which a specimen could pass for a survivor that it is not."""

import pytest

from lifemon import analyze
from lifemon.problems.facts import Age
from lifemon.problems.kinds.counters import LateChannel, MeasurementUnits, OverwrittenCounter
from lifemon.problems.kinds.limits import BetweenReadings, UnseenFailure, WornAlready
from lifemon.problems.problem import ProblemsError
from lifemon.service.measured import suggest_sources
from tests.lab import OWN
from tests.service.facts import facts_of, settings_of


def watch(lab, rule, *, more="", test=""):
    return lab.configure(f"{OWN}\n{test}", f'kind = "counter"\n{more}\nfails_when = {{ {rule} }}')


def table(header, *rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [[header], *rows])


def problems(lab, kind=object):
    return facts_of(lab.step(), kind)


DIM = 'column = "x", below = "70%"'


@pytest.mark.parametrize(
    ("values", "age"),
    [([100, 30, 30, 30, 30], 1), ([100, 93, 86, 80, 73, 69, 65], 5), ([100, 30], 1)],
)
def test_wear_before_the_readings_that_make_100_per_cent(sqlite_lab, values, age):
    lab = watch(sqlite_lab, DIM).write("A.csv", table("hours,x", *enumerate(values)))
    (problem,) = (each for each in lab.step().problems if each.kind == "worn-already")
    assert {"fails_when": {"of": "start"}} in settings_of(problem)
    assert watch(lab, DIM + ', of = "start"').specimens() == {"A": ("failed", age)}
    assert problems(lab) == []


@pytest.mark.parametrize(
    ("first", "values", "asks"),
    [
        (0, [100, 98, 98, 98], False),
        (0, [0, 98, 98, 98], False),
        (1, [100, 75, 75], False),
        (1, [100, 65, 65], True),
    ],
)
def test_a_first_reading_need_not_be_like_the_next(sqlite_lab, first, values, asks):
    lab = watch(sqlite_lab, DIM).write("A.csv", table("cycle,x", *enumerate(values, first)))
    assert problems(lab) == [WornAlready()] * asks


@pytest.mark.parametrize("more", ["", "run_out = 70"])
@pytest.mark.parametrize("blank", ["", "NaN"])
def test_a_count_that_goes_on_without_its_measurement(sqlite_lab, blank, more):
    rows = [(10 * n, 9 if n < 4 else blank) for n in range(1, 7)]
    lab = watch(sqlite_lab, DIM, more=more).write("A.csv", table("cycle,x", *rows))
    assert problems(lab) == []
    assert UnseenFailure("unmeasured", "A", 30) in problems(lab.append("A.csv", f"70,{blank}\n"))
    lab.run("record", "t", "A", "suspended", "30", "--why", "the lead came off")
    assert problems(lab) == []


@pytest.mark.parametrize(("required", "holds"), [(5000, False), (5500, True)])
def test_a_requirement_between_two_readings(sqlite_lab, required, holds):
    test = (
        f'specimens = 1\nstop = {{ requirement = {{ life = "R50/C50", at_least = {required} }} }}'
    )
    lab = watch(sqlite_lab, 'column = "x", below = 5', test=test)
    lab.write("A.csv", table("hours,x", (0, 9), (5000, 6), (6000, 4)))
    offered = [s for each in lab.step().problems for s in settings_of(each)]
    assert ({"fails_when": {"between": True}} in offered) == holds
    assert problems(lab, BetweenReadings) == [BetweenReadings(("A",), Age(required, None))] * holds
    assert problems(watch(lab, 'column = "x", below = 5, between = false', test=test)) == []


@pytest.mark.parametrize(
    ("rule", "last", "asks"),
    [
        ("consecutive = 3", [(49, 1), (50, 1)], True),
        ("first = 3", [(55, 1)], True),
        ("first = 3", [(50, 9)], False),
    ],
)
def test_a_run_out_that_was_not_seen_sound(sqlite_lab, rule, last, asks):
    lab = watch(sqlite_lab, f"{DIM}, {rule}", more="run_out = 50")
    lab.write("A.csv", table("cycle,x", (15, 9), (30, 9), (45, 9), *last))
    assert lab.specimens() == {"A": ("suspended", 50)}
    assert [each.case for each in problems(lab, UnseenFailure)] == ["run-out"] * asks


def test_a_mean_beside_numbered_channels_is_no_specimen(sqlite_lab):
    lab = watch(sqlite_lab, "below = 1", more='channels = "Cell *"')
    lab.write("a.csv", table("Cycle,Cell 1,Cell 2,Cell mean", (1, 2, 4, 3), (2, 2, 4, 3)))
    assert list(lab.specimens()) == ["Cell 1", "Cell 2"]
    (problem,) = lab.step().problems
    assert (problem.kind, settings_of(problem)) == ("odd-channel", [{"ignore": ["Cell mean"]}])
    assert suggest_sources(lab.rig)[0].settings["ignore"] == ["Cell mean"]
    assert not problems(watch(lab, "below = 1", more='channels = "Cell *"\nignore = "Cell mean"'))
    assert len(watch(lab, "below = 1", more='channels = ["Cell *", "Cell mean"]').specimens()) == 3


def test_a_channel_that_starts_late(sqlite_lab):
    lab = watch(sqlite_lab, "below = 1", more='channels = "Cell *"')
    lab.write("a.csv", table("Cycle,Cell 1,Cell 2", (10, "", 2), (400, 2, 2), (500, 2, 2)))
    assert LateChannel("Cell 1", 400) in problems(lab)


@pytest.mark.parametrize(("limit", "asks"), [("2", True), ('"80%"', False)])
def test_one_number_against_two_units(sqlite_lab, limit, asks):
    lab = watch(sqlite_lab, f'column = "Capacity", below = {limit}')
    lab.write("A.csv", "Cycle,Capacity [Ah]\n1,2.5\n").write(
        "B.csv", "Cycle,Capacity [mAh]\n1,2500\n"
    )
    mixed = MeasurementUnits((("Ah", "rig/A.csv"), ("mAh", "rig/B.csv")))
    assert problems(lab, MeasurementUnits) == [mixed] * asks


@pytest.mark.parametrize("header", ["LED,0 h,1000 h,2000 h", "LED,Flux 0h,Flux 500h,Flux 900h"])
@pytest.mark.parametrize("options", [{}, {"failure": [""], "scale": 1000}])
def test_a_column_for_each_age_is_named_and_offered_no_setting(tmp_path, header, options):
    (tmp_path / "led.csv").write_text(table(header, ("L1", 990, 920, 850), ("L2", 980, 930, 860)))
    with pytest.raises(ProblemsError) as refusal:
        analyze(tmp_path / "led.csv", **options)
    (problem,) = refusal.value.problems
    assert (problem.kind, problem.facts.case) == ("unsupported-layout", "ages-across")
    assert (bool(problem.remedies), settings_of(problem)) == (True, [])


def test_each_decimal_mark_shows_the_levels_that_it_gives(tmp_path):
    rows = "A;1.200;40;F\nB;1.200;50;F\nC;1.500;20;F\nD;1.500;30;F\n"
    (tmp_path / "loads.csv").write_text(f"id;load;cycles;status\n{rows}")
    with pytest.raises(ProblemsError) as refusal:
        analyze(tmp_path / "loads.csv", stress={"load": {"law": "power", "use": 750}})
    remedies = refusal.value.problems[0].remedies
    levels = {each.settings["decimal"]: each.trial.levels for each in remedies if each.settings}
    assert levels == {",": {"load": ("1,200", "1,500")}, ".": {"load": ("1.2", "1.5")}}


@pytest.mark.parametrize(("required", "state"), [(10, "hold"), (11, "continue")])
def test_a_last_line_beyond_the_limit_with_no_line_end_holds_a_pass(sqlite_lab, required, state):
    rule = f'requirement = {{ life = "R50/C50", at_least = {required} }}'
    lab = watch(sqlite_lab, 'column = "x", below = 5', test=f"specimens = 1\nstop.{rule}")
    lab.write("A.csv", table("cycle,x", *((n, 9) for n in range(1, 10))) + "10,3").step()
    lab.clock.advance(seconds=11)
    status = lab.step()
    assert (status.verdict.state, len(status.problems)) == (state, state == "hold")
    assert lab.append("A.csv", "\n").step().verdict.outcome == "fail"


@pytest.mark.parametrize(
    ("more", "value", "asks"),
    [
        ("restarts = true", 8.5, True),
        ("", 8.5, True),
        ("restarts = false", 8.5, False),
        ("restarts = true", 10, False),  # the same rows, exported again
    ],
)
def test_a_file_that_is_overwritten_by_a_new_count(sqlite_lab, more, value, asks):
    lab = watch(sqlite_lab, DIM, more=more)
    lab.write("A.csv", table("cycle,x", *((n, 10) for n in range(1, 101)))).step()
    lab.write("A.csv", table("cycle,x", *((n, value) for n in range(1, 21)))).step()
    lab.append("A.csv", "".join(f"{n},{value}\n" for n in range(21, 111)))
    assert problems(lab, OverwrittenCounter) == [OverwrittenCounter("A", 100)] * asks
    lab.run("record", "t", "A", "failed", "210", "--why", "both runs")
    assert problems(lab) == []
