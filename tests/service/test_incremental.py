"""Carrying work forward gives what starting from nothing does, and is what usually happens."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from lifemon import analyze
from lifemon.assess import group
from lifemon.assess.specimens.builder import RosterBuilder
from lifemon.assess.weibull_model import WeibullModel
from lifemon.ingest.tables.rows import RowReader
from lifemon.scan import read, relink
from tests.lab import HEADER, OWN, SHARED, Lab, StillClock, springs, until
from tests.service.random_rig import RandomRig
from tests.shortcuts import remembered


def outcome(lab):
    status = lab.step()
    events = [replace(event, recorded=None) for event in lab.commands.events("t")]
    specimens = list(lab.store.assessment("t").specimens)
    return status.to_dict(), specimens, events, [(each.kind, each.text) for each in lab.alerts]


def from_nothing(lab, patch):
    """Whole files, compared with all other tables, and the whole ledger."""
    with patch.context() as during:
        during.setattr(read, "_usable_bookmark", lambda _: None)
        during.setattr(relink, "_MOST_AGES_LOOKED_UP", -1)
        if lab.pipeline:
            lab.pipeline._assessor.__init__()
        return outcome(lab)


@pytest.mark.parametrize("seed", range(18))
def test_any_mix_of_appends_corrections_rotations_and_restarts(tmp_path, monkeypatch, seed):
    # It carries nothing forward, and takes longer than all that does.
    monkeypatch.setattr(group, "_figures", remembered(group._figures))
    rig, clock = RandomRig(tmp_path / "rig", seed, used=seed >= 16), StillClock(datetime.now(UTC))
    labs = carried, fresh = [Lab(tmp_path / name) for name in ("carried", "fresh")]
    for lab in labs:
        lab.configure(rig.test, *rig.sources).clock = clock
    for _ in range(30):
        rig.act()
        clock.advance(seconds=rig.chance.choice([1, 1, 11, 4000]))
        now = outcome(carried)
        assert now == from_nothing(fresh, monkeypatch)
        problems, name, act = now[0]["problems"], rig.name(), rig.chance.random()
        for lab in labs:
            if act < 0.06:
                lab.restart()
            elif act < 0.09:
                lab.run("void", "t", name, "--why", "wrong")
            elif act < 0.12:
                lab.run("record", "t", name, "S", "30", "--why", "taken off")
            elif act < 0.2 and problems:
                lab.run("problems", "t", "--dismiss", problems[0]["id"], "--why", "seen")
    for lab in labs:
        lab.restart()


@pytest.fixture
def calls(monkeypatch):
    """Counts the rows parsed, the rebuilds of the specimens, and the fits."""
    counts = dict.fromkeys(["rows", "rebuilds", "fits"], 0)

    def count(owner, method, name, wrap):
        original = getattr(owner, method)

        def counted(*arguments):
            counts[name] += 1
            return original(*arguments)

        monkeypatch.setattr(owner, method, wrap(counted))

    count(RowReader, "read", "rows", lambda function: function)
    count(RosterBuilder, "of", "rebuilds", staticmethod)
    count(WeibullModel, "fit", "fits", staticmethod)
    return counts


LOGS = {
    "names": (HEADER, "P{0},{0},F\n", ""),
    "no names": ("age,status\n", "{0},F\n", ""),
    "positions": (HEADER, "1,{0},F\n", "reuse_ids = true"),
    "JSON": ("", '{{"specimen": "P{0}", "age": {0}, "status": "F"}}\n', ""),
}


@pytest.mark.parametrize("clock", ['clock = "shared"\nspecimens = 1300', OWN])
@pytest.mark.parametrize("log", LOGS)
def test_a_new_row_in_a_long_log_is_not_paid_for_with_all_the_old(sqlite_lab, calls, clock, log):
    header, row, source = LOGS[log]
    lab = sqlite_lab.configure(clock, source)
    lab.write("a.log", header + "".join(map(row.format, range(1, 1251)))).step()
    lab.append("a.log", row.format(1251)).step()
    calls.update(dict.fromkeys(calls, 0))
    assert lab.append("a.log", row.format(1252)).step().counts.failed == 1252
    assert calls["rebuilds"] == 0
    assert calls["rows"] < 600 and calls["fits"] < 10


def test_a_row_that_is_mended_as_another_is_added_is_noticed(sqlite_lab):
    rows = [f"P{age},{age},F\n" for age in range(1, 901)]
    lab = sqlite_lab.configure(OWN).write("a.csv", HEADER + "".join(rows))
    lab.step()
    rows[699] = "P700,707,F\n"
    specimens = lab.write("a.csv", HEADER + "".join(rows) + "Q,5,F\n").specimens()
    assert (specimens["P700"], len(specimens)) == (("failed", 707), 901)


def test_a_long_table_is_stored_packed_and_reaches_every_reader_whole(lab, webhook):
    recipients = f'[recipients]\nlab = "{webhook.url}"'
    lab.configure('clock = "shared"\nspecimens = 3000\nnotify = "lab"', tail=recipients)
    lab.write("a.csv", HEADER + "".join(f"P{n},{n**0.7:.4f},F\n" for n in range(1, 3001)))
    assert lab.run("run", "--once").code == 0
    expected = analyze(lab.rig / "a.csv").to_dict()["kaplan_meier"]
    # With no censoring, Kaplan-Meier is the share that is left.
    assert [row["reliability"] for row in expected] == pytest.approx(
        [left / 3000 for left in reversed(range(3000))]
    )
    assert until(lambda: webhook.received)[0]["status"]["kaplan_meier"] == expected
    assert lab.run("status", "t", "--json").json["kaplan_meier"] == expected
    assert [each.name for each in lab.store.assessment("t").specimens][-1] == "P3000"
    with lab.store.database.read() as connection:
        stored = connection.exec_driver_sql("SELECT status || specimens FROM assessments").scalar()
    assert len(stored) < len(str(expected)) / 3


def test_a_message_that_nobody_wants_is_not_rendered(sqlite_lab, caplog):
    (sqlite_lab.folder / "own" / "alerts").mkdir(parents=True)
    (sqlite_lab.folder / "own" / "alerts" / "failure.txt").write_text("{{ broken.name }}")
    recipients = '[recipients]\nlab = "http://127.0.0.1:9/"'
    for rows, wanted in ((1, "stop"), (2, "failure")):
        settings = f'{SHARED}\nnotify = "lab"\nalert_on = "{wanted}"'
        sqlite_lab.configure(settings, top='templates = "own"', tail=recipients)
        sqlite_lab.write("a.csv", springs(rows)).step()
        assert ("failure.txt" in caplog.text) == (wanted == "failure")
