"""What lifemon remembers of a file between scans."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache

from pydantic import TypeAdapter

from lifemon.assess.document.status import Problem
from lifemon.assess.ledger import Circumstances, problem
from lifemon.assess.observation import Flaw, Observation
from lifemon.ingest.counter import CounterPosition
from lifemon.ingest.units import canonical_unit
from lifemon.wording import counted, listed

Runs = tuple[tuple[int, int], ...]  # ledger numbers, as (first, how many)


@dataclass(frozen=True, slots=True)
class Baseline:
    """The bytes and settings that the file's entries were made from."""

    layout: str
    size: int = 0
    digest: str = ""
    open_end: bool = False  # its last line had no line end


@dataclass(frozen=True, slots=True, kw_only=True)
class FileRecord:
    folder: str
    stamp: tuple[int, int, int]
    settings: str  # a digest of the source that it was last read by
    changed: datetime
    again: datetime | None = None  # when to read it though its stamp is the same
    digest: str = ""
    torn: bool = False  # its last line is not yet taken
    baseline: Baseline | None = None
    unit: str | None = None
    gone: bool = False
    emptied: bool = False
    refusal: Flaw | None = None  # of the whole file
    flaws: tuple[Flaw, ...] = ()
    lost: tuple[Flaw, ...] = ()  # bad rows that were overwritten before anyone mended them
    # A table:
    generation: int = 0
    rows: Runs = ()
    missing: Runs = ()  # rows that left it but still count, and are known again if they return
    unexplained: int = 0  # how many of those are a problem
    # A counter:
    position: CounterPosition | None = None
    last: Observation | None = None

    def to_json(self) -> str:
        return _adapter().dump_json(self, exclude_defaults=True).decode()

    @staticmethod
    def from_json(text: str) -> "FileRecord":
        return _adapter().validate_json(text)

    @property
    def counts(self) -> bool:
        """Whether anything in the ledger came from this file."""
        return bool(self.rows or self.missing or self.generation or self.last)

    def findings(self) -> tuple[object, ...]:
        """The part that an assessment depends on."""
        faults = self.refusal, self.flaws, self.lost, self.unexplained
        return self.unit, self.gone, self.emptied, *faults


@cache
def _adapter() -> TypeAdapter[FileRecord]:
    return TypeAdapter(FileRecord)


def circumstances(
    records: Mapping[str, FileRecord],
    unreachable: Mapping[str, str],
    unit: str | None,
    now: datetime,
) -> Circumstances:
    absent = sorted(n for n, r in records.items() if (r.gone or r.emptied) and r.counts)
    units = {r.unit: name for name, r in sorted(records.items()) if r.unit and not r.gone}
    problems = [each for name in sorted(records) for each in _problems(name, records[name])]
    notes = [
        f"The folder {folder} cannot be read ({why}). What it held before still counts."
        for folder, why in sorted(unreachable.items())
    ]
    if absent:
        notes.append(
            f"Gone or emptied: {listed(absent)}. What was read before still counts, unless a "
            "present file says otherwise. `lifemon void` strikes a specimen out."
        )
    if len(units) > 1:
        each = listed([f"{name} is in {found}" for found, name in units.items()])
        message = f"The units are mixed: {each}. Set `scale` on a source to convert its ages."
        problems.append(problem(("units", *sorted(units)), message))
    elif units and unit and canonical_unit(unit) not in (None, *units):
        notes.append(f"`unit` is {unit}, but the files give their ages in {next(iter(units))}.")
    return Circumstances(
        now=now,
        problems=tuple(problems),
        notes=tuple(notes),
        gone=frozenset(absent),
        changed={name: record.changed for name, record in records.items()},
        unreachable=tuple(sorted(unreachable)),
    )


def _problems(name: str, record: FileRecord) -> Iterator[Problem]:
    if record.gone:
        return
    seen: Counter[str] = Counter()
    for flaw in (record.refusal,) if record.refusal else record.flaws:
        seen[flaw.message] += 1
        yield problem((name, flaw.message, seen[flaw.message]), flaw.message, name, flaw.line)
    for flaw in record.lost:
        seen[flaw.message] += 1
        message = (
            "The log was overwritten before this row could be read. Enter it with "
            f"`lifemon record` and dismiss this problem. It was: {flaw.message}"
        )
        yield problem((name, flaw.message, seen[flaw.message]), message, name, flaw.line)
    if record.unexplained:
        yield problem(
            (name, "vanished", record.unexplained),
            f"{counted(record.unexplained, 'row')} vanished from this table, which names no "
            'specimens. They still count. Set `kind = "sheet"` on the source if deleted rows are '
            'withdrawn, or `kind = "log"` if the rig overwrites the file.',
            name,
        )
