"""What the ledger still says, once corrections have been followed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lifemon.problems.facts import RowFacts
from lifemon.records.events import row_facts
from lifemon.records.ledger import REREAD, Entry, EntryKind
from lifemon.records.observation import Observation, folded, name_key


@dataclass(frozen=True, slots=True)
class Claim:
    """An observation that nothing has superseded."""

    row: Observation
    entry: Entry
    origin: int  # the number of the entry that began its chain of corrections
    first: Entry  # the entry that first gave the news: mending a typo does not move an ending
    earlier: tuple[Entry, ...] = ()  # the running readings that it replaced
    written: int = 0  # the number of the entry that brought the row as it now stands in its file
    prefixes: frozenset[str] = frozenset()  # those that its source gave it before
    named: int = 0  # the number of the entry since which a corrected row has had its name and group

    @property
    def facts(self) -> RowFacts:
        return row_facts(self.row, self.entry.prefix)

    @property
    def place(self) -> str:
        if self.entry.file is None:
            return f"the entry by {self.entry.author}"
        return f"{self.entry.file}, line {self.row.line}" if self.row.line else self.entry.file


def numbered(readings: Sequence[Entry], last: int) -> list[Entry]:
    """Readings that have not entered the ledger count as one batch after its `last` entry."""
    return [replace(each, number=n, batch=last + 1) for n, each in enumerate(readings, last + 1)]


def standing(entries: Sequence[Entry]) -> tuple[list[Claim], list[Entry]]:
    """The claims that stand, and the observations that were taken back."""
    by_number = {entry.number: entry for entry in entries}
    superseded = {entry.supersedes for entry in entries}
    claims, retracted = [], []
    for entry in entries:
        if entry.observation is None or entry.kind not in (EntryKind.OBSERVED, EntryKind.VOIDED):
            continue
        if entry.number in superseded:
            retracted.append(entry)
        else:
            claims.append(_claim(entry, entry.observation, by_number))
    return claims, retracted


def _claim(entry: Entry, row: Observation, by_number: dict[int, Entry]) -> Claim:
    first = root = entry
    if entry.supersedes is None:
        return Claim(row, entry, entry.number, entry, (), entry.number)
    written, named, earlier, prefixes = entry, entry, list[Entry](), set()
    while root.supersedes is not None:
        newer, root = root, by_number[root.supersedes]
        prefixes.add(root.prefix)
        if newer is written and newer.subject == REREAD:
            written = root
        if newer is named and root.observation and _who(root.observation) == _who(row):
            named = root
        if root.observation and not root.observation.state.ended:
            earlier.append(root)
        elif row.state.ended and not earlier:
            first = root
    return Claim(
        row,
        entry,
        root.number,
        first,
        tuple(earlier),
        written.number,
        frozenset(prefixes - {entry.prefix}),
        named.number,
    )


def _who(row: Observation) -> tuple[str | None, str | None]:
    return row.specimen and name_key(row.specimen), row.group and folded(row.group)
