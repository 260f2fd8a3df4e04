"""The examples of docs/counters.md, on real rigs' files. Expected values are from their README."""

from lifemon.ingest.counters.reader import read_counter
from lifemon.ingest.source import Columns
from lifemon.ingest.tables.reader import read_table
from lifemon.records.observation import State, name_key
from tests.ingest.tables import documented_sources


def follow(folder, source):
    found = {}
    for path in folder.glob(source.files):
        reading = read_counter(path, path.relative_to(folder).as_posix(), source, None)
        assert reading.problems == ()
        row = reading.observation
        found[row.specimen] = row.state, row.age
    return found


def test_instron_wavematrix(rig_samples):
    (source,) = documented_sources("counters.md", "brackets")
    french = source.model_copy(update={"columns": Columns(age="Nombre total de cycles")})
    assert follow(rig_samples / "instron", french) == {"Essai1": (State.RUNNING, 2270)}


def test_instron_wavematrix_in_english_runs_out(tmp_path):
    (source,) = documented_sources("counters.md", "brackets")
    (tmp_path / "Test1").mkdir()
    (tmp_path / "Test1" / "Test1.steps.trends.csv").write_text(
        '"Total Cycles","Elapsed Cycles","Step",\n1,1,1,\n2000000,1999999,2,\n'
    )
    assert follow(tmp_path, source) == {"Test1": (State.SUSPENDED, 2_000_000)}


def test_mts_793(rig_samples):
    (source,) = documented_sources("counters.md", "cylinders")
    assert follow(rig_samples / "mts", source) == {"specimen-1": (State.RUNNING, 1)}


def test_a_cyclers_unfinished_cycle_is_no_failure(rig_samples):
    (source,) = documented_sources("counters.md", "cells")
    assert follow(rig_samples / "maccor", source) == {"maccor_stopped": (State.RUNNING, 23)}
    # Cycle 22 gave 3.88 Ah, and 23 has reached 2.23 Ah.
    for limit, expected in ((3.8, (State.RUNNING, 23)), (3.885, (State.FAILED, 22))):
        rule = source.fails_when.model_copy(update={"below": limit})
        stricter = source.model_copy(update={"fails_when": rule})
        assert follow(rig_samples / "maccor", stricter) == {"maccor_stopped": expected}


def test_a_cell_fails_by_its_discharge_not_its_charge(tmp_path):
    (source,) = documented_sources("counters.md", "cells")
    rows = (
        f"{cycle}\t0.0\tC\n{cycle}\t4.0\tC\n{cycle}\t0.0\tD\n{cycle}\t{gave}\tD\n"
        for cycle, gave in enumerate([4.0, 4.0, 4.0, 3.3, 3.1, 3.0], start=1)
    )
    (tmp_path / "cell.012").write_text("Cyc#\tAmp-hr\tState\n" + "".join(rows))
    assert follow(tmp_path, source) == {"cell": (State.FAILED, 5)}


def test_counters_and_a_sheet_name_the_same_specimens(rig_samples):
    folder = rig_samples / "epfl-campaign"
    counters, sheet = documented_sources("counters.md", "coupons")
    ages = {name_key(name): age for name, (_, age) in follow(folder, counters).items()}
    (path,) = folder.glob(sheet.files)
    outcomes = read_table(path.read_bytes(), path.name, sheet).observations
    assert {row.specimen for row in outcomes} == ages.keys()
    ran_out = {row.specimen: ages[row.specimen] for row in outcomes if row.state is State.SUSPENDED}
    assert ran_out == dict.fromkeys(["7", "8", "18", "20"], 999_999)
    assert (len(ages), ages["2"], ages["6"]) == (23, 66_932, 473)
