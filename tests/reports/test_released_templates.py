"""A lab's copies of the templates of release 0.1.0 keep working beside today's."""

import re
from contextlib import ExitStack
from pathlib import Path
from zipfile import ZipFile

import pytest

from lifemon.reports import digest
from lifemon.reports.html.pages import render_index
from tests.lab import springs, until
from tests.reports import cases
from tests.reports.page_text import undrawn, words
from tests.web.editors import ANNA, WEB, RunningLab

RELEASED = ZipFile(Path(__file__).with_name("released_templates.zip"))
NAMES = [name for name in RELEASED.namelist() if not name.endswith("/")]
SECTIONS = [name for name in NAMES if name.startswith("sections/")]


def copy(folder, *names):
    RELEASED.extractall(folder, names)
    return folder


@pytest.mark.parametrize("name", [*SECTIONS, "report.html", "macros.html", "layout.html", None])
def test_a_report_with_one_released_template_or_with_all(tmp_path, name):
    copy(tmp_path, *([name] if name else NAMES))
    for case in (cases.hold, cases.modes, cases.misfit, cases.wordy):
        html = undrawn(case(), tmp_path)
        assert (html.count('id="verdict"'), "<table" in html, "<img" in html) == (1, True, True)


def test_each_section_can_still_be_replaced(tmp_path):
    (tmp_path / "sections").mkdir()
    for name in set(SECTIONS) - {"sections/plot.html"}:
        (tmp_path / name).write_text(f'[{name}]{{% include "lifemon/{name}" %}}')
    shown = "".join(undrawn(case(), tmp_path) for case in (cases.modes, cases.misfit, cases.groups))
    shown += undrawn(cases.stop(), tmp_path)
    assert set(SECTIONS) - set(re.findall(r"\[(.*?)\]", shown)) == {"sections/plot.html"}


def test_the_index_and_the_mail(tmp_path, monkeypatch):
    monkeypatch.setattr(digest, "MOST_ATTACHED", 0)
    copy(tmp_path, "index.html", "mail/digest.html", "mail/digest.txt")
    mail = digest.render_digest([cases.stop()], {}, now=cases.NOW, templates=tmp_path)
    index = render_index([cases.stop().status], now=cases.NOW, templates=tmp_path)
    for text in (mail.text, words(mail.html), words(index)):
        assert "B10: 29 × 1000 km" in text


def test_the_live_pages_and_the_alerts(sqlite_lab, caplog):
    lab = sqlite_lab
    copy(lab.folder / "own", *(name for name in NAMES if not name.startswith("web/setup/")))
    lab.configure(top='templates = "own"', tail=WEB)
    lab.write("log.csv", springs(10) + "X,70,broke?\n").step()
    lab.write("log.csv", springs(10)).step()
    lab.append("log.csv", "Y,70,broke?\n").step()
    assert {"hold", "stop", "problem"} <= set(lab.kinds())
    lab.restart()
    with lab.daemon() as daemon, ExitStack() as stack:
        until(lambda: daemon.url)
        anna = RunningLab(lab, daemon, stack).client(ANNA)
        for path in ("/", "/problems", "/tests/t", "/tests/t/finish"):
            assert anna.get(path).status_code == 200
    assert "The template" not in caplog.text
