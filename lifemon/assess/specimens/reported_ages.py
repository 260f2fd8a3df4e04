"""Every age that counts, with where and when it was reported: for the clock and the pace."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from lifemon.assess.specimens.claims import Claim
from lifemon.assess.specimens.table import STATE_CODES, Flags, Integers, SpecimenColumns, Texts
from lifemon.records.ledger import Rank
from lifemon.stats.lifedata import Floats

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)
NO_SPECIMEN = 0  # the id of a row that gives only the shared clock


@dataclass(frozen=True, eq=False)
class ReportedAges(SpecimenColumns):
    """A row for each claim, and for each reading that a claim replaced."""

    specimen: Integers  # its id
    entry: Integers  # its number in the ledger
    batch: Integers
    named: Integers  # the number of the entry that gave its row this specimen's name
    age: Floats
    state: NDArray[np.int8]
    rank: NDArray[np.int8]
    replaced: Flags
    file: Texts
    line: NDArray[np.int32]  # 0 if there is none
    # In microseconds since `EPOCH`, or NaN.
    time: Floats  # as the row gives it
    arrived: Floats  # of a rig's row. A sheet's or a person's may come much later

    @staticmethod
    def of(claims: Iterable[tuple[int, Claim]]) -> "ReportedAges":
        """From claims, each with its specimen's id."""
        rows = []
        for specimen, claim in claims:
            named = claim.named or claim.entry.number
            rows.append((specimen, claim.row, claim.entry, False, claim.first.recorded, named))
            rows += [
                (specimen, e.observation, e, True, None, named)
                for e in claim.earlier
                if e.observation
            ]
        files: dict[str | None, str | None] = {}  # one copy of each name
        ids, said, entries, replaced, arrivals, names = (
            zip(*rows, strict=True) if rows else [()] * 6
        )
        rank = np.array([entry.rank for entry in entries], dtype=np.int8)
        return ReportedAges(
            specimen=np.array(ids, dtype=np.int64),
            entry=np.array([entry.number for entry in entries], dtype=np.int64),
            batch=np.array([entry.batch for entry in entries], dtype=np.int64),
            named=np.array(names, dtype=np.int64),
            age=np.array([row.age for row in said], dtype=float),
            state=np.array([STATE_CODES[row.state] for row in said], dtype=np.int8),
            rank=rank,
            replaced=np.array(replaced, dtype=bool),
            file=np.array([files.setdefault(e.file, e.file) for e in entries], dtype=object),
            line=np.array([row.line or 0 for row in said], dtype=np.int32),
            time=_microseconds(row.time for row in said),
            arrived=np.where(rank <= Rank.LOG, _microseconds(arrivals), np.nan),
        )

    def first_named(self, specimens: Integers) -> Integers:
        """For each of these ids, the number of the entry that first spoke of it."""
        order = np.lexsort([self.named, self.specimen])
        return self.named[order][np.searchsorted(self.specimen[order], specimens)]


def _microseconds(times: Iterable[datetime | None]) -> Floats:
    return np.array([time and (time - EPOCH) // MICROSECOND for time in times], dtype=float)
