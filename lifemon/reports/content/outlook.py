"""What running on would bring: when the test would end, and how far its figures could move."""

from lifemon.records.estimates import DateEstimate, Outlook
from lifemon.records.status import Status, rig_time_left
from lifemon.reports.content.blocks import Blocks, Cell, Fold, Row, Table
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import (
    estimate_cell,
    format_estimate,
    misfit,
    sentences,
    unit_after,
)
from lifemon.wording import chance, day, model_name, number, percent, with_unit

_ENDS = {"age": "Planned end", "failures": "Last planned failure"}


def outlook_tables(part: Part) -> Blocks:
    status, outlook = part.status, part.status.outlook
    if outlook is None or misfit(status):
        return
    median = {"scale": "Median"} if status.model == "lognormal" else {}
    regrets = Table(
        "",
        ["Estimate", f"Chance of moving by more than {percent(outlook.tolerance)}"],
        [[median.get(name, name.capitalize()), chance(p)] for name, p in outlook.regret.items()],
        key_row=list(outlook.regret).index(part.key_life),
    )
    header = ["Expected", part.in_unit("At age")]
    rows: list[Row] = [
        ["Next failure", estimate_cell(outlook.next_failure)],
        [_ENDS.get(outlook.ends_by, "Last failure"), estimate_cell(outlook.end)],
    ]
    if calendar := outlook.calendar:
        header.append("On")
        rows = [[*rows[0], _dates(calendar.next_failure)], [*rows[1], _dates(calendar.end)]]
    ends = Table("", header, rows, note=_basis(status, outlook))
    yield Fold("If the test runs on to its end", [regrets, ends])


def _dates(dates: DateEstimate) -> Cell:
    return Cell(day(dates.value), f"{day(dates.lower)} to {day(dates.upper)}")


def _basis(status: Status, outlook: Outlook) -> str:
    calendar = outlook.calendar
    return sentences(
        calendar
        and f"At the rig’s pace, a stop saves about {estimate_cell(calendar.days_saved)} days.",
        rig_time_left(status)
        and f"The rig time left is about {estimate_cell(outlook.until_end)}"
        f"{unit_after(status.unit)}. The ages are each specimen’s own.",
        f"Medians and {percent(status.confidence)} ranges of simulated endings of this test, "
        f"which assume the {model_name(status.model)}.",
        status.measurements and "The forecasts from the measurements are closer.",
        status.stress
        and "The ages are those on the rig, at whichever level. Specimens with no level yet are "
        "shared out equally.",
    )


def expected_end(part: Part) -> str | None:
    """When the test would pass or end. Once a rule is met, it tells the price of stopping."""
    status = part.status
    groups = [each.status for each in part.fitted if _has_unfinished(each.status)]
    standings = [each.requirement for each in groups if each.requirement]
    if status.closed or not groups:
        return None
    if standings and (passing := _expected_pass(part)):
        return passing
    outlooks = [each.outlook for each in groups if each.outlook and not misfit(each)]
    if len(outlooks) < len(groups) or any(each.plan == "fixed" for each in standings):
        return None
    ends = all(each.end.value for each in outlooks)
    slowest = max(outlooks, key=lambda each: each.until_end.value or 0)
    when = _when(groups[outlooks.index(slowest)], slowest) if ends else None
    if status.verdict.state == "continue":
        what = "Last failure" if slowest.ends_by == "last failure" else "End"
        return when and f"{what} expected {when}"
    regret = chance(max(each.regret[part.key_life] for each in outlooks))
    return (
        f"Running on would {f'end {when}' if when else 'take very long'}. The chance that this "
        f"moves {part.key_life} by more than {percent(slowest.tolerance)} is "
        f"{'up to ' if outlooks[1:] else ''}{regret}, by the {model_name(status.model)} model"
    )


def _has_unfinished(status: Status) -> bool:
    return bool(status.counts.running + status.counts.stopped + status.counts.waiting)


def _when(status: Status, outlook: Outlook) -> str:
    word, amount = "at", with_unit(format_estimate(outlook.end).value, status.unit)
    if left := rig_time_left(status):
        word, amount = "after", f"{with_unit(number(left, 2), status.unit)} more of rig time"
    if outlook.calendar and outlook.calendar.end.value:
        return f"about {day(outlook.calendar.end.value)}, {word} {amount}"
    return f"{word} about {amount}"


def _expected_pass(part: Part) -> str | None:
    """When the last group will pass, if each of them can."""
    groups = [each.status for each in part.fitted if each.status.verdict.outcome != "pass"]
    waiting = [g.requirement for g in groups if g.requirement and g.requirement.passes_at]
    if not waiting or len(waiting) < len(groups):
        return None
    last = max(waiting, key=lambda each: (each.passes_on or "", each.passes_at or 0))
    return f"If nothing more fails, it {last.pass_words(part.status.unit)}"
