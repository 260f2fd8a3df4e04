import json
import tempfile

import pytest

from lifemon.service.browser.file_analysis import plain_name
from lifemon.web.analysis import LARGEST_UPLOAD
from tests.lab import springs
from tests.reports.page_text import words
from tests.web.editors import ANNA, hidden, post, serving


@pytest.fixture
def anna(sqlite_lab):
    with serving(sqlite_lab) as site:
        client = site.client(ANNA)
        client.site = site
        yield client


def upload(client, name, content):
    fields = {"form_key": hidden(client.get("/"), "form_key")}
    return client.post("/analyse", data=fields, files={"file": (name, content)})


def again(client, page, **fields):
    carried = {name: hidden(page, name) for name in ("file_name", "content", "draft")}
    return post(client, "/analyse", **carried | fields)


def test_a_file_gives_its_report_after_its_question_and_nothing_is_stored(
    anna, tmp_path_factory, monkeypatch
):
    scratch, lab = tmp_path_factory.mktemp("scratch"), anna.site.lab
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    settings = lab.file.read_bytes()
    asked = upload(anna, "springs.csv", springs().replace("L01,16,F", "L01,16,Zq").encode())
    assert "Then: 18 failed, 7 suspended" in asked.text
    assert 'id="verdict"' not in asked.text
    report = again(anna, asked, answer=json.dumps({"failure": ["Zq"]}))
    assert "18 failed" in words(report.text)
    assert str(scratch) not in asked.text + report.text
    assert again(anna, report, download="pdf").content.startswith(b"%PDF")
    assert list(scratch.iterdir()) == []
    assert (anna.site.daemon.store.tests(), lab.file.read_bytes()) == (["t"], settings)


def test_measurements_give_a_report_once_they_have_a_limit(anna):
    rows = (
        f"{name},{n},{100 - n * fade}\n"
        for name, fade in {"A": 1, "B": 0.7, "C": 0.1}.items()
        for n in range(1, 41)
    )
    asked = upload(anna, "cells.csv", ("Cell,Cycle,Capacity\n" + "".join(rows)).encode())
    assert ("<polyline" in asked.text, 'id="verdict"' in asked.text) == (True, False)
    report = again(anna, asked, watched="Capacity", side="below", limit="80")
    assert "2 failed" in words(report.text)


def test_meter_readings_are_the_first_answer_and_can_be_set_by_their_columns(anna):
    table = "Part,Hrs at start,Hrs at removal,Result\n" + "".join(
        f"P{n},{start},{start + life},failed\n"
        for n, (start, life) in enumerate([(2000, 812), (2000, 1040), (2150, 1500), (3040, 655)])
    )
    asked = post(anna, "/analyse", pasted=table)
    columns = {"column": ["Part", "Hrs at start", "Hrs at removal"], "was": ["", "", "age"]}
    for fields in (
        {"answer": hidden(asked, "answer")},
        columns | {"role.1": "start", "role.2": "end"},
    ):
        report = words(again(anna, asked, **fields).text)
        assert "highest age 1,500" in report
        assert "Awaits a decision" not in report


def test_an_upload_over_the_stated_limit_is_refused_with_it(anna):
    assert "up to 10 MB" in anna.get("/analyse").text
    for size, code in ((LARGEST_UPLOAD + 1, 400), (3 * LARGEST_UPLOAD + 1, 413)):
        answer = upload(anna, "big.csv", b"x" * size)
        assert (answer.status_code, "The limit is 10 MB" in answer.text) == (code, True)


@pytest.mark.wording
def test_a_wrong_answer_is_kept_and_so_is_the_file(anna):
    report = post(anna, "/analyse", pasted=springs().replace(",", "\t"))
    for specimens, said in (("many", "Write a number alone"), ("3", "hold 25 specimens")):
        page = again(anna, report, specimens=specimens)
        assert said in page.text
        assert f'value="{specimens}"' in page.text
        assert hidden(page, "content") == hidden(report, "content")


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("../../lifemon.toml", "lifemon.toml"),
        ("C:\\rig\\Prüfung (2).xlsx", "Prüfung (2).xlsx"),
        ("NUL.csv", "_NUL.csv"),
        ("..", "data.txt"),
        ("~$a:b", "__a_b.txt"),
    ],
)
def test_an_uploads_name_leads_nowhere(given, name):
    assert plain_name(given) == name
