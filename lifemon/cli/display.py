"""A status document on the terminal."""

from collections.abc import Iterable

from lifemon.cli.terminal import line_width, paragraph, say
from lifemon.problems.text import Reader
from lifemon.records.setup import Setup
from lifemon.records.status import Status
from lifemon.reports.content.blocks import Block
from lifemon.reports.content.notes import MOST_LISTED
from lifemon.reports.content.part import USUAL_SETUP, Part
from lifemon.reports.terminal.layout import as_text
from lifemon.reports.terminal.status import in_brief, in_full, opening
from lifemon.wording import counted


def show_status(status: Status, setup: Setup | None, *, whole: bool = True) -> None:
    """The verdict first. A list of tests leaves out each one's tables."""
    part = Part(status, setup or USUAL_SETUP, Reader.TERMINAL)
    name = status.title if status.title == status.test else f"{status.title} ({status.test})"
    say(f"{name}: {status.verdict.state.upper()}{', closed' if status.closed else ''}")
    show(opening(part))
    if status.problems:
        say(f"\n  {counted(len(status.problems), 'open problem')}:")
        for problem in status.problems[:MOST_LISTED]:
            paragraph(problem.as_list(status.test), f"  {problem.id}  ")
        if status.problems[MOST_LISTED:]:
            say(f"  `lifemon problems {status.test}` lists them all.")
    show(in_full(part) if whole else in_brief(part), after="\n" * whole)


def show(blocks: Iterable[Block], after: str = "") -> None:
    if text := as_text(blocks, "  ", line_width()):
        say(after + text)
