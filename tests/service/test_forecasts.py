"""Forecasts from measurements, from the file to the status, the report and the mail."""

from datetime import UTC, datetime, timedelta

import pytest

from benchmarks import forecasts as replays
from lifemon.reports.digest import render_digest
from lifemon.reports.drawing import draw_plot
from lifemon.reports.html.pages import render_report
from tests.lab import OWN

SOURCE = (
    'kind = "counter"\ncolumns = { specimen = "cell" }\nfails_when = { column = "x", below = 80 }'
)
LIVES = {"A": 95, "B": 105, "C": 115, "C7": 200, "C8": 260, "C9": 300}
START = datetime(2026, 2, 1)


def fade(life, cycle):
    """Every cell has the same shape, so its forecast must be its life."""
    return 100 - 20 * (cycle / life) ** 2


def cycled(lab, until, paths=None, *, test="", source=SOURCE):
    """A cycle a day, up to day `until`."""
    paths = paths or {name: lambda n, life=life: fade(life, n) for name, life in LIVES.items()}
    rows = (
        f"{START + timedelta(n)},{name},{n},{path(n):.6f}\n"
        for n in range(1, until + 1)
        for name, path in paths.items()
    )
    lab.configure(f'{OWN}\nunit = "cycles"\n{test}', source, top='timezone = "UTC"')
    return lab.write("log.csv", "timestamp,cell,cycle,x\n" + "".join(rows)).step()


def test_with_three_failed_peers_each_life_is_forecast_with_a_date(lab):
    cycled(lab, 120)
    summary = lab.run("status", "t", "--json").json["measurements"]
    assert (summary["column"], summary["limit"]) == ("x", 80)
    for forecast, name in zip(summary["forecasts"], ("C7", "C8", "C9"), strict=True):
        life = forecast["life"]
        assert (forecast["specimen"], forecast["age"], forecast["basis"]) == (name, 120, "peers")
        assert forecast["value"] == pytest.approx(fade(LIVES[name], 120))
        assert life["lower"] < life["value"] == pytest.approx(LIVES[name], rel=0.002)
        assert life["value"] < life["upper"]
    assert summary["forecasts"][0]["date"]["value"] in ("2026-08-19", "2026-08-20")  # day 200


@pytest.mark.plots
def test_it_is_in_the_status_the_report_and_the_mail(sqlite_lab):
    cycled(sqlite_lab, 120)
    assessment = sqlite_lab.store.assessment("t")
    mail = render_digest([assessment], {}, now=datetime.now(UTC))
    for text in (sqlite_lab.run("status").out, render_report(assessment), mail.text, mail.html):
        assert "C7 is next, at about 200 cycles, around " in text
    assert [each.state for each in assessment.paths] == ["failed"] * 3 + ["running"] * 3
    plot = draw_plot(assessment, "paths").decode()
    assert all(f">{label}<" in plot for label in ("Failed", "Running", "Limit", "Next: C7"))


def test_until_then_a_line_gives_only_a_latest_age(sqlite_lab):
    first = cycled(sqlite_lab, 110).measurements.forecasts[0]
    assert (first.specimen, first.basis, first.life.value) == ("C", "line", None)
    assert first.life.upper > LIVES["C"]
    assert "C should fail no later than about" in sqlite_lab.run("status", "t").out


@pytest.mark.parametrize(
    "path",
    [lambda n: 100 - 0.1 * (n % 3), lambda n: 100 - n**0.5],
    ids=["hardly worn", "slowing"],
)
def test_no_line_is_drawn_where_it_would_be_no_latest_age(sqlite_lab, path):
    (forecast,) = cycled(sqlite_lab, 60, {"A": path}).measurements.forecasts
    assert (forecast.basis, forecast.life) == ("none", None)


def test_sudden_failures_say_nothing_of_the_others(sqlite_lab):
    paths = {
        name: lambda n, life=life: 100 + n % 2 if n < life else 0 for name, life in LIVES.items()
    }
    assert [each.life for each in cycled(sqlite_lab, 120, paths).measurements.forecasts] == [
        None
    ] * 3


def test_a_path_unlike_the_rest_is_named_and_not_forecast_by_them(sqlite_lab):
    lives = {f"N{life}": life for life in (95, 105, 115, 150, 170, 190, 210)}
    paths = {name: lambda n, life=life: fade(life, n) for name, life in lives.items()}
    summary = cycled(sqlite_lab, 120, paths | {"<odd>": lambda n: max(85, 100 - n)}).measurements
    assert summary.unusual == ("<odd>",)
    assert [each.specimen for each in summary.forecasts if each.life is None] == ["<odd>"]
    assert "path of &lt;odd&gt; is unlike" in render_report(sqlite_lab.store.assessment("t"))


def test_a_forecast_meets_no_rule_and_follows_what_people_say(sqlite_lab):
    status = cycled(sqlite_lab, 199, test="stop = { failures = 4 }")
    assert (status.verdict.state, status.counts.failed) == ("continue", 3)
    sqlite_lab.run("record", "t", "C7", "suspended", "--why", "taken off")
    sqlite_lab.run("void", "t", "A", "--why", "wrongly wired")
    summary = sqlite_lab.step().measurements
    assert [(each.specimen, each.basis) for each in summary.forecasts] == [
        ("C8", "line"),
        ("C9", "line"),
    ]
    assert "A" not in [each.specimen for each in sqlite_lab.store.assessment("t").paths]


@pytest.mark.plots
def test_an_open_circuit_does_not_flatten_the_plot(sqlite_lab):
    paths = {"A": lambda n: 1 if n < 9 else 9.9e37, "B": lambda n: 1 + n / 10}
    cycled(sqlite_lab, 10, paths, source=SOURCE.replace("below = 80", "above = 10"))
    plot = draw_plot(sqlite_lab.store.assessment("t"), "paths").decode()
    assert ">10<" in plot
    assert "e+3" not in plot


@pytest.mark.parametrize("name", ["Virkler", "Alloy-A"])
def test_real_cracks_are_forecast_within_5_per_cent(reference, tmp_path, name):
    file, limit = replays.REAL[name]
    paths = replays.real_paths(reference.parent / "measurements" / file)
    figures = replays.figures(list(replays.replay(paths, limit, tmp_path)))
    assert figures["none made"] == 0
    assert figures["error from then on"] <= 0.05 < figures["a line's"]
    assert figures["bounds hold the crossing"] >= 0.8


@pytest.mark.parametrize("name", replays.SIMULATED)
def test_the_bounds_hold_simulated_lives(tmp_path, name):
    figures = replays.figures(replays.simulated(name, 4, tmp_path))
    assert figures["none made"] < 0.1
    assert figures["bounds hold the crossing"] >= 0.8
    assert figures["width of the bounds"] < 0.4
