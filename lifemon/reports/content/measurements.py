"""The measurements that are watched against a limit, and the failures that they forecast."""

from lifemon.records.measurements import Forecast, Measurements
from lifemon.records.status import Status
from lifemon.reports.content.blocks import (
    Block,
    Blocks,
    Cell,
    Paragraph,
    Section,
    SideBySide,
    Table,
)
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import only_the_first, sentences
from lifemon.reports.content.plots import plots
from lifemon.wording import (
    NO_VALUE,
    bound,
    day,
    listed,
    meaningful_digits,
    measured,
    number,
    percent,
    with_unit,
)

_MOST_FORECASTS = 10


def measurements(part: Part) -> Blocks:
    status = part.status
    if (summary := status.measurements) is None:
        return
    said: list[Block] = [Paragraph(f"A specimen fails with {limit_words(summary)}.")]
    said += what_they_foretell(status)
    if not status.closed and any(each.life for each in summary.forecasts):
        said.append(_forecast_table(part, summary))
    shown = SideBySide([*plots(part, "paths"), Section("", said)])
    yield Section("Measurements", [shown], id="measurements")


def what_they_foretell(status: Status) -> Blocks:
    for words in filter(None, (next_failure(status), unusual_paths(status))):
        yield Paragraph(f"{words}.")


def _forecast_table(part: Part, summary: Measurements) -> Table:
    columns = 5 if any(each.date for each in summary.forecasts) else 4
    header = ["Specimen", part.in_unit("Age"), "Latest value", "Fails at", "Around"]
    rows = [
        (name, age, value, Cell(life, limits), date)[:columns]
        for name, age, value, life, limits, date in forecast_rows(part.status)[:_MOST_FORECASTS]
    ]
    cut = only_the_first(_MOST_FORECASTS, len(summary.forecasts))
    note = sentences(cut, forecast_basis(part.status))
    return Table("Forecast of each failure", header[:columns], rows, note=note)


def next_failure(status: Status) -> str | None:
    """`C7 is next, at about 540 cycles (90 % bounds 510 to 590), around 14 Mar 2027`."""
    summary = None if status.closed else status.measurements
    first = next(iter(summary.forecasts), None) if summary else None
    if first is None or first.life is None:
        return None
    name, (life, limits, date) = _name(first, status), _figures(first)
    name = f"Specimen {name}" if name[:1].isdigit() else name
    if first.basis == "line":
        when = f", by about {date}" if date != NO_VALUE else ""
        return (
            f"{name} should fail no later than about {with_unit(life, status.unit)}{when}, going "
            "by a straight line"
        )
    when = f", around {date}" if date != NO_VALUE else ""
    assert summary
    # Of the others nothing is known, so any of them may come first.
    among = " of those with a forecast" * any(each.life is None for each in summary.forecasts)
    return (
        f"{name} is next{among}, at about {with_unit(life, status.unit)}{when} "
        f"({percent(status.confidence)} bounds {limits})"
    )


def limit_words(summary: Measurements) -> str:
    """`capacity below 80 % of its peak`."""
    limit = summary.limit
    level = f"{limit[:-1]} %" if isinstance(limit, str) else measured(limit)
    of = {
        "first": " of its first readings",
        "start": " of its first reading",
        "peak": " of its peak",
    }
    return f"{summary.column} {summary.side} {level}{of.get(summary.of or '', '')}"


def forecast_rows(status: Status) -> list[list[str]]:
    """For each running specimen: its name, age, latest value, life, bounds and date."""
    rows = []
    for each in status.measurements.forecasts if status.measurements else ():
        life, limits, date = _figures(each)
        if each.basis == "line":
            life, date = f"no later than about {life}", f"by {date}" if each.date else date
        value = number(each.value, 4)
        rows.append([_name(each, status), measured(each.age), value, life, limits, date])
    return rows


def forecast_basis(status: Status) -> str | None:
    summary = status.measurements
    if summary is None or not summary.forecasts:
        return None
    bases = {each.basis for each in summary.forecasts}
    explained = {
        "peers": (
            f"Each specimen is compared with {summary.peers:,} that have failed. If they were "
            "halfway through their lives when they had worn as much, it is taken to be halfway "
            "too. That holds only if it goes on wearing as they did."
        ),
        "line": (
            "Until three specimens have failed by the limit, there is only a straight line through "
            "each one's own readings. Wear mostly speeds up, so it is only a latest age."
        ),
        "none": "There is none for a specimen that has hardly worn, or has ceased to.",
    }
    told = [text for basis, text in explained.items() if basis in bases]
    return " ".join([*told, "No forecast counts as a failure, or meets a rule."])


def unusual_paths(status: Status) -> str | None:
    names = status.measurements.unusual if status.measurements else ()
    if not names:
        return None
    subject = "paths of {} are" if names[1:] else "path of {} is"
    return (
        f"The {subject.format(listed(names))} unlike the rest. Look for a fault in the specimen, "
        "its mounting or its channel"
    )


def _name(forecast: Forecast, status: Status) -> str:
    grouped = forecast.group and status.groups
    return f"{forecast.specimen} ({forecast.group})" if grouped else forecast.specimen


def _figures(forecast: Forecast) -> tuple[str, str, str]:
    life, dates = forecast.life, forecast.date
    if life is None:
        return NO_VALUE, "", NO_VALUE
    date = dates and (dates.value if life.value else dates.upper)
    when = day(date) if isinstance(date, str) else NO_VALUE
    if life.value is None:
        return bound(life.upper, 2, up=True), "", when
    digits = min(3, meaningful_digits(life.value, life.lower, life.upper))
    limits = f"{bound(life.lower, digits, up=False)} to {bound(life.upper, digits, up=True)}"
    return number(life.value, digits), limits, when
