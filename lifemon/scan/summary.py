"""What the state of a test's files means for its assessment."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from lifemon.lexicon.age_units import canonical_unit
from lifemon.problems.facts import Names
from lifemon.problems.kinds.history import FileUnits, VanishedRows
from lifemon.problems.note import Note
from lifemon.problems.notes.files import FilesGone, FolderUnreadable, UnitDiffers
from lifemon.problems.problem import Problem
from lifemon.records.files import ScannedFiles
from lifemon.scan.counter_summary import summarise_counters
from lifemon.scan.record import FileRecord, Runs


def scanned_files(
    records: Mapping[str, FileRecord],
    unreachable: Mapping[str, str],
    unit: str | None,
    now: datetime,
) -> ScannedFiles:
    counting = {n: r for n, r in sorted(records.items()) if r.gone in (None, "deleted")}
    absent = [n for n, r in counting.items() if r.absent and r.counts]
    units = {r.unit: name for name, r in counting.items() if r.unit and not r.gone}
    problems = [each for name, record in counting.items() for each in _problems(name, record)]
    counters = summarise_counters(counting)
    problems += counters.problems
    notes: list[Note] = [FolderUnreadable(*each) for each in sorted(unreachable.items())]
    if absent:
        notes.append(FilesGone(Names.of(absent)))
    if len(units) > 1:
        problems.append(Problem.of(FileUnits(tuple(units.items())), since=_odd_unit(counting)))
    elif units and unit and canonical_unit(unit) not in (None, *units):
        notes.append(UnitDiffers(unit, next(iter(units))))
    awaited = {
        tracked.id: (record.prefix, tracked.problem.specimen)
        for record in counting.values()
        for tracked in record.problems
        if tracked.lasting and tracked.problem.specimen
    }
    return ScannedFiles(
        now=now,
        problems=tuple(problems),
        awaited=awaited | counters.awaited,
        before_a_pass=tuple(counters.before_a_pass),
        notes=(*notes, *counters.notes),
        paths=tuple(counters.paths),
        links=tuple(link for record in counting.values() for link in record.lineage or ()),
        gone=frozenset(absent),
        unnamed=frozenset(name for name, record in records.items() if record.gone == "unnamed"),
        ignored=frozenset(records.keys() - counting.keys()),
        changed={name: record.changed for name, record in records.items()},
        unreachable=tuple(sorted(unreachable)),
        columns={name: record.columns for name, record in counting.items() if record.columns},
    )


def _problems(name: str, record: FileRecord) -> Iterator[Problem]:
    unreadable = None if record.gone else record.unreadable
    if unreadable:
        yield unreadable.in_file(name, since=_newest(record.rows))
    for tracked in record.problems:
        if tracked.lasting or not (unreadable or record.gone):
            yield tracked.problem.in_file(name, tracked.id)
    yield from (each.in_file(name) for each in record.meaning_problems if not record.position)
    if record.unexplained and not record.gone:
        yield Problem.of(
            VanishedRows(name, record.unexplained), name, since=_newest(record.missing)
        )


def _newest(rows: Runs) -> int:
    return max((first + length - 1 for first, length in rows), default=0)


def _odd_unit(records: Mapping[str, FileRecord]) -> int:
    """The first entry of the newest file that is not in the unit of the oldest."""
    firsts = sorted((min(r.rows)[0], r.unit) for r in records.values() if r.unit and r.rows)
    return max((first for first, unit in firsts if unit != firsts[0][1]), default=0)
