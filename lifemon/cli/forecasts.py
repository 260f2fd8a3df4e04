"""The forecasts from measurements, on the terminal."""

from lifemon.cli.terminal import paragraph, say, table
from lifemon.records.status import Status
from lifemon.reports.forecasts import (
    forecast_basis,
    forecast_rows,
    limit_words,
    next_failure,
    unusual_paths,
)
from lifemon.wording import percent

_MOST_ROWS = 10


def show_next_failure(status: Status) -> None:
    for sentence in filter(None, (next_failure(status), unusual_paths(status))):
        paragraph(f"{sentence}.", "  ")


def show_forecasts(status: Status) -> None:
    summary = status.measurements
    if status.closed or summary is None or not any(each.life for each in summary.forecasts):
        return
    heads = [
        "Running",
        "age",
        "value",
        "fails at",
        f"{percent(status.confidence)} bounds",
        "around",
    ]
    rows = [heads, *forecast_rows(status)[:_MOST_ROWS]]
    dated = any(each.date for each in summary.forecasts)
    say()
    table([row if dated else row[:-1] for row in rows], "  ")
    if more := len(summary.forecasts[_MOST_ROWS:]):
        say(f"  and {more:,} more, which --json gives.")
    paragraph(f"A specimen fails with {limit_words(summary)}. {forecast_basis(status)}", "  ")
