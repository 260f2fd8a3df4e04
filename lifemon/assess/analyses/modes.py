"""Failure modes that compete for the same specimens."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifemon.assess.analyses.attempt import attempt
from lifemon.assess.analyses.mode_rates import summarise_rates
from lifemon.assess.estimates import summarise_fit
from lifemon.assess.specimens.table import SpecimenTable, life_data
from lifemon.problems.facts import Names
from lifemon.problems.note import Note
from lifemon.problems.notes.estimates import Cause, OnModes, RateNotConstant, cause_shown
from lifemon.records.analyses import ConstantRateSummary, ModeSummary
from lifemon.records.observation import State, folded
from lifemon.records.setup import Setup, Stop
from lifemon.records.specimen import Specimen
from lifemon.stats.lifedata import Floats, LifeData, as_suspensions, pooled
from lifemon.stats.nonparametric.incidence import Incidence

UNCLASSIFIED = "unclassified"
OTHERS = "other modes"
MOST_MODES = 20  # a column of free remarks would otherwise ask for a fit of each


@dataclass(frozen=True, slots=True)
class ModeAnalysis:
    modes: dict[str, ModeSummary]  # most failures first
    constant_rates: ConstantRateSummary | None
    noted: tuple[Note, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(each.says() for each in self.noted)


def summarise_modes(specimens: Sequence[Specimen], setup: Setup) -> ModeAnalysis:
    """Empty unless some failure has a mode."""
    table = SpecimenTable.of(specimens)
    failures = _failures_by_mode(table)
    if not failures:
        unused = setup.prior and table.total(State.FAILED)
        return ModeAnalysis({}, None, (OnModes("unused-prior"),) * bool(unused))
    survivors = _survivors(table)
    data = pooled([*failures.values(), survivors])
    notes: list[Note] = [OnModes("inspected")] if data.has_intervals else []
    if len(failures) == MOST_MODES and OTHERS in failures:
        notes.append(OnModes("too-many", Names.of([OTHERS]), MOST_MODES))

    counts = {name: sample.failed for name, sample in failures.items()}
    rates = attempt("The constant-rate model", lambda: summarise_rates(counts, data, setup), notes)
    modes, overall = rates or ({name: _bare(count) for name, count in counts.items()}, None)
    incidence = None if data.has_intervals else Incidence(data)
    plain = plain_weibull(setup)
    suspended = {name: as_suspensions(sample) for name, sample in failures.items()}
    for name, sample in failures.items():
        others = [each for other, each in suspended.items() if other != name]
        modes[name] = replace(
            modes[name],
            weibull=summarise_fit(pooled([sample, survivors, *others]), plain)[0],
            incidence=float(incidence.of(sample)[1][-1]) if incidence else None,
        )
    if unfitted := [name for name in failures if not modes[name].weibull]:
        notes.append(OnModes("unfitted", Names.of(unfitted)))
    if unseen := [name for name in modes if name not in failures]:
        modes |= {name: replace(modes[name], incidence=0.0) for name in unseen if incidence}
        notes.append(OnModes("unseen", Names.of(unseen)))
    if overall:
        notes += _not_constant(modes)
    return ModeAnalysis(modes, overall, tuple(notes))


def incidence_curves(specimens: Sequence[Specimen]) -> dict[str, tuple[Floats, Floats]]:
    """Each mode's failure ages, and its incidence just after each. Empty for inspection data."""
    table = SpecimenTable.of(specimens)
    failures = _failures_by_mode(table)
    data = pooled([*failures.values(), _survivors(table)])
    if data.has_intervals:
        return {}
    incidence = Incidence(data)
    return {name: incidence.of(sample) for name, sample in failures.items()}


def plain_setup(setup: Setup) -> Setup:
    """For a fit that no rule judges and no assumption helps."""
    update = {"stop": Stop(), "assumed_shape": None, "fixed_shape": None}
    return setup.model_copy(update=update | {"lives": setup.life_names})


def plain_weibull(setup: Setup) -> Setup:
    return plain_setup(setup).model_copy(update={"model": "weibull"})


def _survivors(table: SpecimenTable) -> LifeData:
    return life_data(table.take(~table.in_state(State.FAILED)))


def _failures_by_mode(table: SpecimenTable) -> dict[str, LifeData]:
    failed = table.take(table.in_state(State.FAILED) & (table.age > 0))
    spellings = failed.mode.tolist()
    keys = {mode: folded(mode or "") for mode in set(spellings)}
    if not any(keys.values()):
        return {}
    names = sorted({key or UNCLASSIFIED for key in keys.values()})
    index = {mode: bisect_left(names, key or UNCLASSIFIED) for mode, key in keys.items()}
    modes = np.array([index[mode] for mode in spellings])
    ranked = np.argsort(-np.bincount(modes, failed.size), kind="stable").tolist()
    if len(ranked) > MOST_MODES:
        ranked = [mode for mode in ranked if names[mode] != OTHERS][: MOST_MODES - 1]
    members = {names[mode]: failed.take(modes == mode) for mode in ranked}
    if len(ranked) < len(names):
        members[OTHERS] = failed.take(~np.isin(modes, ranked))
    return {_name(key, each): life_data(each) for key, each in members.items()}


def _name(key: str, members: SpecimenTable) -> str:
    """As the earliest failure spells it, so that the order of rows does not matter."""
    if key in (UNCLASSIFIED, OTHERS):
        return key
    return min(str(mode).strip() for mode in members.mode[members.age == members.age.min()])


def _bare(failures: int) -> ModeSummary:
    return ModeSummary(failures, None, None, None, None, None, None)


def _not_constant(modes: dict[str, ModeSummary]) -> list[Note]:
    found: list[tuple[str, float | None, Cause]] = []
    for name, mode in modes.items():
        shape = mode.weibull.shape if mode.weibull else None
        if shape and (cause := cause_shown(shape)):
            found.append((name, shape.value, cause))
    return [RateNotConstant(tuple(found))] if found else []
