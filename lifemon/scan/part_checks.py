"""Whether counter files that share a specimen's name do go on from each other."""

from collections.abc import Mapping
from functools import partial
from pathlib import PurePosixPath

from lifemon.ingest.counters.layouts import PATH_WITHOUT_SUFFIX, WHOLE_PATH
from lifemon.ingest.counters.progress import SpecimenProgress
from lifemon.ingest.counters.reader import CounterPosition
from lifemon.ingest.source import Source
from lifemon.problems.kinds.counters import FilesOfOneSpecimen
from lifemon.records.observation import State

_SECOND = 10**9  # as the times of files are counted


def order_problem(
    position: CounterPosition, before: Mapping[str, CounterPosition]
) -> FilesOfOneSpecimen | None:
    """Where ages add up in the order of names. A rotated log's name sorts after the live one's."""
    for other, each in sorted(before.items()):
        timed = position.first_time and each.first_time
        if not timed and each.modified > position.modified + _SECOND:
            return FilesOfOneSpecimen("order", other)
    return None


def join_problem(
    name: str,
    position: CounterPosition,
    earlier: Mapping[str, SpecimenProgress],
    holders: Mapping[str, str],
    source: Source,
) -> FilesOfOneSpecimen | None:
    """Where a file's counts do not follow from the earlier files' as `restarts` says."""
    for key, old in earlier.items():
        new = position.current.get(key)
        if new is None or new.start is None:
            continue
        other = holders[key]
        problem = partial(FilesOfOneSpecimen, other=other, specimen=new.owner.name)
        apart = _apart(name, other, source)
        restarts = old.offset >= 0 and source.restarts  # timestamps never start again
        overlaps = source.specimen and 2 * new.start > old.count  # as two exports of one may
        if not restarts and new.start < old.count and not overlaps:
            return problem("overlap", apart=apart, may_restart=restarts is None)
        if (
            restarts
            and not source.specimen
            and PurePosixPath(name).stem == PurePosixPath(other).stem
        ):
            return problem("namesake", apart=apart)
        sound_again = old.state is State.SUSPENDED or (new.judgement.recovered or 0) > (
            old.age or 0
        )
        if restarts and not source.specimen and old.state.ended and sound_again:
            return problem("runs-again", apart=apart)
        if restarts and not old.state.ended and not old.is_restart(new.start):
            return problem("goes-on", start=new.start)
    return None


def _apart(name: str, other: str, source: Source) -> str | None:
    """The value of `specimen` that gives two files different names, unless it has one already."""
    same_but_for_suffix = name.rpartition(".")[0] == other.rpartition(".")[0]
    return None if source.specimen else WHOLE_PATH if same_but_for_suffix else PATH_WITHOUT_SUFFIX
