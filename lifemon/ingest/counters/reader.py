"""A file of measurements, of any size, as the specimens in it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from pathlib import Path

from lifemon.ingest.counters import limit_checks
from lifemon.ingest.counters.binary import TDMS_START, Tdms, Workbook
from lifemon.ingest.counters.file import Bytes, CounterFile
from lifemon.ingest.counters.layouts import continuation
from lifemon.ingest.counters.limit_checks import LimitNote
from lifemon.ingest.counters.position import CounterPosition
from lifemon.ingest.counters.progress import SpecimenProgress
from lifemon.ingest.counters.recognition import Recognised, recognise
from lifemon.ingest.counters.text import TextFile
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.formats import refuse_other_formats
from lifemon.ingest.grids.workbook import is_workbook
from lifemon.ingest.source import Layout, Source
from lifemon.ingest.tables.values import TableContext
from lifemon.lexicon.age_units import parse_unit
from lifemon.problems.kinds.counters import ContinuesAnother
from lifemon.problems.kinds.files import WhichSheet
from lifemon.problems.problem import FileProblem
from lifemon.records.measurements import Limit, SpecimenPath
from lifemon.records.observation import Observation
from lifemon.sharing import SharedFile

__all__ = ["CounterPosition", "CounterRead", "paths_of", "read_counter", "recognise_file"]


@dataclass(frozen=True, slots=True)
class CounterRead:
    position: CounterPosition
    observations: Mapping[str, Observation]  # by key, of each specimen that has a reading
    problems: tuple[FileProblem, ...]
    unit: str | None
    unfinished: bool
    description: str
    limit: Limit | None = None
    meaning_problems: tuple[FileProblem, ...] = ()
    notes: tuple[LimitNote, ...] = ()

    @property
    def observation(self) -> Observation | None:
        """That of a file of one specimen."""
        return next(iter(self.observations.values())) if len(self.observations) == 1 else None


def _opened(
    file: Bytes, relative: str, source: Source, context: TableContext, *, finished: bool = True
) -> CounterFile:
    """With its first rows read."""
    start = file.read(0, 4096)
    kind: type[CounterFile] = Tdms if start.startswith(TDMS_START) else TextFile
    if kind is not Tdms:
        refuse_other_formats(start, relative)
        kind = Workbook if is_workbook(start, relative) else kind
    counter = kind(file, relative, source, context, finished)
    counter.open()
    return counter


def recognise_file(file: Bytes, name: str, layout: Layout, unit: str | None) -> Recognised | None:
    """What it needs, if it is a file of measurements. Raises UnreadableError."""
    source = Source(folder=Path(), kind="counter", encoding=layout.encoding, sheet=layout.sheet)
    context = TableContext(source, UTC, parse_unit(unit or ""))
    try:
        counter = _opened(file, name, source, context)
    except UnreadableError as error:
        if not isinstance(which := error.problem.facts, WhichSheet):
            raise
        for sheet in which.sheets.first[:5]:
            if found := recognise_file(file, name, Layout(sheet=sheet), unit):
                return replace(found, settings={**found.settings, "sheet": sheet})
        return None
    return recognise(counter.head, context.unit, surely=isinstance(counter, Tdms))


def read_counter(
    path: Path,
    relative: str,
    source: Source,
    position: CounterPosition | None,
    *,
    zone: tzinfo = UTC,
    unit: str | None = None,
    finished: bool = True,
    earlier: Mapping[str, SpecimenProgress] | None = None,
) -> CounterRead:
    """The file at `path`, which is `relative` to the source's folder, from `position` on.

    `earlier` is how far the specimens' earlier files took them, for a read from the start.
    """
    context = TableContext(source, zone, parse_unit(unit or ""))
    file = _opened(SharedFile(path), relative, source, context, finished=finished)
    kept, whole = file.catch_up(position or CounterPosition(), earlier or {})
    columns, specimens = file.columns, whole.specimens
    rows = {key: each.observation(source) for key, each in specimens.items()}
    how = columns.description if columns else "no readings yet"
    read = CounterRead(
        kept,
        {key: row for key, row in rows.items() if row},
        whole.problems,
        columns.unit if columns else None,
        file.unfinished,
        f"{file.format}, {how}",
    )
    if columns is None:
        return read
    problems = [*columns.owners.problems, *read.problems]
    if columns.owners.only and source.specimen is None and source.restarts is None:
        problems += _continues_another(relative)
    meaning_problems = list(columns.owners.meaning_problems)
    meaning_problems += limit_checks.late_starts(specimens.values()) if source.channels else ()
    if (rule := source.fails_when) is None:
        return replace(read, problems=tuple(problems), meaning_problems=tuple(meaning_problems))

    every, in_cycles = specimens.values(), not columns.clock.instant
    unjudged = {p.facts: p for each in every for p in limit_checks.never_judged(each, rule)}
    notes = [c for p in every for c in limit_checks.notes(p, rule, in_cycles=in_cycles)]
    meaning_problems += [
        p for each in every for p in limit_checks.problems(each, rule, source.run_out)
    ]
    watched = columns.owners.watched[0].name if rule.column else ", ".join(source.channels or ())
    return replace(
        read,
        problems=(*problems, *unjudged.values()),
        limit=Limit(
            f"{watched}, gain" if rule.cumulative else watched,
            rule.below,
            rule.above,
            rule.between,
            rule.of or "first",
        ),
        meaning_problems=tuple(dict.fromkeys(meaning_problems)),
        notes=(*notes, *(LimitNote("unjudged", name) for name in file.unjudged)),
    )


def _continues_another(relative: str) -> list[FileProblem]:
    found = continuation(relative)
    return [FileProblem(None, ContinuesAnother(*found))] if found else []


def paths_of(
    specimens: Iterable[SpecimenProgress], limit: Limit, prefix: str = "", group: str | None = None
) -> list[SpecimenPath]:
    """`prefix` and `group` are the source's."""
    return [
        SpecimenPath(
            specimen=prefix + each.owner.name,
            group=each.owner.group or group,
            limit=limit,
            ages=tuple(points),
            values=tuple(points.values()),
            reference=each.judgement.reference,
            crossed=each.judgement.failed,
            beyond_now=each.judgement.run > 0,
            time=each.time,
            age_per_day=each.age_per_day(),
        )
        for each in specimens
        if (points := each.judgement.points())
    ]
