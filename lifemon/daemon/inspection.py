"""How a test's files would read, with nothing stored."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from lifemon.assess.assessment import assess
from lifemon.assess.document.status import Status
from lifemon.assess.history import saying
from lifemon.assess.observation import State
from lifemon.config.model import Config
from lifemon.ingest.scan.circumstances import circumstances
from lifemon.ingest.scan.outcome import scan_changes
from lifemon.ingest.scan.reading import Context, Reading
from lifemon.ingest.scan.scanner import scan


@dataclass(frozen=True, slots=True)
class FileCheck:
    name: str
    holds: str  # "22 failed, 8 suspended"
    how: str


@dataclass(frozen=True, slots=True)
class Inspection:
    files: Sequence[FileCheck]
    status: Status
    notes: Sequence[str]
    faults: list[str]  # the folders, files and rows that cannot be read


def inspect(name: str, config: Config, now: datetime) -> Inspection:
    test = config.tests[name]
    context = Context(now, config.zone, test.unit, impatient=True)
    found = scan(
        test.sources, config.file.parent, {}, context, pause=float, ignore=config.own_files
    )
    each = scan_changes(found, {}, lambda _: [])
    entries = [entry for change in each.values() for entry in change.entries]
    entries = [replace(e, number=n, batch=1, recorded=now) for n, e in enumerate(entries, 1)]
    records = {file: change.record for file, change in each.items()}
    around = circumstances(records, found.unreachable, test.unit, now)
    return Inspection(
        files=sorted(map(_file_check, found.readings), key=lambda file: file.name),
        status=assess(name, test.setup, entries, around).status,
        notes=around.notes,
        faults=[
            *(f"the folder {folder}: {why}." for folder, why in found.unreachable.items()),
            *map(str, around.problems),
        ],
    )


def _file_check(reading: Reading) -> FileCheck:
    if reading.record.refusal:
        return FileCheck(reading.name, "cannot be read", "")
    how = f"a {reading.rank.name.lower()}; {reading.description}"
    if reading.counted:
        return FileCheck(reading.name, saying(reading.counted, reading.found.source.prefix), how)
    counts: Counter[State] = Counter()
    for row in reading.table.observations if reading.table else ():
        counts[row.state] += row.count
    holds = ", ".join(f"{counts[state]:,} {state}" for state in State if counts[state])
    return FileCheck(reading.name, holds or "no rows yet", how)
