"""Numbers written with either decimal mark, and with digits grouped or not."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from lifemon.ingest.errors import RowError
from lifemon.ingest.grids.grid import Exact, Grid, Row, cell
from lifemon.problems.kinds.rows import AmbiguousNumber, BadNumber, OtherDecimalMark

NUMBER = r"[+-]?(?:[0-9]|[.,][0-9])(?:[0-9.,]|[ '][0-9]{3})*(?:[eE][+-]?[0-9]{1,3})?"
_LEADING_NUMBER = re.compile(rf"[<>≥= ]*({NUMBER})(?:[^0-9]*)")
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_DOT_MAY_GROUP = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")
_SIGNS = str.maketrans({"−": "-", "’": "'"})


def _form(decimal: str, grouping: str) -> re.Pattern[str]:
    fraction = rf"(?:[{decimal}][0-9]*)?"
    plain = rf"(?:[0-9]+{fraction}|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    grouped = rf"[1-9][0-9]{{0,2}}([{grouping} '])(?:[0-9]{{3}}\1)*[0-9]{{3}}{fraction}"
    return re.compile(rf"[+-]?(?:{plain}|{grouped})")


_FORMS = {".": _form(".", ","), ",": _form(",", ".")}
_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def tidy(text: str) -> str:
    """With no-break spaces, full-width digits and the like as their plain forms."""
    if text.isascii():
        return text
    # Superscripts are left alone: 10⁶ must not become 106.
    plain = (c if c in "⁰¹²³⁴⁵⁶⁷⁸⁹" else unicodedata.normalize("NFKC", c) for c in text)
    return "".join(plain).translate(_SIGNS)


def is_number(text: str) -> bool:
    text = tidy(text)
    return any(form.fullmatch(text) for form in _FORMS.values())


def rough_value(text: str, choose: Callable[[Iterable[float]], float] = min) -> float | None:
    """For judging what a column is. `choose` is for a number that reads two ways."""
    if _PLAIN_NUMBER.fullmatch(text):
        return float(text)
    values = _values(tidy(text)) if len(text) < 40 else {}
    return choose(values.values()) if values else None


def may_be_whole(text: str) -> bool:
    return len(text) < 40 and any(x >= 0 and x.is_integer() for x in _values(tidy(text)).values())


def _values(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that allows it."""
    return {
        mark: float(text.translate(_PLAIN[mark]))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def _mark(text: str) -> str | None:
    """The decimal mark that a cell shows, if it reads only one way."""
    if isinstance(text, Exact) or not ("." in text or "," in text):
        return None
    if _DOT_MAY_GROUP.fullmatch(text):
        return None
    if _PLAIN_NUMBER.fullmatch(text):
        return "."
    number = _LEADING_NUMBER.fullmatch(tidy(text))
    marks = list(_values(number[1])) if number else []
    return marks[0] if len(marks) == 1 else None


class Numbers:
    """Reads the numbers of one file. Where one reads two ways, the others decide."""

    def __init__(
        self, grid: Grid, rows: Sequence[Row], decimal: str | None, *evidence: Sequence[int]
    ) -> None:
        """`evidence` are sets of columns, the most telling first."""
        self._grid, self._rows, self._decimal, self._evidence = grid, rows, decimal, evidence

    @cached_property
    def mark(self) -> str | None:
        for columns in self._evidence:
            cells = (cell(cells, i) for _, cells in self._rows for i in columns)
            if marks := set(filter(None, map(_mark, cells))):
                return marks.pop() if len(marks) == 1 else None
        return None

    def deciding_lines(self) -> set[int | None] | None:
        """The first line to show each mark. None if any line may change how another reads."""
        if any("." in text and len(_values(text)) > 1 for text in self._grid.quoted):
            return None
        first: dict[tuple[int, str], int | None] = {}
        for rank, columns in enumerate(self._evidence):
            for line, cells in self._rows:
                for index in columns:
                    if mark := _mark(cell(cells, index)):
                        first.setdefault((rank, mark), line)
        return set(first.values())

    def is_plain(self, text: str) -> bool:
        """The common case, which Python reads as it stands."""
        if not _PLAIN_NUMBER.fullmatch(text) or (self._decimal == "," and "." in text):
            return False
        return self._is_bare(text) or not _DOT_MAY_GROUP.fullmatch(text)

    def _is_bare(self, text: str) -> bool:
        """Between commas and without quotes, a number's dot is decimal."""
        return self._grid.separator == "," and "." in text and text not in self._grid.quoted

    def read(self, text: str, what: str) -> float:
        if isinstance(text, Exact) or self.is_plain(text):
            value = float(text)
        else:
            value = self._choose(text, what)
        if not math.isfinite(value):
            raise RowError(BadNumber(text, what, "too-large"))
        return value

    def _choose(self, text: str, what: str) -> float:
        values = _values(tidy(text))
        if not values:
            raise RowError(BadNumber(text, what, "no-number"))
        bare = self._is_bare(text)
        if len(values) == 1:
            ((mark, value),) = values.items()
            if self._decimal not in (None, mark) and not bare:
                raise RowError(OtherDecimalMark(text, what, mark, self._decimal or ""))
            return value
        if values["."] == values[","]:
            return values["."]
        if chosen := self._decimal or ("." if bare else self.mark):
            return values[chosen]
        raise RowError(AmbiguousNumber(text, what, values["."], values[","]))
