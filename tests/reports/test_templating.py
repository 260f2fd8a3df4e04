import pytest

from lifemon.errors import LifemonError
from lifemon.reports.html.pages import render_report
from tests.reports import cases
from tests.reports.page_text import words


def test_a_lab_replaces_one_part_and_keeps_the_rest(tmp_path):
    assert "Fatigue lab" not in render_report(cases.no_data(), templates=tmp_path)
    (tmp_path / "letterhead.html").write_text("<p>Fatigue lab Plzeň</p>", encoding="utf-8-sig")
    (tmp_path / "lab.css").write_text("h1 { color: teal; }")
    html = render_report(cases.no_data(), templates=tmp_path)
    assert words(html).startswith("Fatigue lab Plzeň Door hinges")
    assert "h1 { color: teal; }" in html


def test_a_lab_extends_the_template_that_it_replaces(tmp_path):
    (tmp_path / "report.html").write_text(
        '{% extends "lifemon/report.html" %}'
        "{% block content %}{{ super() }}<p>Approved for {{ status.title }}</p>{% endblock %}"
    )
    text = words(render_report(cases.no_data(), templates=tmp_path))
    assert "Waiting for data" in text
    assert text.endswith("Approved for Door hinges")


@pytest.mark.parametrize("mistake", ["{% if %}", "{{ status.titel }}", "{{ 1 | nothing }}"])
def test_a_broken_template_is_named_with_its_line(tmp_path, mistake):
    (tmp_path / "letterhead.html").write_text(f"<p>\n{mistake}</p>")
    with pytest.raises(LifemonError, match=r"letterhead\.html fails at line 2"):
        render_report(cases.no_data(), templates=tmp_path)


def test_a_template_in_a_windows_code_page_is_named(tmp_path):
    (tmp_path / "letterhead.html").write_text("<p>Plzeň</p>", encoding="cp1250")
    with pytest.raises(LifemonError, match=r"letterhead\.html.*UTF-8"):
        render_report(cases.no_data(), templates=tmp_path)
