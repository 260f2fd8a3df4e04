"""Counting equal ages together."""

import numpy as np

from lifemon.stats.lifedata import Floats


def tally(values: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """The distinct values (or rows) in rising order, and the total count of each."""
    if len(values) < 2:
        return values, counts
    columns = values.reshape(len(values), -1)
    order = np.lexsort(columns.T[::-1])
    columns = columns[order]
    firsts = np.flatnonzero(np.concatenate([[True], (columns[1:] != columns[:-1]).any(axis=1)]))
    return values[order[firsts]], np.add.reduceat(counts[order], firsts)
