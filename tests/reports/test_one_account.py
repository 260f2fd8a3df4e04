"""The page, the PDF and the terminal lay out the same content."""

import io
import re
from functools import cache

import pytest
from markupsafe import Markup
from PIL import Image

from lifemon.cli.display import show_status
from lifemon.records.final_report import FinalReport
from lifemon.reports.content.part import Part
from lifemon.reports.content.summary import for_a_manager
from lifemon.reports.pdf import render_pdf, report
from lifemon.reports.terminal.layout import as_text
from tests.pdf_text import text_of
from tests.reports import cases
from tests.reports.page_text import undrawn, unfolded, words

CASES = [case for case in cases.ALL if case not in (cases.thousands, cases.markup)]


@cache
def pdf_text(case):
    blank = io.BytesIO()
    Image.new("RGB", (5, 4)).save(blank, "png")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(report, "draw_plot", lambda *_: blank.getvalue())
        return text_of(render_pdf(FinalReport(case(), cases.NOW)))


def tables(html):
    """Each as the run of its cells, with small print in brackets and no spaces."""
    found = re.findall(r"(?s)<thead>.*?</table>", html)
    bracketed = (each.replace("<small>", "(").replace("</small>", ")") for each in found)
    return [squeezed(Markup(each).striptags()) for each in bracketed]


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize("case", CASES)
def test_every_table_in_view_is_the_same_cell_for_cell(case, capsys):
    show_status(case().status, case().setup)
    on_the_page = tables(unfolded(undrawn(case())))
    assert on_the_page or case().status.fit is None
    for text in (capsys.readouterr().out, pdf_text(case)):
        assert [table for table in on_the_page if table not in squeezed(text)] == []


def test_a_life_with_only_a_lower_bound_is_beyond_the_data_if_that_bound_is():
    status = cases.assumed_shape().status
    beyond = {name for name, life in status.fit.life.items() if life.lower > status.age}
    assert "B90" in beyond
    assert "B1" not in beyond
    for text in (words(undrawn(cases.assumed_shape())), pdf_text(cases.assumed_shape)):
        assert set(re.findall(r"(B\d+) †", text)) == beyond


@pytest.mark.parametrize("case", CASES)
def test_a_customer_or_manager_is_shown_no_flag_or_key(case):
    mail = as_text(for_a_manager(Part(case().status, case().setup)))
    for text in (words(undrawn(case())), pdf_text(case), mail):
        assert re.findall(r"`|--[a-z]+|\b[a-z]+_[a-z]+\b|\.toml", text) == []
