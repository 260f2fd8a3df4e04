"""Which alerts a new assessment calls for, given what has been told already."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Literal

from lifemon.alerts.message import AlertKind
from lifemon.assess.document.status import Status
from lifemon.assess.ledger import Entry, Kind

StopFile = Literal["none", "to write", "written", "to remove"]


@dataclass(frozen=True, slots=True)
class Told:
    """Stored with each assessment, so that a restart repeats nothing."""

    state: str = "continue"
    failed: int = 0
    troubled: list[str] = field(default_factory=list)  # files with problems; ids of the others
    silent: list[str] = field(default_factory=list)  # folders
    unreachable: dict[str, str] = field(default_factory=dict)
    stop_file: StopFile = "none"
    stop_path: str | None = None  # where it was written

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @staticmethod
    def from_json(text: str | None) -> "Told":
        return Told(**json.loads(text or "{}"))


@dataclass(frozen=True, slots=True)
class Alert:
    kind: AlertKind
    template: str
    values: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class News:
    told: Told
    entries: list[Entry]
    alerts: list[Alert]


def news(status: Status, announcement: Entry | None, told: Told, silent: list[str]) -> News:
    """`announcement` is the stop that stands in the ledger; `silent`, the folders quiet now."""
    if status.closed:
        return News(told, [], [])
    verdict = status.verdict
    entries, alerts, stop_file = [], [], told.stop_file
    if announcement and (verdict.rule is None or verdict.outcome != announcement.subject):
        announcement = None
        entries.append(Entry(kind=Kind.STOP_WITHDRAWN, why=verdict.reason))
        alerts.append(Alert("withdrawn", "withdrawn"))
        stop_file = "none" if stop_file == "none" else "to remove"
    if verdict.state == "stop" and not announcement:
        entries.append(Entry(kind=Kind.STOP_ANNOUNCED, subject=verdict.outcome, why=verdict.reason))
        alerts.append(Alert("stop", "stop"))
        stop_file = "to write" if status.counts.running or status.counts.waiting else stop_file
    if verdict.state == "hold" and told.state != "hold":
        alerts.append(Alert("hold", "hold"))
    # One alert for a file, however many of its rows go bad before it is mended.
    troubled = sorted({each.file or each.id for each in status.problems})
    if set(troubled) - set(told.troubled):
        alerts.append(Alert("problem", "problem"))
    if status.counts.failed > told.failed:
        alerts.append(Alert("failure", "failure", {"added": status.counts.failed - told.failed}))
    if verdict.state != "stop":  # after a stop, quiet is what is wanted
        for template, now, before in (
            ("silent", silent, told.silent),
            ("back", told.silent, silent),
        ):
            if folders := [folder for folder in now if folder not in before]:
                alerts.append(Alert("silent", template, {"folders": folders}))
    told = replace(
        told,
        state=verdict.state,
        failed=status.counts.failed,
        troubled=troubled,
        silent=silent,
        stop_file=stop_file,
    )
    return News(told, entries, alerts)
