"""Which alerts a new assessment calls for, given what has been told already."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Annotated, Literal

from pydantic import Field, TypeAdapter

from lifemon.alerts.message import AlertKind
from lifemon.problems.problem import Problem
from lifemon.records.entry_facts import EntryFacts
from lifemon.records.ledger import Entry, EntryKind, announced_stop, decision_to_continue
from lifemon.records.status import Assessment, Verdict

StopFileState = Literal["none", "to write", "written", "to remove"]
# A test that lifemon first sees this long after its last event is history.
FINISHED_LONG_AGO, STOPPED_LONG_AGO = timedelta(days=1), timedelta(days=30)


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
    has_data: bool = True  # false until the first specimen has an age
    outcome: str | None = None  # of the requirement, as it was last announced
    decision: int = 0  # the number of the last decision to continue that was told

    def to_json(self) -> str:
        return _ADAPTER.dump_json(self, by_alias=True).decode()

    @staticmethod
    def from_json(text: str | None) -> "AlertState":
        return _ADAPTER.validate_json(text) if text else AlertState(has_data=False)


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
    assessment: Assessment,
    events: Sequence[Entry],
    before: AlertState,
    wants: Callable[[str], bool],
) -> AlertDecision:
    """`events` are the entries about the test itself. `wants` says which kinds are sent."""
    status, verdict = assessment.status, assessment.status.verdict
    if status.closed:
        return AlertDecision(before, [], [])
    history = not before.has_data and _ended_long_ago(assessment)
    if (
        history
        and verdict.state != "continue"
        and not (verdict.finished and verdict.state == "stop")
    ):
        # It may only have been quiet. If data come, the alerts go out then.
        return AlertDecision(replace(before, silent=list(status.silent)), [], [])
    on_stop = _on_stop(verdict, events, before)
    alerts = on_stop.alerts
    if verdict.state == "hold" and before.state != "hold" and not _lists_problems(alerts, wants):
        alerts.append(Alert("hold", "hold"))
    with_problems = sorted({_subject(each, before) for each in status.problems})
    if not _lists_problems(alerts, wants):
        if set(with_problems) - set(before.with_problems):
            alerts.append(Alert("problem", "problem"))
        elif before.with_problems and not with_problems:
            alerts.append(
                Alert("problem" if wants("problem") or before.state != "hold" else "hold", "clear")
            )
    if (added := status.counts.failed - before.failed) > 0:
        alerts.append(Alert("failure", "failure", {"added": added}))
    silent = list(status.silent)
    if verdict.state != "stop":  # after a stop, quiet is what is wanted
        alerts += _on_silence(silent, before.silent)
    after = replace(
        on_stop.alert_state,
        state=verdict.state,
        failed=status.counts.failed,
        with_problems=with_problems,
        silent=silent,
        has_data=before.has_data or status.age is not None,
    )
    quiet = history and verdict.state == "stop"
    return AlertDecision(after, on_stop.entries, [] if quiet else alerts)


def _subject(problem: Problem, before: AlertState) -> str:
    """One alert for a file, however many of its rows go bad before it is mended.

    Problems of what the data mean are renewed at each failure, and share one too.
    """
    if problem.file is None and problem.facts.all_read and problem.id not in before.with_problems:
        return "doubts"  # as it is stored
    return problem.file or problem.id


def _on_stop(verdict: Verdict, events: Sequence[Entry], before: AlertState) -> AlertDecision:
    """Announce a stop, withdraw one, or tell of the lab's decision to run past one."""
    announcement, decision = announced_stop(events), decision_to_continue(events)
    entries, alerts, stop_file = [], [], before.stop_file
    outcome = announcement.subject if announcement else before.outcome
    taken_away: StopFileState = "none" if stop_file == "none" else "to remove"
    if decision and decision.number != before.decision:
        alerts.append(Alert("decision", "continue", {"by": decision.author, "why": decision.why}))
        stop_file = taken_away
    if decision and verdict.rule is None:
        entries.append(_entry(EntryKind.DECISION_LAPSED, verdict))
    # Running on does not undo a pass or a fail, so one that was told can still be withdrawn.
    changed = verdict.outcome != outcome and bool(announcement or outcome)
    if changed or (announcement and verdict.state == "continue"):
        announcement, outcome, stop_file = None, None, taken_away
        entries.append(_entry(EntryKind.STOP_WITHDRAWN, verdict))
        alerts.append(Alert("withdrawn", "withdrawn"))
    if verdict.state == "stop" and not announcement:
        outcome = verdict.outcome
        entries.append(_entry(EntryKind.STOP_ANNOUNCED, verdict, outcome))
        alerts.append(Alert("stop", "stop"))
        stop_file = stop_file if verdict.finished else "to write"
    told = decision.number if decision else before.decision
    after = replace(before, stop_file=stop_file, outcome=outcome, decision=told)
    return AlertDecision(after, entries, alerts)


def _entry(kind: EntryKind, verdict: Verdict, subject: str | None = None) -> Entry:
    facts = EntryFacts(headline=verdict.headline)
    return Entry(kind=kind, subject=subject, why=verdict.reason, facts=facts)


def _on_silence(now: list[str], before: list[str]) -> Iterator[Alert]:
    for template, these, those in (("silent", now, before), ("back", before, now)):
        if folders := [folder for folder in these if folder not in those]:
            yield Alert("silent", template, {"folders": folders})


def _lists_problems(alerts: list[Alert], wants: Callable[[str], bool]) -> bool:
    return any(wants(alert.kind) for alert in alerts if alert.kind != "decision")


def _ended_long_ago(assessment: Assessment) -> bool:
    if assessment.time is None or assessment.latest_event is None:
        return False
    limit = FINISHED_LONG_AGO if assessment.status.verdict.finished else STOPPED_LONG_AGO
    return assessment.time - assessment.latest_event > limit
