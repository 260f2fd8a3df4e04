"""Which sections the terminal shows of a test, and in what order."""

from lifemon.reports.content.blocks import Blocks, Paragraph
from lifemon.reports.content.estimates import estimates
from lifemon.reports.content.measurements import measurements, what_they_foretell
from lifemon.reports.content.notes import all_notes, main_notes, reasons, undelivered
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import count_words, decision_words, unused_columns


def opening(part: Part) -> Blocks:
    status = part.status
    yield from reasons(part)
    yield Paragraph(count_words(status))
    if status.decision or status.closing:
        yield Paragraph(decision_words(status) or "")


def in_brief(part: Part) -> Blocks:
    """In a list of tests."""
    yield from what_they_foretell(part.status)
    yield from undelivered(part.status.undelivered)
    yield from main_notes(part)


def in_full(part: Part) -> Blocks:
    status = part.status
    yield from estimates(part)
    yield from measurements(part)
    yield from undelivered(status.undelivered)
    yield from all_notes(part)
    if status.unused_columns:
        yield Paragraph(unused_columns(status))
