"""Groups of specimens (designs, suppliers, loads) set against each other."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from itertools import combinations

from lifemon.assess.analyses.attempt import attempt
from lifemon.assess.analyses.modes import plain_setup
from lifemon.assess.estimates import model_of, summarise_fit
from lifemon.assess.specimens.table import SpecimenTable
from lifemon.assess.stresses import model_data
from lifemon.problems.facts import Names
from lifemon.problems.note import Note
from lifemon.problems.notes.estimates import OnGroups
from lifemon.records.analyses import Comparison, LifeRatio
from lifemon.records.estimates import FitSummary
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen
from lifemon.stats.estimate import Estimate, estimate_from_logs
from lifemon.stats.lifedata import LifeData
from lifemon.stats.nonparametric.group_tests import likelihood_ratio_p, log_rank_p

_MOST_FOR_ALL_PAIRS = 4
_FEW_FAILURES = 10


def compare(
    groups: Mapping[str, Sequence[Specimen]], setup: Setup
) -> tuple[Comparison | None, list[Note]]:
    """None until two groups have specimens with an age, and one has a failure."""
    return compare_samples(
        {name: model_data(SpecimenTable.of(members), setup) for name, members in groups.items()},
        setup,
    )


def compare_samples(
    groups: Mapping[str, LifeData], setup: Setup
) -> tuple[Comparison | None, list[Note]]:
    started = {name: data for name, data in groups.items() if data.specimens}
    if len(started) < 2 or not any(data.failed for data in started.values()):
        return None, []
    notes: list[Note] = []
    log_rank = None
    if not setup.stress:  # it would compare the levels as much as the groups
        log_rank = attempt("The log-rank test", lambda: log_rank_p(list(started.values())), notes)

    plain = plain_setup(setup)
    fits = {name: fit for name in started if (fit := summarise_fit(started[name], plain)[0])}
    likelihood_ratio = None
    if unfitted := [name for name in started if name not in fits]:
        notes.append(OnGroups("unfitted", model=model_of(setup).name, groups=Names.of(unfitted)))
    elif setup.is_plain_weibull:
        likelihood_ratio = attempt(
            "The likelihood-ratio test", lambda: likelihood_ratio_p(list(started.values())), notes
        )
    pairs = list(combinations(fits, 2))
    if len(fits) > _MOST_FOR_ALL_PAIRS:
        pairs = pairs[: len(fits) - 1]  # each against the first
    ratios = tuple(_b10_ratio(group, against, fits) for against, group in pairs)
    if log_rank is not None or likelihood_ratio is not None:
        notes.append(OnGroups("single-look"))
    if likelihood_ratio is not None and min(d.failed for d in started.values()) < _FEW_FAILURES:
        notes.append(OnGroups("few-failures", least=_FEW_FAILURES))
    return Comparison(log_rank, likelihood_ratio, ratios), notes


def _b10_ratio(group: str, against: str, fits: dict[str, FitSummary]) -> LifeRatio:
    """Each life's distance to its own bound is added in quadrature, on the log scale.

    This is the method of variance estimates recovery. It keeps the lopsidedness of the bounds that
    it starts from, which a standard error would lose.
    """
    method = " and ".join(dict.fromkeys(fits[name].method for name in (group, against)))
    (top, top_down, top_up), (bottom, bottom_down, bottom_up) = (
        _reaches(fits[name].life["B10"]) for name in (group, against)
    )
    centre = top - bottom
    lower, upper = (
        centre - math.hypot(top_down, bottom_up),
        centre + math.hypot(top_up, bottom_down),
    )
    return LifeRatio(group, against, estimate_from_logs(centre, lower, upper), method)


def _reaches(life: Estimate) -> tuple[float, float, float]:
    """The log of a life, and how far below and above it the logs of its bounds lie."""
    value, lower, upper = (math.log(age) if age else None for age in astuple(life))
    if value is None:
        return math.inf, math.inf, math.inf
    down = math.inf if lower is None else max(0.0, value - lower)
    return value, down, math.inf if upper is None else max(0.0, upper - value)
