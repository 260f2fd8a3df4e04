"""What the counters say of their specimens beside the ledger: paths, problems and notes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from lifemon.ingest.counters.limit_checks import figures
from lifemon.ingest.counters.owners import specimen_key
from lifemon.ingest.counters.reader import paths_of
from lifemon.lexicon.stress_units import split_heading
from lifemon.problems.facts import Names
from lifemon.problems.kinds.counters import MeasurementUnits
from lifemon.problems.kinds.limits import UndecidedFailure
from lifemon.problems.note import Note
from lifemon.problems.notes.specimens import NearTheLimit
from lifemon.problems.problem import Problem
from lifemon.records.measurements import SpecimenPath
from lifemon.records.observation import folded
from lifemon.scan.record import FileRecord

_TELLING_VALUES = 8


@dataclass(slots=True)
class CounterSummary:
    paths: list[SpecimenPath] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    awaited: dict[str, tuple[str, str]] = field(default_factory=dict)  # as in ScannedFiles
    before_a_pass: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def summarise_counters(records: Mapping[str, FileRecord]) -> CounterSummary:
    """Of a specimen with several files, only the latest speaks."""
    found, noted, latest = CounterSummary(), defaultdict(list), _latest_files(records)
    first_with: dict[tuple[int, ...], list[SpecimenPath]] = {}  # by a file's opening rows
    for name, record in records.items():
        if record.position is None:
            continue
        every = {**record.position.replaced, **record.position.current}
        own = {key: each for key, each in every.items() if key in latest[name]}
        by_name = {each.owner.name: each for each in own.values()}
        if record.limit:
            paths = paths_of(own.values(), record.limit, record.prefix, record.group)
            # To void an overwritten one as a copy would strike its earlier run out too.
            if not record.is_overwritten_counter:
                paths = _with_copies(paths, first_with.setdefault(record.position.opening, paths))
            found.paths += paths
        for each in record.meaning_problems:
            if each.specimen is None or each.specimen in by_name:
                found.problems.append(problem := each.in_file(name))
                if each.specimen and not by_name[each.specimen].inherited_ending:
                    found.awaited[problem.id] = record.prefix, each.specimen
        for note in (each for each in record.notes if each.specimen in by_name):
            who, progress = record.prefix + note.specimen, by_name[note.specimen]
            noted[note.kind].append(who + figures(note, progress))
            if note.kind in ("pending", "unjudged"):  # either may be a failure
                beyond = progress.judgement.beyond if note.kind == "pending" else None
                facts = UndecidedFailure(who, progress.age, beyond[0] if beyond else None)
                found.before_a_pass.append(problem := Problem.of(facts, name))
                found.awaited[problem.id] = record.prefix, note.specimen
    found.problems += _mixed_units(records)
    found.notes += [NearTheLimit(case, Names.of(names, 3)) for case, names in noted.items()]
    return found


def _with_copies(paths: list[SpecimenPath], originals: list[SpecimenPath]) -> list[SpecimenPath]:
    """`originals` are those of the first file that begins alike, which may be this one."""
    if originals is paths:
        return paths
    marked = [
        replace(path, same_as=other.specimen) if _same_readings(path, other) else path
        for path, other in zip(paths, originals, strict=False)
    ]
    return marked + paths[len(marked) :]


def _same_readings(path: SpecimenPath, other: SpecimenPath) -> bool:
    """A coarse gauge can give two specimens a few equal readings."""
    theirs = dict(zip(other.ages, other.values, strict=True))
    pairs = [(v, theirs[a]) for a, v in zip(path.ages, path.values, strict=True) if a in theirs]
    return all(a == b for a, b in pairs) and len(set(pairs)) >= _TELLING_VALUES


def _mixed_units(records: Mapping[str, FileRecord]) -> Iterator[Problem]:
    """One number cannot be the limit in two units, nor one file's 100 % that of the next."""
    units: dict[object, dict[str, str]] = defaultdict(dict)
    continued = any(each.position and each.position.inherited for each in records.values())
    for name, record in records.items():
        if record.limit and (unit := split_heading(record.limit.column)[1]):
            bounds = record.limit.below, record.limit.above
            if continued or any(isinstance(bound, float) for bound in bounds):
                units[bounds].setdefault(unit, name)
    for found in units.values():
        if len(found) > 1:
            yield Problem.of(MeasurementUnits(tuple(found.items())))


def _latest_files(records: Mapping[str, FileRecord]) -> dict[str, set[str]]:
    """By file, the keys of the specimens that no other has taken further."""
    best: dict[tuple[str, str], tuple[float, bool, bool, str, str]] = {}
    for name, record in records.items():
        if position := record.position:
            for key, each in {**position.replaced, **position.current}.items():
                owner = each.owner
                who = folded(record.prefix), specimen_key(owner.name, owner.group or record.group)
                rank = each.age or 0, not record.gone, bool(position.inherited), name, key
                best[who] = max(rank, best.get(who, rank))
    latest = defaultdict(set)
    for *_, name, key in best.values():
        latest[name].add(key)
    return latest
