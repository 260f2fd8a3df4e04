"""What the state of a test's files means for its assessment."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from lifemon.assess.document.status import Problem
from lifemon.assess.ledger import Circumstances, problem
from lifemon.ingest.scan.record import FileRecord
from lifemon.ingest.units import canonical_unit
from lifemon.wording import counted, listed


def circumstances(
    records: Mapping[str, FileRecord],
    unreachable: Mapping[str, str],
    unit: str | None,
    now: datetime,
) -> Circumstances:
    counting = {n: r for n, r in sorted(records.items()) if r.gone in (None, "deleted")}
    absent = [n for n, r in counting.items() if (r.gone or r.emptied) and r.counts]
    units = {r.unit: name for name, r in counting.items() if r.unit and not r.gone}
    problems = [each for name, record in counting.items() for each in _problems(name, record)]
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
        problems.append(problem(("units", *sorted(units)), message))
    elif units and unit and canonical_unit(unit) not in (None, *units):
        notes.append(f"`unit` is {unit}, but the files give their ages in {next(iter(units))}.")
    awaited = {
        fault.id: (record.prefix, fault.flaw.specimen)
        for record in counting.values()
        for fault in record.faults
        if fault.lasting and fault.flaw.specimen
    }
    return Circumstances(
        now=now,
        problems=tuple(problems),
        awaited=awaited,
        notes=tuple(notes),
        gone=frozenset(absent),
        unnamed=frozenset(name for name, record in records.items() if record.gone == "unnamed"),
        ignored=frozenset(records.keys() - counting.keys()),
        changed={name: record.changed for name, record in records.items()},
        unreachable=tuple(sorted(unreachable)),
    )


def _problems(name: str, record: FileRecord) -> Iterator[Problem]:
    refusal = None if record.gone else record.refusal
    if refusal:
        yield problem((name, refusal.message), refusal.message, name, refusal.line)
    for fault in record.faults:
        if fault.lasting or not (refusal or record.gone):
            yield Problem(fault.id, name, fault.flaw.line, fault.flaw.message)
    if record.unexplained and not record.gone:
        yield problem(
            (name, "vanished", record.unexplained),
            f"{counted(record.unexplained, 'row')} vanished from this table, which names no "
            'specimens. They still count. Set `kind = "sheet"` on the source if deleted rows are '
            'withdrawn, or `kind = "log"` if the rig overwrites the file.',
            name,
        )
