"""Headings, paragraphs, tables and pictures, flowing down A4 pages. Lengths are in points.

Text is only ever drawn, and never read as markup. The library's own tables take minutes for
thousands of rows, so rows are laid out here.
"""

import io
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

from fpdf import FPDF
from PIL import Image

from lifemon.reports.pdf.fonts import Face, Fonts

INK, MUTED, RULE, SHADE = "#1b2430", "#566170", "#c3cad3", "#f1f3f6"
_PAGE_WIDTH, _PAGE_HEIGHT, _SIDE, _TOP, _BOTTOM = 595.28, 841.89, 54.0, 56.0, 776.0
WIDTH = _PAGE_WIDTH - 2 * _SIDE
_CELL_SIDE, _CELL_TOP, _GAP = 4.0, 2.0, 7.0


@dataclass(frozen=True, slots=True)
class Style:
    size: float = 9.5
    face: Face = "plain"
    colour: str = INK

    @property
    def leading(self) -> float:
        return 1.38 * self.size


BODY, QUIET, CELL = Style(), Style(8, colour=MUTED), Style(8.3)
BOLD, CELL_BOLD = replace(BODY, face="bold"), replace(CELL, face="bold")


@dataclass(frozen=True, slots=True)
class Picture:
    title: str
    image: Image.Image
    caption: str


class Document:
    def __init__(self) -> None:
        self._pdf = FPDF(unit="pt", format="A4")
        self._pdf.alias_nb_pages("")  # or it would replace `{nb}` in a name
        self._fonts = Fonts(self._pdf)
        # Pages are painted last, when their number is known.
        self._pages: list[list[Callable[[], object]]] = [[]]
        self._y, self._sections = _TOP, 0
        self._headings: list[tuple[str, Style]] = []  # they wait to share a page with what follows

    def heading(self, text: str) -> None:
        self._sections += 1
        self._headings.append((f"{self._sections}  {text}", Style(12.5, "bold")))

    def subheading(self, text: str, style: Style = BOLD) -> None:
        self._headings.append((text, style))

    def paragraph(
        self, text: str, style: Style = BODY, *, bullet: bool = False, width: float = WIDTH
    ) -> None:
        indent = 11.0 * bullet
        lines = self._wrapped(text, style, width - indent)
        self._room(min(len(lines), 3) * style.leading)
        if bullet:
            self._write(["•"], _SIDE, self._y, style)
        for line in lines:
            self._room(style.leading)
            self._y = self._write([line], _SIDE + indent, self._y, style)
        self._y += _GAP / 2 if bullet else _GAP

    def banner(self, words: str, colour: str) -> None:
        style = Style(14, "bold", colour)
        lines = self._wrapped(words, style, WIDTH - 30)
        height = len(lines) * style.leading + 16
        self._room(height + 4 * BODY.leading)
        self._box(_SIDE, self._y, WIDTH, height, SHADE)
        self._box(_SIDE, self._y, 5, height, colour)
        self._write(lines, _SIDE + 16, self._y + 8, style)
        self._y += height + _GAP + 2

    def facts(self, pairs: Sequence[tuple[str, str]], label_width: float = 112) -> None:
        styles = [replace(BODY, size=9, colour=MUTED), replace(BODY, size=9)]
        for pair in pairs:
            self._row(pair, [label_width, WIDTH - label_width], styles, ())
        self._y += _GAP + 2

    def table(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[str]],
        *,
        right: Container[int] = (),
        bold: Container[int] = (),
        note: str = "",
    ) -> None:
        """`right` names the columns that are aligned so, and `bold` the rows that stand out."""
        widths, count = self._column_widths(header, rows, bold), len(header)

        def top() -> None:
            self._row(header, widths, [CELL_BOLD] * count, right, shade=True)

        # A short table stays whole, with its note.
        below = len(self._wrapped(note, QUIET, WIDTH)) * QUIET.leading + _GAP if note else 0
        self._room(
            (len(rows) + 1 if len(rows) < 14 else 4) * (CELL.leading + 2 * _CELL_TOP) + below
        )
        top()
        for index, row in enumerate(rows):
            self._row(row, widths, [CELL_BOLD if index in bold else CELL] * count, right, top)
        self._y += _GAP / 2 if note else _GAP + 2
        if note:
            self.paragraph(note, QUIET)

    def together(self, lines: Sequence[tuple[str, Style]], below: float = 0) -> None:
        """On one page, with so much room `below`."""
        wrapped = [(self._wrapped(text, style, WIDTH), style) for text, style in lines]
        self._room(sum(len(some) * style.leading for some, style in wrapped) + below)
        for some, style in wrapped:
            self._y = self._write(some, _SIDE, self._y, style)
        self._y += _GAP / 2

    def pictures(self, pictures: Sequence[Picture]) -> None:
        """Two abreast."""
        width = (WIDTH - 2 * _GAP) / 2
        for start in range(0, len(pictures), 2):
            pair = pictures[start : start + 2]
            titles = [self._wrapped(each.title, CELL_BOLD, width) for each in pair]
            captions = [self._wrapped(each.caption, QUIET, width) for each in pair]
            above = max(map(len, titles)) * CELL.leading + max(map(len, captions)) * QUIET.leading
            height = above + max(width * each.image.height / each.image.width for each in pair)
            self._room(height + 3)
            for place, each in enumerate(pair):
                x = _SIDE + place * (width + 2 * _GAP)
                self._write(
                    captions[place], x, self._write(titles[place], x, self._y, CELL_BOLD), QUIET
                )
                self._paint(self._pdf.image, each.image, x, self._y + above + 3, width)
            self._y += height + 2 * _GAP

    def title(self, kind: str, name: str, logo: Image.Image | None) -> None:
        room, lowest = WIDTH, self._y
        if logo:
            scale = min(130 / logo.width, 48 / logo.height)
            width, room, lowest = scale * logo.width, WIDTH - 145, self._y + scale * logo.height
            self._paint(self._pdf.image, logo, _SIDE + WIDTH - width, self._y, width)
        self._y = self._write([kind], _SIDE, self._y, Style(11, colour=MUTED))
        self.paragraph(name, Style(18, "bold"), width=room)
        self._y = max(self._y, lowest + _GAP) if len(self._pages) == 1 else self._y

    def signatures(self, signers: Sequence[tuple[str, str]]) -> None:
        """Side by side: for each a role, a name, and lines for the signature and the date."""
        width = (WIDTH - 4 * _GAP) / 2
        names = [self._wrapped(name, BODY, width) for _, name in signers]
        drop = (1 + max(map(len, names))) * BODY.leading + 34
        self._room(drop + QUIET.leading + 2)
        for place, (role, _) in enumerate(signers):
            x, line = _SIDE + place * (width + 4 * _GAP), self._y + drop
            self._write(names[place], x, self._write([role], x, self._y, BOLD), BODY)
            for label, start, length in (("Signature", 0, 0.64), ("Date", 0.7, 0.3)):
                self._box(x + start * width, line, length * width, 0.6, INK)
                self._write([label], x + start * width, line + 2, QUIET)
        self._y += drop + QUIET.leading + _GAP

    def finished(self, title: str, footer: str, creator: str, time: datetime) -> bytes:
        pdf, pages = self._pdf, self._pages
        for number, page in enumerate(pages, 1):
            self._pages = [page]
            count = f"Page {number} of {len(pages)}"
            room = WIDTH - self._fonts.width(count, QUIET.face, QUIET.size)
            first, *more = self._wrapped(footer, QUIET, room - 30)
            self._box(_SIDE, _BOTTOM + 16, WIDTH, 0.4, RULE)
            self._write([first + " …" * bool(more)], _SIDE, _BOTTOM + 20, QUIET)
            self._write([count], _SIDE + room, _BOTTOM + 20, QUIET)
            pdf.add_page()
            for step in page:
                step()
        pdf.set_title(self._fonts.drawable(title))
        pdf.set_creator(creator)
        pdf.set_lang("en")
        pdf.set_creation_date(time)
        out = io.BytesIO()
        pdf.output(out)
        return out.getvalue()

    def _room(self, height: float) -> bool:
        """Make room for the headings that wait, and so much below. True if that took a new page."""
        headings = [(self._wrapped(text, style, WIDTH), style) for text, style in self._headings]
        self._headings = []
        height += sum(len(lines) * style.leading + style.size + 4 for lines, style in headings)
        turned = self._y + height > _BOTTOM and self._y > _TOP
        if turned:
            self._pages.append([])
            self._y = _TOP
        for index, (lines, style) in enumerate(headings):
            above = style.size - 3 if self._y > _TOP and not index else 0
            self._y = self._write(lines, _SIDE, self._y + above, style) + 4
        return turned

    def _row(
        self,
        cells: Sequence[str],
        widths: Sequence[float],
        styles: Sequence[Style],
        right: Container[int],
        on_new_page: Callable[[], None] | None = None,
        *,
        shade: bool = False,
    ) -> None:
        columns = [
            self._wrapped(cell, style, width - 2 * _CELL_SIDE)
            for cell, width, style in zip(cells, widths, styles, strict=True)
        ]
        # A row that is higher than half a page goes on over the next.
        for start in range(0, max(map(len, columns)), 25):
            parts = [lines[start : start + 25] for lines in columns]
            height = max(map(len, parts)) * styles[0].leading + 2 * _CELL_TOP
            if self._room(height) and on_new_page:
                on_new_page()
            if shade:
                self._box(_SIDE, self._y, sum(widths), height, SHADE)
            x = _SIDE
            for index, (lines, width, style) in enumerate(zip(parts, widths, styles, strict=True)):
                edge = x + width - _CELL_SIDE if index in right else x + _CELL_SIDE
                self._write(lines, edge, self._y + _CELL_TOP, style, leftwards=index in right)
                x += width
            self._y += height
        self._box(_SIDE, self._y, sum(widths), 0.4, RULE)

    def _column_widths(
        self, header: Sequence[str], rows: Sequence[Sequence[str]], bold: Container[int]
    ) -> list[float]:
        """Narrow columns get what they need, and the wide ones share the rest."""

        def width(text: str, face: Face) -> float:
            return self._fonts.width(self._fonts.drawable(text), face, CELL.size)

        needed = []
        for column, heading in enumerate(header):
            cells: set[tuple[str, Face]] = {
                (row[column], "bold" if index in bold else "plain")
                for index, row in enumerate(rows)
            }
            widest = max(width(*cell) for cell in {(heading, "bold"), *cells})
            needed.append(widest + 2 * _CELL_SIDE + 0.1)
        if sum(needed) <= WIDTH:
            return [each + (WIDTH - sum(needed)) / len(needed) for each in needed]
        left, widths = WIDTH, list(needed)
        order = sorted(range(len(needed)), key=needed.__getitem__)
        weights = [min(needed[column], 2 * WIDTH) ** 0.5 for column in order]
        for rank, column in enumerate(order):
            narrow = needed[column] <= WIDTH / len(needed)
            share = left * weights[rank] / sum(weights[rank:])
            widths[column] = needed[column] if narrow else min(needed[column], share)
            left -= widths[column]
        return widths

    def _wrapped(self, text: str, style: Style, width: float) -> list[str]:
        return self._fonts.wrapped(text, style.face, style.size, width)

    def _write(
        self, lines: Sequence[str], x: float, y: float, style: Style, *, leftwards: bool = False
    ) -> float:
        """Gives the height below the last line."""
        for line in lines:
            start = x - self._fonts.width(line, style.face, style.size) if leftwards else x
            if line:
                self._paint(self._draw_text, line, start, y + style.size, style)
            y += style.leading
        return y

    def _box(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self._paint(self._pdf.set_fill_color, colour)
        self._paint(self._pdf.rect, x, y, width, height, "F")

    def _paint(self, step: Callable[..., object], *arguments: object) -> None:
        self._pages[-1].append(partial(step, *arguments))

    def _draw_text(self, line: str, x: float, y: float, style: Style) -> None:
        self._pdf.set_text_color(style.colour)
        for font, run in self._fonts.runs(line, style.face):
            self._pdf.set_font(font, size=style.size)
            self._pdf.text(x, y, run)
            x += 0 if run == line else self._fonts.width(run, style.face, style.size)
