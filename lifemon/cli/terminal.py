"""Writing to the terminal: results to standard output, errors to standard error."""

import json
import re
import shutil
import sys
from collections.abc import Sequence

from lifemon.wording import wrapped

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str = "") -> None:
    print(inert(text), flush=True)


def line_width() -> int | None:
    """Text is wrapped on a terminal only, so that a program can search the output for a phrase."""
    return min(100, shutil.get_terminal_size().columns - 1) if sys.stdout.isatty() else None


def paragraph(text: str, lead: str = "") -> None:
    """Further lines of the text stand below its first."""
    (first, *others), width, below = text.split("\n"), line_width(), " " * len(lead)
    say(wrapped(first, width, lead, below))
    for line in others:
        say(wrapped(line, width, below, below + "    "))


def table(rows: Sequence[Sequence[str]], lead: str = "") -> None:
    cells = [[" ".join(cell.split()) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    say("\n".join((lead + "  ".join(map(str.ljust, row, widths))).rstrip() for row in cells))


def say_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def say_error(text: str) -> None:
    print(inert(text), file=sys.stderr)


def inert(text: str) -> str:
    """A file's text must not move the cursor or recolour the screen."""
    return _CONTROL.sub("\ufffd", text)
