"""The specimens of one name, resolved from all the claims on it."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple, get_args

from lifemon.assess.specimens.claims import Claim
from lifemon.assess.specimens.identity import Name, by_group
from lifemon.assess.specimens.order import Order
from lifemon.assess.specimens.resolution import (
    Resolution,
    after_deletions,
    after_exclusions,
    after_records,
    after_voids,
    resolve,
    with_entry_age,
    with_stress,
)
from lifemon.problems.facts import Names
from lifemon.problems.note import Note
from lifemon.problems.notes.specimens import SourceCase, SourcesJoined
from lifemon.problems.problem import Problem
from lifemon.records.events import describe_observation
from lifemon.records.ledger import Rank
from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from lifemon.wording import measured


class ResolvedSpecimen(NamedTuple):
    """A specimen that has been reported, with the evidence. Its age is its own, not the clock's."""

    id: int  # the number of its first ledger entry
    specimen: Specimen
    resolution: Resolution
    claims: Sequence[Claim]
    notes: tuple[tuple[SourceCase, str], ...]  # each with how its note names the specimen

    @property
    def prefix(self) -> str:
        return self.claims[0].entry.prefix

    @property
    def name(self) -> str:
        """Without the prefix."""
        return self.specimen.name.removeprefix(self.prefix)


class Namesakes(NamedTuple):
    claims: Sequence[Claim]  # in the ledger's order
    specimens: Sequence[ResolvedSpecimen]  # one for each group that has the name
    problem: Problem | None
    left_out: Sequence[Specimen] = ()  # those that have only invalid rows


def resolve_name(
    name: Name,
    claims: list[Claim],
    gone: Collection[str],
    spellings: Mapping[str, str],
    order: Order | None,
) -> Namesakes:
    """`spellings` gives each folded group's name. There is an `order` only with own clocks."""
    claims.sort(key=lambda claim: claim.entry.number)
    groups, problem = by_group(name, claims)
    specimens, left_out = [], []
    for group, every in groups.items():
        alone = len(every) == 1 and every[0].entry.rank is not Rank.PERSON  # as most are
        standing = every if alone else after_records(after_voids(every))
        invalid = [claim for claim in standing if claim.row.left_out]
        if invalid and not (standing := after_exclusions(standing)):
            row = invalid[-1].row
            label = f"{invalid[-1].entry.prefix}{row.specimen}"
            left_out.append(
                Specimen(label, row.state, row.age, row.count, group=spellings.get(group or ""))
            )
        if standing:
            resolution = resolve(standing if alone else after_deletions(standing, gone))
            if not alone:
                resolution = with_stress(with_entry_age(resolution, standing), standing)
            first = standing[0]
            row = resolution.row
            specimen = Specimen(
                name=f"{first.entry.prefix}{first.row.specimen}",
                state=State.WAITING if row.age is None else row.state,
                age=row.age,
                count=row.count,
                mode=row.mode,
                group=spellings.get(group or ""),
                last_ok=row.last_ok,
                entry=row.entry,
                stress=row.stress,
                history=order.history(resolution, standing) if order else (),
            )
            notes = tuple(_notes(specimen.name, resolution, standing)) if not alone else ()
            notes += (("row-left-out", specimen.name),) if invalid else ()
            number = first.origin if alone else min(claim.origin for claim in standing)
            specimens.append(ResolvedSpecimen(number, specimen, resolution, standing, notes))
    return Namesakes(claims, specimens, problem, left_out or ())


def source_notes(specimens: Sequence[ResolvedSpecimen]) -> list[Note]:
    found: dict[SourceCase, list[str]] = {case: [] for case in get_args(SourceCase)}
    for each in specimens:
        for case, subject in each.notes:
            found[case].append(subject)
    return [SourcesJoined(case, Names.of(subjects)) for case, subjects in found.items() if subjects]


def _notes(
    name: str, resolution: Resolution, claims: Sequence[Claim]
) -> Iterator[tuple[SourceCase, str]]:
    if resolution.overruled:
        yield "outranked", describe_observation(resolution.overruled.row, claims[0].entry.prefix)
    files = Counter(claim.entry.file for claim in claims if claim.row.state.ended)
    if max(files.values(), default=0) > 1 and not resolution.problems:
        yield "repeated", name
    counted = [claim.row.age or 0 for claim in claims if claim.entry.rank is Rank.COUNTER]
    if counted and counted[-1] < max(counted):
        yield "restarted", f"{name} ({measured(counted[-1])} after {measured(max(counted))})"
    ending, aged = resolution.decided_by, resolution.aged_by
    if aged and aged.entry.batch > ending.entry.batch and ending.row.age is None:
        before = [c.row.age for c in claims if c.row.age and c.written < ending.written]
        if before:
            yield "drifted", f"{name} ({measured(max(before))}, now {measured(aged.row.age)})"
