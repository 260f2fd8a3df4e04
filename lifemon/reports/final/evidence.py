"""What the final report's result rests on: the specimens, the changes to the data, the files."""

import re
from collections.abc import Callable, Sequence

from lifemon.records.events import Event
from lifemon.records.final_report import FinalReport, SourceFile
from lifemon.records.ledger import EntryKind
from lifemon.records.observation import State
from lifemon.records.specimen import Specimen
from lifemon.records.status import Assessment
from lifemon.records.stress import describe_levels
from lifemon.reports.final.document import CELL, QUIET, Document, Style
from lifemon.wording import counted, day, measured, number

# Points of room below the last file, so that the signatures never have a page to themselves.
_SIGNATURES = 160


def write_specimens(document: Document, assessment: Assessment) -> None:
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
    document.heading("Specimens")
    right = [index for index, title in enumerate(columns) if title in numbers]
    document.table(list(columns), list(zip(*columns.values(), strict=True)), right=right)


def _in_order(specimen: Specimen) -> tuple[object, ...]:
    """By group and name, with P2 before P10. Those with no name come last, by age."""
    name = re.sub(r"\d+", lambda digits: digits[0].zfill(20), specimen.name.casefold())
    return specimen.group or "", not name, name, specimen.stress, specimen.age or 0


def write_changes(document: Document, report: FinalReport) -> None:
    document.heading("Corrections, dismissals and decisions")
    if report.changes is None:
        document.paragraph(
            "The files were analysed as they are, with no record of earlier changes."
        )
        return
    if not report.changes:
        document.paragraph("There were none.")
        return
    rows = []
    for each in report.changes:
        time = each.recorded.astimezone(report.zone) if each.recorded else None
        when = f"{day(time.isoformat())}, {time:%H:%M}" if time else ""
        rows.append([when, each.by, *_for_a_customer(each)])
    document.table(["Recorded", "By", "What", "Reason"], rows)


def _for_a_customer(event: Event) -> tuple[str, str]:
    """What happened and why, without ids, advice to the lab, or figures that are out of date."""
    why = event.why or ""
    if event.by == "lifemon":
        return event.kind, _first_sentence(why)
    if event.kind == EntryKind.RECONFIGURED:
        return f"settings changed: {why}", ""
    if event.kind == EntryKind.DISMISSED:  # the ledger has the reason, then the problem in brackets
        depth = 0
        for place in reversed(range(len(why))):
            depth += (why[place] == ")") - (why[place] == "(")
            if depth <= 0:
                break
        if depth == 0 and why.endswith(")"):
            return f"accepted as it is: {_first_sentence(why[place + 1 : -1])}", why[:place].strip()
        return "problem accepted as it is", why
    return event.text, why


def _first_sentence(text: str) -> str:
    return re.split(r"(?<=\.) (?=[A-Z])", text)[0]


def write_files(document: Document, files: Sequence[SourceFile]) -> None:
    document.heading("Source files")
    if not files:
        document.together([("No file was read.", CELL)], _SIGNATURES)
    for file in files:
        size = "" if file.size is None else f" ({counted(file.size, 'byte')})"
        lines = [(file.name + size, CELL)]
        lines += [(f"SHA-256 {file.checksum}", Style(8, "mono"))] if file.checksum else []
        lines += [(file.remark, QUIET)] if file.remark else []
        document.together(lines, _SIGNATURES if file is files[-1] else 0)
