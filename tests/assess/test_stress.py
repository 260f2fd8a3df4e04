"""A table with stresses, from `analyze` to life in use."""

import json
import math
import shlex
from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

from lifemon import InputError, analyze
from lifemon.api import assess_data
from lifemon.problems.facts import Names
from lifemon.problems.kinds.rows import BadNumber
from lifemon.problems.kinds.stresses import (
    ImpossibleLevel,
    LevelUnit,
    NoLevel,
    StressUnits,
    UnlistedSurvivors,
    UseLevel,
)
from lifemon.problems.notes.stresses import UseBeyondLevels
from lifemon.problems.problem import ProblemsError
from lifemon.reports.content.plots import plots_of
from lifemon.reports.drawing import draw_plot
from lifemon.reports.export import export
from lifemon.reports.html.pages import render_report
from tests.lab import command
from tests.service.facts import facts_of, keys_of, notes_of

OVEN = {"oven": {"law": "arrhenius", "use": 40}}
QUANTILES = np.exp(0.5 * stats.norm.ppf([0.1, 0.7, 0.3, 0.9, 0.5]))


def median(celsius, energy=0.7):
    return 100_000 * math.exp(energy * 11604.518 * (1 / (celsius + 273.15) - 1 / 313.15))


def ovens(levels=(85, 105, 125), change=lambda level, life: life, written=str):
    """Lives exactly on an Arrhenius line of 0.7 eV, with a median of 100,000 at 40 °C."""
    return [
        f"{level}-{number},{change(level, median(level) * scatter):.6f},F,{written(level)}"
        for level in levels
        for number, scatter in enumerate(QUANTILES)
    ]


@pytest.fixture
def table(tmp_path):
    def write(rows, heading="oven"):
        path = tmp_path / "ovens.csv"
        path.write_text("\n".join([f"specimen,hours,status,{heading}", *rows, ""]), "utf-8")
        return path

    return write


def refusal(path, **options):
    """The first of the problems for which `analyze` refuses a file."""
    with pytest.raises(ProblemsError) as refused:
        analyze(path, **options)
    return refused.value.problems[0]


def published(folder, case, **options):
    parts = (each.split(":") for each in case["stress"])
    stress = {name: {"law": law, "use": float(use)} for name, law, use in parts}
    return analyze(folder / case["file"], stress=stress, model=case["model"], **options)


@pytest.fixture(scope="module")
def cases(stress_data):
    return json.loads((stress_data / "expected.json").read_text("utf-8"))


def test_published_tests_give_what_survreg_gives(stress_data, cases):
    for case in cases:
        fit = published(stress_data, case, bounds="fisher").stress
        ours = [fit.intercept.value, fit.sigma.value, fit.log_likelihood]
        assert ours == pytest.approx(
            [case[k] for k in ("intercept", "sigma", "log_likelihood")], rel=1e-5
        )
        assert {k: v.value for k, v in fit.slopes.items()} == pytest.approx(
            case["slopes"], rel=1e-5
        )
        assert astuple(fit.life["B10"]) == pytest.approx(
            tuple(case["B10_with_fisher_bounds"].values()), rel=1e-5
        )


def test_of_the_published_tests_only_the_bent_ones_are_held(stress_data, cases):
    """Nelson (1990) fits the superalloy with a Weibull and a curved line."""
    for case in cases:
        status = published(stress_data, case)
        bent = case["file"] in ("mylar.csv", "laminate.csv")
        bent |= (case["file"], case["model"]) == ("superalloy.csv", "weibull")
        assert (status.verdict.state == "hold") == bent, case
        assert [each.cause.kind for each in facts_of(status)] == ["bent-line"] * bent, case


def test_the_remedy_for_mylar_gives_the_published_figures(stress_data):
    arguments = "analyze", stress_data / "mylar.csv", "--model", "lognormal", "--json", "--stress"
    held = command(*arguments, "field_kV_per_mm:power:50").json
    assert held["stress"]["lack_of_fit_p"] == pytest.approx(0.006, abs=0.0005)
    stress = {"field_kV_per_mm": {"law": "power", "use": 50}}
    (problem,) = analyze(stress_data / "mylar.csv", stress=stress, model="lognormal").problems
    assert (problem.id, problem.facts.cause.level) == (held["problems"][0]["id"], "361.4 kV/mm")
    status = command(*arguments[:-1], *shlex.split(problem.remedies[0].option)).json
    assert (status["problems"], status["verdict"]["state"]) == ([], "stop")
    assert status["stress"]["lack_of_fit_p"] == pytest.approx(0.80, abs=0.005)
    assert status["stress"]["life"]["B10"]["value"] == pytest.approx(11_700, abs=50)
    assert [each["fitted"] for each in status["stress"]["levels"]] == [True] * 4 + [False]
    assert status["counts"]["failed"] == 46


def test_lives_on_a_line_give_its_energy_and_accelerations(table):
    status = analyze(table(ovens()), stress=OVEN, model="lognormal", ages=[100_000])
    fit = status.stress
    assert fit.slopes["oven"].value == pytest.approx(0.7)
    assert fit.life["B50"].value == pytest.approx(100_000)
    assert status.reliability_at[0].reliability.value == pytest.approx(0.5)
    for level in fit.levels:
        assert level.life["B50"].value == pytest.approx(median(level.stress["oven"]))
        assert level.acceleration == pytest.approx(100_000 / median(level.stress["oven"]))
        assert level.counts.failed == 5
    (note,) = notes_of(status, UseBeyondLevels)
    (distance,) = note.distances
    assert (note.use, distance.is_below) == ("40 °C", True)
    assert (distance.lowest, distance.highest, distance.unit) == (85, 125, "°C")
    # Nothing that pools the levels is given.
    assert not (
        status.kaplan_meier or status.weibull or status.exponential or status.rank_regression
    )
    assert status.distribution_free["B10"].value is None


@pytest.mark.parametrize(
    ("heading", "written", "settings"),
    [
        ("oven", lambda c: {85: "85 °C", 105: "378.15 K", 125: "257°F"}[c], {}),
        ("Oven [K]", lambda c: c + 273.15, {"use": 313.15}),
        ("oven_F", lambda c: c * 1.8 + 32, {"use": 104}),
        ("Oven (K)", lambda c: c + 273.15, {"unit": "C"}),
        ("Kammer", lambda c: f'"{c + 273},15"', {"column": "Kammer", "unit": "K", "use": 313.15}),
        ("oven", lambda c: f"{c} deg C", {}),
    ],
)
def test_units_in_cells_and_headings_are_understood(table, heading, written, settings):
    stress = {"oven": OVEN["oven"] | settings}
    fit = analyze(table(ovens(written=written), heading), stress=stress, model="lognormal").stress
    assert (fit.slopes["oven"].value, fit.life["B50"].value) == pytest.approx((0.7, 100_000))


def test_loads_in_other_units_of_one_kind_are_converted(table):
    cells = {100: "0.1 GPa", 200: "200", 400: "400 N/mm²"}
    rows = [
        f"{s}-{i},{1e12 / s**3 * q},F,{cells[s]}" for s in cells for i, q in enumerate(QUANTILES)
    ]
    stress = {"load": {"law": "power", "use": 50}}
    fit = analyze(table(rows, "Load [MPa]"), stress=stress, model="lognormal").stress
    assert (fit.slopes["load"].value, fit.life["B50"].value) == pytest.approx((-3, 1e12 / 50**3))
    assert fit.units == {"load": "MPa"}


@pytest.mark.parametrize(
    ("cell", "law", "facts"),
    [
        ("", "arrhenius", NoLevel("oven", "oven", 1, Names.of(["X"]), Names.of([]))),
        ("hot", "arrhenius", BadNumber("hot", "oven", "no-level")),
        ("85/125", "arrhenius", BadNumber("85/125", "oven", "no-level")),
        ("85 K", "arrhenius", ImpossibleLevel("oven", "-188.15 °C", "too-cold")),
        ("12 V", "arrhenius", LevelUnit("12 V", "oven", "V", "°C")),
        ("0", "power", ImpossibleLevel("oven", "0", "not-positive")),
    ],
)
def test_a_stress_that_is_missing_or_impossible_is_refused(table, cell, law, facts):
    path = table([*ovens(), f"X,500,F,{cell}"])
    problem = refusal(path, stress={"oven": {"law": law, "use": 40}})
    assert (problem.line, problem.facts) == (17, facts)
    assert problem.remedies[0].action is None  # it is mended in the file


def test_where_no_specimen_has_a_level_an_unused_column_is_offered(table):
    problem = refusal(table([*ovens(), "X,500,F,85"], "chamber"), stress=OVEN)
    assert (problem.kind, problem.facts.unused) == ("no-level", Names.of(["chamber"]))
    assert (problem.remedies[0].key, problem.remedies[0].option) == ("column", "--stress")


def test_it_is_asked_which_unit_the_use_level_is_in(table):
    kelvins = table(ovens(written=lambda c: c + 273.15), "oven [K]")
    assert refusal(kelvins, stress=OVEN).facts == UseLevel("oven", "K", "40 K", "too-cold")
    mixed = table(ovens(written=lambda s: f"{s} {'ksi' if s == 85 else 'MPa'}"))
    problem = refusal(mixed, stress={"oven": {"law": "power", "use": 40}})
    assert problem.facts == StressUnits("oven", ("MPa", "ksi"))


def test_a_specimen_whose_stress_changes_is_refused(table):
    facts = refusal(table([*ovens(), "X,100,R,85", "X,500,F,125"]), stress=OVEN).facts
    assert (facts.kind, facts.row.specimen, facts.stress) == ("two-levels", "X", "oven")
    assert (facts.level, facts.other_level) == ("125 °C", "85 °C")
    assert facts.other_place.endswith("line 17")


def test_survivors_at_no_known_level_are_refused(table):
    assert refusal(table(ovens()), stress=OVEN, specimens=20).facts == UnlistedSurvivors("oven", 5)


def test_failures_at_the_highest_level_alone_give_no_fit_and_the_reason(table):
    status = analyze(table([*ovens([125]), "A,900,R,85", "B,900,R,105"]), stress=OVEN)
    assert (status.stress, status.fit, status.verdict.state) == (None, None, "continue")
    assert (status.noted[0].kind, "at one level" in status.noted[0].why) == ("no-fit", True)


@pytest.mark.wording
def test_the_headline_says_that_a_fit_takes_two_levels(table):
    status = analyze(table([*ovens([125]), "A,900,R,85", "B,900,R,105"]), stress=OVEN)
    assert "two levels" in status.verdict.headline


def test_stability_waits_for_two_failures_at_each_of_two_levels(table):
    hot = [f"H{i},{100 + i},F,125" for i in range(12)]
    stop = {"stability": {"tolerance": 0.9}}

    def state(second):
        rows = [*hot[:2], "A,101.5,F,120", f"B,{second},120", *hot[2:], "Z,112,R,125"]
        return analyze(table(rows), stress=OVEN, stop=stop).verdict

    assert state("112,R").rule is None
    assert (state("110.5,F").rule, state("110.5,F").age) == ("stability", 110.5)


def test_a_bend_holds_even_a_planned_end_and_names_the_level(table):
    rows = ovens((65, 85, 105, 125), lambda level, life: life / (9 if level == 125 else 1))
    status = analyze(table(rows), stress=OVEN, model="lognormal", stop={"failures": 20})
    assert (status.verdict.state, status.verdict.rule) == ("hold", "failures")
    problem = status.problems[0]
    assert (problem.facts.cause.kind, problem.facts.cause.level) == ("bent-line", "125 °C")
    assert keys_of(problem) == ["range = [40, 105]"]


def test_leaving_out_the_level_nearest_to_use_is_never_offered(table):
    for odd, use in ((65, 40), (125, 130)):
        rows = ovens((65, 85, 105, 125), lambda at, life, odd=odd: life / (9 if at == odd else 1))
        stress = {"oven": {"law": "arrhenius", "use": use}}
        (problem,) = analyze(table(rows), stress=stress, model="lognormal").problems
        assert (problem.facts.cause.kind, problem.facts.cause.leaving_out) == ("bent-line", None)
        assert set(keys_of(problem)) <= {"range"}  # with no levels filled in


def test_unlike_shapes_hold_the_stop_and_name_the_level(table):
    def wider(level, life):
        return median(level) * (life / median(level)) ** (8 if level == 105 else 1)

    status = analyze(table(ovens(change=wider)), stress=OVEN, model="lognormal")
    assert status.verdict.state == "hold"
    cause = status.problems[0].facts.cause
    assert (cause.kind, cause.parameter, cause.level) == ("unlike-shapes", "σ", "105 °C")


@pytest.mark.parametrize(
    ("target", "outcome"), [(10_000, "pass"), (55_000, None), (300_000, "fail")]
)
def test_a_requirement_is_on_life_in_use(table, target, outcome):
    """B10 at 40 °C is 53,000, and no specimen runs for 10,000."""
    stop = {"requirement": {"at_least": target}}
    status = analyze(table(ovens()), stress=OVEN, model="lognormal", stop=stop)
    assert (status.verdict.outcome, status.age < 10_000) == (outcome, True)
    assert (status.requirement.lower >= target) == (outcome == "pass")


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"stop": {"requirement": {"life": "R90/C90", "at_least": 5}}}, 'a life such as "B10"'),
        ({"assumed_shape": 2}, "only a Weibull without stresses"),
        ({"acceleration": 3}, "the acceleration is fitted"),
        ({"stress": dict.fromkeys("abcd", OVEN["oven"])}, "at most 3"),
        ({"stress": {"load": {"law": "power", "use": 0}}}, "use level of load 0 is not above zero"),
    ],
)
def test_settings_that_cannot_work_with_stresses_are_refused(table, settings, reason):
    with pytest.raises(InputError, match=reason):
        analyze(table(ovens()), **{"stress": OVEN} | settings)


def test_the_next_level_is_the_one_that_tells_the_most_for_its_time(table):
    """With lives alike at all levels, it is the one nearest to use. A run-out can rule that out."""

    def advised(rows, **settings):
        status = analyze(
            table(rows), stress=OVEN, model="lognormal", clock="own", specimens=30, **settings
        )
        return status.stress.next_level["oven"]

    flat = ovens(change=lambda level, life: life * median(level, 0.02) / median(level))
    assert advised(flat, stop={"failures": 30}) == 85
    assert advised(ovens(), stop={"age": 300}) == 125
    assert analyze(table(ovens()), stress=OVEN, clock="own").stress.next_level is None


@pytest.mark.wording
def test_the_reason_ends_with_the_next_level(table):
    settings = {"model": "lognormal", "clock": "own", "specimens": 30, "stop": {"age": 300}}
    assert analyze(table(ovens()), stress=OVEN, **settings).verdict.reason.endswith("at 125 °C.")


def test_groups_that_are_the_ovens_get_one_fit_and_designs_one_each(table):
    rows = ovens(written=lambda level: f"{level},oven {level}")
    sizes = {"oven 85": 7, "oven 105": 5, "oven 125": 5}
    status = analyze(table(rows, "oven,group"), stress=OVEN, specimens=sizes)
    assert not status.groups
    assert [each.counts.running for each in status.stress.levels] == [2, 0, 0]

    rows = ovens(written=lambda level: f"{level},old")
    rows += ovens(change=lambda _, life: 3 * life, written=lambda level: f"{level},well made")
    status = analyze(table(rows, "oven,group"), stress=OVEN, model="lognormal")
    assert status.groups["old"].stress.life["B50"].value == pytest.approx(100_000)
    assert status.comparison.b10_ratios[0].ratio.value == pytest.approx(3)
    assert status.comparison.log_rank_p is None


def test_a_second_stress_that_is_not_named_holds_the_stop(table):
    rows = [f"{row},{12 + 12 * (index % 2)}" for index, row in enumerate(ovens())]
    (problem,) = analyze(table(rows, "oven,Voltage"), stress=OVEN).problems
    assert (problem.kind, problem.remedies[0].option) == (
        "pooled-levels",
        "--stress Voltage:power:USE",
    )
    measured = ovens(written=lambda level: f"{level},{level + 1}")
    assert not analyze(table(measured, "oven,Temperature"), stress=OVEN).problems


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_an_export_reads_back_to_the_same_fit(table, tmp_path, suffix):
    stress = {"oven": {"law": "arrhenius", "use": 313.15}}
    first = assess_data(table(ovens(written=lambda c: c + 273.15), "oven [K]"), stress=stress)
    export(first.specimens, tmp_path / f"out.{suffix}", "hours")
    assert analyze(tmp_path / f"out.{suffix}", stress=stress).stress == first.status.stress


@pytest.mark.plots
def test_the_report_has_a_plot_for_each_stress_and_one_of_the_levels(table):
    rows = [f"{row},{12 + 12 * (index % 2)}" for index, row in enumerate(ovens())]
    stress = OVEN | {"<b>volts": {"law": "power", "use": 5}}
    assessment = assess_data(table([*rows, "X,3000,S,85,12"], "oven,<b>volts"), stress=stress)
    assert plots_of(assessment.status) >= {"life-stress", "life-stress-2", "probability"}
    assert "survival" not in plots_of(assessment.status)
    drawn = draw_plot(assessment, "life-stress").decode()
    assert all(text in drawn for text in ("Oven (°C)", "B90", "Not failed", "Use level"))
    page = render_report(assessment)
    assert "Activation energy" in page
    assert "<b>volts" not in page.lower()


@pytest.mark.plots
def test_a_lognormal_without_stresses_has_its_own_trace_bounds_and_outlook(table):
    """With every life known, the fit is the logs' mean and s.d., and the median has t bounds."""
    logs = np.random.default_rng(5).normal(5, 0.6, 12)
    rows = [f"S{index},{math.exp(each)},F," for index, each in enumerate(logs)]
    status = analyze(table(rows, "note"), model="lognormal")
    assert (status.trace[-1].scale, 1 / status.trace[-1].shape) == pytest.approx(
        (math.exp(logs.mean()), logs.std())
    )
    limits = stats.t.interval(0.9, 11, logs.mean(), stats.sem(logs))
    assert astuple(status.lognormal.mu)[1:] == pytest.approx(limits, abs=0.003)
    assert status.fit.life == status.lognormal.life != status.weibull.life
    assert status.fit_check.fits

    running = assess_data(table(rows, "note"), model="lognormal", clock="own", specimens=40)
    outlook = running.status.outlook
    # The highest of 28 more lives: its median is 2 s.d. above the mean.
    assert math.log(outlook.end.value) == pytest.approx(logs.mean() + 2 * logs.std(ddof=1), abs=0.1)
    assert "Lognormal fit" in draw_plot(running, "probability").decode()
    assert "assume the lognormal" in render_report(running)


def test_a_condition_that_changes_along_with_the_stress_holds_the_stop(table):
    path = table(ovens(written=lambda c: f"{c},{48 if c == 125 else 12}"), "oven,Voltage [V]")
    (problem,) = analyze(path, stress=OVEN).problems
    assert (problem.kind, problem.facts.heading) == ("along-with-stress", "Voltage [V]")
    # Groups are not offered, since they would be pooled again.
    offered = [each.settings or each.key for each in problem.remedies]
    assert offered == ["stress", {"ignore": ["Voltage [V]"]}]
    assert not analyze(path, stress=OVEN, ignore=["Voltage"]).problems


@pytest.mark.parametrize(
    ("rows", "settings", "cause"),
    [
        (ovens(written=lambda c: c + 273), {}, {"kind": "too-far-from-use"}),
        (ovens(written=lambda c: 210 - c), {}, {"kind": "wrong-way", "stress": "oven"}),
        (
            [*ovens(), "A,3000,F,40", "B,4000,F,40", "C,5200,F,40"],
            {"range": [60, 130]},
            {"kind": "early-outside-range", "level": "40 °C", "failures": 3},
        ),
        (
            [*ovens(), "A,800,F,10.5"],
            {},
            {"kind": "bent-line", "case": "lone-specimen", "level": "10.5 °C"},
        ),
    ],
)
def test_a_line_that_cannot_be_believed_holds_the_stop(table, rows, settings, cause):
    stress = {"oven": OVEN["oven"] | settings}
    status = analyze(table(rows), stress=stress, model="lognormal", stop={})
    assert status.verdict.state == "hold"
    assert {name: getattr(status.problems[0].facts.cause, name) for name in cause} == cause


def test_a_level_outside_the_range_that_agrees_with_the_line_holds_nothing(table):
    stress = {"oven": OVEN["oven"] | {"range": [70, 130]}}
    assert not analyze(table(ovens((65, 85, 105, 125))), stress=stress, model="lognormal").problems
