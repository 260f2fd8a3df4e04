"""What the state of a test's files means for its assessment."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from lifemon.lexicon.age_units import canonical_unit
from lifemon.records.files import ScannedFiles
from lifemon.records.problem import Doubt, Problem, new_problem, problem_id
from lifemon.scan.counter_summary import summarise_counters
from lifemon.scan.record import FileRecord, Runs
from lifemon.wording import counted, listed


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
    problems += counters.doubts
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
        problems.append(new_problem(("units", *sorted(units)), message, since=_odd_unit(counting)))
    elif units and unit and canonical_unit(unit) not in (None, *units):
        notes.append(f"`unit` is {unit}, but the files give their ages in {next(iter(units))}.")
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
        yield new_problem(
            (name, unreadable.message),
            unreadable.text,
            name,
            unreadable.line,
            since=_newest(record.rows),
        )
    for tracked in record.problems:
        if tracked.lasting or not (unreadable or record.gone):
            yield Problem(tracked.id, name, tracked.problem.line, tracked.problem.text)
    for doubt in () if record.position else record.doubts:
        yield Doubt(problem_id(name, doubt.message), name, doubt.line, doubt.text)
    if record.unexplained and not record.gone:
        yield new_problem(
            (name, "vanished", record.unexplained),
            f"{counted(record.unexplained, 'row')} vanished from this table, which names no "
            'specimens. They still count. Set `kind = "sheet"` on the source if deleted rows are '
            'withdrawn, or `kind = "log"` if the rig overwrites the file.',
            name,
            since=_newest(record.missing),
        )


def _newest(rows: Runs) -> int:
    return max((first + length - 1 for first, length in rows), default=0)


def _odd_unit(records: Mapping[str, FileRecord]) -> int:
    """The first entry of the newest file that is not in the unit of the oldest."""
    firsts = sorted((min(r.rows)[0], r.unit) for r in records.values() if r.unit and r.rows)
    return max((first for first, unit in firsts if unit != firsts[0][1]), default=0)
