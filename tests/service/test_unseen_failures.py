"""Measurements under which a specimen could pass for a survivor that it is not."""

import pytest

from lifemon.service.measured import suggest_sources
from tests.advice import ask, remedies
from tests.lab import OWN, command


def watch(lab, rule, *, more="", test=""):
    return lab.configure(f"{OWN}\n{test}", f'kind = "counter"\n{more}\nfails_when = {{ {rule} }}')


def table(header, *rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [[header], *rows])


def asked(lab):
    return " ".join(each.message for each in lab.step().problems)


DIM = 'column = "x", below = "70%"'


@pytest.mark.parametrize(
    ("values", "age"),
    [([100, 30, 30, 30, 30], 1), ([100, 93, 86, 80, 73, 69, 65], 5), ([100, 30], 1)],
)
def test_wear_before_the_readings_that_make_100_per_cent(sqlite_lab, values, age):
    lab = watch(sqlite_lab, DIM).write("A.csv", table("hours,x", *enumerate(values)))
    assert 'set `of = "start"`' in asked(lab)
    assert watch(lab, DIM + ', of = "start"').specimens() == {"A": ("failed", age)}
    assert asked(lab) == ""


@pytest.mark.parametrize(
    ("first", "values", "doubt"),
    [
        (0, [100, 98, 98, 98], False),
        (0, [0, 98, 98, 98], False),
        (1, [100, 75, 75], False),
        (1, [100, 65, 65], True),
    ],
)
def test_a_first_reading_need_not_be_like_the_next(sqlite_lab, first, values, doubt):
    lab = watch(sqlite_lab, DIM).write("A.csv", table("cycle,x", *enumerate(values, first)))
    assert bool(asked(lab)) == doubt


@pytest.mark.parametrize("more", ["", "run_out = 70"])
@pytest.mark.parametrize("blank", ["", "NaN"])
def test_a_count_that_goes_on_without_its_measurement(sqlite_lab, blank, more):
    rows = [(10 * n, 9 if n < 4 else blank) for n in range(1, 7)]
    lab = watch(sqlite_lab, DIM, more=more).write("A.csv", table("cycle,x", *rows))
    assert asked(lab) == ""
    assert "no measurement since 30" in asked(lab.append("A.csv", f"70,{blank}\n"))
    lab.run("record", "t", "A", "suspended", "30", "--why", "the lead came off")
    assert asked(lab) == ""


@pytest.mark.parametrize(("required", "holds"), [(5000, False), (5500, True)])
def test_a_requirement_between_two_readings(sqlite_lab, required, holds):
    test = (
        f'specimens = 1\nstop = {{ requirement = {{ life = "R50/C50", at_least = {required} }} }}'
    )
    lab = watch(sqlite_lab, 'column = "x", below = 5', test=test)
    lab.write("A.csv", table("hours,x", (0, 9), (5000, 6), (6000, 4)))
    assert ("`between = true`" in asked(lab)) == holds
    assert "between" not in asked(watch(lab, 'column = "x", below = 5, between = false', test=test))


@pytest.mark.parametrize(
    ("rule", "last", "doubt"),
    [
        ("consecutive = 3", [(49, 1), (50, 1)], True),
        ("first = 3", [(55, 1)], True),
        ("first = 3", [(50, 9)], False),
    ],
)
def test_a_run_out_that_was_not_seen_sound(sqlite_lab, rule, last, doubt):
    lab = watch(sqlite_lab, f"{DIM}, {rule}", more="run_out = 50")
    lab.write("A.csv", table("cycle,x", (15, 9), (30, 9), (45, 9), *last))
    assert lab.specimens() == {"A": ("suspended", 50)}
    assert ("counts as a run-out" in asked(lab)) == doubt


def test_a_mean_beside_numbered_channels_is_no_specimen(sqlite_lab):
    lab = watch(sqlite_lab, "below = 1", more='channels = "Cell *"')
    lab.write("a.csv", table("Cycle,Cell 1,Cell 2,Cell mean", (1, 2, 4, 3), (2, 2, 4, 3)))
    assert (list(lab.specimens()), '`ignore = ["Cell mean"]`' in asked(lab)) == (
        ["Cell 1", "Cell 2"],
        True,
    )
    assert suggest_sources(lab.rig)[0].settings["ignore"] == ["Cell mean"]
    assert asked(watch(lab, "below = 1", more='channels = "Cell *"\nignore = "Cell mean"')) == ""
    assert len(watch(lab, "below = 1", more='channels = ["Cell *", "Cell mean"]').specimens()) == 3


def test_a_channel_that_starts_late(sqlite_lab):
    lab = watch(sqlite_lab, "below = 1", more='channels = "Cell *"')
    lab.write("a.csv", table("Cycle,Cell 1,Cell 2", (10, "", 2), (400, 2, 2), (500, 2, 2)))
    assert "Cell 1 has no reading before 400" in asked(lab)


@pytest.mark.parametrize(("limit", "doubt"), [("2", True), ('"80%"', False)])
def test_one_number_against_two_units(sqlite_lab, limit, doubt):
    lab = watch(sqlite_lab, f'column = "Capacity", below = {limit}')
    lab.write("A.csv", "Cycle,Capacity [Ah]\n1,2.5\n").write(
        "B.csv", "Cycle,Capacity [mAh]\n1,2500\n"
    )
    assert ("rig/A.csv is in Ah and rig/B.csv is in mAh" in asked(lab)) == doubt


@pytest.mark.parametrize("header", ["LED,0 h,1000 h,2000 h", "LED,Flux 0h,Flux 500h,Flux 900h"])
@pytest.mark.parametrize("options", [[], ["--failure", "", "--scale", "1000"]])
def test_a_column_for_each_age_is_named_and_offered_no_setting(tmp_path, header, options):
    (tmp_path / "led.csv").write_text(table(header, ("L1", 990, 920, 850), ("L2", 980, 930, 860)))
    result = command("analyze", tmp_path / "led.csv", *options)
    assert (result.code, "Transpose" in result.err, remedies(result.err)) == (2, True, [])


def test_each_decimal_mark_shows_the_levels_that_it_gives(tmp_path):
    rows = "A;1.200;40;F\nB;1.200;50;F\nC;1.500;20;F\nD;1.500;30;F\n"
    (tmp_path / "loads.csv").write_text(f"id;load;cycles;status\n{rows}")
    _, question = ask(tmp_path / "loads.csv", "--stress", "load:power:750")
    assert "with load from 1,200 to 1,500" in question
    assert "with load from 1.2 to 1.5" in question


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
    assert asked(lab).count("began again after 100") == asks
    lab.run("record", "t", "A", "failed", "210", "--why", "both runs")
    assert asked(lab) == ""
