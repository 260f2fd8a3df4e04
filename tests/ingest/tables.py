"""Short ways to read a table in a test."""

import io
import re
import tomllib
from pathlib import Path

import pytest
import xlsxwriter

from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.source import Layout, Source
from lifemon.ingest.tables.reader import read_table

HEADER = "specimen,hours,status\n"
DOCS = Path(__file__).parents[2] / "docs"


def read(content, name="table.csv", **settings):
    options = {key: settings.pop(key) for key in ("zone", "unit", "finished") if key in settings}
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, name, Layout(**settings), **options)


def brief(table):
    """Such as `P1 410 failed, P2 500 suspended x3`."""
    rows = (
        [row.specimen, row.age is not None and f"{row.age:.12g}", row.state]
        + [f"x{row.count}"] * (row.count > 1)
        for row in table.observations
    )
    return ", ".join(" ".join(filter(None, row)) for row in rows)


def clean(content, name="table.csv", **settings):
    table = read(content, name, **settings)
    assert table.problems == ()
    return brief(table)


def raised_by(reader, *arguments, **settings):
    """The problem for which the whole file is refused."""
    with pytest.raises(UnreadableError) as raised:
        reader(*arguments, **settings)
    return raised.value.problem


def refusal(content, name="table.csv", **settings):
    return raised_by(read, content, name, **settings)


def offered(problem):
    """The settings among its remedies, in their order."""
    return [each.settings for each in problem.in_file("table.csv").remedies if each.settings]


def facts(problems):
    return [each.facts for each in problems]


def workbook(arrange=None, **sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
        if arrange:
            arrange(book, sheet)
    return content.getvalue()


def documented_sources(page, test):
    """The sources of the example called `test` on a page of the manual."""
    blocks = re.findall(r"```toml\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.S)
    tests = {name: it for block in blocks for name, it in tomllib.loads(block)["tests"].items()}
    return [Source(**source) for source in tests[test]["sources"]]
