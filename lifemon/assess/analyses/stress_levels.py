"""The joint fit of a test at several stress levels, level by level."""

from collections.abc import Iterator

import numpy as np

from lifemon.assess.analyses.models import AS_GOOD, MATERIAL
from lifemon.assess.assumptions.extrapolation import nearest_to_use
from lifemon.assess.estimates import bound, model_of
from lifemon.assess.regression_model import RegressionBounds
from lifemon.assess.specimens.table import SpecimenTable
from lifemon.assess.stopping.next_level import next_level
from lifemon.assess.stresses import StressLevels, describe_values, use_level
from lifemon.errors import NoFitError
from lifemon.lexicon.stress_units import split_heading
from lifemon.problems.facts import Names
from lifemon.problems.note import Note
from lifemon.problems.notes.estimates import RivalModel
from lifemon.problems.notes.stresses import (
    Distance,
    ModesUnderStress,
    OutsideRange,
    UseBeyondLevels,
    UseWithinLevels,
)
from lifemon.records.estimates import FitSummary
from lifemon.records.observation import State, folded
from lifemon.records.setup import Setup, life_fraction
from lifemon.records.stress import describe_levels
from lifemon.records.stress_fit import LevelSummary, StressFit
from lifemon.stats.estimate import estimate_from_logs, from_log
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.regression.checks import MOST_LEVELS

LAW_NAMES = {"arrhenius": "Arrhenius law", "power": "power law", "exponential": "exponential law"}


def summarise_stress(
    specimens: SpecimenTable, data: LifeData, fit: FitSummary | None, setup: Setup
) -> tuple[StressFit | None, list[Note]]:
    """Without the p-values of its checks. The notes say what the figures rest on."""
    levels = StressLevels.of(specimens, setup)
    notes = list(_left_out(specimens, levels, setup))
    if fit is None:
        return None, notes
    bounds = bound(data, setup).bounds
    assert isinstance(bounds, RegressionBounds)
    peak, stresses = bounds.peak, setup.stress
    zero = [-each.transformed(each.use, each.unit or "") for each in stresses.values()]
    slopes = peak.location_rows(np.eye(len(zero))) - peak.location_rows(peak.use)
    intercept, *rises = bounds.locations(np.vstack([peak.location_rows(np.array(zero)), slopes]))
    advised = next_level(specimens, levels, peak, setup)
    summary = StressFit(
        model=setup.model,
        method=fit.method,
        intercept=intercept,
        slopes=dict(zip(stresses, rises, strict=True)),
        sigma=bounds.sigma(),
        log_likelihood=peak.log_likelihood,
        life=fit.life,
        levels=tuple(_levels(specimens, levels, bounds, setup)),
        lack_of_fit_p=None,
        common_shape_p=None,
        use={name: each.use for name, each in stresses.items()},
        laws={name: each.law for name, each in stresses.items()},
        units={name: each.unit or "" for name, each in stresses.items()},
        next_level=None if advised is None else _named(advised, setup),
    )
    notes += [*_extrapolation(summary, setup), *_rival(data, fit, setup)]
    return summary, [*notes, *_several_modes(specimens)]


def _named(values: Floats, setup: Setup) -> dict[str, float]:
    return dict(zip(setup.stress, values.tolist(), strict=True))


def _levels(
    specimens: SpecimenTable, levels: StressLevels, bounds: RegressionBounds, setup: Setup
) -> Iterator[LevelSummary]:
    names = sorted({setup.key_life, "B10", "B50", "B90"}, key=life_fraction)
    fractions, known = [life_fraction(name) for name in names], np.flatnonzero(levels.known)
    peak, offsets = bounds.peak, levels.offsets[known]
    locations = peak.locations(offsets)
    if len(known) <= MOST_LEVELS:
        lives = bounds.lives(fractions * len(known), np.repeat(offsets, len(names), axis=0))
    else:
        spreads = [peak.sigma * peak.likelihood.family.quantile(each) for each in fractions]
        logs = np.add.outer(locations, spreads).ravel().tolist()
        lives = [estimate_from_logs(each, -np.inf, np.inf) for each in logs]
    order = np.argsort(levels.of_specimen, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(levels.of_specimen[order])) + 1)
    for place, index in enumerate(known.tolist()):
        yield LevelSummary(
            stress=_named(levels.values[index], setup),
            counts=specimens.take(members[index]).counts(),
            life=dict(zip(names, lives[place * len(names) :], strict=False)),
            acceleration=from_log(float(peak.locations(peak.use) - locations[place])),
            fitted=bool(levels.in_range[index]),
        )


def _left_out(specimens: SpecimenTable, levels: StressLevels, setup: Setup) -> Iterator[Note]:
    outside = levels.known & ~levels.in_range
    if outside.any():
        counts = specimens.take(outside[levels.of_specimen]).counts()
        which = Names.of(describe_values(each, setup) for each in levels.values[outside])
        yield OutsideRange(counts.specimens, counts.failed, which)


def _extrapolation(summary: StressFit, setup: Setup) -> Iterator[Note]:
    """Only a level with failures shows where the line lies."""
    failing = [each for each in summary.levels if each.fitted and each.counts.failed]
    distances, laws = [], []
    for name, stress in setup.stress.items():
        unit, values = summary.units[name], [each.stress[name] for each in failing]
        low, high, use = (
            stress.transformed(x, unit) for x in (min(values), max(values), stress.use)
        )
        if not min(values) <= stress.use <= max(values):
            spans = min(abs(use - low), abs(use - high)) / abs(high - low) if high != low else None
            which = split_heading(name)[0] if len(setup.stress) > 1 else None
            is_below = stress.use < min(values)
            distances.append(Distance(which, is_below, min(values), max(values), unit, spans))
            laws.append(LAW_NAMES[stress.law])
    use_text = describe_levels(use_level(setup))
    if not distances:
        yield UseWithinLevels(use_text)
        return
    nearest = nearest_to_use(summary)
    level, once = summary.describe(nearest.stress), Names.of(dict.fromkeys(laws))
    yield UseBeyondLevels(use_text, tuple(distances), level, nearest.acceleration, once)


def _rival(data: LifeData, fit: FitSummary, setup: Setup) -> Iterator[Note]:
    other = "lognormal" if setup.model == "weibull" else "weibull"
    rival = model_of(setup.model_copy(update={"model": other}))
    try:
        theirs = rival.fit(data)
    except NoFitError:
        return
    gain, name = 2 * (theirs.log_likelihood - (fit.log_likelihood or 0)), setup.key_life
    life, ours = theirs.life(life_fraction(name)), fit.life[name].value
    if gain >= -AS_GOOD and ours and not 1 / MATERIAL <= life / ours <= MATERIAL:
        own, better = model_of(setup).name, gain > AS_GOOD
        yield RivalModel(rival.name, own, better, f"{name} in use", life, ours, setup.unit)


def _several_modes(specimens: SpecimenTable) -> Iterator[Note]:
    failed = specimens.mode[specimens.in_state(State.FAILED)].tolist()
    modes = {folded(mode): mode for mode in sorted(filter(None, set(failed)))}
    if len(modes) > 1:
        yield ModesUnderStress(Names.of(modes.values()))
