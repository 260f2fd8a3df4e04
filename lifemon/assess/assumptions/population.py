"""Whether the specimens are one population, going by the columns that nothing was taken from."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from lifemon.assess.assumptions.conditions import Condition, Quantity, condition, is_remark
from lifemon.assess.specimens.roster import Roster
from lifemon.assess.specimens.table import SpecimenTable, life_data
from lifemon.assess.stresses import same_name
from lifemon.errors import NoFitError
from lifemon.problems.kinds.stresses import AlongWithStress, PooledLevels
from lifemon.problems.note import Note
from lifemon.problems.notes.specimens import LivesDiffer
from lifemon.problems.problem import Problem
from lifemon.records.columns import quantity
from lifemon.records.files import ScannedFiles
from lifemon.records.observation import folded
from lifemon.records.setup import Setup
from lifemon.stats.nonparametric.group_tests import likelihood_ratio_p, log_rank_p

# Strict, since every column is tried after every event.
CLEARLY = 0.005
MOST_LEVELS = 12


@dataclass(slots=True)
class _Column:
    """One heading, in all the files that have it."""

    heading: str
    entries: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    countless: bool = False  # it has too many values to keep
    files: list[str] = field(default_factory=list)

    @property
    def condition(self) -> Condition | None:
        return condition(self.heading, next(iter(self.entries), ""))

    @property
    def measures(self) -> object:
        """Equal for two columns of one quantity. Loads are of many kinds, so theirs is the unit."""
        found = self.condition
        if found and found.kind is Quantity.LOAD:
            return folded(self.heading).replace("(", "[").partition("[")[2].strip(")]")
        return found


def check_population(
    roster: Roster, setup: Setup, scanned: ScannedFiles
) -> tuple[list[Problem], list[Note]]:
    """A problem for each condition with several levels; a note for other columns that matter."""
    problems, notes = [], list[Note]()
    for column in _columns(scanned):
        parts = list(_by_level(column, roster))
        if facts := _several_levels(column, parts, roster) or _along_with_stress(column, setup):
            problems.append(Problem.of(facts, column.files[0]))
        elif not column.countless and (p := _least_p(parts)) < CLEARLY:
            notes.append(
                LivesDiffer(column.heading, p, bool(roster.groups), _unsized(column, roster))
            )
    return problems, notes


def _columns(scanned: ScannedFiles) -> list[_Column]:
    found: dict[str, _Column] = {}
    for file, columns in scanned.columns.items():
        for each in (c for c in columns if not (c.ignored or is_remark(c.heading))):
            column = found.setdefault(folded(each.heading), _Column(each.heading))
            column.files.append(file)
            column.countless |= each.levels is None
            for level, numbers in (each.levels or {}).items():
                column.entries[level] += numbers
    joined = _joined(list(found.values()))
    return [column for column in joined if column.countless or len(column.entries) > 1]


def _joined(columns: list[_Column]) -> list[_Column]:
    """Two rigs may head one condition differently: `Temp [C]` and `Temperature`."""
    kept: list[_Column] = []
    for column in columns:
        measures = column.measures
        twins = (c for c in kept if measures and c.measures == measures)
        if twin := next((c for c in twins if set(c.files).isdisjoint(column.files)), None):
            twin.files += column.files
            twin.countless |= column.countless
            for level, numbers in column.entries.items():
                twin.entries[level] += numbers
        else:
            kept.append(column)
    return kept


def _by_level(column: _Column, roster: Roster) -> Iterator[dict[str, SpecimenTable]]:
    """For each group and level of stress, its specimens by the latest value that they have."""
    levels, ages = list(column.entries), roster.ages
    numbers = np.array([n for level in levels for n in column.entries[level]], dtype=np.int64)
    codes = np.repeat(np.arange(len(levels)), [len(column.entries[level]) for level in levels])
    _, rows, places = np.intersect1d(ages.entry, numbers, return_indices=True)
    rows, places = rows[::-1], places[::-1]
    ids, latest = np.unique(ages.specimen[rows], return_index=True)
    table = roster.reported.take(np.isin(roster.reported.id, ids))
    of_specimen = codes[places[latest]][np.searchsorted(ids, table.id)]
    # In a very long table, a value that came late is known without its rows.
    late = {level: table[:0] for level in levels if not column.entries[level]}
    cells: dict[object, int] = {}
    groups = table.group.tolist() if roster.groups else [None] * len(table)
    keys = zip(groups, table.stress.tolist(), strict=True)
    of_cell = np.array([cells.setdefault(key, len(cells)) for key in keys], dtype=np.int64)
    for cell in range(max(len(cells), 1)):
        members = of_cell == cell
        present = np.unique(of_specimen[members]).tolist()
        yield late | {levels[code]: table.take((of_specimen == code) & members) for code in present}


def _several_levels(
    column: _Column, parts: list[dict[str, SpecimenTable]], roster: Roster
) -> PooledLevels | None:
    kind = column.condition
    if kind is None:
        return None
    sizes = [{level: each.total() or 2 for level, each in part.items()} for part in parts if part]
    count, values = max(((kind.count_levels(each), list(each)) for each in sizes), default=(0, []))
    if count < 2 and not column.countless:
        return None
    values.sort(key=lambda text: (quantity(text) or (0, ""), text))
    is_range = not column.countless and len(values) > max(count, 5)
    return PooledLevels(
        heading=column.heading,
        name=folded(column.heading),
        levels=count,
        values=() if column.countless else (values[0], values[-1]) if is_range else tuple(values),
        is_range=is_range,
        can_be_groups=len(values) == count,
        has_groups=bool(roster.groups),
        unsized=_unsized(column, roster),
        stress=(kind.kind.name.lower(), kind.law),
    )


def _along_with_stress(column: _Column, setup: Setup) -> AlongWithStress | None:
    """A second condition that changes only with the stress has its effect put down to that."""
    kind = column.condition
    if kind is None or not setup.stress:
        return None
    if kind.count_levels({text: len(rows) or 2 for text, rows in column.entries.items()}) < 2:
        return None
    for name, stress in setup.stress.items():
        is_its_own = same_name(column.heading, stress.column or name)
        if is_its_own or (kind.kind is Quantity.TEMPERATURE and stress.law == "arrhenius"):
            return None
    return AlongWithStress(column.heading, folded(column.heading))


def _unsized(column: _Column, roster: Roster) -> tuple[str, ...]:
    """Its levels, if there are survivors that would have to be shared out among them."""
    return tuple(column.entries)[:MOST_LEVELS] if roster.unreported else ()


def _least_p(parts: list[dict[str, SpecimenTable]]) -> float:
    return min((_difference_p(part) for part in parts), default=1.0)


def _difference_p(levels: Mapping[str, SpecimenTable]) -> float:
    """Levels with under three specimens are left out: the tests are not reliable for them."""
    if len(levels) <= MOST_LEVELS:
        samples = [data for each in levels.values() if (data := life_data(each)).specimens > 2]
        test = likelihood_ratio_p if any(data.has_intervals for data in samples) else log_rank_p
        with suppress(NoFitError):
            return test(samples) if len(samples) > 1 else 1.0
    return 1.0
