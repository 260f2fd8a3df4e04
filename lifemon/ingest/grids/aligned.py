"""Lines whose cells are kept apart by spaces alone."""

import re

Span = tuple[int, int]

_CHUNK = re.compile(r"\S+(?:[^\S\t]\S+)*")
# A word; but a quoted text, a date with its time and a name with its unit each stay whole.
_WORD = re.compile(
    r'"[^"]*"|\d{1,4}[-./]\d\d?[-./]\d{1,4} \d\d?:\d\S*(?: [AP]M\b)?'
    r"|[^ \t]+(?: [(\[][^()\[\]]*[)\]])?"
)
_COMMENT_MARK = re.compile(r"^[#%] (?=\S)")


def spans(header: str, separator: str) -> tuple[Span, ...]:
    found = _words(header) if separator == " " else _CHUNK.finditer(header.expandtabs())
    return tuple(each.span() for each in found)


def _words(line: str) -> list[re.Match[str]]:
    found = list(_WORD.finditer(line))
    return found[1:] if _COMMENT_MARK.match(line) else found


def split_spaced(line: str, columns: tuple[Span, ...]) -> list[str]:
    """Cells are single words, but the last column takes all that is left."""
    found = _words(line)
    cells = [each[0].strip('"').strip() for each in found]
    if columns and len(cells) > len(columns):
        cells[len(columns) - 1 :] = [line[found[len(columns) - 1].start() :].strip()]
    elif "  " in line and len(cells) < len(columns):
        cells = _by_position(found, columns) or cells
    return [f"# {cells[0]}", *cells[1:]] if _COMMENT_MARK.match(line) and cells else cells


def split_aligned(line: str, columns: tuple[Span, ...]) -> list[str]:
    """Cells are two or more spaces apart. Where some are missing, their places tell which."""
    found = list(_CHUNK.finditer(line.expandtabs()))
    cells = [each[0].strip('"').strip() for each in found]
    if len(cells) >= len(columns):
        return cells
    if placed := _by_position(found, columns):
        return placed
    words = split_spaced(line, ())
    return words if len(words) == len(columns) else cells


def _by_position(found: list[re.Match[str]], columns: tuple[Span, ...]) -> list[str] | None:
    cells = [""] * len(columns)
    for each in found:
        under = [
            index
            for index, (start, end) in enumerate(columns)
            if each.start() < end and start < each.end()
        ]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = each[0].strip('"').strip()
    return cells
