"""Wording a problem or a note for its reader."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto

from lifemon.problems.kind import Kind, StoredText
from lifemon.problems.released import first_sentence
from lifemon.problems.remedies import Remedy, Trial
from lifemon.problems.settings import as_typed
from lifemon.wording import counted, measured, sentence

_STATES = ("failed", "suspended", "running", "stopped", "waiting")


class Reader(Enum):
    TERMINAL = auto()  # gets the keys, options and commands to type
    PAGE = auto()  # gets plain words, beside buttons
    REPORT = auto()  # a customer or a manager, who gets only what was found


def what_was_found(facts: Kind, reader: Reader) -> str:
    if reader is not Reader.REPORT or not isinstance(facts, StoredText):
        return facts.says()
    found = first_sentence(facts.message)
    return "An earlier version of lifemon found a problem here." if "`" in found else found


def what_to_do(
    remedies: Sequence[Remedy],
    reader: Reader,
    *,
    watched: bool,
    test: str = "NAME",
    after_others: bool = False,
) -> Iterator[str]:
    """`watched` says that there is a configuration, in which the test is called `test`."""
    if reader is Reader.REPORT:
        return
    for before, each in zip([None, *remedies], remedies, strict=False):
        if each.when and each.when != (before and before.when):
            lead = f"If {each.when}, "
        else:
            lead = "Or " if before or after_others else ""
        words = _on_a_page(each) if reader is Reader.PAGE else _in_a_terminal(each, watched, test)
        yield sentence(lead + words)
        yield from filter(None, [each.warning])
    if reader is Reader.TERMINAL and watched and any(each.settings for each in remedies):
        yield f"In lifemon.toml, such settings go under the source's [[tests.{test}.sources]]."


def result(trial: Trial) -> str:
    """`4 failed, 2 suspended, at ages from 410 to 2,000`."""
    if not (trial.counts["specimens"] or trial.left_out):
        return "another problem" if trial.more_problems else "no specimens"
    text = tally(trial)
    if trial.groups:
        text += f", in {counted(trial.groups, 'group')}"
    if trial.ages:
        low, high = map(measured, trial.ages)
        text += f", at the age of {low}" if low == high else f", at ages from {low} to {high}"
    for name, (lowest, highest) in trial.levels.items():
        text += f", with {name} {lowest if lowest == highest else f'from {lowest} to {highest}'}"
    return text + ", and another problem" * trial.more_problems


def tally(trial: Trial) -> str:
    def some(*counts: tuple[int, str]) -> str:
        return ", ".join(f"{count:,} {words}" for count, words in counts if count)

    states = some(*((trial.counts[each], each) for each in _STATES), (trial.left_out, "left out"))
    details = some(
        (trial.between_inspections, "failed between inspections"),
        (trial.with_entry_age, "with an entry age"),
    )
    return f"{states} ({details})" if details else states


def _on_a_page(remedy: Remedy) -> str:
    if remedy.settings:
        return "say so in the settings"
    if remedy.action == "dismiss":
        return "accept it as it is"
    return f"{remedy.do} ({remedy.key}, in lifemon.toml)" if remedy.no_field else remedy.do


def _in_a_terminal(remedy: Remedy, watched: bool, test: str) -> str:
    if remedy.settings:
        then = f"; then: {result(remedy.trial)}" if remedy.trial else ""
        return f"set {as_typed(remedy.settings, with_options=not watched)}{then}"
    if remedy.option and not watched:
        return f"{remedy.do} ({remedy.option})"
    if remedy.key:
        place = f" under [tests.{test}{remedy.table}]" if remedy.table is not None else ""
        return f"{remedy.do} (`{remedy.key}`{place})"
    if remedy.action in (None, "dismiss"):
        return remedy.do
    command = f"lifemon {remedy.action} {remedy.option}".strip()
    return f"{remedy.do} with `{command}`"
