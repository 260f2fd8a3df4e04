"""The report's fonts, which of them draws each character, and where lines break."""

import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Literal, cast

import matplotlib
from fpdf import FPDF
from fpdf.fonts import TTFFont

Face = Literal["plain", "bold", "mono"]

# matplotlib brings these on every system. They have Latin, Greek and Cyrillic.
_FILES = {"plain": "DejaVuSans.ttf", "bold": "DejaVuSans-Bold.ttf", "mono": "DejaVuSansMono.ttf"}
_OTHER_SCRIPTS = ("Microsoft YaHei", "Malgun Gothic", "Leelawadee UI", "Noto Sans CJK JP")


class Fonts:
    def __init__(self, pdf: FPDF) -> None:
        self._pdf = pdf
        self._fonts: dict[str, TTFFont] = {}
        self._others: list[str] | None = None
        for face, file in _FILES.items():
            self._add(face, Path(matplotlib.get_data_path(), "fonts", "ttf", file))

    def drawable(self, text: str) -> str:
        """One line. A character that no font has is given by its number, and never dropped."""
        text = unicodedata.normalize("NFC", text)
        if text.isascii() and text.isprintable():
            return text
        return "".join(map(self._character, text))

    def runs(self, text: str, face: Face) -> Iterator[tuple[str, str]]:
        """Each stretch of drawable text, with the font that has it."""
        if text.isascii():
            yield face, text
            return
        for font, characters in groupby(text, key=lambda each: self._font_of(each, face)):
            yield font or face, "".join(characters)

    def width(self, text: str, face: Face, size: float) -> float:
        runs = self.runs(text, face)
        return size / 1000 * sum(self._fonts[font].cw[ord(c)] for font, run in runs for c in run)

    def wrapped(self, text: str, face: Face, size: float, width: float) -> list[str]:
        def fits(line: str) -> bool:
            return self.width(line, face, size) <= width

        lines: list[str] = []
        for written in text.splitlines() or [""]:
            whole, line = self.drawable(written), ""
            if fits(whole):
                lines.append(whole)
                continue
            for word in whole.replace(" %", "\0%").split(
                " "
            ):  # no line begins with a per cent sign
                word = word.replace("\0", " ")
                if fits(longer := f"{line} {word}" if line else word):
                    line = longer
                    continue
                lines += filter(None, [line])
                line = ""
                for character in word:
                    if line and not fits(line + character):
                        lines.append(line)
                        line = ""
                    line += character
            lines.append(line)
        return lines

    def _character(self, character: str) -> str:
        if character.isspace():
            return character if character == "\u00a0" else " "
        if character.isprintable() and self._font_of(character, "plain"):
            return character
        return f"[U+{ord(character):04X}]"

    def _font_of(self, character: str, face: Face) -> str | None:
        for font in (face, "plain"):
            if ord(character) in self._fonts[font].cmap:
                return font
        return next(
            (f for f in self._system_fonts() if ord(character) in self._fonts[f].cmap), None
        )

    def _system_fonts(self) -> list[str]:
        """They are large, so they are loaded only for a character that needs them."""
        if self._others is None:
            from matplotlib.font_manager import fontManager

            self._others = []
            for index, name in enumerate(_OTHER_SCRIPTS):
                found = [
                    f
                    for f in fontManager.ttflist
                    if (f.name, f.weight, f.style) == (name, 400, "normal")
                ]
                with suppress(Exception):  # none is installed, or it may not be embedded
                    self._add(f"other{index}", Path(found[0].fname))
                    self._others.append(f"other{index}")
        return self._others

    def _add(self, font: str, file: Path) -> None:
        self._pdf.add_font(font, fname=file)
        self._fonts[font] = cast(TTFFont, self._pdf.fonts[font])
