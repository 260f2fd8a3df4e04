"""How a test's files would read, with nothing stored."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import count, islice

from lifemon.assess.assessment import assess
from lifemon.config.model import Config
from lifemon.ingest.advice import tally
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.formats import MAX_TABLE_BYTES
from lifemon.ingest.remedies import said_once
from lifemon.ingest.table import MOST_BYTES_TO_TRY, read_table
from lifemon.records.events import describe_observation
from lifemon.records.files import TableId
from lifemon.records.ledger import Entry, Rank
from lifemon.records.problem import Doubt
from lifemon.records.status import Status
from lifemon.scan.changes import scan_changes
from lifemon.scan.conditions import file_conditions
from lifemon.scan.file_read import FileRead, ScanContext
from lifemon.scan.scanner import scan
from lifemon.service.dispatcher import senders
from lifemon.sharing import read_shared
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
    found = replace(found, reads=[_with_all_advice(read, context) for read in found.reads])
    each = scan_changes(found, {}, _EmptyLedger())
    entries = [entry for change in each.values() for entry in change.entries]
    entries = [replace(e, number=n, batch=1, recorded=now) for n, e in enumerate(entries, 1)]
    numbers = count(1)
    records = {file: c.numbered(list(islice(numbers, len(c.entries)))) for file, c in each.items()}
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
            *(str(each) for each in conditions.problems if not isinstance(each, Doubt)),
        ],
    )


def _with_all_advice(read: FileRead, context: ScanContext) -> FileRead:
    """Remedies are tried even on a large file, and rows with one problem are named together."""
    found, table = read.found, read.table
    asks = read.record.unreadable or (table and (table.problems or table.doubts))
    if (
        asks
        and read.rank is not Rank.COUNTER
        and MOST_BYTES_TO_TRY < found.stamp.size <= MAX_TABLE_BYTES
    ):
        try:
            content = read.content or read_shared(found.path)
            again = read_table(
                content,
                found.relative,
                found.source,
                zone=context.zone,
                unit=context.unit,
                thorough=True,
            )
            table = table and again
        except UnreadableError as error:
            return replace(read, record=replace(read.record, unreadable=error.problem))
        except OSError:
            return read
    return replace(read, table=table and replace(table, problems=tuple(said_once(table.problems))))


def _file_check(read: FileRead) -> FileCheck:
    if read.record.unreadable:
        return FileCheck(read.name, "cannot be read", "")
    how = f"a {read.rank.name.lower()}; {read.description}"
    if read.counted:
        return FileCheck(
            read.name, describe_observation(read.counted, read.found.source.prefix), how
        )
    holds = tally(read.table.observations if read.table else ())
    return FileCheck(read.name, holds or "no rows yet", how)
