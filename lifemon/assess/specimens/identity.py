"""Which claims are about the same specimen."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from lifemon.assess.specimens.claims import Claim
from lifemon.records.ledger import Rank
from lifemon.records.observation import Observation, State, folded, name_key
from lifemon.records.problem import Problem, new_problem
from lifemon.wording import listed


class Identity(NamedTuple):
    prefix: str
    name: str
    group: str | None

    @classmethod
    def of(cls, row: Observation, prefix: str) -> "Identity":
        return cls(folded(prefix), name_key(row.specimen or ""), row.group and folded(row.group))


def with_names(claims: Sequence[Claim]) -> Iterator[Claim]:
    """Name the unnamed after their ledger entry, and number those that share a rig position."""
    positions: dict[tuple[str, str], list[Claim]] = defaultdict(list)
    for claim in claims:
        if claim.row.specimen is None:
            yield _named(claim, f"entry {claim.origin}")
        else:
            positions[Identity.of(claim.row, claim.entry.prefix)[:2]].append(claim)
    for turns in positions.values():
        timed = all(claim.row.time for claim in turns)
        turns.sort(key=lambda claim: (claim.row.time if timed else 0, claim.origin))
        turn, previous = 1, None
        for claim in turns:
            if previous and (previous.row.state.ended or _younger(claim, previous)):
                turn += 1
                if not previous.row.state.ended:  # taken off without a word from the rig
                    stopped = replace(previous.row, state=State.STOPPED)
                    yield replace(previous, row=stopped)
            previous = claim if turn == 1 else _named(claim, f"{turns[0].row.specimen}#{turn}")
            yield previous


def _younger(claim: Claim, than: Claim) -> bool:
    return claim.row.age is not None and claim.row.age < (than.row.age or 0)


def with_present_prefixes(claims: Sequence[Claim]) -> list[Claim]:
    """A person's word follows its specimen when the source's `prefix` is changed."""
    moved = {
        Identity.of(claim.row, prefix)[:2]: claim.entry
        for claim in claims
        for prefix in claim.prefixes
    }
    return [
        replace(claim, entry=replace(claim.entry, prefix=now.prefix))
        if claim.entry.rank is Rank.PERSON
        and (now := moved.get(Identity.of(claim.row, claim.entry.prefix)[:2]))
        and claim.written < now.number
        else claim
        for claim in claims
    ]


def _named(claim: Claim, name: str) -> Claim:
    return replace(claim, row=replace(claim.row, specimen=name))


def by_specimen(claims: Sequence[Claim]) -> tuple[dict[Identity, list[Claim]], list[Problem]]:
    """A row with no group joins the one specimen of that name, as a counter joins a sheet."""
    found: dict[Identity, list[Claim]] = defaultdict(list)
    for claim in claims:
        found[Identity.of(claim.row, claim.entry.prefix)].append(claim)
    namesakes: dict[tuple[str, str], list[Identity]] = defaultdict(list)
    for identity in found:
        if identity.group:
            namesakes[identity[:2]].append(identity)
    problems = []
    for identity in [each for each in found if not each.group and each[:2] in namesakes]:
        loose, homes = found.pop(identity), namesakes[identity[:2]]
        if len(homes) == 1:
            found[homes[0]] += loose
            continue
        groups = listed(sorted(str(found[home][0].row.group) for home in homes))
        row, file = loose[-1].row, loose[-1].entry.file
        message = (
            f"The groups {groups} each have a specimen {row.specimen}, and this row names no "
            "group, so it is not counted. Add a group column, or set `group` on the source."
        )
        problems.append(new_problem(("which group", *identity, file), message, file, row.line))
    for each in found.values():
        each.sort(key=lambda claim: claim.entry.number)
    return found, problems
