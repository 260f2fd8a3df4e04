"""Endings that rest only on a file that is no longer there, or no longer named."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from lifemon.assess.specimens.claims import Claim
from lifemon.records.events import describe_observation
from lifemon.records.ledger import Rank, row_key
from lifemon.records.problem import Problem, new_problem
from lifemon.wording import listed


def no_longer_named(dropped: Sequence[Claim], counted: Sequence[Claim]) -> Iterator[Problem]:
    """Mending `folder` or `files` drops the wrong files' rows, but never without a word."""
    kept = {row_key(claim.row) for claim in counted} if dropped else set()
    lost = [c for c in dropped if c.row.state.ended and row_key(c.row) not in kept]
    if lost:
        files = sorted({str(claim.entry.file) for claim in lost})
        yield new_problem(
            ("no longer named", *files),
            f"No source names {listed(files)} any more, so these no longer count: "
            f"{listed([describe_observation(claim.row) for claim in lost])}. If they should, add "
            "a source for them; if not, dismiss this problem.",
        )


def left_behind(specimens: Sequence[Sequence[Claim]], gone: Collection[str]) -> Iterator[Problem]:
    """A sheet was saved under a new name and the old one deleted, but a row did not come along."""
    succeeded, alone = set(), defaultdict(list)
    for claims in specimens if gone else ():
        old = [c for c in claims if c.entry.rank is Rank.SHEET and c.entry.file in gone]
        others = [claim.entry.rank for claim in claims if claim.entry.file not in gone]
        for claim in old:
            if Rank.SHEET in others:
                succeeded.add(claim.entry.file)
            elif claim.row.state.ended and not others:
                alone[claim.entry.file].append(claim)
    for file in sorted(succeeded & alone.keys(), key=str):
        for claim in alone[file]:
            said = describe_observation(claim.row, claim.entry.prefix)
            yield new_problem(
                ("left behind", file, said),
                f"This sheet is gone. Another has taken over its rows, but not {said}, which still "
                "counts. If that row was deleted or renamed on purpose, `lifemon void` it; if "
                "not, add it to the present sheet.",
                file,
                claim.row.line,
            )
