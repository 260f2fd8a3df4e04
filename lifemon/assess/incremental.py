"""Assessing one test again and again, at the cost of what is new."""

from collections.abc import Callable, Sequence

from lifemon.assess.assessment import assess_roster
from lifemon.assess.specimens.builder import RosterBuilder
from lifemon.assess.specimens.claims import numbered
from lifemon.assess.specimens.roster import roster_of
from lifemon.assess.stopping.timeline_rows import TimelineCache
from lifemon.records.files import ScannedFiles
from lifemon.records.ledger import Entry
from lifemon.records.setup import Setup
from lifemon.records.status import Assessment


class Assessor:
    """Gives what `assess` would. It carries the specimens and the trace forward where it can."""

    def __init__(self) -> None:
        self._builder: RosterBuilder | None = None
        self._last = 0  # the number of the last entry that it holds
        self._caches: dict[str | None, TimelineCache] = {}

    @property
    def events(self) -> Sequence[Entry]:
        """The entries about the test itself, as of the last assessment."""
        return self._builder.events if self._builder else ()

    def assess(
        self,
        test: str,
        setup: Setup,
        scanned: ScannedFiles,
        entries_after: Callable[[int], Sequence[Entry]],
        readings: Sequence[Entry],
    ) -> Assessment:
        """`entries_after` reads the ledger, which the counters' latest `readings` are not in."""
        builder = self._builder
        if builder and builder.setup != setup:
            self._caches.clear()
        if builder and builder.suits(setup, scanned):
            entries = entries_after(self._last)
            builder = builder.extended(entries)
        else:
            builder = None
        if builder is None:
            self._builder, self._last = None, 0
            entries = entries_after(0)
            builder = RosterBuilder.of(entries, setup, scanned)
        self._builder = builder.compacted()
        self._last = entries[-1].number if entries else self._last

        # Newer readings will take the place of these, so they are not carried forward.
        readings = numbered(readings, self._last)
        current = builder.extended(readings) or RosterBuilder.of(
            [*entries_after(0), *readings], setup, scanned
        )
        return assess_roster(test, setup, roster_of(current), scanned, self._caches)
