"""Rows that are not about a specimen: comments, rules, totals, remarks and footers."""

import re
from collections.abc import Sequence
from itertools import pairwise

from lifemon.ingest.cells.ages import is_age
from lifemon.ingest.columns.header import is_record
from lifemon.ingest.errors import RowError
from lifemon.ingest.grids.grid import cell
from lifemon.lexicon.vocabulary import HEADERS, REMARK_WORDS, TOTAL_WORDS, is_blank, key, words
from lifemon.problems.kinds.rows import UnclearRow
from lifemon.problems.problem import FileProblem
from lifemon.records.observation import Observation

_RULE = re.compile(r"[-=_*~+:|. ]*|```\w*|\*{3}.*\*{3}")
_COMMENT = re.compile(r"#(?![0-9]|N/A|NV|[A-Z/0]+[!?])|//|%(?: |$)")
_DIGITS = re.compile(r"\d+")
_PIECES = re.compile(r"[\s;|]+|,(?![0-9])|(?<![0-9]),")


def is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("#", "/", "%")) and _COMMENT.match(cells[0]) is not None


def is_total(label: str) -> bool:
    return key(label) in TOTAL_WORDS


def is_title(cells: list[str], above: list[str]) -> bool:
    """For a row set off by an empty one: whether it is a lone text, unlike the names above."""
    filled = [(index, text) for index, text in enumerate(cells) if text]
    if len(filled) > 1:
        return False
    index, text = filled[0]
    alike = _DIGITS.sub("0", text) == _DIGITS.sub("0", cell(above, index))
    return text[0].isalpha() and not (alike or is_result(text) or _names_group(text))


def is_result(text: str) -> bool:
    return is_record(_PIECES.split(text)) or is_record(re.split("[,;\t]", text))


def _names_group(title: str) -> bool:
    """Such as `Design B`."""
    parts = words(title)
    return len(parts) == 2 and any(HEADERS.get(part) == "group" for part in parts)


def is_remark(cells: list[str], age: str, name: str) -> bool:
    """Whether a row that has no known outcome can be passed over."""
    filled = [text for text in cells if not is_blank(text)]
    if all(_RULE.fullmatch(text) for text in filled):
        return bool(filled)
    label = filled[0]
    opening = words(label)[:1]
    summary = any(map(is_total, filled)) or label.endswith(":") or key(label) in REMARK_WORDS
    # `Total hours` and `Page 2` are labels, but `Max 3` with an age may be a specimen.
    phrase = " " in label and not (age and re.fullmatch(r"\S+ \d+", label))
    if summary or (phrase and not (TOTAL_WORDS | REMARK_WORDS).isdisjoint(opening)):
        return True
    if len(filled) > 1 or is_age(label):
        return False
    if is_result(label):
        raise RowError(UnclearRow(label, "outside-columns"))
    if _names_group(label):
        raise RowError(UnclearRow(label, "group-title"))
    if label == name:
        return ":" in label or len(label.split()) > 2 + label[-1].isdigit()
    # Where an age belongs, only a sentence is a remark: `41O` is a slip.
    return label != age or (not label[0].isdigit() and len(words(label)) > 2)


def possible_tallies(rows: Sequence[Observation]) -> int:
    """Where the last few rows begin that are set apart and have no names; else past the end."""
    last = list(enumerate(rows[-4:], max(0, len(rows) - 4)))
    gaps = [at for (_, a), (at, b) in pairwise(last) if a.line and b.line and b.line > a.line + 1]
    return gaps[-1] if gaps and not any(row.specimen for row in rows[gaps[-1] :]) else len(rows)


def without_tallies(rows: Sequence[Observation]) -> tuple[Sequence[Observation], list[FileProblem]]:
    """Set apart below a table without names, `Failed, 2` may count its failures."""
    start = possible_tallies(rows)
    above, below = rows[:start], rows[start:]
    if any(
        row.age != sum(each.count for each in above if each.state is row.state) for row in below
    ):
        return rows, []
    return above, [
        FileProblem(row.line, UnclearRow(str(row.state), "tally", age=row.age or 0))
        for row in below
    ]
