"""Whether the specimens are one population, going by the columns that nothing was taken from."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from lifemon.assess.assumptions.conditions import Condition, Kind, condition, is_remark
from lifemon.assess.specimens.roster import Roster
from lifemon.assess.specimens.table import SpecimenTable, life_data
from lifemon.assess.stresses import same_name
from lifemon.errors import NoFitError
from lifemon.records.columns import quantity
from lifemon.records.files import ScannedFiles
from lifemon.records.observation import folded
from lifemon.records.problem import Doubt, new_doubt
from lifemon.records.setup import Setup
from lifemon.stats.nonparametric.group_tests import likelihood_ratio_p, log_rank_p
from lifemon.wording import listed, p_value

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
        if found and found.kind is Kind.LOAD:
            return folded(self.heading).replace("(", "[").partition("[")[2].strip(")]")
        return found


def check_population(
    roster: Roster, setup: Setup, scanned: ScannedFiles
) -> tuple[list[Doubt], list[str]]:
    """A doubt for each condition that has several levels; a note for other columns that matter."""
    doubts, notes = [], []
    for column in _columns(scanned):
        parts, watched = list(_by_level(column, roster)), bool(scanned.now)
        doubt = _several_levels(column, parts, roster, watched=watched)
        if doubt := doubt or _along_with_stress(column, setup, watched=watched):
            doubts.append(doubt)
        elif not column.countless and (p := _least_p(parts)) < CLEARLY:
            notes.append(
                f"Lives differ clearly by “{column.heading}” (p-value {p_value(p)}), which lifemon "
                "does not use, so the figures describe a mixture. "
                + _as_groups(column, roster, watched=watched)
                + "."
            )
    return doubts, notes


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
    column: _Column, parts: list[dict[str, SpecimenTable]], roster: Roster, *, watched: bool
) -> Doubt | None:
    kind = column.condition
    if kind is None:
        return None
    sizes = [{level: each.total() or 2 for level, each in part.items()} for part in parts if part]
    count, values = max(((kind.count_levels(each), list(each)) for each in sizes), default=(0, []))
    if count < 2 and not column.countless:
        return None
    values.sort(key=lambda text: (quantity(text) or (0, ""), text))
    if column.countless or len(values) > max(count, 5):
        which = "many values" if column.countless else f"values from {values[0]} to {values[-1]}"
    else:
        which = f"the values {listed(values)}"
    grouping = (
        _as_groups(column, roster, watched=watched)
        if len(values) == count
        else "To get figures for each level, name the levels in a `group` column"
    )
    if kind.kind in (Kind.LOAD, Kind.TEMPERATURE):
        grouping += f". {_as_stress(column, kind, watched=watched)}"
    return new_doubt(
        ("levels", folded(column.heading), count),
        f"“{column.heading}” takes {which}, but these specimens are counted as one population, so "
        f"the figures hold at none of them. {grouping}. If it has no bearing on life, "
        f"{_ignoring(column, watched=watched)}.",
        column.files[0],
    )


def _along_with_stress(column: _Column, setup: Setup, *, watched: bool) -> Doubt | None:
    """A second condition that changes only with the stress has its effect put down to that."""
    kind = column.condition
    if kind is None or not setup.stress:
        return None
    if kind.count_levels({text: len(rows) or 2 for text, rows in column.entries.items()}) < 2:
        return None
    for name, stress in setup.stress.items():
        is_its_own = same_name(column.heading, stress.column or name)
        if is_its_own or (kind.kind is Kind.TEMPERATURE and stress.law == "arrhenius"):
            return None
    return new_doubt(
        ("along with stress", folded(column.heading)),
        f"“{column.heading}” changes along with the stress, so the fit cannot tell their effects "
        "apart, and life in use may be far off. If it acts on life, name it as a stress too, and "
        "run a level at which only one of them changes. If it is the same stress in other terms, "
        f"or has no bearing on life, {_ignoring(column, watched=watched)}.",
        column.files[0],
    )


def _ignoring(column: _Column, *, watched: bool) -> str:
    name = json.dumps(column.heading, ensure_ascii=False)
    return f"set `ignore = [{name}]` on the source" if watched else f"add --ignore {name}"


def _as_stress(column: _Column, condition: Condition, *, watched: bool) -> str:
    law = "arrhenius" if condition.kind is Kind.TEMPERATURE else "power"
    name = json.dumps(column.heading, ensure_ascii=False)
    how = (
        f"add [tests.NAME.stress.{condition.kind.name.lower()}] with `column = {name}`, "
        f'`law = "{law}"` and `use`'
        if watched
        else f"add --stress {name}:{law}:USE"
    )
    return f"To fit life against it, and get the life at the level in use, {how}"


def _as_groups(column: _Column, roster: Roster, *, watched: bool) -> str:
    if roster.groups:  # naming another column would pool the groups that there are
        return "To get figures for each, give each combination a name in the group column"
    name = json.dumps(column.heading, ensure_ascii=False)
    how = f"set `columns.group = {name}` on the source" if watched else f"add --column group={name}"
    if roster.unreported:  # the survivors must be shared out too
        sizes = [
            f"{json.dumps(level, ensure_ascii=False)} = N"
            for level in list(column.entries)[:MOST_LEVELS]
        ]
        example = (
            f"`specimens = {{ {', '.join(sizes)} }}`" if watched else "--specimens LEVEL=N,LEVEL=N"
        )
        how += f", and say how many specimens each has with {example}"
    return f"To get figures for each, {how}"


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
