"""Whether every specimen's stress is known, in one unit."""

import math
from collections.abc import Iterator

import numpy as np

from lifemon.assess.specimens.roster import Roster
from lifemon.assess.specimens.table import SpecimenTable
from lifemon.assess.stresses import StressLevels, same_name
from lifemon.lexicon.stress_units import spelling, split_heading
from lifemon.records.columns import quantity
from lifemon.records.files import ScannedFiles
from lifemon.records.observation import State
from lifemon.records.problem import Problem, new_doubt, new_problem
from lifemon.records.setup import Setup
from lifemon.records.stress import Level, Stress
from lifemon.wording import counted, listed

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
        unit, place = stress.unit or "", f"[tests.NAME.stress.{name}]"
        if len(units) > 1 and not written.stress[name].own_unit(name):
            yield new_problem(
                ("stress units", name, *units),
                f"The {name} is given in {listed(units)}, so it is unclear which unit `use` is in. "
                f"Set `unit` under {place}, or write every level in one unit.",
            )
        elif why := stress.refusal(stress.use, unit):
            yield new_problem(
                ("use level", name, unit),
                f"The files give the {name} in {unit}, and the use level of "
                f"{Level(name, stress.use, unit).amount} {why}. Give it in {unit} too, or set "
                f"`unit` under {place}.",
            )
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
                yield new_doubt(
                    ("level contradicted", file, name, text),
                    f"“{heading}” says {text}, but the source's `stress` gives {other.amount}, "
                    f'which is used. Correct the wrong one, or set `ignore = ["{heading}"]` on '
                    "the source.",
                    file,
                )
                break


def _differs(given: Level, written: Level, stress: Stress) -> bool:
    """By more than a measured level strays from a set one. NaN differs from nothing."""
    value = stress.convert(written.value, written.unit, given.unit or stress.unit or "")
    leeway = _DEGREES if stress.law == "arrhenius" else _SHARE * abs(given.value)
    return value is not None and abs(value - given.value) > leeway


def _missing(
    lacking: SpecimenTable, name: str, roster: Roster, setup: Setup, scanned: ScannedFiles
) -> Iterator[Problem]:
    ages, watched = roster.ages, scanned.now is not None
    reported = np.isin(lacking.id, roster.reported.id)
    if unreported := lacking.take(~reported).total():
        yield new_problem(
            ("no stress", name, "survivors"),
            f"No file names {unreported:,} of the specimens that are running, so their {name} is "
            "not known, and the fit lacks them and is too short. List each specimen with its "
            f"{name} in a table.",
        )
    if not (named := lacking.take(reported)):
        return
    row = int(np.isin(ages.specimen, named.id).argmax())
    file, column = ages.file[row], setup.stress[name].column or name
    unused = [f"“{each.heading}”" for each in scanned.columns.get(file, ())]
    names = [each for each in named.name.tolist() if not each.startswith(("#", f"{file} "))]
    who = listed(names) if len(names) == len(named) else counted(named.total(), "specimen")
    remedy = f"Fill it in under “{column}”"
    if len(named) == len(roster.reported) and unused:
        setting = f"`column` under [tests.NAME.stress.{name}]" if watched else "--stress"
        remedy = f"If it is in an unused column ({listed(unused, 12)}), name that in {setting}"
    if watched:
        remedy += (
            f"; or, where a source has one level, set `stress = {{ {name} = LEVEL }}` on it; or "
            f"enter it with `lifemon record --stress {name}=LEVEL`"
        )
    yield new_problem(
        ("no stress", name),
        f"There is no usable {name} for {who}, which the fit therefore lacks. {remedy}.",
        file,
        int(ages.line[row]) or None,
        since=int(ages.first_named(named.id).max()),
    )
