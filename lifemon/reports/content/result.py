"""The first page of the final report: what it is about, and the result."""

from collections.abc import Mapping
from importlib.metadata import version

from lifemon.records.final_report import FinalReport
from lifemon.reports.content.blocks import (
    Block,
    Item,
    Labelled,
    Paragraph,
    Section,
    Signal,
    VerdictBox,
)
from lifemon.reports.content.notes import reasons
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import (
    count_words,
    decision_words,
    in_use,
    moment,
    outcome_words,
    refuted,
)
from lifemon.reports.content.rules import rules
from lifemon.reports.content.stress import laws
from lifemon.wording import counted, measured, percent, with_unit


def kind_of(report: FinalReport) -> str:
    return "Life test report" if _is_final(report) else "Interim life test report"


def particulars(report: FinalReport) -> Labelled:
    details, closing = report.details, report.assessment.status.closing
    return _facts(
        {
            "Report number": details.number,
            "Customer": details.customer,
            "Item": details.item,
            "Method": details.method,
            "Test closed": moment(closing.time, report.zone) if closing and closing.time else None,
            "Report made": f"{moment(report.time, report.zone)}, with lifemon {version('lifemon')}",
        }
    )


def result(report: FinalReport) -> Section:
    status, setup = report.assessment.status, report.assessment.setup
    part = Part(status, setup)
    blocks: list[Block] = [VerdictBox(outcome(report)), *reasons(part)]
    if stress := part.fitted[0].status.stress:
        use = stress.describe(stress.use)
        words = f"Lives at {use} are worked out from the levels tested, by {laws(stress)}."
        blocks.append(Paragraph(words))
    if status.problems:
        problems = counted(len(status.problems), "open problem")
        words = f"This result is subject to {problems}: see “Assumptions and checks”."
        blocks.append(Paragraph(words, "strong"))
    if not _is_final(report):
        words = "The test is not closed, so its figures may still change."
        blocks.append(Paragraph(words, "strong"))
    facts = {
        "Requirement": _requirement(part),
        "Specimens": count_words(status),
        "Stopping rule": _stopping_rule(report),
        "Decision": decision_words(status) if status.closing or status.decision else None,
    }
    title = "Requirement and result" if setup.stop.requirement else "Result"
    return Section(title, [*blocks, _facts(facts)])


def outcome(report: FinalReport) -> Signal:
    """For a customer, who wants the result and not what to do with the rig."""
    status, requirement = report.assessment.status, report.assessment.setup.stop.requirement
    verdict = status.verdict
    if verdict.state == "hold":
        return Signal("hold", "No result: the data have open problems")
    if verdict.outcome and (words := outcome_words(status)):
        return Signal("hold" if refuted(status) else verdict.outcome, words.capitalize())
    if not _is_final(report) and verdict.state == "continue":
        return Signal("continue", "The test is still running")
    if requirement:
        words = "Not demonstrated" if requirement.goal else "Neither passed nor failed"
        return Signal("hold", words)
    return Signal("closed", "Test ended" if _is_final(report) else "A stopping rule is met")


def what_is_signed(report: FinalReport) -> str:
    name = " ".join(filter(None, [kind_of(report), report.details.number]))
    return f"{name}, “{report.assessment.status.title}”: {outcome(report).words}"


def _is_final(report: FinalReport) -> bool:
    status = report.assessment.status
    if report.changes is None:  # files alone cannot be closed
        return status.verdict.state != "continue"
    return status.closed


def _facts(by_label: Mapping[str, str | None]) -> Labelled:
    return Labelled([Item(text, label) for label, text in by_label.items() if text])


def _stopping_rule(report: FinalReport) -> str:
    setup = report.assessment.setup
    when = "; or ".join(rules(setup))
    if report.changes is None and "stop" not in setup.model_fields_set:
        return f"None was given. lifemon tried its default afterwards: {when}."
    return when and f"When {when}."


def _requirement(part: Part) -> str | None:
    if (rule := part.setup.stop.requirement) is None:
        return None
    age = with_unit(measured(rule.at_least), part.status.unit)
    each = " Each group is judged by itself, and all must pass." if part.status.groups else ""
    if goal := rule.goal:
        failures = rule.allowed_failures
        return (
            f"{rule.life} at {age}: at least {measured(goal.reliability)} % survive to that age, "
            f"shown with {measured(goal.confidence)} % confidence. A fixed plan, with "
            f"{counted(failures, 'failure') if failures else 'no failure'} allowed.{each}"
        )
    return (
        f"{rule.life} of at least {age}{in_use(part.fitted[0].status)}: at most {rule.life[1:]} % "
        "fail by that age. Judged sequentially, with a risk of "
        f"{percent(1 - part.setup.confidence)} each way.{each}"
    )
