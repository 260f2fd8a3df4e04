"""Places in the order that things happened in a test."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, overload

from lifemon.stats.lifedata import Floats


class Point(NamedTuple):
    """A moment, and the age up to which it has been replayed.

    A test on a shared clock is a single moment. A timed moment is only ever seen whole.
    """

    moment: float
    clock: float = math.inf


NOW = Point(math.inf)


class Steps(Sequence[Point]):
    """Rising points, held as an array since a large test looks at few of them."""

    def __init__(self, places: Floats) -> None:
        self._places = places

    def __len__(self) -> int:
        return len(self._places)

    @overload
    def __getitem__(self, index: int) -> Point: ...
    @overload
    def __getitem__(self, index: slice) -> "Steps": ...
    def __getitem__(self, index: int | slice) -> "Point | Steps":
        places = self._places[index]
        return Steps(places) if isinstance(index, slice) else Point(*places.tolist())

    def __iter__(self) -> Iterator[Point]:
        return map(Point._make, self._places.tolist())

    def __contains__(self, point: object) -> bool:
        return isinstance(point, Point) and bool((self._places == point).all(axis=1).any())

    def up_to(self, point: Point) -> int:
        """How many come no later than `point`."""
        moments, clocks = self._places.T
        first, last = (
            moments.searchsorted(point.moment),
            moments.searchsorted(point.moment, "right"),
        )
        return int(first + clocks[first:last].searchsorted(point.clock, "right"))
