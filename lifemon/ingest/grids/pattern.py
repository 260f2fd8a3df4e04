"""Free text, in which a regular expression finds the records."""

import re

from lifemon.ingest.formats import check_line_lengths
from lifemon.ingest.grids.grid import Grid, Row
from lifemon.problems.kinds.rows import CutNumber
from lifemon.problems.problem import FileProblem

_ANY_LINE = re.compile(r"\\n|\n|\(\?[a-z]*s|\\s\\S|\\S\\s")
_NUMBER_BEFORE = re.compile(r"(?:[0-9][.,]?|(?<!\S)-)\Z")
_NUMBER_AFTER = re.compile(r"[.,]?[0-9]")


def read_pattern(lines: list[str], first_line: int | None, pattern: str, *, finished: bool) -> Grid:
    check_line_lengths(lines, first_line)
    expression = re.compile(pattern, re.MULTILINE)
    names = tuple(expression.groupindex)
    text = "".join(line + "\n" for line in lines)
    breaks = len(_ANY_LINE.findall(pattern))
    rows: list[Row] = []
    problems = []
    index = position = used = held = 0
    for found in expression.finditer(text):
        if not found[0].strip():
            continue
        start = found.end() - len(found[0].lstrip("\n"))
        index += text.count("\n", position, start)
        position = start
        length = found[0].lstrip("\n").rstrip().count("\n") + 1
        # Only a record that spans lines can grow once its last line has ended.
        if not finished and len(lines) - index - length < max(breaks, length > 1):
            held = len(lines) - index
            break
        line, used = first_line and first_line + index, index + length
        if cut := _cut_number(found):
            problems.append(FileProblem(line, cut, found.groupdict().get("specimen")))
        else:
            rows.append((line, [(found[name] or "").strip() for name in names]))
    spare = len(lines) - used
    return Grid(
        rows, "matched by the pattern", names, problems=tuple(problems), held=held, spare=spare
    )


def _cut_number(found: re.Match[str]) -> CutNumber | None:
    """A pattern written for `410` takes `1` out of `1,250.5`, which would pass for an age."""
    if not found.groupdict().get("age"):
        return None
    text, (start, end) = found.string, found.span("age")
    others = [found.span(name) for name in found.re.groupindex if name != "age"]
    before = _NUMBER_BEFORE.search(text, max(0, start - 2), start)
    after = _NUMBER_AFTER.match(text, end)
    for more in filter(None, (before, after)):
        # Inside the match, a comma is a separator that the pattern has asked for.
        separated = "," in more[0] and found.start() <= more.start() < found.end()
        if not separated and not any(a < more.end() and more.start() < b for a, b in others):
            nearby = text[max(0, start - 12) : end + 12].split("\n")
            whole = next((part for part in nearby if found["age"] in part), found["age"])
            return CutNumber(found["age"], whole)
    return None
