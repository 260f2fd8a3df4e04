"""A file's flaws as problems, each with an id that lasts as long as the flaw does."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lifemon.assess.history import saying
from lifemon.assess.ledger import problem_id
from lifemon.assess.observation import Flaw, Observation

_LOST = (
    "This row left the log before it could be read. If it is right and no other file has it, "
    "enter it with `lifemon record`; otherwise dismiss this problem."
)


@dataclass(frozen=True, slots=True)
class Fault:
    id: str
    flaw: Flaw
    lasting: bool = False  # no change to the file can mend it any more


def identified(flaws: Sequence[Flaw], before: Sequence[Fault], salt: object) -> tuple[Fault, ...]:
    """A flaw that comes again after it was mended is new, so an old dismissal does not hide it."""
    known: dict[tuple[str, str | None], list[str]] = defaultdict(list)
    for fault in reversed(before):
        if not fault.lasting:
            known[fault.flaw.message, fault.flaw.specimen].append(fault.id)
    faults = []
    for index, flaw in enumerate(flaws):
        ids = known[flaw.message, flaw.specimen]
        faults.append(Fault(ids.pop() if ids else problem_id(salt, index), flaw))
    return (*faults, *(fault for fault in before if fault.lasting))


def lost(fault: Fault) -> Fault:
    """A bad row that was rotated away before anyone mended it."""
    if fault.lasting:
        return fault
    message = f"{_LOST} It was: {fault.flaw.message}"
    return Fault(fault.id, replace(fault.flaw, message=message), lasting=True)


def lost_tail(row: Observation, salt: object) -> Fault:
    """A last line that was overwritten while it still waited for its line end."""
    message = f"{_LOST} It read: {saying(row)}."
    return lasting(Flaw(row.line, message, row.specimen), salt)


def lasting(flaw: Flaw, salt: object) -> Fault:
    return Fault(problem_id(salt, flaw.message), flaw, lasting=True)
