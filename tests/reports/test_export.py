import csv
import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifemon.errors import InputError
from lifemon.ingest.source import Layout
from lifemon.ingest.tables.reader import read_table
from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from lifemon.reports.export import export

NAMES = ["=1+1", "-5", "#3", "#A", "# 4", "007", "@x", "+x", "'q", 'a,"b"', "a\nb", "Ž;1", "// c"]
SPECIMENS = [
    *(Specimen(name, State.FAILED, 0.1 + 0.2, mode="=cmd", group="-g") for name in NAMES),
    Specimen("A", State.FAILED, 1.125, count=3, last_ok=0.0),
    Specimen("B", State.FAILED, 4e15, last_ok=1e-7),
    Specimen("C", State.SUSPENDED, 123456789.12345679),
    Specimen("D", State.RUNNING, 0.0),
    Specimen("E", State.STOPPED, 75.0),
    Specimen("Note: spare", State.WAITING, None),
]


def read_back(specimens, out, unit="hours"):
    export(specimens, out, unit)
    table = read_table(out.read_bytes(), out.name, Layout(), unit=unit)
    assert table.problems == ()
    return [
        Specimen(row.specimen, row.state, row.age, row.count, row.mode, row.group, row.last_ok)
        for row in table.observations
    ]


@pytest.mark.parametrize("name", ["out.csv", "out.XLSX"])
@pytest.mark.parametrize("unit", ["hours", "1000 km", "door slams (hard)", None])
def test_an_export_reads_back_the_same(tmp_path, name, unit):
    assert read_back(SPECIMENS, tmp_path / name, unit) == SPECIMENS


@given(st.lists(st.floats(1e-9, 1e15), min_size=1, max_size=5))
def test_ages_read_back_to_the_last_digit(tmp_path_factory, ages):
    specimens = [Specimen(f"P{n}", State.FAILED, age) for n, age in enumerate(ages)]
    assert read_back(specimens, tmp_path_factory.mktemp("ages") / "out.csv") == specimens


def test_every_row_gets_a_name_of_its_own(tmp_path):
    specimens = [
        Specimen("", State.RUNNING, 75.0, count=15, group="old"),
        Specimen("", State.RUNNING, 75.0, count=4, group="new"),
        *[Specimen("", State.FAILED, 5.0)] * 2,
        *[Specimen("7", State.FAILED, 5.0)] * 2,
    ]
    assert [(each.name, each.count) for each in read_back(specimens, tmp_path / "out.csv")] == [
        *[("not yet reported", 15), ("not yet reported", 4)],
        *[("unnamed", 1), ("unnamed (2)", 1), ("7", 1), ("7 (2)", 1)],
    ]


def test_text_never_becomes_a_formula(tmp_path):
    export(SPECIMENS, tmp_path / "out.csv", "hours")
    rows = csv.reader(io.StringIO((tmp_path / "out.csv").read_text(encoding="utf-8-sig")))
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@\t\r"))]
    export(SPECIMENS, tmp_path / "out.xlsx", "hours")
    with zipfile.ZipFile(tmp_path / "out.xlsx") as archive:
        assert b"<f>" not in archive.read("xl/worksheets/sheet1.xml")


def test_another_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.csv or \.xlsx"):
        export(SPECIMENS, tmp_path / "out.pdf", None)
