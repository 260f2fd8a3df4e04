"""A person's word on one specimen, as a ledger entry."""

import math
from dataclasses import replace
from datetime import UTC, datetime

from lifemon.assess.ledger import Entry, Kind
from lifemon.assess.observation import Observation, State, folded, name_key
from lifemon.assess.roster.roster import Member, take_roster
from lifemon.daemon.desk import Desk
from lifemon.errors import InputError
from lifemon.ingest.vocabulary import outcome_word
from lifemon.settings import suggestion
from lifemon.wording import listed

_STATES = {str(state): state for state in (State.FAILED, State.SUSPENDED, State.RUNNING)}


def state_of(word: str) -> State:
    """The words that a file may use."""
    state = _STATES.get(outcome_word(word) or "")
    if state is None:
        raise InputError(f"`{word}` is not a status. Write failed, suspended or running.")
    return state


def record(desk: Desk, test: str, said: Observation, why: str) -> tuple[Entry, str]:
    """The entry as it was made, and a caution or nothing. With no age, the present one is taken."""
    member, hint, clock = _find(desk, test, said)
    entry = _about(desk, test, member, said, why)
    assert entry.observation
    age = said.age if said.age is not None else member.specimen.age if member else clock
    _check(replace(said, age=age))
    entry = replace(entry, observation=replace(entry.observation, age=age))
    desk.enter(test, [entry])
    caution = "" if member else f"{said.specimen} was not among the specimens so far.{hint}"
    if said.age is None and age is not None:
        caution += " With no age given, its present age was taken. Record it again to change that."
    return entry, caution.strip()


def void(desk: Desk, test: str, name: str, group: str | None, why: str) -> None:
    said = Observation(name, State.WAITING, None, group=group)
    member, hint, _ = _find(desk, test, said)
    if member is None:
        raise InputError(f"The test {test} has no specimen `{name}`.{hint}")
    desk.enter(test, [replace(_about(desk, test, member, said, why), kind=Kind.VOIDED)])


def _find(desk: Desk, test: str, said: Observation) -> tuple[Member | None, str, float | None]:
    """The specimen meant, else a hint at a near name; and the shared clock, if there is one."""
    if not (said.specimen or "").strip():
        raise InputError("Name the specimen.")
    dossier = desk.dossier(test)
    setup = dossier.setup_in_force(desk.config.tests.get(test))
    roster = take_roster(
        dossier.entries, setup, dossier.circumstances(setup, datetime.now(UTC), {})
    )
    name, group = folded(said.specimen or ""), said.group and folded(said.group)
    members = [m for m in roster.members if not group or folded(m.specimen.group or group) == group]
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
        raise InputError(f"`{said.specimen}` could be {names}. Give the prefix, or --group.")
    if not found and not group and roster.groups and said.state is not State.WAITING:
        raise InputError(f"`{said.specimen}` is new. Give its --group: {listed(roster.groups)}.")
    hint = suggestion(said.specimen or "", [member.specimen.name for member in members[:5000]])
    return next(iter(found), None), hint, roster.age if setup.clock == "shared" else None


def _about(desk: Desk, test: str, member: Member | None, said: Observation, why: str) -> Entry:
    if member:
        known = member.specimen
        row = replace(
            said, specimen=member.name, group=said.group or known.group, count=known.count
        )
        return Entry(observation=row, prefix=member.prefix, why=why)
    name, ours = (said.specimen or "").strip(), desk.config.tests.get(test)
    prefixes = {source.prefix for source in ours.sources} if ours else {""}
    fitting = [prefix for prefix in prefixes if name.casefold().startswith(prefix.casefold())]
    if not fitting and len(prefixes) > 1:
        raise InputError(f"Begin the name with its source's prefix: {listed(sorted(prefixes))}.")
    prefix = max(fitting or prefixes, key=len)
    row = replace(said, specimen=name[len(prefix) :] if fitting else name)
    return Entry(observation=row, prefix=prefix, why=why)


def _check(row: Observation) -> None:
    failed = row.state is State.FAILED
    if row.age is not None and not (
        math.isfinite(row.age) and (row.age > 0 if failed else row.age >= 0)
    ):
        raise InputError(f"The age {row.age:g} is not possible. Give a number above zero.")
    if not failed and (row.mode or row.last_ok is not None):
        raise InputError("--mode and --last-ok describe a failure.")
    if row.last_ok is not None and not 0 <= row.last_ok < (row.age or 0):
        raise InputError("--last-ok must be an age below the one at which the failure was found.")
