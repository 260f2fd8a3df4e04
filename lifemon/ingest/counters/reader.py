"""A file of measurements, of any size, as the specimens in it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from pathlib import Path

from lifemon.ingest.counters import limit_checks
from lifemon.ingest.counters.binary import TDMS_START, Tdms, Workbook
from lifemon.ingest.counters.file import Bytes, CounterFile
from lifemon.ingest.counters.layouts import continuation
from lifemon.ingest.counters.limit_checks import Caution
from lifemon.ingest.counters.position import CounterPosition
from lifemon.ingest.counters.progress import SpecimenProgress
from lifemon.ingest.counters.recognition import Recognised, recognise
from lifemon.ingest.counters.text import TextFile
from lifemon.ingest.errors import ChoiceError, quote_value
from lifemon.ingest.formats import refuse_other_formats
from lifemon.ingest.grids.workbook import is_workbook
from lifemon.ingest.source import Layout, Source
from lifemon.ingest.tables.values import TableContext
from lifemon.lexicon.age_units import parse_unit
from lifemon.records.measurements import Limit, SpecimenPath
from lifemon.records.observation import Observation
from lifemon.records.problem import FileProblem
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
    doubts: tuple[FileProblem, ...] = ()
    cautions: tuple[Caution, ...] = ()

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
    except ChoiceError as error:
        for sheet in error.sheets:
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
    problems = [*columns.owners.questions, *read.problems]
    if columns.owners.only and source.specimen is None and source.restarts is None:
        problems += _continues_another(relative)
    doubts = list(columns.owners.doubts)
    doubts += limit_checks.late_starts(specimens.values()) if source.channels else ()
    if (rule := source.fails_when) is None:
        return replace(read, problems=tuple(problems), doubts=tuple(doubts))

    every, in_cycles = specimens.values(), not columns.clock.instant
    unjudged = {p.message: p for each in every for p in limit_checks.never_judged(each, rule)}
    cautions = [c for p in every for c in limit_checks.cautions(p, rule, in_cycles=in_cycles)]
    doubts += [doubt for each in every for doubt in limit_checks.doubts(each, rule, source.run_out)]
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
        doubts=tuple(dict.fromkeys(doubts)),
        cautions=(*cautions, *(Caution("unjudged", name) for name in file.unjudged)),
    )


def _continues_another(relative: str) -> list[FileProblem]:
    if (found := continuation(relative)) is None:
        return []
    name, expression = found
    message = (
        f"By its name, this file goes on with {quote_value(name)}, but it is read as another "
        f"specimen. If it is the same, set `specimen = '{expression}'`, and `restarts = true` "
        "if its count starts again. If each file is a specimen, set `restarts = false`."
    )
    return [FileProblem(None, message)]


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
