"""What the final report's result rests on: the specimens, the changes to the data, the files."""

import re
from collections.abc import Callable, Iterator

from lifemon.records.final_report import FinalReport, SourceFile
from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from lifemon.records.status import Assessment
from lifemon.records.stress import describe_levels
from lifemon.reports.content.blocks import Blocks, Paragraph, Section, Table
from lifemon.wording import counted, day, measured, number


def every_specimen(assessment: Assessment) -> Blocks:
    specimens = sorted(assessment.specimens, key=_in_order)
    if not specimens:
        return
    unit = f" ({assessment.status.unit})" if assessment.status.unit else ""

    def if_any(age: float | None) -> str:
        return "" if age is None else measured(age)

    units = {name: stress.unit or "" for name, stress in assessment.setup.stress.items()}

    def levels(specimen: Specimen) -> str:
        """A level that was typed as a bare number is in its stress's unit."""
        own = (
            each._replace(unit=each.unit or units.get(each.name, "")) for each in specimen.stress
        )
        return describe_levels(tuple(own))

    last_values = {
        (p.group, p.specimen): number(p.values[-1], 4) for p in assessment.paths if p.values
    }
    several = any(each.count > 1 for each in specimens)
    texts: dict[str, Callable[[Specimen], str]] = {
        "Specimen": lambda each: each.name or "not named",
        "Group": lambda each: each.group or "",
        "Stress": levels,
        "Outcome": lambda each: "not started" if each.state is State.WAITING else str(each.state),
        "Mode": lambda each: each.mode or "",
    }
    numbers: dict[str, Callable[[Specimen], str]] = {
        "How many": lambda each: f"{each.count:,}" if several else "",
        f"Entered at{unit}": lambda each: if_any(each.entry),
        f"Last seen sound{unit}": lambda each: if_any(each.last_ok),
        f"Age{unit}": lambda each: if_any(each.age),
        "Last value": lambda each: last_values.get((each.group, each.name), ""),
    }
    columns = {title: list(map(cell, specimens)) for title, cell in (texts | numbers).items()}
    columns = {title: cells for title, cells in columns.items() if any(cells)}
    rows = list(zip(*columns.values(), strict=True))
    table = Table("", list(columns), rows, text_columns=len(columns.keys() & texts))
    yield Section("Specimens", [table])


def _in_order(specimen: Specimen) -> tuple[object, ...]:
    """By group and name, with P2 before P10. Those with no name come last, by age."""
    name = re.sub(r"\d+", lambda digits: digits[0].zfill(20), specimen.name.casefold())
    return specimen.group or "", not name, name, specimen.stress, specimen.age or 0


def changes(report: FinalReport) -> Section:
    title = "Corrections, dismissals and decisions"
    if report.changes is None:
        words = "The files were analysed as they are, with no record of earlier changes."
        return Section(title, [Paragraph(words)])
    if not report.changes:
        return Section(title, [Paragraph("There were none.")])
    rows = []
    for each in report.changes:
        time = each.recorded.astimezone(report.zone) if each.recorded else None
        when = f"{day(time.isoformat())}, {time:%H:%M}" if time else ""
        rows.append([when, each.by, *each.for_a_customer])
    return Section(title, [Table("", ["Recorded", "By", "What", "Reason"], rows, text_columns=4)])


def source_files(report: FinalReport) -> list[list[Paragraph]]:
    """A few lines for each."""
    return [list(_source_file(file)) for file in report.files] or [[Paragraph("No file was read.")]]


def _source_file(file: SourceFile) -> Iterator[Paragraph]:
    yield Paragraph(file.name + ("" if file.size is None else f" ({counted(file.size, 'byte')})"))
    if file.checksum:
        yield Paragraph(f"SHA-256 {file.checksum}", "code")
    if file.remark:
        yield Paragraph(file.remark, "quiet")
