"""The level of stress at which one more specimen tells the most for its time on the rig."""

import math

import numpy as np

from lifemon.assess.specimens.table import SpecimenTable
from lifemon.assess.stresses import StressLevels
from lifemon.records.observation import State
from lifemon.records.setup import Setup, life_fraction
from lifemon.stats.counting import tally
from lifemon.stats.lifedata import Floats
from lifemon.stats.regression.fit import Peak
from lifemon.stats.regression.information import expected, life_variances


def next_level(
    specimens: SpecimenTable, levels: StressLevels, peak: Peak, setup: Setup
) -> Floats | None:
    """One of the levels in the fit. None where no other specimen can start."""
    running = specimens.in_state(State.RUNNING) & levels.in_range[levels.of_specimen]
    free = setup.stations and 0 < specimens.total(State.RUNNING) < setup.stations
    if setup.clock == "shared" or not (specimens.total(State.WAITING) or free or not setup.planned):
        return None
    rows = np.column_stack([specimens.age, levels.offsets[levels.of_specimen]])[running]
    kinds, counts = tally(rows, specimens.size[running].astype(float))
    run_out = setup.stop.age or math.inf
    # What those on the rig are yet to tell counts as known, or all would be sent to one level.
    coming = np.tensordot(counts, expected(peak, kinds[:, 1:], kinds[:, 0], run_out)[0], 1)
    choices = levels.offsets[levels.in_range]
    added, time = expected(peak, choices, np.zeros(len(choices)), run_out)
    fraction = life_fraction(setup.key_life)
    before, after = (life_variances(peak, fraction, each) for each in (coming, coming + added))
    best: Floats = levels.values[levels.in_range][np.argmax((before - after) / time)]
    return best
