"""What `lifemon check` shows of a test, and sending while a person waits."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from lifemon.alerts.destination import Destination, prepare
from lifemon.alerts.message import Message
from lifemon.cli.terminal import paragraph, say
from lifemon.config.model import Config
from lifemon.errors import LifemonError
from lifemon.problems.problem import Problem
from lifemon.problems.text import Reader
from lifemon.reports.content.phrases import count_words, unused_columns
from lifemon.service.check import check_files
from lifemon.service.dispatcher import attempt
from lifemon.wording import counted, listed


def check_test(name: str, config: Config, now: datetime) -> list[str]:
    """Returns what cannot be read. The ledger is not opened, and may have settled the rest."""
    found = check_files(name, config, now)
    say(f"\n{name}")
    explained = None
    for file in found.files:
        paragraph(f"{file.name}: {file.holds}", "  ")
        if file.how and file.how != explained:  # a folder of counters all read alike
            paragraph(f"read as {file.how}", "      ")
        explained = file.how
    if not found.files:
        say("  No file matches its sources yet.")
    paragraph(count_words(found.status), "  Together, ")
    if found.status.unused_columns:
        paragraph(unused_columns(found.status), "  ")
    for problem in _said_once(found.status.problems, name):
        paragraph(problem, "  Problem: ")
    for folder, source in found.suggested:
        say()
        paragraph(
            f"{listed(source.files, 3)} {'hold' if source.files[1:] else 'holds'} measurements. "
            f"Put this source in place of the one that reads {folder} now, or beside it if there "
            f"are tables of results too. Under [tests.{name}], set {source.test_settings()}.",
            "  ",
        )
        say(f"\n{source.toml(folder, name)}\n")
    for note in found.notes:
        paragraph(note.text(Reader.TERMINAL, test=name), "  Note: ")
    if not config.destinations(*config.tests[name].notify):
        paragraph("`notify` names nobody, so alerts go only to the log.", "  Note: ")
    folders = [f"the folder {folder}: {why}." for folder, why in found.unreachable.items()]
    return folders + [each.with_place(Reader.REPORT) for each in found.problems]


def _said_once(problems: Sequence[Problem], test: str) -> list[str]:
    """A folder of files that are alike has the same problem in each."""
    alike = defaultdict(list)
    for each in problems:
        alike[each.facts if each.file else each.id].append(each)
    said = []
    for first, *others in alike.values():
        files = list(dict.fromkeys(str(each.file) for each in others if each.file != first.file))
        if len(files) == len(others) > 1:
            said.append(f"{first.as_list(test)} The same goes for {listed(files, 3)}.")
        else:
            said += (each.as_list(test) for each in (first, *others))
    return said


def send_now(message: Message, destinations: Sequence[Destination]) -> None:
    failed, senders = 0, prepare(destinations)
    for destination in destinations:
        error = attempt(senders[destination.key], message)
        say(
            f"NOT sent to {destination.label}: {error}."
            if error
            else f"Sent to {destination.label}"
        )
        failed += bool(error)
    if failed:
        raise LifemonError(f"{counted(failed, 'destination')} could not be reached.")
    if not destinations:
        say("Nothing was sent: [recipients] names no address.")
