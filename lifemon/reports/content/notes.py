"""What to know beside the verdict: its reasons, the notes, and the open problems."""

from collections.abc import Sequence

from lifemon.problems.kind import Weight
from lifemon.problems.note import Note
from lifemon.problems.text import Reader
from lifemon.records.status import Status, Undelivered
from lifemon.reports.content.blocks import Block, Blocks, Bullets, Fold, Item, Paragraph, Section
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import only_the_first
from lifemon.wording import counted, listed

MOST_NOTES = 2  # a page that warns of seven things warns of none
MOST_LISTED = 10  # problems, or undelivered alerts


def reasons(part: Part) -> Blocks:
    """All that the verdict says, and what each group's says."""
    verdict, groups = part.status.verdict, part.status.groups
    if not groups:
        yield Paragraph(verdict.reason)
        return
    yield Paragraph(" ".join([verdict.headline, *verdict.objections, *verdict.details]))
    yield Bullets([Item(group.verdict.reason, name) for name, group in groups.items()])


def objections(part: Part) -> list[Item]:
    """What speaks against a stop."""
    own = [Item(text, g.group or "") for g in part.fitted for text in g.status.verdict.objections]
    return own or [Item(text) for text in part.status.verdict.objections]


def sorted_notes(part: Part) -> tuple[list[Item], list[Item]]:
    """The few notes that could change the decision, and all the others. Objections come first."""
    status = part.status
    whose: dict[Note, list[str]] = {note: [] for note in status.noted}
    for name, group in status.groups.items():
        for note in group.noted:
            if note not in status.noted:
                whose.setdefault(note, []).append(name)
    notes = sorted(whose, key=lambda note: note.weight, reverse=True)
    first = objections(part)
    items = first + [
        Item(note.text(part.reader, watched=status.watched, test=status.test), listed(whose[note]))
        for note in notes
    ]
    shown = min(MOST_NOTES, len(first) + sum(note.weight > Weight.DETAIL for note in notes))
    return items[:shown], items[shown:]


def main_notes(part: Part) -> Blocks:
    if shown := sorted_notes(part)[0]:
        yield Section("Bear in mind", [Bullets(shown)], id="notes")


def folded_notes(part: Part) -> Blocks:
    """For a page. The whole test's notes include those of its groups."""
    if part.group is not None:
        return
    yield from main_notes(part)
    shown, others = sorted_notes(part)
    yield Fold("The reasons in full", list(reasons(part)))
    if others:
        yield Fold(counted(len(others), "more note" if shown else "note"), [Bullets(others)])


def all_notes(part: Part) -> Blocks:
    """For a medium that cannot fold. It gives the objections with the reasons."""
    shown, others = sorted_notes(part)
    if notes := (shown + others)[len(objections(part)) :]:
        yield Section("Notes", [Bullets(notes)])


def problem_items(status: Status, most: int, reader: Reader = Reader.PAGE) -> Blocks:
    yield Bullets([Item(p.text(reader, status.test), p.place) for p in status.problems[:most]])
    if cut := only_the_first(most, len(status.problems)):
        yield Paragraph(cut, "quiet")


def open_problems(part: Part, most: int = MOST_LISTED) -> Blocks:
    if count := len(part.status.problems):
        items = list(problem_items(part.status, most, part.reader))
        yield Section(counted(count, "open problem"), items, id="problems", warning=True)


def undelivered(alerts: Sequence[Undelivered]) -> Blocks:
    if not alerts:
        return
    items = [Item(_fate(a), f"{a.kind.capitalize()} to {a.to}") for a in alerts[-MOST_LISTED:]]
    blocks: list[Block] = [Bullets(items)]
    yield Section(counted(len(alerts), "undelivered alert"), blocks, id="undelivered", warning=True)


def _fate(alert: Undelivered) -> str:
    if alert.refused:
        return f"{alert.error} (refused; it is tried again when its address or server is changed)"
    return f"{alert.error or 'waiting to be sent'} ({counted(alert.attempts, 'attempt')} so far)"
