"""Which claims are about the same specimen."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lifemon.assess.specimens.claims import Claim
from lifemon.problems.facts import Names
from lifemon.problems.kinds.specimens import WhichGroup
from lifemon.problems.problem import Problem
from lifemon.records.ledger import Rank
from lifemon.records.observation import State, folded, name_key


class Name(NamedTuple):
    """A specimen's name as it is compared. Specimens of different groups may share one."""

    prefix: str
    name: str

    @classmethod
    def of(cls, name: str | None, prefix: str) -> "Name":
        return cls(folded(prefix), name_key(name or ""))


class Turn(NamedTuple):
    """The specimen that has a rig position now."""

    position: str | None  # as its first row spelt it
    number: int
    latest: Claim
    timed: bool  # every row of the position has had a time


def with_names(claims: Sequence[Claim], turns: dict[Name, Turn]) -> list[Claim] | None:
    """Name the unnamed after their ledger entry, and number those that share a rig position.

    `turns` is brought up to date. None if a claim belongs before those that it was made from.
    """
    named, positions = [], defaultdict(list)
    for claim in claims:
        if claim.row.specimen is None:
            named.append(_named(claim, f"entry {claim.origin}"))
        else:
            positions[Name.of(claim.row.specimen, claim.entry.prefix)].append(claim)
    for position, rows in positions.items():
        turn = turns.get(position)
        timed = all(claim.row.time for claim in rows) and (turn is None or turn.timed)
        rows.sort(key=lambda claim: (claim.row.time if timed else 0, claim.origin))
        if turn and turn.timed and not (timed and _in_time_order(turn.latest, rows[0])):
            return None
        for claim in rows:
            number = turn.number if turn else 1
            if turn and (turn.latest.row.state.ended or _younger(claim, turn.latest)):
                number += 1
                if not turn.latest.row.state.ended:  # taken off, and the rig did not say why
                    stopped = replace(turn.latest.row, state=State.STOPPED)
                    named.append(replace(turn.latest, row=stopped))
            spelling = turn.position if turn else claim.row.specimen
            named.append(claim if number == 1 else _named(claim, f"{spelling}#{number}"))
            turns[position] = turn = Turn(spelling, number, named[-1], timed)
    return named


def _in_time_order(first: Claim, second: Claim) -> bool:
    return bool(first.row.time and second.row.time and first.row.time <= second.row.time)


def _younger(claim: Claim, than: Claim) -> bool:
    return claim.row.age is not None and claim.row.age < (than.row.age or 0)


def with_present_prefixes(claims: Sequence[Claim]) -> list[Claim]:
    """A person's record follows its specimen when the source's `prefix` is changed."""
    moved = {
        Name.of(claim.row.specimen, prefix): claim.entry
        for claim in claims
        for prefix in claim.prefixes
    }
    return [
        replace(claim, entry=replace(claim.entry, prefix=now.prefix))
        if claim.entry.rank is Rank.PERSON
        and (now := moved.get(Name.of(claim.row.specimen, claim.entry.prefix)))
        and claim.written < now.number
        else claim
        for claim in claims
    ]


def _named(claim: Claim, name: str) -> Claim:
    return replace(claim, row=replace(claim.row, specimen=name))


def by_group(
    name: Name, claims: Sequence[Claim]
) -> tuple[dict[str | None, list[Claim]], Problem | None]:
    """The claims on one name, by folded group. A row with no group joins the only one there is."""
    found: dict[str | None, list[Claim]] = defaultdict(list)
    for claim in claims:
        found[claim.row.group and folded(claim.row.group)].append(claim)
    if None not in found or len(found) == 1:
        return found, None
    last = found.pop(None)[-1]
    if len(found) == 1:
        return {group: list(claims) for group in found}, None
    groups = Names.of(sorted(str(each[0].row.group) for each in found.values()))
    facts = WhichGroup(tuple(name), last.entry.file, last.row.specimen, groups)
    since = last.named or last.entry.number
    return found, Problem.of(facts, last.entry.file, last.row.line, since=since)
