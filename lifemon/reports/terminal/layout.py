"""Laying blocks out as lines of text."""

from collections.abc import Iterable, Iterator
from typing import assert_never

from lifemon.reports.content import blocks
from lifemon.wording import wrapped


def as_text(some: Iterable[blocks.Block], indent: str = "", width: int | None = None) -> str:
    """With a `width`, sentences are wrapped. Tables never are."""

    def laid_out(lead: str | None, text: str) -> str:
        if lead is None or width is None:
            return f"{indent}{lead or ''}{text}".rstrip()
        return wrapped(text, width, indent + lead, indent + " " * len(lead))

    lines = [laid_out(*line) for line in _lines(some)]
    return "\n".join(line for at, line in enumerate(lines) if line or (at and lines[at - 1]))


def _lines(some: Iterable[blocks.Block]) -> Iterator[tuple[str | None, str]]:
    """Each with what leads it, or with None if it must stay whole."""
    for block in some:
        match block:
            case blocks.Paragraph(text):
                yield "", text
            case blocks.Bullets(items) | blocks.Labelled(items):
                yield from (("- ", str(item)) for item in items)
            case blocks.Table() | blocks.Figures():
                yield from _table(block.as_table())
            case blocks.VerdictBox(signal):
                yield "", signal.words
            case blocks.Section(title, inner) | blocks.Fold(title, inner):
                yield from [("", ""), ("", f"{title}:")] if title else []
                yield from _lines(inner)
            case blocks.SideBySide(inner):
                yield from _lines(inner)
            case blocks.Plot():
                pass
            case _:
                assert_never(block)


def _table(table: blocks.Table) -> Iterator[tuple[str | None, str]]:
    rows = [[" ".join(str(cell).split()) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield "", ""
    yield from [("", table.title)] if table.title else []
    yield from ((None, "  ".join(map(str.ljust, row, widths))) for row in rows)
    yield from [("", table.note), ("", "")]
