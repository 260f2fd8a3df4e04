from datetime import timedelta
from functools import partial

import pytest

from lifemon.scan.file_read import ScanContext
from lifemon.scan.scanner import scan
from lifemon.scan.throttle import ScanThrottle
from tests.lab import HEADER, OWN


@pytest.mark.parametrize(
    ("file", "forced", "scans"),
    [("24.csv", False, 1), ("new.csv", False, 1), ("00.csv", True, 1), ("00.csv", False, 12)],
)
def test_every_change_is_seen_and_a_likely_one_at_once(sqlite_lab, file, forced, scans):
    lab = sqlite_lab.configure(OWN)
    for number in range(25):
        lab.write(f"{number:02}.csv", HEADER).step()
    lab.clock.offset += timedelta(seconds=5)
    lab.step()
    records = lab.commands.snapshot("t").files
    sources, throttle = lab.commands.config.tests["t"].sources, ScanThrottle(scan)

    def changed():
        context = ScanContext(lab.clock.now(), lab.commands.config.zone, None)
        return bool(throttle(sources, lab.folder, records, context, pause=float).reads)

    assert not changed()
    lab.append(file, HEADER)
    if forced:
        throttle.force_full_scan()
    assert [changed() for _ in range(scans)] == [False] * (scans - 1) + [True]


@pytest.mark.parametrize(("files", "at_once"), [(10, True), (11, False)])
def test_up_to_ten_files_are_all_checked_at_every_scan(sqlite_lab, files, at_once):
    lab = sqlite_lab.configure(OWN)
    for number in range(files):
        lab.write(f"{number:02}.csv", HEADER).step()
    lab.clock.advance(seconds=5)
    lab.step()
    config, records = lab.commands.config, lab.commands.snapshot("t").files
    context = ScanContext(lab.clock.now(), config.zone, None)
    check = partial(ScanThrottle(scan), config.tests["t"].sources, lab.folder, records, context)
    assert not check(pause=float).reads
    lab.append("00.csv", HEADER)
    assert bool(check(pause=float).reads) == at_once
