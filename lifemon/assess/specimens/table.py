"""Specimens as the statistics take them."""

from collections import Counter
from collections.abc import Iterable

from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from lifemon.stats.lifedata import LifeData


def life_data(specimens: Iterable[Specimen]) -> LifeData:
    """All that have an age above zero; any that has not failed is censored there.

    Tallied and sorted, so that the order of the rows cannot change even a sum's last digit.
    """
    exact: Counter[float] = Counter()
    censored: Counter[float] = Counter()
    inspected: Counter[tuple[float, float]] = Counter()
    for each in specimens:
        if not each.age:
            continue
        if each.state is not State.FAILED:
            censored[each.age] += each.count
        elif each.last_ok is None or each.last_ok >= each.age:
            exact[each.age] += each.count
        else:
            inspected[each.last_ok, each.age] += each.count
    failures, suspensions, intervals = sorted(exact), sorted(censored), sorted(inspected)
    return LifeData(
        failures,
        suspensions,
        intervals=intervals,
        failure_counts=[exact[age] for age in failures],
        suspension_counts=[censored[age] for age in suspensions],
        interval_counts=[inspected[interval] for interval in intervals],
    )
