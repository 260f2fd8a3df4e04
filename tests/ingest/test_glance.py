from datetime import timedelta

import pytest

from lifemon.ingest.scan.glance import Glancer
from lifemon.ingest.scan.reading import Context
from lifemon.ingest.scan.record import FileRecord
from lifemon.ingest.scan.scanner import scan
from tests.lab import HEADER, OWN


@pytest.mark.parametrize(
    ("file", "stirred", "scans"),
    [("24.csv", False, 1), ("new.csv", False, 1), ("00.csv", True, 1), ("00.csv", False, 12)],
)
def test_every_change_is_seen_and_a_likely_one_at_once(sqlite_lab, file, stirred, scans):
    lab = sqlite_lab.configure(OWN)
    for number in range(25):
        lab.write(f"{number:02}.csv", HEADER).step()
    lab.clock.offset += timedelta(seconds=5)
    lab.step()
    records = {
        name: FileRecord.from_json(text) for name, text in lab.desk.dossier("t").files.items()
    }
    sources, glancer = lab.desk.config.tests["t"].sources, Glancer(scan)

    def changed():
        context = Context(lab.clock.now(), lab.desk.config.zone, None)
        return bool(glancer(sources, lab.folder, records, context, pause=float).readings)

    assert not changed()
    lab.append(file, HEADER)
    if stirred:
        glancer.stir()
    assert [changed() for _ in range(scans)] == [False] * (scans - 1) + [True]
