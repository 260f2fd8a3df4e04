"""Writes docs/problems.md from the kinds: `python -m tests.problems.manual`."""

import inspect
import sys
import textwrap
from collections import defaultdict
from pathlib import Path

from lifemon.problems.kind import every_kind
from lifemon.problems.note import Note

PAGE = Path(__file__).parents[2] / "docs" / "problems.md"
_PARTS = {
    "files": "Files",
    "columns": "Columns",
    "rows": "Rows",
    "specimens": "Specimens",
    "history": "Files that changed",
    "stresses": "Stresses",
    "counters": "Counters",
    "limits": "Limits",
    "stops": "Stops",
    "kind": "After an upgrade",
}
_OPENING = """\
# Problems

A **problem** is something that a person must settle. While one is open, lifemon announces no stop.
A **note** is something to bear in mind, and holds nothing back.

A problem names its file and line, and says what you can do. It closes by itself when its cause is
gone. If the data are right as they are, press *Accept* on the test's page, or
[dismiss it by a command](commands.md). Your reason stays in the ledger and in the report.

Each heading below is a problem's `kind`, as `lifemon problems` shows it.
"""


def manual():
    entries = defaultdict(list)
    for name, kind in every_kind().items():
        if not issubclass(kind, Note):
            text = " ".join(inspect.getdoc(kind).split())
            wrapped = textwrap.fill(text, 100, break_on_hyphens=False, break_long_words=False)
            entries[kind.__module__.rpartition(".")[2]].append(f"### {name}\n{wrapped}\n")
    assert entries.keys() == _PARTS.keys()
    parts = [_OPENING]
    for module, title in _PARTS.items():
        parts += [f"## {title}\n", *sorted(entries[module])]
    return "\n".join(parts)


if __name__ == "__main__":
    sys.exit(not PAGE.write_text(manual(), encoding="utf-8", newline="\n"))
