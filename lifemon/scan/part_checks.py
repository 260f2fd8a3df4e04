"""Whether counter files that share a specimen's name do go on from each other."""

from collections.abc import Mapping
from pathlib import PurePosixPath

from lifemon.ingest.counters.layouts import PATH_WITHOUT_SUFFIX, WHOLE_PATH
from lifemon.ingest.counters.progress import SpecimenProgress
from lifemon.ingest.counters.reader import CounterPosition
from lifemon.ingest.source import Source
from lifemon.records.observation import State
from lifemon.wording import measured

_SECOND = 10**9  # as the times of files are counted
_FILE_NAME = r"([^/]+)\.\w+$"


def twin_question(other: str) -> str:
    return (
        f"This file begins with the same rows as {other}, and their ages are added up. If one is a "
        "copy or an earlier export of the other, delete it. If not, dismiss this problem."
    )


def order_question(position: CounterPosition, before: Mapping[str, CounterPosition]) -> str | None:
    """Where ages add up in the order of names. A rotated log's name sorts after the live one's."""
    for other, each in sorted(before.items()):
        timed = position.first_time and each.first_time
        if not timed and each.modified > position.modified + _SECOND:
            return (
                f"By its name this file comes after {other}, and their ages are added up in that "
                "order, but that one was written later. If this one came first, rename the files "
                "so that they sort in order. If not, dismiss this problem."
            )
    return None


def join_question(
    name: str,
    position: CounterPosition,
    earlier: Mapping[str, SpecimenProgress],
    holders: Mapping[str, str],
    source: Source,
) -> str | None:
    """Where a file's counts do not follow from the earlier files' as `restarts` says."""
    for key, old in earlier.items():
        new = position.current.get(key)
        if new is None or new.start is None:
            continue
        who, other = new.owner.name, holders[key]
        restarts = old.offset >= 0 and source.restarts  # timestamps never start again
        overlaps = source.specimen and 2 * new.start > old.count  # as two exports of one may
        if not restarts and new.start < old.count and not overlaps:
            same = "if it is one, and its count starts again, set `restarts = true`"
            return (
                f"This file and {other} both count {who}, over the same ages, so only one of them "
                f"is used. If they are two specimens, {_apart(name, other, source)}; "
                f"{same if restarts is None else 'if not, remove the rows that repeat'}."
            )
        if (
            restarts
            and not source.specimen
            and PurePosixPath(name).stem == PurePosixPath(other).stem
        ):
            return (
                f"This file has the name of {other}, so their ages of {who} are added up. If they "
                f"are two specimens, {_apart(name, other, source)}; if it is one, set "
                f"`specimen = '{_FILE_NAME}'`."
            )
        sound_again = old.state is State.SUSPENDED or (new.judgement.recovered or 0) > (
            old.age or 0
        )
        if restarts and not source.specimen and old.state.ended and sound_again:
            return (
                f"{who} ended in {other}, but this file has it running again, which is not "
                f"counted. If they are two specimens, {_apart(name, other, source)}; if not, "
                "dismiss this problem."
            )
        if restarts and not old.state.ended and not old.is_restart(new.start):
            return (
                f"The count of {who} begins at {measured(new.start)} here, so it is taken to go on "
                f"from {other}, and the ages are not added up. If it did start again, add a first "
                "row with a lower count; if not, dismiss this problem."
            )
    return None


def _apart(name: str, other: str, source: Source) -> str:
    """The remedy that gives the specimens of two files different names."""
    if source.specimen:
        return "change `specimen` so that their names differ"
    same_but_for_suffix = name.rpartition(".")[0] == other.rpartition(".")[0]
    return f"set `specimen = '{WHOLE_PATH if same_but_for_suffix else PATH_WITHOUT_SUFFIX}'`"
