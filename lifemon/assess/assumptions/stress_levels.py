"""Whether every specimen's stress is known, in one unit."""

import math
from collections.abc import Iterator

import numpy as np

from lifemon.assess.specimens.roster import Roster
from lifemon.assess.specimens.table import SpecimenTable
from lifemon.assess.stresses import StressLevels, same_name
from lifemon.lexicon.stress_units import spelling, split_heading
from lifemon.problems.facts import Names
from lifemon.problems.kinds.stresses import (
    LevelContradicted,
    NoLevel,
    StressUnits,
    UnlistedSurvivors,
    UseLevel,
)
from lifemon.problems.problem import Problem
from lifemon.records.columns import quantity
from lifemon.records.files import ScannedFiles
from lifemon.records.observation import State
from lifemon.records.setup import Setup
from lifemon.records.stress import Level, Stress

_DEGREES, _SHARE = 5, 0.05


def check_stresses(
    roster: Roster, written: Setup, setup: Setup, scanned: ScannedFiles
) -> Iterator[Problem]:
    """`written` is the setup as configured, and `setup` has the units that the files gave."""
    if not setup.stress:
        return
    started = roster.specimens.take(~roster.specimens.in_state(State.WAITING))
    levels = StressLevels.of(started, setup)
    seen = sorted({level for each in set(roster.specimens.stress.tolist()) for level in each})
    for column, (name, stress) in enumerate(setup.stress.items()):
        units = sorted({level.unit for level in seen if level.name == name and level.unit})
        unit = stress.unit or ""
        if len(units) > 1 and not written.stress[name].own_unit(name):
            yield Problem.of(StressUnits(name, tuple(units)))
        elif why := stress.refusal(stress.use, unit):
            yield Problem.of(UseLevel(name, unit, Level(name, stress.use, unit).amount, why))
        if lacking := started.take(np.isnan(levels.values[levels.of_specimen, column])):
            yield from _missing(lacking, name, roster, setup, scanned)
        yield from _contradicted(name, roster, setup, scanned)


def _contradicted(
    name: str, roster: Roster, setup: Setup, scanned: ScannedFiles
) -> Iterator[Problem]:
    """Where a source gives the level, a column of that name is unused, and may tell otherwise."""
    stress, ages, table = setup.stress[name], roster.ages, roster.reported
    for file, columns in scanned.columns.items():
        own = (c for c in columns if not c.ignored and same_name(c.heading, stress.column or name))
        for heading, text, entries in (
            (c.heading, *x) for c in own for x in (c.levels or {}).items()
        ):
            value, unit = quantity(text) or (math.nan, "")
            written = Level(name, value, spelling(unit) or split_heading(heading)[1] or "")
            specimens = table.take(np.isin(table.id, ages.specimen[np.isin(ages.entry, entries)]))
            given = {x for each in specimens.stress.tolist() for x in each if x.name == name}
            if other := next((x for x in given if _differs(x, written, stress)), None):
                yield Problem.of(LevelContradicted(file, name, heading, text, other.amount), file)
                break


def _differs(given: Level, written: Level, stress: Stress) -> bool:
    """By more than a measured level strays from a set one. NaN differs from nothing."""
    value = stress.convert(written.value, written.unit, given.unit or stress.unit or "")
    leeway = _DEGREES if stress.law == "arrhenius" else _SHARE * abs(given.value)
    return value is not None and abs(value - given.value) > leeway


def _missing(
    lacking: SpecimenTable, name: str, roster: Roster, setup: Setup, scanned: ScannedFiles
) -> Iterator[Problem]:
    ages = roster.ages
    reported = np.isin(lacking.id, roster.reported.id)
    if unreported := lacking.take(~reported).total():
        yield Problem.of(UnlistedSurvivors(name, unreported))
    if not (named := lacking.take(reported)):
        return
    row = int(np.isin(ages.specimen, named.id).argmax())
    file, column = ages.file[row], setup.stress[name].column or name
    unused = scanned.columns.get(file, ()) if len(named) == len(roster.reported) else ()
    names = [each for each in named.name.tolist() if not each.startswith(("#", f"{file} "))]
    facts = NoLevel(
        stress=name,
        column=column,
        specimens=named.total(),
        names=Names.of(names) if len(names) == len(named) else None,
        unused=Names.of((each.heading for each in unused), 12),
    )
    since = int(ages.first_named(named.id).max())
    yield Problem.of(facts, file, int(ages.line[row]) or None, since=since)
