"""The estimates that assume no model: the life table, Turnbull and Kaplan-Meier."""

from lifemon.records.status import Status
from lifemon.reports.content.blocks import Block, Blocks, Fold, Paragraph, SideBySide, Table
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import observed_bounds, only_the_first, sentences, share
from lifemon.reports.content.plots import plots
from lifemon.wording import measured, number, percent, with_unit

_MOST_ROWS = 100


def life_table(part: Part) -> Blocks:
    table, turnbull = part.status.life_table, part.status.turnbull
    if not table:
        return
    shown = table[:_MOST_ROWS]
    columns = {
        part.in_unit("Age"): [f"{measured(row.start)} to {measured(row.end)}" for row in shown],
        "Enter": [measured(row.entering) for row in shown],
        "Fail": [measured(row.failures) for row in shown],
        "Lost": [measured(row.lost) for row in shown],
        "Withdrawn": [measured(row.withdrawn) for row in shown],
        "Leave at end": [measured(row.left_at_end) for row in shown],
        "Reliability": [share(row.reliability) for row in shown],
        "Reduced sample": [share(row.reduced_sample) for row in shown],
    }
    if not any(row.left_at_end for row in table[:-1]):
        del columns["Leave at end"]
    note = sentences(
        only_the_first(_MOST_ROWS, len(table)),
        "Actuarial reliability at the end of each interval. The lost were suspended within it, "
        "and the withdrawn still run within it. The reduced sample leaves out both.",
    )
    beside: list[Block] = [*plots(part, "hazard")]
    if turnbull:
        header = [part.in_unit("Between ages"), "Reliability falls to"]
        rows = [
            [f"{measured(row.start)} and {measured(row.end)}", share(row.reliability)]
            for row in turnbull[:_MOST_ROWS]
        ]
        cut = only_the_first(_MOST_ROWS, len(turnbull))
        beside.append(Table("Turnbull estimate", header, rows, note=cut))
    actuarial = Table("", list(columns), list(zip(*columns.values(), strict=True)), note=note)
    yield Fold("Life table and hazard", [actuarial, SideBySide(beside)], open=bool(turnbull))


def kaplan_meier(part: Part) -> Blocks:
    status, table = part.status, part.status.kaplan_meier
    if not table:
        return
    header = [part.in_unit("Age"), "At risk", "Fail", "Reliability", "Lower", "Upper", "Std. error"]
    rows = [
        [
            *map(measured, (row.age, row.at_risk, row.failures)),
            *map(share, (row.reliability, row.lower, row.upper, row.std_error)),
        ]
        for row in table[:_MOST_ROWS]
    ]
    note = sentences(
        only_the_first(_MOST_ROWS, len(table)),
        f"With Greenwood errors and {percent(status.confidence)} log-log bounds.",
    )
    summary = Paragraph(sentences(f"Median life: {median_words(status)}.", _mean_words(status)))
    yield Fold("Kaplan-Meier table", [summary, Table("", header, rows, note=note)])


def _mean_words(status: Status) -> str | None:
    if (mean := status.restricted_mean) is None:
        return None
    error = f" (standard error {number(mean.std_error, 2)})" if mean.std_error else ""
    span, value = with_unit(measured(mean.to), status.unit), number(mean.value)
    return f"Mean life within the first {span}: {with_unit(value, status.unit)}{error}."


def median_words(status: Status) -> str:
    """Of Kaplan-Meier. Its bounds are the ages at which the curve's bounds reach one half."""
    median = status.median
    text = "not reached" if median is None else with_unit(measured(median), status.unit)
    life = status.distribution_free.get("B50")
    if life is None or not (life.lower or life.upper):
        return text
    return f"{text} ({percent(status.confidence)} bounds: {observed_bounds(life)})"
