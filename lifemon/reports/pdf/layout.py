"""Laying blocks out on paper."""

from collections.abc import Iterable
from typing import assert_never

from lifemon.reports.content import blocks
from lifemon.reports.pdf.document import BODY, BOLD, INK, QUIET, Document, Style
from lifemon.reports.plots.canvas import AMBER, GREEN, RED

STYLES = {"plain": BODY, "quiet": QUIET, "strong": BOLD, "code": Style(8, "mono")}
_COLOURS = {"hold": AMBER, "pass": GREEN, "fail": RED}


def lay_out(document: Document, some: Iterable[blocks.Block], *, nested: bool = False) -> None:
    for block in some:
        match block:
            case blocks.Paragraph(text, tone):
                document.paragraph(text, STYLES[tone])
            case blocks.Bullets(items):
                for item in items:
                    document.paragraph(str(item), bullet=True)
            case blocks.Labelled(items):
                document.facts([(item.about, item.text) for item in items])
            case blocks.Table() | blocks.Figures():
                _table(document, block.as_table())
            case blocks.VerdictBox(signal):
                document.banner(signal.words, _COLOURS.get(signal.tone, INK))
            case blocks.Section(title, inner) | blocks.Fold(title, inner):
                if title and inner:
                    (document.subheading if nested else document.heading)(title)
                lay_out(document, inner, nested=True)
            case blocks.SideBySide(inner):
                lay_out(document, inner, nested=nested)
            case blocks.Plot():
                pass  # to save paper, the plots stand together in a section of their own
            case _:
                assert_never(block)


def _table(document: Document, table: blocks.Table) -> None:
    if table.title:
        document.subheading(table.title)
    document.table(
        table.header,
        [[str(cell) for cell in row] for row in table.rows],
        right=range(table.text_columns, len(table.header)),
        bold=() if table.key_row is None else [table.key_row],
        note=table.note,
    )
