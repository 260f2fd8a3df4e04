"""Making sure that a test is not closed on files that have changed since they were read."""

import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from lifemon.config.model import Config
from lifemon.errors import InputError
from lifemon.scan.folder import Listing, Stamp, list_files
from lifemon.service.timeout_thread import TimeoutThread
from lifemon.wording import listed

if TYPE_CHECKING:
    from lifemon.scan.record import FileRecord

_SECONDS_TO_LIST, _SECONDS_TO_READ, _LONGEST_WAIT = 20.0, 3.0, 30.0


def wait_until_read(
    test: str, config: Config, records: "Callable[[], Mapping[str, FileRecord]]"
) -> None:
    """Give a daemon one scan's time to read the files as they are now, and else refuse.

    A folder that cannot be seen does not count: its test must still be closed some day.
    """
    if test not in config.tests or not (before := records()):
        return
    job = partial(list_files, config.tests[test].sources, config.file.parent, config.own_files)
    if (listing := TimeoutThread[Listing](_SECONDS_TO_LIST).run(job)) is None:
        return
    stamps = {name: found.stamp for name, found in listing.get().files.items()}
    wait = min(config.scan_every.total_seconds() + _SECONDS_TO_READ, _LONGEST_WAIT)
    deadline, now = time.monotonic() + wait, before
    while unread := [n for n, s in stamps.items() if not _is_read(s, before.get(n), now.get(n))]:
        if time.monotonic() > deadline:
            raise InputError(
                f"{test} is not closed, since lifemon has not read the latest of {listed(unread)}. "
                "Let it read that, look at the verdict, and try again.",
                "`lifemon run` or `lifemon run --once` reads it.",
            )
        time.sleep(0.25)
        now = records()


def _is_read(stamp: Stamp, before: "FileRecord | None", now: "FileRecord | None") -> bool:
    """A rig that keeps writing has moved on by the time that the daemon reads."""
    if now is None:
        return False
    read_since = before is None or now.stamp != before.stamp
    later = read_since and now.stamp.modified >= stamp.modified
    return now.gone == "copy" or now.stamp[:2] == stamp[:2] or later
