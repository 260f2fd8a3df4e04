"""Which alerts a new assessment calls for, given what has been told already."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from pydantic import Field, TypeAdapter

from lifemon.alerts.message import AlertKind
from lifemon.records.ledger import Entry, EntryKind
from lifemon.records.status import Status

StopFileState = Literal["none", "to write", "written", "to remove"]


@dataclass(frozen=True, slots=True)
class AlertState:
    """Stored with each assessment, so that a restart repeats nothing."""

    state: str = "continue"
    failed: int = 0
    # The files that have problems, and the ids of the other problems.
    with_problems: Annotated[list[str], Field(alias="troubled")] = field(default_factory=list)
    silent: list[str] = field(default_factory=list)  # folders
    unreachable: dict[str, str] = field(default_factory=dict)
    stop_file: StopFileState = "none"
    stop_path: str | None = None  # where it was written

    def to_json(self) -> str:
        return _ADAPTER.dump_json(self, by_alias=True).decode()

    @staticmethod
    def from_json(text: str | None) -> "AlertState":
        return _ADAPTER.validate_json(text or "{}")


_ADAPTER = TypeAdapter(AlertState)


@dataclass(frozen=True, slots=True)
class Alert:
    kind: AlertKind
    template: str
    values: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class AlertDecision:
    alert_state: AlertState
    entries: list[Entry]
    alerts: list[Alert]


def decide_alerts(
    status: Status, announcement: Entry | None, alert_state: AlertState, silent: list[str]
) -> AlertDecision:
    """`announcement` is the stop that stands in the ledger; `silent`, the folders quiet now."""
    if status.closed:
        return AlertDecision(alert_state, [], [])
    verdict = status.verdict
    entries, alerts, stop_file = [], [], alert_state.stop_file
    if announcement and (verdict.rule is None or verdict.outcome != announcement.subject):
        announcement = None
        entries.append(Entry(kind=EntryKind.STOP_WITHDRAWN, why=verdict.reason))
        alerts.append(Alert("withdrawn", "withdrawn"))
        stop_file = "none" if stop_file == "none" else "to remove"
    if verdict.state == "stop" and not announcement:
        entries.append(
            Entry(kind=EntryKind.STOP_ANNOUNCED, subject=verdict.outcome, why=verdict.reason)
        )
        alerts.append(Alert("stop", "stop"))
        stop_file = "to write" if status.counts.running or status.counts.waiting else stop_file
    if verdict.state == "hold" and alert_state.state != "hold":
        alerts.append(Alert("hold", "hold"))
    # One alert for a file, however many of its rows go bad before it is mended.
    with_problems = sorted({each.file or each.id for each in status.problems})
    if set(with_problems) - set(alert_state.with_problems):
        alerts.append(Alert("problem", "problem"))
    if status.counts.failed > alert_state.failed:
        alerts.append(
            Alert("failure", "failure", {"added": status.counts.failed - alert_state.failed})
        )
    if verdict.state != "stop":  # after a stop, quiet is what is wanted
        for template, now, before in (
            ("silent", silent, alert_state.silent),
            ("back", alert_state.silent, silent),
        ):
            if folders := [folder for folder in now if folder not in before]:
                alerts.append(Alert("silent", template, {"folders": folders}))
    alert_state = replace(
        alert_state,
        state=verdict.state,
        failed=status.counts.failed,
        with_problems=with_problems,
        silent=silent,
        stop_file=stop_file,
    )
    return AlertDecision(alert_state, entries, alerts)
