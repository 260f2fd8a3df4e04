"""How a test's files would read, with nothing stored."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import count, islice
from pathlib import Path

from lifemon.assess.assessment import assess
from lifemon.config.model import Config, LifeTest
from lifemon.ingest.advice import counts_of, said_once
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.formats import MAX_TABLE_BYTES
from lifemon.ingest.tables.reader import MOST_BYTES_TO_TRY, read_table
from lifemon.problems.note import LesserProblem, Note
from lifemon.problems.problem import Problem
from lifemon.problems.text import tally
from lifemon.records.events import describe_observation
from lifemon.records.files import TableId
from lifemon.records.ledger import Entry, Rank
from lifemon.records.status import Assessment, Status
from lifemon.scan.changes import scan_changes
from lifemon.scan.file_read import FileRead, ScanContext
from lifemon.scan.folder import display_path
from lifemon.scan.scanner import scan
from lifemon.scan.summary import scanned_files
from lifemon.service.dispatcher import senders
from lifemon.service.measured import SuggestedSource, survey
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
    assessment: Assessment
    notes: Sequence[Note]
    unreachable: Mapping[str, str]  # folders, and why
    problems: Sequence[Problem]  # the files and rows that cannot be read
    suggested: Sequence[tuple[str, SuggestedSource]] = ()  # each with its folder

    @property
    def status(self) -> Status:
        return self.assessment.status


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
    scanned = scanned_files(records, found.unreachable, test.unit, now)
    copies = [
        FileCheck(file, f"not read, as it is a copy of {link.other.file}", "")
        for file, record in found.gone.items()
        for link in record.lineage or ()
    ]
    suggested, unread = _measurements(test, found.reads, config.file.parent)
    return CheckResult(
        files=sorted([*map(_file_check, found.reads), *copies], key=lambda file: file.name),
        assessment=assess(name, test.setup, entries, scanned),
        notes=[*scanned.notes, *unread],
        suggested=suggested,
        unreachable=found.unreachable,
        problems=[each for each in scanned.problems if not each.facts.all_read],
    )


def _measurements(
    test: LifeTest, reads: Sequence[FileRead], base: Path
) -> tuple[list[tuple[str, SuggestedSource]], list[Note]]:
    """Sources for the files of measurements that none reads; and notes on other formats."""
    suggested, notes = [], list[Note]()
    taken = {read.found.path for read in reads}
    well = {r.found.path for r in reads if r.rank is Rank.COUNTER or not r.record.unreadable}
    for source in test.sources:
        own = {read.found.path for read in reads if read.found.source is source}
        if own and own <= well:
            continue
        found, folder = survey(source, test.unit, leave=well), display_path(source.folder, base)
        suggested += [(folder, each) for each in found.sources if (folder, each) not in suggested]
        unread = {
            why: f for f, why in found.other_formats.items() if source.folder / f not in taken
        }
        notes += [LesserProblem(f"{folder}/{file}", why) for why, file in unread.items()]
    return suggested, notes


def _with_all_advice(read: FileRead, context: ScanContext) -> FileRead:
    """Remedies are tried even on a large file, and rows with one problem are named together."""
    found, table = read.found, read.table
    asks = read.record.unreadable or (table and (table.problems or table.meaning_problems))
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
    if len(read.counted) == 1:
        (row,) = read.counted.values()
        return FileCheck(read.name, describe_observation(row, read.found.source.prefix), how)
    holds = tally(counts_of(read.table.observations if read.table else [*read.counted.values()]))
    if not holds and read.record.position and read.record.position.current:
        holds = "adds nothing, since an earlier file has the ending"
    return FileCheck(read.name, holds or "no rows yet", how)
