import hashlib
import io
from datetime import UTC, datetime

import pytest
from PIL import Image
from pypdf import PdfReader

from lifemon import LifeData
from lifemon.api import assess_data
from lifemon.records.final_report import FinalReport
from lifemon.reports.pdf import render_pdf
from tests.lab import HEADER, SHARED, command, springs
from tests.pdf_text import pages_of, text_of


def report_of(lab):
    out = lab.folder / "out.pdf"
    result = lab.run("report", "t", "--pdf", out)
    assert result.code == 0, result.err
    return out.read_bytes()


def test_names_come_out_as_typed(sqlite_lab):
    names = ["Příliš žluťoučký", "Пружина №7", "<b>A&amp;B</b>", "**x** __y__ {nb} $z$", "a\\b (c"]
    details = 'report = { number = 17, customer = "ООО «Ромашка» <i>", author = "Zoë Čermák" }'
    lab = sqlite_lab.configure(f'{SHARED}\ntitle = "Ось #1 {{nb}} `x`"\n{details}')
    lab.write("log.csv", HEADER + "".join(f"{name},{age},F\n" for age, name in enumerate(names, 5)))
    lab.step()
    text = text_of(report_of(lab))
    for typed in [*names, "ООО «Ромашка» <i>", "Zoë Čermák", "Ось #1 {nb} `x`", "number 17"]:
        assert typed in text


def test_a_character_that_no_font_has_is_named_and_a_long_text_is_kept_whole(sqlite_lab):
    lab = sqlite_lab.write("log.csv", springs(3))
    lab.step()
    lab.run("close", "t", "--why", "\U00013000 " + "x" * 9000)
    text = text_of(report_of(lab))
    assert "[U+13000]" in text
    assert text.count("x") >= 2 * 9000  # in the result, and in the list of decisions


def test_every_specimen_is_listed_under_a_heading_on_numbered_pages(tmp_path):
    file = tmp_path / "many.csv"
    file.write_text(HEADER + "".join(f"P{n},{1000 + n},S\n" for n in range(200)))
    assert command("analyze", file, "--pdf", tmp_path / "many.pdf").code == 0
    pages = pages_of((tmp_path / "many.pdf").read_bytes())
    text = " ".join(pages)
    assert all(f"P{n} suspended {1000 + n:,}" in text for n in range(200))
    assert all("Specimen Outcome Age" in page for page in pages if " suspended 1," in page)
    assert all(f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, 1))
    assert hashlib.sha256(file.read_bytes()).hexdigest() in pages[-1]
    assert "Stopping rule None was given" in text


def test_corrections_and_dismissals_are_listed_with_reasons_but_not_mere_running_on(sqlite_lab):
    lab = sqlite_lab.configure('clock = "own"', 'kind = "sheet"')
    lab.write("bench.csv", HEADER + "A,40,F\nB,50,running\nC,70,F\nD,soon,F\n").step()
    status = lab.write("bench.csv", HEADER + "A,44,F\nB,60,running\nC,70,F\nD,soon,F\n").step()
    lab.dismiss(status.problems[0])
    lab.run("record", "t", "C", "suspended", "70", "--why", "clamp broke")
    text = text_of(report_of(lab))
    for said in ("A failed at 44 (was A failed at 40)", "looked at it", "clamp broke", "Interim"):
        assert said in text
    assert "C suspended at 70 (rig/bench.csv says C failed at 70)" in text
    assert "accepted as it is: rig/bench.csv" in text
    assert status.problems[0].id not in text
    assert "was B running" not in text


def test_a_checksum_is_of_the_bytes_that_were_read(sqlite_lab):
    lab, digest = sqlite_lab, hashlib.sha256(springs(4).encode()).hexdigest()
    lab.write("log.csv", springs(4)).step()
    lab.run("close", "t")
    grown = text_of(report_of(lab.append("log.csv", "L09,70,F\n")))
    assert digest in grown
    assert "grown since" in grown
    changed = text_of(report_of(lab.write("log.csv", springs(4).replace("16", "61"))))
    assert f"SHA-256 {digest[:24]} The file is no longer as it was read" in changed


def test_a_stop_that_is_held_is_no_result(sqlite_lab):
    stop = 'stop = { requirement = { life = "R90/C90", at_least = 15 } }'
    lab = sqlite_lab.configure(f"{SHARED}\n{stop}").write("log.csv", springs(3) + "L09,?,F\n")
    lab.step()
    lab.run("decide", "t", "stop", "--why", "out of time")
    first = pages_of(report_of(lab))[0]
    assert "No result: the data have open problems" in first


def test_the_logo_is_shown_and_a_bad_one_is_named(sqlite_lab):
    lab = sqlite_lab.configure(f'{SHARED}\nreport = {{ logo = "logo.png" }}')
    lab.step()
    assert "logo.png cannot be read" in lab.run("report", "t", "--pdf", lab.folder / "a.pdf").err
    (lab.folder / "logo.png").write_text("not a picture")
    assert "PNG or JPEG" in lab.run("report", "t", "--pdf", lab.folder / "a.pdf").err
    Image.new("P", (300, 100)).save(lab.folder / "logo.png")
    (logo,) = PdfReader(io.BytesIO(report_of(lab))).pages[0].images
    assert logo.image.size == (300, 100)


def test_the_data_are_never_replaced_by_their_report(tmp_path):
    file = tmp_path / "springs.csv"
    file.write_text(springs())
    assert command("analyze", file, "--pdf", file).code == 2
    assert file.read_text() == springs()


def test_each_group_has_its_own_result(tmp_path):
    file = tmp_path / "designs.csv"
    rows = "old,90,F,1\nold,500,S,21\nnew,500,S,22\n"
    file.write_text("group,age,status,count\n" + rows)
    rule = 'requirement = { life = "R90/C90", at_least = 500 }'
    assert command("analyze", file, "--stop", rule, "--pdf", tmp_path / "a.pdf").code == 0
    text = text_of((tmp_path / "a.pdf").read_bytes())
    assert "old: Not demonstrated" in text
    assert "new: Passed" in text


@pytest.mark.parametrize(
    "data",
    [LifeData([], [5]), LifeData([5]), LifeData([], [9], intervals=[(0, 3), (3, 6), (6, 9)])],
)
def test_sparse_data_still_give_a_report(data):
    report = FinalReport(assess_data(data, ages=[4]), datetime(2027, 3, 1, tzinfo=UTC))
    assert "Signatures" in text_of(render_pdf(report))


def test_the_survivors_measurements_are_still_shown_once_the_test_is_stopped(sqlite_lab):
    limit = 'fails_when = { column = "gap", above = 5 }'
    source = f'kind = "counter"\ncolumns = {{ specimen = "part", age = "cycles" }}\n{limit}'
    lab = sqlite_lab.configure('clock = "own"\nspecimens = 2', source)
    rows = "A,5,1\nA,10,2\nA,20,6\nA,30,7\nB,10,1\nB,20,2\nB,30,2.5\n"
    lab.write("wear.csv", "part,cycles,gap\n" + rows).step()
    lab.run("decide", "t", "stop", "--why", "enough")
    text = text_of(report_of(lab))
    for said in ("fails with gap above 5", "20 6.000", "B suspended 30 2.500"):
        assert said in text


def test_a_test_at_several_stress_levels_gives_its_lives_in_use_and_its_levels(tmp_path):
    lives = {100: (900, 1200, 1500), 200: (110, 150, 200), 300: (30, 45, 60)}
    file = tmp_path / "loads.csv"
    rows = (f"{load},{life},F\n" for load, some in lives.items() for life in some)
    file.write_text("load,age,status\n" + "".join(rows))
    options = "--stress", "load:power:50", "--pdf", tmp_path / "a.pdf"
    assert command("analyze", file, *options).code == 0
    text = text_of((tmp_path / "a.pdf").read_bytes())
    for said in ("Exponent k", "S-N diagram", "by a power law in load", "200 3 of 3"):
        assert said in text


def test_settings_count_as_changed_only_once_there_are_data(sqlite_lab):
    lab = sqlite_lab
    lab.step()
    lab.configure(f"{SHARED}\nstop.failures = 9").step()
    lab.write("log.csv", springs(3)).step()
    lab.configure(f"{SHARED}\nstop.failures = 8").step()
    text = text_of(report_of(lab))
    assert (text.count("went from"), "from 9 to 8" in text) == (1, True)


@pytest.mark.wording
def test_a_note_keeps_its_finding_but_not_its_hint_at_a_setting(sqlite_lab):
    notes = sqlite_lab.write("log.csv", springs(1)).step().notes
    assert any("assumed_shape" in note for note in notes)
    text = text_of(report_of(sqlite_lab))
    assert ("there is only one" in text, "assumed_shape" in text) == (True, False)
