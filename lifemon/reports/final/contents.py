"""What the final report says, section by section."""

import io
from collections.abc import Iterator
from importlib.metadata import version

from PIL import Image

from lifemon.errors import InputError
from lifemon.records.final_report import FinalReport
from lifemon.records.setup import Setup
from lifemon.records.status import Status
from lifemon.reports.final.assumptions import write_assumptions
from lifemon.reports.final.document import BODY, BOLD, INK, QUIET, Document
from lifemon.reports.final.estimates import write_estimates, write_measurements
from lifemon.reports.final.evidence import write_changes, write_files, write_specimens
from lifemon.reports.final.figures import write_plots
from lifemon.reports.phrases import decision_words, moment, outcome_words, refuted, rules
from lifemon.reports.plots.canvas import AMBER, GREEN, RED
from lifemon.reports.stress_phrases import in_use, laws
from lifemon.wording import counted, measured, percent, with_unit


def final_pdf(report: FinalReport) -> bytes:
    assessment, details, document = report.assessment, report.details, Document()
    status, program = assessment.status, f"lifemon {version('lifemon')}"
    kind = "Life test report" if _is_final(report) else "Interim life test report"
    document.title(kind, status.title, _logo(report))
    document.facts([(label, text) for label, text in _facts(report, program) if text])
    _write_result(document, report)
    write_estimates(document, assessment)
    write_measurements(document, status)
    write_plots(document, assessment)
    write_specimens(document, assessment)
    write_assumptions(document, assessment)
    write_changes(document, report)
    write_files(document, report.files)
    document.heading("Signatures")
    signed = " ".join(filter(None, [kind, details.number]))
    document.subheading(f"{signed}, “{status.title}”: {_headline(report)[0]}", BODY)
    document.signatures(
        [("Prepared by", details.author or ""), ("Approved by", details.approver or "")]
    )
    footer = " · ".join(filter(None, [details.number, kind, status.title]))
    return document.finished(f"{kind}: {status.title}", footer, program, report.time)


def _is_final(report: FinalReport) -> bool:
    status = report.assessment.status
    if report.changes is None:  # files alone cannot be closed
        return status.verdict.state != "continue"
    return status.closed


def _logo(report: FinalReport) -> Image.Image | None:
    if report.logo is None:
        return None
    try:
        logo = Image.open(io.BytesIO(report.logo)).convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError):
        raise InputError(
            f"The logo {report.details.logo} is not a picture that lifemon can read. Save it as "
            "PNG or JPEG."
        ) from None
    logo.thumbnail((900, 900))
    return logo


def _facts(report: FinalReport, program: str) -> Iterator[tuple[str, str | None]]:
    details, status = report.details, report.assessment.status
    yield "Report number", details.number
    yield "Customer", details.customer
    yield "Item", details.item
    yield "Method", details.method
    if status.closing and status.closing.time:
        yield "Test closed", moment(status.closing.time, report.zone)
    yield "Report made", f"{moment(report.time, report.zone)}, with {program}"


def _write_result(document: Document, report: FinalReport) -> None:
    status, setup = report.assessment.status, report.assessment.setup
    verdict = status.verdict
    document.heading("Requirement and result" if setup.stop.requirement else "Result")
    document.banner(*_headline(report))
    reason = verdict.reason
    for name, group in reversed(status.groups.items()):
        reason = reason.removesuffix(f" {name}: {group.verdict.reason}")
    document.paragraph(reason)
    for name, group in status.groups.items():
        document.paragraph(f"{name}: {group.verdict.reason}", bullet=True)
    if stress := next(iter(status.groups.values()), status).stress:
        document.paragraph(
            f"Lives at {stress.describe(stress.use)} are worked out from the levels tested, by "
            f"{laws(stress)}."
        )
    if status.problems:
        document.paragraph(
            f"This result is subject to {counted(len(status.problems), 'open problem')}: see "
            "“Assumptions and checks”.",
            BOLD,
        )
    if not _is_final(report):
        document.paragraph("The test is not closed, so its figures may still change.", BOLD)
    facts = [
        ("Requirement", _requirement(setup, status)),
        ("Specimens", _counts(status)),
        _stopping(report),
        ("Decision", decision_words(status) if status.closing or status.decision else None),
    ]
    document.facts([(label, text) for label, text in facts if text])
    if status.groups and setup.stop.requirement:
        document.paragraph("Each group is judged by itself, and all must pass.", QUIET)


def _stopping(report: FinalReport) -> tuple[str, str | None]:
    setup = report.assessment.setup
    when = "; or ".join(rules(setup))
    if report.changes is None and "stop" not in setup.model_fields_set:
        return "Stopping rule", f"None was given. lifemon tried its default afterwards: {when}."
    return "Stopping rule", f"When {when}." if when else None


def _headline(report: FinalReport) -> tuple[str, str]:
    status, requirement = report.assessment.status, report.assessment.setup.stop.requirement
    verdict = status.verdict
    if verdict.state == "hold":
        return "No result: the data have open problems", AMBER
    if words := outcome_words(status):
        return words.capitalize(), AMBER if refuted(
            status
        ) else GREEN if verdict.outcome == "pass" else RED
    if not _is_final(report) and verdict.state == "continue":
        return "The test is still running", INK
    if requirement:
        return "Not demonstrated" if requirement.goal else "Neither passed nor failed", AMBER
    return "Test ended" if _is_final(report) else "A stopping rule is met", INK


def _requirement(setup: Setup, status: Status) -> str | None:
    if (rule := setup.stop.requirement) is None:
        return None
    age = with_unit(measured(rule.at_least), status.unit)
    use = in_use(next(iter(status.groups.values()), status))
    if goal := rule.goal:
        allowed = (
            counted(rule.allowed_failures, "failure") if rule.allowed_failures else "no failure"
        )
        return (
            f"{rule.life} at {age}: at least {measured(goal.reliability)} % survive to that age, "
            f"shown with {measured(goal.confidence)} % confidence. A fixed plan, with {allowed} "
            "allowed."
        )
    return (
        f"{rule.life} of at least {age}{use}: at most {rule.life[1:]} % fail by that age. Judged "
        f"sequentially, with a risk of {percent(1 - setup.confidence)} each way."
    )


def _counts(status: Status) -> str:
    counts = status.counts
    states = {
        "suspended without failing": counts.suspended,
        "stopped": counts.stopped,
        "running": counts.running,
        "not started": counts.waiting,
    }
    parts = [f"{counts.failed:,} failed", *(f"{n:,} {state}" for state, n in states.items() if n)]
    age = f" Highest age {with_unit(measured(status.age), status.unit)}." if status.age else ""
    return f"{counts.specimens:,} in all: {', '.join(parts)}.{age}"
