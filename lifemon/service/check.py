"""How a test's files would read, with nothing stored."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from lifemon.assess.assessment import assess
from lifemon.config.model import Config
from lifemon.records.events import describe_observation
from lifemon.records.files import TableId
from lifemon.records.ledger import Entry
from lifemon.records.observation import State
from lifemon.records.status import Status
from lifemon.scan.changes import scan_changes
from lifemon.scan.conditions import file_conditions
from lifemon.scan.file_read import FileRead, ScanContext
from lifemon.scan.scanner import scan
from lifemon.service.dispatcher import senders
from lifemon.store.database import Database


@dataclass(frozen=True, slots=True)
class FileCheck:
    name: str
    holds: str  # "22 failed, 8 suspended"
    how: str


@dataclass(frozen=True, slots=True)
class CheckResult:
    files: Sequence[FileCheck]
    status: Status
    notes: Sequence[str]
    problems: list[str]  # the folders, files and rows that cannot be read


class _EmptyLedger:
    def of_file(self, file: str) -> list[Entry]:
        return []

    def tables_with(self, ages: Collection[float]) -> list[TableId]:
        return []


def check_settings(config: Config) -> None:
    """Raises InputError if an address or the database's name cannot work. Connects to neither."""
    senders(config)
    Database(config.database, config.file.parent).close()


def check_files(name: str, config: Config, now: datetime) -> CheckResult:
    test = config.tests[name]
    context = ScanContext(now, config.zone, test.unit, only_scan=True)
    found = scan(
        test.sources, config.file.parent, {}, context, pause=float, ignore=config.own_files
    )
    each = scan_changes(found, {}, _EmptyLedger())
    entries = [entry for change in each.values() for entry in change.entries]
    entries = [replace(e, number=n, batch=1, recorded=now) for n, e in enumerate(entries, 1)]
    records = {file: change.record for file, change in each.items()}
    conditions = file_conditions(records, found.unreachable, test.unit, now)
    copies = [
        FileCheck(file, f"not read, as it is a copy of {link.other.file}", "")
        for file, record in found.gone.items()
        for link in record.lineage or ()
    ]
    return CheckResult(
        files=sorted([*map(_file_check, found.reads), *copies], key=lambda file: file.name),
        status=assess(name, test.setup, entries, conditions).status,
        notes=conditions.notes,
        problems=[
            *(f"the folder {folder}: {why}." for folder, why in found.unreachable.items()),
            *map(str, conditions.problems),
        ],
    )


def _file_check(read: FileRead) -> FileCheck:
    if read.record.unreadable:
        return FileCheck(read.name, "cannot be read", "")
    how = f"a {read.rank.name.lower()}; {read.description}"
    if read.counted:
        return FileCheck(
            read.name, describe_observation(read.counted, read.found.source.prefix), how
        )
    counts: Counter[State] = Counter()
    for row in read.table.observations if read.table else ():
        counts[row.state] += row.count
    holds = ", ".join(f"{counts[state]:,} {state}" for state in State if counts[state])
    return FileCheck(read.name, holds or "no rows yet", how)
