"""Which stops a decision to continue runs past."""

from dataclasses import replace
from datetime import UTC, datetime

from lifemon.config.model import LifeTest
from lifemon.errors import ClosedError, InputError
from lifemon.records.decision import stop_name
from lifemon.records.ledger import Entry, EntryKind, overruled_stops
from lifemon.records.status import Status
from lifemon.service.snapshot import TestSnapshot


def stops_to_overrule(snapshot: TestSnapshot, test: LifeTest | None) -> set[str]:
    """Every rule that is met by now: behind the first there may be others."""
    entries, name = snapshot.entries_after(0), snapshot.name
    names = set(overruled_stops(entries))

    def status_after(*more: Entry) -> Status:
        ledger = [*entries, *more]
        trial = replace(snapshot, entries_after=lambda after: ledger[after:])
        return trial.assess(test, datetime.now(UTC), {}, []).status

    status = status_after()
    if status.closed:
        raise ClosedError(name)
    if status.verdict.finished:
        raise InputError(f"Every specimen of {name} has ended, so nothing is left to run on.")
    if status.verdict.state == "continue":
        why = "it runs on already" if status.verdict.rule else "no rule is met yet"
        raise InputError(f"{name} has no stop to run past: {why}.")
    while met := _met(status) - names:
        names |= met
        number = len(entries) + 1
        kind, subject = EntryKind.DECIDED_TO_CONTINUE, " ".join(names)
        status = status_after(Entry(kind=kind, subject=subject, number=number, batch=number))
    return names


def _met(status: Status) -> set[str]:
    verdicts = (part.verdict for part in status.groups.values() or [status])
    return {
        stop_name(each.rule, each.outcome)
        for each in verdicts
        if each.rule and each.rule != "complete"
    }
