"""What the counters say of their specimens beside the ledger: paths, doubts and cautions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from lifemon.ingest.counters.limit_checks import CAUTIONS, UNDECIDED
from lifemon.ingest.counters.owners import specimen_key
from lifemon.ingest.counters.reader import paths_of
from lifemon.lexicon.stress_units import split_heading
from lifemon.records.measurements import SpecimenPath
from lifemon.records.observation import folded
from lifemon.records.problem import Doubt, new_doubt, problem_id
from lifemon.scan.record import FileRecord
from lifemon.wording import listed

_TELLING_VALUES = 8


@dataclass(slots=True)
class CounterSummary:
    paths: list[SpecimenPath] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    awaited: dict[str, tuple[str, str]] = field(default_factory=dict)  # as in ScannedFiles
    before_a_pass: list[Doubt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def summarise_counters(records: Mapping[str, FileRecord]) -> CounterSummary:
    """Of a specimen with several files, only the latest speaks."""
    found, cautions, latest = CounterSummary(), defaultdict(list), _latest_files(records)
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
        for asked in record.doubts:
            if asked.specimen is None or asked.specimen in by_name:
                id = problem_id(name, asked.message)
                found.doubts.append(Doubt(id, name, asked.line, asked.text))
                if asked.specimen and not by_name[asked.specimen].inherited_ending:
                    found.awaited[id] = record.prefix, asked.specimen
        for caution in (each for each in record.cautions if each.specimen in by_name):
            who = f"{record.prefix}{caution.specimen}{caution.detail}"
            cautions[caution.kind].append(who)
            if remedy := UNDECIDED.get(caution.kind):
                about = caution.kind, who, by_name[caution.specimen].age
                doubt = new_doubt(about, f"{CAUTIONS[caution.kind].format(who)} {remedy}", name)
                found.before_a_pass.append(doubt)
                found.awaited[doubt.id] = record.prefix, caution.specimen
    found.doubts += _mixed_units(records)
    found.notes += [CAUTIONS[kind].format(listed(names, 3)) for kind, names in cautions.items()]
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


def _mixed_units(records: Mapping[str, FileRecord]) -> Iterator[Doubt]:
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
            each = listed([f"{name} is in {unit}" for unit, name in found.items()])
            yield new_doubt(
                ("units of a measurement", *sorted(found)),
                f"One limit is held against a measurement in mixed units: {each}. Export all in "
                "one unit, or give each unit's files a source of their own, with its own limit.",
            )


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
