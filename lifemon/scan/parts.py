"""Specimens whose readings lie in several counter files, each of which goes on from the last."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from lifemon.ingest.counters.progress import SpecimenProgress
from lifemon.ingest.counters.reader import CounterPosition
from lifemon.ingest.source import Source
from lifemon.problems.kind import Kind
from lifemon.problems.kinds.counters import FilesOfOneSpecimen
from lifemon.problems.problem import FileProblem
from lifemon.scan.counter_read import counter_baseline, inheritance
from lifemon.scan.file_read import FileRead, ScanContext
from lifemon.scan.folder import Found
from lifemon.scan.part_checks import join_problem, order_problem
from lifemon.scan.read import read_file
from lifemon.scan.record import FileRecord


def joined(
    reads: Sequence[FileRead],
    files: Mapping[str, Found],
    records: Mapping[str, FileRecord],
    context: ScanContext,
) -> list[FileRead]:
    """`reads`, with each file read again that did not start from where its specimens stood."""
    by_name = {read.name: read for read in reads}
    sources = {id(f.source): f.source for f in files.values() if f.source.kind == "counter"}
    for source in sources.values():
        now = {**records, **{name: read.record for name, read in by_name.items()}}
        positions = _positions(source, files, now, context)
        reached: dict[str, SpecimenProgress] = {}
        holders: dict[str, str] = {}  # by specimen, its latest file so far
        for name in _in_order(positions, restarts=bool(source.restarts)):
            position = positions[name]
            shared = {key: holders[key] for key in position.current if key in holders}
            twins = [n for n in set(shared.values()) if positions[n].begins_like(position)]
            # A copy or a later export starts where the other does, unless counts may restart.
            earlier = {
                k: reached[k] for k, n in shared.items() if source.restarts or n not in twins
            }
            if name in files and position.inherited != inheritance(earlier):
                by_name[name] = read_file(name, files[name], records.get(name), context, earlier)
                position = by_name[name].record.position or position
            if name in by_name and earlier:
                problem = None
                if source.restarts:
                    before = {other: positions[other] for other in shared.values()}
                    problem = (
                        FilesOfOneSpecimen("twin", min(twins))
                        if twins
                        else order_problem(position, before)
                    )
                problem = problem or join_problem(name, position, earlier, holders, source)
                by_name[name] = _with_problem(by_name[name], problem)
            for key, each in position.current.items():
                if key not in reached or (each.age or 0) >= (reached[key].age or 0):
                    reached[key], holders[key] = each, name
    return list(by_name.values())


def _positions(
    source: Source,
    files: Mapping[str, Found],
    records: Mapping[str, FileRecord],
    context: ScanContext,
) -> dict[str, CounterPosition]:
    """Of the source's files that share a specimen, or did. One that is deleted still counts."""
    own = {name for name, found in files.items() if found.source is source}
    folders, layout = {files[name].folder for name in own}, counter_baseline(source, context).layout
    present = {n: p for n in own if n in records and (p := records[n].position)}
    deleted = {
        name: position
        for name, record in records.items()
        if name not in files
        and record.gone in (None, "deleted")
        and record.folder in folders
        and record.baseline
        and record.baseline.layout == layout
        and (position := record.position)
    }
    positions = present | deleted
    files_of = Counter(key for position in positions.values() for key in position.current)
    positions = {
        name: position
        for name, position in positions.items()
        if position.inherited or any(files_of[key] > 1 for key in position.current)
    }

    others = [positions[name] for name in positions.keys() & present]
    return {n: each for n, each in positions.items() if n in present or not _lives_on(each, others)}


def _lives_on(old: CounterPosition, others: Iterable[CounterPosition]) -> bool:
    return any(old.begins_like(p) and old.current.keys() & p.current.keys() for p in others)


def was_a_copy(record: FileRecord, present: Iterable[FileRecord]) -> bool:
    """Whether a file that has gone added to its specimens' ages rows that another one has."""
    others = (each.position for each in present if each.position and each.folder == record.folder)
    return bool(
        record.position and record.position.inherited and _lives_on(record.position, others)
    )


def _in_order(positions: Mapping[str, CounterPosition], *, restarts: bool) -> list[str]:
    """By their rows' timestamps, else by their first counts, else by their names."""
    timed = all(position.first_time for position in positions.values())

    def place(name: str) -> tuple[object, ...]:
        position = positions[name]
        start = min((each.start or 0 for each in position.current.values()), default=0)
        parts = re.split(r"([0-9]+)", name.rpartition(".")[0].casefold())
        natural = [int(part) if index % 2 else part for index, part in enumerate(parts)]
        return timed and position.first_time, 0 if restarts else start, natural, name

    return sorted(positions, key=place)


def _with_problem(read: FileRead, problem: Kind | None) -> FileRead:
    if problem is None:
        return read
    meaning_problems = tuple(
        dict.fromkeys([FileProblem(None, problem), *read.record.meaning_problems])
    )
    return replace(read, record=replace(read.record, meaning_problems=meaning_problems))
