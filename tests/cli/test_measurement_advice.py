"""`check` and `analyze` know measurements, and the source that they print reads them."""

import re
import shutil
import tomllib
from collections import Counter

import pytest

from lifemon.ingest.source import Source
from lifemon.problems.settings import toml
from lifemon.problems.text import Reader
from lifemon.service.measured import suggest_sources, trial_paths
from tests.advice import refused
from tests.cli.printed import checked_files, one_line
from tests.ingest.tables import workbook
from tests.ingest.test_counter_layouts import LONG, mts, tdms
from tests.lab import OWN, command

CELL = "cycle,capacity\n" + "".join(f"{n},{2 - n / 100:.2f}\n" for n in range(1, 31))
_SOURCE = re.compile(r"(?m)^\[\[tests\.t\.sources\]\]\n((?:.+\n)+)")


def offered_settings(lab):
    problems = checked_files(lab).status.problems
    return [each.settings for problem in problems for each in problem.remedies if each.settings]


def follow(lab, limit=None, *, accept_first_crossings=False):
    """Paste what `check` prints, with the lab's `limit`, and then each first remedy."""
    printed = lab.configure(OWN).run("check").out
    assert {"failure": [""]} not in offered_settings(lab)
    sources = _SOURCE.findall(printed)
    assert sources, printed
    if limit:
        sources = [each.replace("# fails_when", "fails_when") for each in sources]
    for _ in range(3):
        lab.configure(OWN, *(each.replace("below = LIMIT", limit or "") for each in sources))
        rules = [each["fails_when"] for each in offered_settings(lab) if "fails_when" in each]
        if accept_first_crossings or not rules:
            break
        limit += "".join(f", {key} = {toml(value)}" for key, value in rules[0].items())
    lab.step()
    lab.clock.advance(seconds=11)
    return lab.specimens()


def cycler(*cycles):
    rows = (f"{n}\t{ah}\t{step}\n" for n in cycles for ah, step in ((0.5, "C"), (2, "D"), (0, "R")))
    return "Cyc#\tAmp-hr\tState\n" + "".join(rows)


OWN_FILES = {
    "a file each": (
        {"A.csv": CELL, "B.csv": CELL[:29]},
        "below = 1.8",
        {"A": ("failed", 21), "B": ("running", 2)},
    ),
    "step letters": ({"A.012": cycler(7, 8, 9)}, "below = 1", {"A": ("running", 9)}),
    "rows": ({"all.csv": LONG}, "below = 50", {"A": ("failed", 20), "B": ("running", 30)}),
    "columns": (
        {"all.csv": "Cycle,Via 1,Via 2\n50,1,1\n100,1,1\n150,1,1\n200,1,900\n"},
        "above = 5",
        {"Via 1": ("running", 200), "Via 2": ("failed", 200)},
    ),
    "parts": (
        {"A7.csv": CELL, "A7_cont.csv": "cycle,capacity\n1,1.6\n2,1.5\n"},
        "below = 1.55",
        {"A7": ("failed", 32)},
    ),
    "timestamps": (
        {"A.csv": "Logged,amps\n2027-01-01 08:00,5\n2027-01-02 08:00,0\n"},
        "below = 1",
        {"A": ("failed", 24)},
    ),
    "a folder each": (
        {
            f"{name}/specimen.dat": mts("Axial Count", "segments", [(9.5, n, 90), (9.6, n + 2, 90)])
            for name, n in (("A", 18), ("B", 78))
        },
        None,
        {"A": ("running", 10), "B": ("running", 40)},
    ),
    "a dip": ({"A.csv": CELL.replace("1.91", "0.20")}, "below = 1.8", {"A": ("failed", 21)}),
}


@pytest.mark.parametrize("kind", OWN_FILES)
def test_the_printed_source_reads_each_layout(sqlite_lab, kind):
    files, limit, expected = OWN_FILES[kind]
    for name, content in files.items():
        sqlite_lab.write(name, content)
    assert follow(sqlite_lab, limit) == expected
    assert sqlite_lab.step().problems == ()


@pytest.mark.wording
def test_a_printed_remedy_can_be_pasted_into_the_limit(sqlite_lab):
    files, limit, expected = OWN_FILES["a dip"]
    source = 'kind = "counter"\nfails_when = {{ column = "capacity", {} }}'.format
    lab = sqlite_lab.configure(OWN, source(limit)).write("A.csv", files["A.csv"])
    pasted = re.search("set `([^`]+)` in `fails_when`", one_line(lab.run("check").out))[1]
    assert lab.configure(OWN, source(f"{limit}, {pasted}")).specimens() == expected


def test_and_a_workbook_of_several_sheets_and_a_tdms_file(sqlite_lab):
    rows = [["Cycle", "Force"], [1, 9], [2, 8], [3, 2]]
    sqlite_lab.write("A.xlsx", workbook(Info=[["Cycles", "Planned"], [900, "yes"]], Data=rows))
    sqlite_lab.write("B.tdms", tdms({"Cycles": [5, 9], "Force": [9.0, 8.0]}))
    assert follow(sqlite_lab, "below = 5") == {"A": ("failed", 3), "B": ("running", 9)}


@pytest.mark.parametrize(
    "content", [CELL, cycler(1, 2), "cycles\n" + "".join(f"{n}\n" for n in range(1, 21))]
)
def test_measurements_are_never_read_as_failures_unasked(sqlite_lab, content):
    status = sqlite_lab.configure(OWN).write("A.csv", content).step()
    assert (status.counts.specimens, len(status.problems)) == (0, 1)
    assert sqlite_lab.run("check").code == 2


def test_a_source_that_makes_every_row_a_failure_stops_nothing(sqlite_lab):
    lab = sqlite_lab.configure(
        OWN + "\nstop = { failures = 5 }", 'failure = [""]\nignore = "capacity"'
    )
    status = lab.write("A.csv", CELL).step()
    assert status.verdict.state == "hold"
    assert "every-row-fails" in [each.kind for each in status.problems]


@pytest.mark.parametrize(
    "content",
    [
        "cycles,load\n1200,90\n3900,80\n4100,70\n19000,60\n",
        "specimen,hours,load\nA,100,5\nB,200,5\nC,300,6\nD,400,7\n",
        "cycles to failure,load\n100,9\n200,8\n300,7\n400,6\n",
    ],
)
def test_a_list_of_lives_is_not_taken_for_measurements(tmp_path, content):
    (tmp_path / "lives.csv").write_text(content)
    assert [each.kind for each in refused(tmp_path / "lives.csv")] == ["no-status-column"]


def test_analyze_prints_a_configuration(tmp_path):
    (tmp_path / "A.csv").write_text(CELL)
    result = command("analyze", tmp_path / "A.csv")
    (source,) = tomllib.loads(result.err.partition("\n\n")[2])["tests"]["NAME"]["sources"]
    assert (result.code, source["kind"], source["columns"]) == (2, "counter", {"age": "cycle"})
    assert 'column = "capacity"' in result.err


def test_the_files_of_results_beside_them_are_left_out(tmp_path):
    for name, content in (
        ("cell1.csv", CELL),
        ("cell2.csv", CELL),
        ("ends.csv", "id,age,status\nA,5,F\n"),
    ):
        (tmp_path / name).write_text(content)
    (source,) = suggest_sources(tmp_path)
    assert (source.settings["files"], source.ages, source.limits) == (
        "cell*.csv",
        ("cycle",),
        ("capacity",),
    )
    first, _ = trial_paths(Source(folder=tmp_path, **source.settings), "capacity")
    assert (first.values[0], first.values[-1], first.limit.above) == (1.99, 1.7, None)


def test_a_rigs_own_format_is_named_though_no_source_matches_it(sqlite_lab):
    printed = sqlite_lab.configure(OWN).write("A.nda", b"NEWARE\0\0").run("check").out
    (note,) = [each for each in checked_files(sqlite_lab).notes if each.kind == "lesser-problem"]
    assert (note.place, note.facts.format) == ("rig/A.nda", "a Neware file")
    assert note.text(Reader.TERMINAL, test="t") in one_line(printed)


# The limits and the right readings are those in the READMEs beside the files.
FADED = 'below = "80%"'
MADE_UP = {
    "not-a-log": (None, {"cell1": ("running", 60)}),
    "step-letters": (None, {"cell": ("running", 3)}),
    "long": ("below = 0.7", {"A": ("failed", 200), "B": ("failed", 300), "C": ("running", 400)}),
    "wide": (
        "above = 100",
        {"Chain 1": ("failed", 200), "Chain 2": ("failed", 400), "Chain 3": ("running", 400)},
    ),
    "parts": (FADED, {"cell7": ("failed", 8)}),
    "timestamps": ("below = 1", {"p1": ("failed", 2)}),
    "workbook": (FADED, {"cell": ("failed", 4)}),
    "total-cycles": (None, {"P1": ("running", 6000)}),
    "segments": (None, {"specimen": ("running", 5000.5)}),  # its last row is segment 10,001
    "units-row": ('below = "50%"', {"specimen": ("running", 5000)}),
    "nested": (FADED, {"cell": ("failed", 4)}),
    "labview": (None, {"rig": ("running", 200)}),
    "cumulative": (FADED, {"cell": ("failed", 5)}),
    "dip": (FADED, {"cell": ("failed", 8)}),
    "hardening": ('below = "75%"', {"s1": ("failed", 300)}),
    "last-cycle": (FADED, {"cell": ("stopped", 5)}),
}
RIGS = {
    "mts-cyclic": (None, {f"sampledatafiletype{n}": ("running", 999.5) for n in (1, 2)}),
    "maccor": (FADED, {"maccor_stopped": ("running", 23)}),
    "maccor-continued": (FADED, {"xTESLADIAG_000038": ("running", 23 + 7)}),
    "neware": (FADED, {"nw_regular_export_ife_example": ("failed", 20)}),
    **{
        rig: (FADED, {f"sample_data_{rig}": ("running", 1)})
        for rig in ("arbin", "basytec", "novonix")
    },
    "instron": (None, {"Essai1": ("running", 2270)}),
    "labview": (None, {"with_comments": ("running", 9.723275)}),
    "tdms": (None, {"raw1": ("running", 0.03998)}),  # the last of 2,000 samples, 20 µs apart
}
PATHS = {
    "virkler.csv": ("above = 30", 68, 65, {200: 12, 220: 43, 240: 10}),
    "alloy-a.csv": ("above = 1.59", 21, 12, {90_000: 1}),
    "lasers.csv": ("above = 10", 15, 3, {3500: 1, 3750: 1, 4000: 1}),
    "luminosity.csv": ("below = 0.6", 25, 25, {672: 1}),
    "device-b.csv": ("below = -0.5", 34, 27, {}),
}


@pytest.fixture
def measurements(reference):
    return reference.parent / "measurements"


@pytest.mark.parametrize("name", MADE_UP)
def test_made_up_files(sqlite_lab, measurements, name):
    shutil.copytree(measurements / "made-up" / name, sqlite_lab.rig, dirs_exist_ok=True)
    limit, expected = MADE_UP[name]
    assert follow(sqlite_lab, limit) == expected
    assert bool(sqlite_lab.step().problems) == (name == "last-cycle")


@pytest.mark.parametrize("name", RIGS)
def test_real_rigs(sqlite_lab, rig_samples, name):
    shutil.copytree(rig_samples / name, sqlite_lab.rig, dirs_exist_ok=True)
    limit, expected = RIGS[name]
    assert follow(sqlite_lab, limit) == expected
    assert sqlite_lab.step().problems == ()


@pytest.mark.parametrize("name", PATHS)
def test_real_paths(sqlite_lab, measurements, name):
    limit, specimens, failures, at_ages = PATHS[name]
    shutil.copy(measurements / name, sqlite_lab.rig)
    found = follow(sqlite_lab, limit, accept_first_crossings=True)
    ages = Counter(age for state, age in found.values() if state == "failed")
    assert (len(found), ages.total()) == (specimens, failures)
    assert {age: ages[age] for age in at_ages} == at_ages
    assert min(ages) == min(at_ages or ages)
