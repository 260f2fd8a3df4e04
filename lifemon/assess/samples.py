"""Specimens as the statistics take them."""

from collections.abc import Iterable

from lifemon.assess.observation import State
from lifemon.assess.specimen import Specimen
from lifemon.stats.lifedata import LifeData


def life_data(specimens: Iterable[Specimen]) -> LifeData:
    """All that have an age above zero; any that has not failed is censored there."""
    exact, censored, inspected = [], [], []
    for each in specimens:
        if not each.age:
            continue
        if each.state is not State.FAILED:
            censored.append(each)
        elif each.last_ok is None or each.last_ok >= each.age:
            exact.append(each)
        else:
            inspected.append(each)
    return LifeData(
        [each.age or 0.0 for each in exact],
        [each.age or 0.0 for each in censored],
        intervals=[(each.last_ok or 0.0, each.age or 0.0) for each in inspected],
        failure_counts=[each.count for each in exact],
        suspension_counts=[each.count for each in censored],
        interval_counts=[each.count for each in inspected],
    )
