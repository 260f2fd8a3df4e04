"""Each specimen's stresses, in the test's units and as the laws take them."""

from dataclasses import dataclass, replace

import numpy as np

from lifemon.assess.specimens.roster import Roster
from lifemon.assess.specimens.table import Flags, Integers, SpecimenTable, life_data
from lifemon.lexicon.stress_units import split_heading
from lifemon.problems.facts import Names
from lifemon.problems.notes.stresses import GroupsAreLevels
from lifemon.records.observation import State, folded
from lifemon.records.setup import Setup
from lifemon.records.stress import Level, Levels, describe_levels
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.regression.data import stress_data


def with_units(setup: Setup, specimens: SpecimenTable) -> Setup:
    """Where the settings name no unit for a stress, that of the first specimen with one."""
    if not setup.stress:
        return setup
    seen: dict[str, str] = {}
    for level in (level for each in dict.fromkeys(specimens.stress.tolist()) for level in each):
        if level.unit:
            seen.setdefault(level.name, level.unit)
    stresses = {
        name: stress.model_copy(
            update={"unit": stress.own_unit(name) or seen.get(name) or stress.usual_unit or None}
        )
        for name, stress in setup.stress.items()
    }
    return setup.model_copy(update={"stress": stresses})


def groups_as_levels(roster: Roster, setup: Setup) -> Roster:
    """Groups that each run at a level of their own are ovens or rigs, and get one joint fit.

    Those of a group that no file reports then run at its level too.
    """
    if not (setup.stress and roster.groups):
        return roster
    given = {
        group: {each for each in roster.reported.in_group(group).stress.tolist() if each}
        for group in roster.groups
    }
    known = {group: min(each) for group, each in given.items() if each}
    if len(set(known.values())) < max(2, sum(map(len, given.values()))):
        return roster
    others = SpecimenTable.of(
        (replace(each, stress=known.get(each.group or "", ())) for each in roster.unreported),
        roster.unreported.id.tolist(),
    )
    note = GroupsAreLevels(Names.of(roster.groups))
    specimens, notes = roster.reported.joined(others), [*roster.notes, note]
    return replace(roster, specimens=specimens, unreported=others, groups=[], notes=notes)


def same_name(heading: str, other: str) -> bool:
    """Whatever their units."""
    return folded(split_heading(heading)[0]) == folded(split_heading(other)[0])


def use_level(setup: Setup) -> Levels:
    return named_levels([stress.use for stress in setup.stress.values()], setup)


def at_use_level(setup: Setup) -> str:
    """` at 40 °C`, to follow the name of a life; or nothing."""
    return f" at {describe_levels(use_level(setup))}" if setup.stress else ""


def describe_values(values: Floats, setup: Setup) -> str:
    return describe_levels(named_levels(values.tolist(), setup))


def named_levels(values: list[float], setup: Setup) -> Levels:
    pairs = zip(setup.stress.items(), values, strict=True)
    return tuple(Level(name, value, stress.unit or "") for (name, stress), value in pairs)


def offsets_of(values: Floats, setup: Setup) -> Floats:
    """As the fit takes rows of stresses: transformed by their laws, less the use level."""
    offsets = np.full_like(values, np.nan)
    for column, stress in enumerate(setup.stress.values()):
        unit = stress.unit or ""
        if not stress.refusal(stress.use, unit):
            use, known = stress.transformed(stress.use, unit), ~np.isnan(values[:, column])
            offsets[known, column] = [
                stress.transformed(value, unit) - use for value in values[known, column].tolist()
            ]
    return offsets


@dataclass(frozen=True, slots=True)
class StressLevels:
    """The distinct levels of some specimens, a row each, with NaN for a stress that is missing."""

    values: Floats
    offsets: Floats
    in_range: Flags  # and not missing
    of_specimen: Integers

    @staticmethod
    def of(specimens: SpecimenTable, setup: Setup) -> "StressLevels":
        """The setup is one that `with_units` gave."""
        written: dict[Levels, int] = {}
        codes = [written.setdefault(each, len(written)) for each in specimens.stress.tolist()]
        rows = np.array([_values(each, setup) for each in written]).reshape(-1, len(setup.stress))
        values, same = np.unique(
            np.where(np.isnan(rows), np.inf, rows), axis=0, return_inverse=True
        )
        values = np.where(np.isinf(values), np.nan, values)
        offsets = offsets_of(values, setup)
        low, high = np.array([s.range or (-np.inf, np.inf) for s in setup.stress.values()]).T
        in_range = ((low <= values) & (values <= high) & ~np.isnan(offsets)).all(axis=1)
        return StressLevels(values, offsets, in_range, same.ravel()[np.array(codes, dtype=int)])

    @property
    def known(self) -> Flags:
        return np.asarray(~np.isnan(self.values).any(axis=1))


def _values(levels: Levels, setup: Setup) -> list[float]:
    given = {level.name: level for level in levels}
    values = []
    for name, stress in setup.stress.items():
        unit, level = stress.unit or "", given.get(name)
        value = level and stress.convert(level.value, level.unit, unit)
        values.append(np.nan if value is None or stress.refusal(value, unit) else value)
    return values


def in_the_fit(specimens: SpecimenTable, setup: Setup) -> SpecimenTable:
    """Those at a known level within the range, and those that still wait to be given one."""
    if not setup.stress:
        return specimens
    levels = StressLevels.of(specimens, setup)
    unassigned = specimens.in_state(State.WAITING) & ~levels.known[levels.of_specimen]
    return specimens.take(levels.in_range[levels.of_specimen] | unassigned)


def model_data(specimens: SpecimenTable, setup: Setup) -> LifeData:
    """What the test's life model is fitted to."""
    if not setup.stress:
        return life_data(specimens)
    levels = StressLevels.of(specimens, setup)
    table = specimens.take(levels.in_range[levels.of_specimen])
    offsets = levels.offsets[levels.of_specimen[levels.in_range[levels.of_specimen]]]
    entry = np.nan_to_num(table.entry)
    last_ok = np.where(table.last_ok < table.age, np.fmax(table.last_ok, entry), table.age)
    last_ok[~table.in_state(State.FAILED)] = np.inf
    columns = table.age, last_ok, entry, table.size.astype(float), offsets
    return stress_data(*(column[table.age > entry] for column in columns))
