"""A person's record of one specimen, as a ledger entry."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime

from lifemon.assess.specimens.claims import numbered
from lifemon.assess.specimens.namesakes import ResolvedSpecimen
from lifemon.assess.specimens.roster import build_roster
from lifemon.errors import FieldError, InputError
from lifemon.ingest.cells.stresses import typed_level
from lifemon.ingest.errors import RowError
from lifemon.lexicon.vocabulary import outcome_word
from lifemon.records.ledger import Entry, EntryKind, Rank
from lifemon.records.observation import Observation, State, folded, name_key
from lifemon.records.stress import Levels
from lifemon.service.commands import TestCommands
from lifemon.settings import suggestion
from lifemon.wording import listed, measured

_STATES = {str(state): state for state in (State.FAILED, State.SUSPENDED, State.RUNNING)}


def state_of(word: str) -> State:
    """The words that a file may use."""
    state = _STATES.get(outcome_word(word) or "")
    if state is None:
        raise InputError(f"`{word}` is not a status. Write failed, suspended or running.")
    return state


def record(
    commands: TestCommands, test: str, observation: Observation, why: str
) -> tuple[Entry, str]:
    """The entry as it was made, and a note or nothing. With no age, the present one is taken."""
    member, hint, clock = _find(commands, test, observation)
    gives_only_a_level = observation.stress and observation.age is None
    if (
        member
        and member.specimen.state.ended
        and not observation.state.ended
        and gives_only_a_level
    ):
        name, state = member.specimen.name, member.specimen.state
        raise InputError(
            f"{name} is {state}, and this would take that back. To give only its level, repeat "
            f"its status, {state}. To take the ending back, give an age."
        )
    entry = _about(commands, test, member, observation, why)
    assert entry.observation
    age = observation.age if observation.age is not None else _present_age(member, clock)
    _check(replace(observation, age=age))
    row = replace(entry.observation, age=age)
    if member and (row.state, age) == (State.FAILED, member.specimen.age):
        known = member.specimen  # only a person's latest record stands
        last_ok = known.last_ok if row.last_ok is None else row.last_ok
        row = replace(row, last_ok=last_ok, mode=row.mode or known.mode)
    entry = replace(entry, observation=row)
    commands.enter(test, [entry])
    note = "" if member else f"{observation.specimen} was not among the specimens so far.{hint}"
    if member and member.specimen.state.ended and observation.state is State.RUNNING:
        note = _overruling(member)
    if observation.age is None and age is not None:
        note += " With no age given, its present age was taken. Record it again to change that."
    return entry, note.strip()


def highest_reading(commands: TestCommands, test: str) -> Entry | None:
    """Of people's records that stand, the one that has a specimen running at the highest age."""
    latest = {
        (each.prefix, name_key(row.specimen or ""), folded(row.group or "")): each
        for each in commands.snapshot(test).entries_after(0)
        if each.rank is Rank.PERSON and (row := each.observation)
    }
    readings = (each for each in latest.values() if each.is_reading)
    return max(readings, key=lambda e: (e.observation and e.observation.age) or 0, default=None)


def _overruling(member: ResolvedSpecimen) -> str:
    name, was = member.specimen.name, f"{member.specimen.state} at {measured(member.specimen.age)}"
    text = f"Take care: {name} counted as {was}, and this takes that back."
    if any(claim.entry.position for claim in member.claims):
        text += (
            " Later specimens on a position are named with #2, #3 and so on. If you meant one of "
            f"those, record {name} as {was} again."
        )
    return text


def _present_age(member: ResolvedSpecimen | None, clock: float | None) -> float | None:
    if member is None:
        return clock
    unended = member.specimen.state in (State.RUNNING, State.WAITING)
    if clock and unended and member.resolution.decided_by.entry.rank is not Rank.COUNTER:
        return clock
    return member.specimen.age


def void(commands: TestCommands, test: str, name: str, group: str | None, why: str) -> None:
    observation = Observation(name, State.WAITING, None, group=group)
    member, hint, _ = _find(commands, test, observation)
    if member is None:
        raise InputError(f"The test {test} has no specimen “{name}”.{hint}")
    commands.enter(
        test, [replace(_about(commands, test, member, observation, why), kind=EntryKind.VOIDED)]
    )


def _find(
    commands: TestCommands, test: str, observation: Observation
) -> tuple[ResolvedSpecimen | None, str, float | None]:
    """The specimen meant, else a hint at a near name; and the shared clock, if there is one."""
    if not (observation.specimen or "").strip():
        raise InputError("Name the specimen.")
    snapshot = commands.snapshot(test)
    setup = snapshot.setup_in_force(commands.config.tests.get(test))
    entries = snapshot.entries_after(0)
    entries += numbered(snapshot.readings, len(entries))
    roster = build_roster(entries, setup, snapshot.scanned_files(setup, datetime.now(UTC), {}))
    name, group = (
        folded(observation.specimen or ""),
        observation.group and folded(observation.group),
    )
    members = [
        m for m in roster.resolved if not group or folded(m.specimen.group or group) == group
    ]
    found = [
        member
        for member in members
        if name.startswith(prefix := folded(member.prefix))
        and name_key(name.removeprefix(prefix)) == name_key(member.name)
    ] or [member for member in members if name_key(name) == name_key(member.name)]
    if len(found) > 1:
        names = listed(
            [" in ".join(filter(None, [m.specimen.name, m.specimen.group])) for m in found]
        )
        raise FieldError(
            f"“{observation.specimen}” could be {names}. Give its prefix or its group.", "group"
        )
    if not found and not group and roster.groups and observation.state is not State.WAITING:
        raise FieldError(
            f"“{observation.specimen}” is new. Give its group: {listed(roster.groups)}.", "group"
        )
    hint = suggestion(
        observation.specimen or "", [member.specimen.name for member in members[:5000]]
    )
    return next(iter(found), None), hint, roster.age if setup.clock == "shared" else None


def _about(
    commands: TestCommands,
    test: str,
    member: ResolvedSpecimen | None,
    observation: Observation,
    why: str,
) -> Entry:
    if member:
        known = member.specimen
        row = replace(
            observation,
            specimen=member.name,
            group=observation.group or known.group,
            count=known.count,
            stress=_with_earlier_stress(observation, member),
        )
        return Entry(observation=row, prefix=member.prefix, why=why)
    name, ours = (observation.specimen or "").strip(), commands.config.tests.get(test)
    prefixes = {source.prefix for source in (ours.sources if ours else ())} or {""}
    fitting = [prefix for prefix in prefixes if name.casefold().startswith(prefix.casefold())]
    if not fitting and len(prefixes) > 1:
        raise InputError(f"Begin the name with its source's prefix: {listed(sorted(prefixes))}.")
    prefix = max(fitting or prefixes, key=len)
    row = replace(observation, specimen=name[len(prefix) :] if fitting else name)
    return Entry(observation=row, prefix=prefix, why=why)


def _with_earlier_stress(observation: Observation, member: ResolvedSpecimen) -> Levels:
    """Only a person's latest record stands, so it repeats what the one before it gave."""
    earlier = [claim.row.stress for claim in member.claims if claim.entry.rank is Rank.PERSON]
    levels = {level.name: level for each in (*earlier, observation.stress) for level in each}
    return tuple(sorted(levels.values()))


def typed_levels(commands: TestCommands, test: str, given: Mapping[str, float | str]) -> Levels:
    """From what a person typed for each stress, such as `85` or `358 K`."""
    if not given:
        return ()
    stresses = commands.snapshot(test).setup_in_force(commands.config.tests.get(test)).stress
    for name in given.keys() - stresses.keys():
        known = f" It has {listed(list(stresses))}." if stresses else ""
        raise InputError(f"The test {test} has no stress “{name}”.{known}")
    try:
        return tuple(sorted(typed_level(name, stresses[name], given[name]) for name in given))
    except RowError as error:
        raise InputError(str(error)) from None


def _check(row: Observation) -> None:
    failed = row.state is State.FAILED
    if row.age is not None and not (
        math.isfinite(row.age) and (row.age > 0 if failed else row.age >= 0)
    ):
        raise InputError(f"The age {row.age:g} is not possible. Give a number above zero.")
    if not failed and (row.mode or row.last_ok is not None):
        raise FieldError(
            "Only a failure has a mode, or an age at which it was last seen working.",
            "mode" if row.mode else "last_ok",
        )
    if row.last_ok is not None and not 0 <= row.last_ok < (row.age or 0):
        raise FieldError(
            "The age at which it was last seen working must be below the age at which the "
            "failure was found.",
            "last_ok",
        )
