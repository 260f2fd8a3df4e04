"""Each running specimen's failure, forecast from its path. No rule ever reads a forecast."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import astuple, replace
from datetime import timedelta

import numpy as np

from lifemon.assess.specimens.roster import Roster
from lifemon.assess.stopping.pace import Pace
from lifemon.problems.facts import Names
from lifemon.problems.note import Note
from lifemon.problems.notes.specimens import OtherLimit
from lifemon.records.estimates import DateEstimate
from lifemon.records.ledger import Rank
from lifemon.records.measurements import Forecast, Limit, LimitSide, Measurements, SpecimenPath
from lifemon.records.observation import State, folded, name_key
from lifemon.stats import degradation
from lifemon.stats.degradation import LEAST_PEERS, Wear
from lifemon.stats.estimate import Estimate

_MOST_PEERS = 200  # more would only cost time
_CENTURY = 36_525  # days


def counted_paths(
    paths: Sequence[SpecimenPath], roster: Roster
) -> tuple[tuple[SpecimenPath, ...], list[Note]]:
    """Those of the test's specimens, as the roster has them, against one limit; and any note."""
    specimens = {}
    for member in roster.resolved if paths else ():
        own = (claim for claim in reversed(member.claims) if claim.entry.rank is Rank.COUNTER)
        if claim := next(own, None):
            name = f"{claim.entry.prefix}{claim.row.specimen}"
            specimens[name_key(name), folded(claim.row.group or "")] = member.specimen
    found = [
        replace(path, specimen=it.name, group=it.group, state=it.state, stress=it.stress)
        for path in paths
        if (it := specimens.get((name_key(path.specimen), folded(path.group or ""))))
    ]
    usual = Counter(_bounds(path.limit) for path in found).most_common(1)
    others = [path.specimen for path in found if _bounds(path.limit) != usual[0][0]]
    note = OtherLimit(Names.of(others))
    return tuple(p for p in found if _bounds(p.limit) == usual[0][0]), [note] * bool(others)


def _bounds(limit: Limit) -> tuple[object, object]:
    return limit.below, limit.above


def summarise_paths(
    paths: Sequence[SpecimenPath], confidence: float, pace: Pace | None = None
) -> Measurements | None:
    if not paths:
        return None
    side = _side(paths)
    wear = {id(path): each for path in paths if (each := _wear(path, side))}
    failed = [p for p in paths if p.crossed and p.state is State.FAILED and id(p) in wear]
    peers = [path for path in failed if wear[id(path)].levels[-1] > 0 and len(path.ages) > 2]
    running = [p for p in paths if p.state is State.RUNNING and not p.crossed]
    lives: dict[int, Estimate | None] = {}
    for members in _populations([path for path in running if id(path) in wear]):
        # Another design may wear in another way, so its own failures count once it has some.
        alike = [peer for peer in peers if _population(peer) == _population(members[0])]
        if len(chosen := alike if len(alike) >= LEAST_PEERS else peers) >= LEAST_PEERS:
            chosen = chosen[:: math.ceil(len(chosen) / _MOST_PEERS)]
            own, theirs = ([wear[id(path)] for path in each] for each in (members, chosen))
            found = degradation.by_peers(own, theirs, confidence)
            lives |= zip(map(id, members), found, strict=True)
    forecasts = []
    for path in running:
        forecast = Forecast(path.specimen, path.ages[-1], path.values[-1], None, "none", path.group)
        if life := lives.get(id(path)):
            forecast = replace(forecast, life=life, basis="peers")
        elif id(path) in wear.keys() - lives and (age := degradation.by_line(wear[id(path)])):
            forecast = replace(forecast, life=Estimate(None, None, age), basis="line")
        forecasts.append(replace(forecast, date=_dates(forecast, path, pace)))
    limit = Counter(path.limit for path in paths).most_common(1)[0][0]
    return Measurements(
        column=limit.column,
        limit=getattr(limit, side),
        forecasts=tuple(sorted(forecasts, key=_wait)),
        side=side,
        of=limit.of if isinstance(getattr(limit, side), str) else None,
        peers=len(peers),
        unusual=tuple(
            members[index].specimen
            for members in _populations([path for path in paths if id(path) in wear])
            for index in degradation.unusual([wear[id(path)] for path in members])
        ),
    )


def _population(path: SpecimenPath) -> object:
    return path.group, path.stress


def _populations(paths: Sequence[SpecimenPath]) -> Iterator[list[SpecimenPath]]:
    found = defaultdict(list)
    for path in paths:
        found[_population(path)].append(path)
    yield from found.values()


def _side(paths: Sequence[SpecimenPath]) -> LimitSide:
    """Of two limits, the one that most specimens are moving towards."""
    limit = paths[0].limit
    if limit.below is None or limit.above is None:
        return "above" if limit.below is None else "below"
    telling = [path for path in paths if path.crossed] or paths
    rising = sum(path.values[-1] > path.values[0] for path in telling)
    return "above" if 2 * rising > len(telling) else "below"


def _wear(path: SpecimenPath, side: LimitSide) -> Wear | None:
    if (bound := path.bound(side)) is None:
        return None
    scale = path.reference if isinstance(getattr(path.limit, side), str) else None
    levels = (np.clip(path.values, -1e100, 1e100) - bound) / (scale or 1)
    return Wear(np.array(path.ages), levels if side == "above" else -levels)


def _wait(forecast: Forecast) -> tuple[bool, float]:
    """Specimens run side by side, so the next is the one with the least life left."""
    life = forecast.life and (forecast.life.value or forecast.life.upper)
    return forecast.basis != "peers", life - forecast.age if isinstance(life, float) else np.inf


def _dates(forecast: Forecast, path: SpecimenPath, pace: Pace | None) -> DateEstimate | None:
    """At its own pace, where its rows show one, or else at the rig's."""
    own = Pace(path.age_per_day, path.time) if path.age_per_day and path.time else pace
    if own is None or forecast.life is None or own.age_per_day <= 0:
        return None

    def date(age: float | None) -> str | None:
        if age is None or (days := (age - forecast.age) / own.age_per_day) > _CENTURY:
            return None
        return (own.latest + timedelta(days)).date().isoformat()

    return DateEstimate(*map(date, astuple(forecast.life)))
