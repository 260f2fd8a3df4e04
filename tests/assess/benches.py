"""Specimens as they stand on a test bench at a given time."""

from lifemon.assess.stopping.outlook import compute_outlook
from lifemon.assess.stopping.replay import replay_rules
from lifemon.assess.stopping.timeline import Timeline
from lifemon.records.observation import State
from lifemon.records.setup import Setup
from lifemon.records.specimen import AgePoint, Specimen

# Leaf springs, in 1000 km: measured at Tatra, published by J. Tůma.
SPRING_FAILURES = [16, 23, 24, 27, 35, 41, 59, 64, 75, 75, 79, 82, 91, 95, 95, 112, 137, 139]
SPRING_SUSPENSIONS = [112, 126, 126, 134, 134, 140, 145]


def shared(clock, size, failures=(), suspensions=()):
    """A test on a shared clock, as it stands at `clock`."""
    specimens = [Specimen("", State.FAILED, age) for age in failures if age <= clock]
    specimens += [Specimen("", State.SUSPENDED, age) for age in suspensions if age <= clock]
    if left := size - len(specimens):
        specimens.append(Specimen("", State.RUNNING, clock, left))
    return specimens


def springs(clock):
    return shared(clock, 25, SPRING_FAILURES, SPRING_SUSPENSIONS)


def own(state, *history, count=1, timed=False):
    """A specimen with its own clock, seen at each (moment, age)."""
    seen = tuple(AgePoint(moment, age, timed) for moment, age in history)
    return Specimen("", state, seen[-1].age, count, history=seen)


def waiting(count):
    return Specimen("", State.WAITING, None, count)


def found(last_ok, age, count):
    return Specimen("", State.FAILED, age, count, last_ok=last_ok)


def rules(specimens=25, clock="shared", settings=None, **stop):
    stop = stop or {"stability": {}}
    return Setup(clock=clock, specimens=specimens, unit="km", stop=stop, **settings or {})


def replayed(specimens, setup):
    return replay_rules(Timeline(specimens, setup))


def outlook_of(specimens, setup):
    return compute_outlook(Timeline(specimens, setup))
