"""Endings that rest only on a file that is no longer there, or no longer named."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence

from lifemon.assess.specimens.claims import Claim
from lifemon.problems.facts import Names
from lifemon.problems.kinds.history import LeftBehind, NoLongerNamed
from lifemon.problems.problem import Problem
from lifemon.records.events import describe_observation
from lifemon.records.files import Relation, ScannedFiles
from lifemon.records.ledger import Entry, Rank, row_key


def uncounted(dropped: Sequence[Claim], counted: Sequence[Claim]) -> list[Claim]:
    """The endings of files that no source names, less those that another file has too."""
    kept = {row_key(claim.row) for claim in counted} if dropped else set()
    return [c for c in dropped if c.row.state.ended and row_key(c.row) not in kept]


def no_longer_named(lost: Sequence[Claim]) -> Iterator[Problem]:
    """Mending `folder` or `files` drops the wrong files' rows, but never silently."""
    if lost:
        files = sorted({str(claim.entry.file) for claim in lost})
        endings = Names.of(describe_observation(claim.row) for claim in lost)
        yield Problem.of(NoLongerNamed(tuple(files), endings))


def left_behind(specimens: Iterable[Sequence[Claim]], scanned: ScannedFiles) -> Iterator[Problem]:
    """A file is gone and another has taken over its rows, but an ending did not come along."""
    gone, absent = scanned.gone, scanned.gone | scanned.ignored
    links = [k for k in scanned.links if k.table.file in gone and k.other.file not in absent]
    succeeded = {link.table.file for link in links}
    # A log's rows are expected to go, so it is asked about only if its successor differs.
    diverged = {link.table.file for link in links if link.relation is Relation.DIVERGED}
    alone = [
        claim
        for claims in (specimens if links else ())
        if all(claim.entry.file in gone for claim in claims)
        for claim in claims
        if claim.row.state.ended
        and claim.entry.file in (succeeded if claim.entry.rank is Rank.SHEET else diverged)
    ]
    for claim in sorted(alone, key=lambda claim: str(claim.entry.file)):
        entry = claim.entry
        facts = LeftBehind(entry.file, claim.facts, entry.rank.name.lower())
        yield Problem.of(facts, entry.file, claim.row.line)


def without_stale(
    claims: list[Claim], retracted: Sequence[Entry], gone: Collection[str]
) -> list[Claim]:
    """A deleted copy does not keep alive a named row that a later file took back."""
    if not gone:
        return claims
    taken_back: dict[object, float] = {}  # each value, and up to which entry that holds
    for entry in retracted:
        if entry.observation and not entry.position:
            value = entry.rank, row_key(entry.observation, entry.prefix)
            until = entry.number if entry.file in gone else math.inf
            taken_back[value] = max(until, taken_back.get(value, 0))
    return [
        claim
        for claim in claims
        if claim.entry.file not in gone
        or (claim.row.specimen is None and claim.row.state.ended)
        or claim.entry.number
        > taken_back.get((claim.entry.rank, row_key(claim.row, claim.entry.prefix)), 0)
    ]
