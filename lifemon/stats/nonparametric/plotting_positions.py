"""Where failures sit on a probability plot."""

import numpy as np

from lifemon.stats.counting import at_risk, failing
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.nonparametric.turnbull import turnbull


def plotting_positions(data: LifeData, most: int = 500) -> tuple[Floats, Floats]:
    """Ages and unreliabilities strictly between 0 and 1, rising, for at most `most` failures.

    Benard's median ranks, with Johnson's adjustment for suspensions. For inspection data, the
    Turnbull curve at the end of each interval in which it falls. With entry ages there are no
    ranks, so Johnson's product is taken as it is; and for inspection data there are no positions.
    """
    if data.has_intervals and data.has_entries:
        return np.empty(0), np.empty(0)
    if data.has_intervals:
        rows = [row for row in turnbull(data) if row.reliability > 0]
        shown = [rows[order - 1] for order in _orders(len(rows), most).astype(int)]
        return np.array([row.end for row in shown]), 1 - np.array([r.reliability for r in shown])
    ages = np.unique(data.failures)
    risk, failed = at_risk(data, ages), failing(data, ages)
    # Johnson's rule shrinks n + 1 - rank by m / (m + 1) at a failure with m at risk. Over tied
    # failures the product telescopes, so a count of millions is never spelt out.
    room = np.concatenate([[1.0], np.cumprod(1 - failed / (risk + 1))])
    earlier = np.concatenate([[0.0], np.cumsum(failed)])
    orders = _orders(data.failed, most)
    tie = np.searchsorted(earlier, orders) - 1
    n = data.specimens
    shares = 1 - room[tie] * (1 - (orders - earlier[tie]) / (risk[tie] + 1))
    if data.has_entries:
        return ages[tie], np.minimum(shares, 1 - 1e-12)
    return ages[tie], ((n + 1) * shares - 0.3) / (n + 0.4)


def _orders(count: int, most: int) -> Floats:
    """Which of 1 to `count` to show. The plot stretches both tails, so they are kept fullest."""
    if count <= most:
        return np.arange(1.0, count + 1)
    from_end = np.round(np.geomspace(1, count / 2, most // 2))
    return np.unique(np.concatenate([from_end, count + 1 - from_end]))
