"""Reading one counter file, and what its silence means."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime

from lifemon.ingest.counters.limit_checks import last_cycle_problem
from lifemon.ingest.counters.progress import SpecimenProgress
from lifemon.ingest.counters.reader import CounterPosition, CounterRead, read_counter
from lifemon.ingest.counters.thinning import ThinnedPath
from lifemon.ingest.source import Layout, Source
from lifemon.problems.kinds.counters import OverwrittenCounter
from lifemon.problems.problem import FileProblem
from lifemon.records.observation import State
from lifemon.scan import writes
from lifemon.scan.file_read import Change, FileRead, ScanContext, digest_of, settings_digest
from lifemon.scan.problems import identified, lasting
from lifemon.scan.record import Baseline, FileRecord

_OF_AGES = ("specimen", "channels", "restarts", "prefix", "group", "stress")


def counter_baseline(source: Source, context: ScanContext) -> Baseline:
    """What the ages mean, and what ends a specimen: a change of either needs a fresh read."""
    return Baseline(
        layout=settings_digest(source, context, *Layout.model_fields, *_OF_AGES),
        digest=settings_digest(source, context, "run_out", "fails_when"),
    )


def inheritance(earlier: Mapping[str, SpecimenProgress]) -> str:
    """A digest that changes with any row of the earlier files that a later one depends on."""
    marks = [
        (key, each.state, each.age, each.cycle, replace(each.judgement, path=ThinnedPath()))
        for key, each in sorted(earlier.items())
    ]
    return digest_of(ascii(marks).encode()) if marks else ""


def counter(
    read: FileRead, context: ScanContext, earlier: Mapping[str, SpecimenProgress] | None
) -> FileRead:
    """With `earlier`, it is read from the start, as going on from its specimens' other files."""
    found, record, source = read.found, read.record, read.found.source
    old, new = record.baseline, counter_baseline(source, context)
    result = read_counter(
        found.path,
        found.relative,
        source,
        record.position if old == new and earlier is None else None,
        zone=context.zone,
        unit=context.unit,
        finished=writes.has_ended(record.changed, context),
        earlier=earlier,
    )
    position, before = result.position, record.position
    if earlier is not None:
        position = replace(position, inherited=inheritance(earlier))
    unit = None if source.scale else result.unit or record.unit
    # The same rows now have other ages: by the settings, by another file, or by a new release.
    recounted = bool(old and record.last) and (
        bool(old and old.layout != new.layout)
        or (unit != record.unit and bool(record.unit or _are_younger(result, record)))
        or bool(
            before
            and earlier is not None
            and before.inherited != position.inherited
            and before.begins_like(position)
        )
    )
    salt = read.name, context.now
    overwritten = []
    if before and old == new and not recounted and source.restarts is not False:
        overwritten = [lasting(each, salt) for each in _overwritten(before, position)]
    heard = _heard(record, result) if source.quiet_after else {}
    result, due = _with_stops(result, source, heard, record.changed, context)
    record = replace(
        record,
        again=min(filter(None, [record.again, *due]), default=None),
        position=position,
        heard=heard if len(heard) > 1 else {},
        unit=unit,
        limit=result.limit,
        group=source.group,
        problems=(*identified(result.problems, record.problems, salt), *overwritten),
        meaning_problems=result.meaning_problems,
        notes=result.notes,
        unreadable=None,
    )
    return replace(
        read,
        record=record,
        baseline=new,
        change=Change.RESET if recounted or old not in (None, new) else Change.GREW,
        recounted=recounted,
        same_rows=bool(before and before.is_corrected_in(position)),
        counted=result.observations,
        description=result.description,
    )


def _overwritten(before: CounterPosition, now: CounterPosition) -> Iterator[FileProblem]:
    """Ages are not added up across an overwrite, since a later export would then count twice."""
    if before.begins_like(now) or before.is_corrected_in(now):
        return
    earlier = {**before.replaced, **before.current}
    for key, each in now.current.items():
        if (old := earlier.get(key)) and _is_another_run(old, each):
            yield FileProblem(None, OverwrittenCounter(each.owner.name, old.age), each.owner.name)


def _is_another_run(old: SpecimenProgress, new: SpecimenProgress) -> bool:
    """It is younger; or its first cycles, and not just one that was corrected, are others."""
    pairs = list(zip(old.judgement.first_peaks, new.judgement.first_peaks, strict=False))
    differs = len(pairs) > 1 and not any(math.isclose(*pair, rel_tol=1e-4) for pair in pairs)
    return differs or (new.age or 0) < (old.age or 0)


def _are_younger(result: CounterRead, record: FileRecord) -> bool:
    now, before = result.observations.values(), record.last
    return max((row.age or 0 for row in now), default=0) < max(row.age or 0 for row in before)


def _heard(record: FileRecord, result: CounterRead) -> dict[str, datetime]:
    """When each specimen last had a reading. A file may go on for the others."""
    old = record.position.current if record.position else {}
    return {
        key: record.heard[key]
        if key in record.heard and key in old and old[key].line == each.line
        else record.changed
        for key, each in result.position.current.items()
    }


def _with_stops(
    result: CounterRead,
    source: Source,
    heard: Mapping[str, datetime],
    changed: datetime,
    context: ScanContext,
) -> tuple[CounterRead, list[datetime]]:
    """With the specimens that have fallen quiet as stopped; and when any other will have."""
    rows, meaning_problems = dict(result.observations), list(result.meaning_problems)
    due = [writes.ends_at(changed)] * result.unfinished
    for key, progress in result.position.current.items():
        if key not in rows or progress.state.ended:
            continue
        problem = last_cycle_problem(progress, source.fails_when) if source.fails_when else None
        times = [heard[key] + source.quiet_after] if source.quiet_after else []
        if problem and progress.cycle.looks_whole:
            times.append(context.now if context.only_scan else writes.ends_at(changed))
        if times and min(times) <= context.now:
            rows[key] = replace(rows[key], state=State.STOPPED)
            meaning_problems += filter(None, [problem])
        else:
            due += times
    return replace(result, observations=rows, meaning_problems=tuple(meaning_problems)), due
