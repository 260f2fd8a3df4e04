"""The daemon never gets in a rig's way. Only Windows refuses a rig anything, so most are for it."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tests.lab import HEADER, OWN, springs, until

COUNTER = 'kind = "counter"\nfails_when = { column = "force", below = 1 }'


@pytest.mark.windows
@pytest.mark.parametrize(
    ("kind", "source"), [("counter", COUNTER), ("log", "")], ids=["counter", "log"]
)
def test_a_rig_renames_and_deletes_its_files_while_they_are_read(sqlite_lab, kind, source):
    lab = sqlite_lab.configure(OWN, source, top='scan_every = "20ms"')
    rig = [sys.executable, Path(__file__).with_name("busy_rig.py"), lab.rig, kind, "20"]
    with lab.process() as daemon:
        refused = json.loads(subprocess.run(rig, capture_output=True, check=True).stdout)
        until(lambda: lab.store.entries("t"))
        assert "Traceback" not in daemon.log()
    assert refused == {}


@pytest.mark.windows
def test_no_handle_is_kept_on_a_watched_folder(sqlite_lab):
    """With one, Windows renames no folder above it. Wine does, but refuses this opening too."""
    import _winapi

    def opens_alone():
        with suppress(PermissionError):
            a_folder = 0x02000000
            access = _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, a_folder, 0
            _winapi.CloseHandle(_winapi.CreateFile(str(lab.rig), *access))
            return True

    lab = sqlite_lab.configure(top='scan_every = "1h"').write("a.csv", HEADER)
    with lab.daemon() as daemon:
        until(lambda: daemon.store.status("t"))
        lab.write("a.csv", springs(2))
        until(lambda: daemon.store.status("t").counts.failed == 2)
        assert until(opens_alone, 5)
