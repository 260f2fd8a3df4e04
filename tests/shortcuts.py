"""What hundreds of tests would each do again is done once for them.

The tests that are about such a step take the long way: see `LONG_WAY`.
"""

import gc
import hashlib
import io
import os
import pickle
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing, suppress
from functools import cache, partial, wraps
from pathlib import Path
from types import SimpleNamespace

import pytest
from sqlalchemy import create_engine

from lifemon.daemon.render_process import RenderProcess
from lifemon.reports.plots import canvas
from lifemon.stats.bounds.conditional import Posterior
from lifemon.stats.rates.constant_rates import ConstantRates
from lifemon.stats.sequential import futures, levels
from lifemon.store.database import Database
from lifemon.store.upgrade import upgrade

# These folders compute every figure and migrate every database, as does the mark `long_way`.
LONG_WAY = [Path(__file__).with_name(name) for name in ("assess", "stats", "store")]

# Functions of their arguments alone, with numbers and no words for results.
_PURE = [
    (Posterior, "log_lives"),
    (Posterior, "log_hazards"),
    (ConstantRates._rate_bounds, "func"),
    (futures, "_draw"),
]
_REPORTS = Path(__file__).with_name("reports")
_MEMORY = Path("/dev/shm")


def tune(config):
    """Before the workers start, so that they and their children inherit it."""
    # On arrays this small, threads of the linear-algebra library only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Or each child process compiles all that it imports.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    sys.dont_write_bytecode = False
    # In memory, a commit does not wait for the disk.
    usable = sys.platform == "linux" and os.access(_MEMORY, os.W_OK)
    if usable and shutil.disk_usage(_MEMORY).free > 2e9 and "TMPDIR" not in os.environ:
        os.environ["TMPDIR"] = tempfile.tempdir = str(_MEMORY)
    if not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory(prefix="lifemon-", ignore_cleanup_errors=True)
        config.add_cleanup(folder.cleanup)
        os.environ["LIFEMON_TEST_RESULTS"] = folder.name
    gc.set_threshold(50_000)


def takes_the_long_way(item):
    return bool(item.get_closest_marker("long_way")) or any(map(item.path.is_relative_to, LONG_WAY))


def remembered(function):
    """The workers of one run share its results, for arguments that are the same to the bit."""
    folder = Path(os.environ["LIFEMON_TEST_RESULTS"])

    @wraps(function)
    def recall(*args, **kwargs):
        pickler = pickle.Pickler(question := io.BytesIO())
        pickler.fast = True  # so that it does not matter which equal objects are the same one
        try:
            pickler.dump((function.__qualname__, args, kwargs))
        except (pickle.PicklingError, AttributeError):  # a distribution can hold lambdas
            return function(*args, **kwargs)
        file = folder / hashlib.sha256(question.getvalue()).hexdigest()
        # Another worker may be halfway through writing it.
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            return pickle.loads(file.read_bytes())
        result = function(*args, **kwargs)
        with suppress(OSError), file.open("xb") as new:
            pickle.dump(result, new)
        return result

    return recall


def _upgrade_by_copy():
    """Gives a new SQLite file the outcome of the migrations, without running them again."""
    with tempfile.TemporaryDirectory() as folder:
        with closing(Database("new.db", Path(folder))) as model:
            upgrade(model, Path(folder))
        with closing(sqlite3.connect(model.file)) as file:
            made = file.execute("SELECT sql FROM sqlite_master WHERE name NOT LIKE 'sqlite%'")
            statements = [sql for (sql,) in made]
            statements += [line for line in file.iterdump() if line.startswith("INSERT")]

    def copy_or_upgrade(database, backups):
        if database.file and not (database.file.exists() and database.file.stat().st_size):
            with database.write() as connection:
                if not connection.exec_driver_sql("SELECT 1 FROM sqlite_master").first():
                    for statement in statements:
                        connection.exec_driver_sql(statement)
        upgrade(database, backups)

    return copy_or_upgrade


@cache
def _blank_image(kind):
    return canvas.image(lambda: canvas.Canvas(2), kind)


def _looks_at_plots(item):
    """CI draws every plot, since any test's data might be those that cannot be drawn."""
    named = item.get_closest_marker("plots") or item.path.is_relative_to(_REPORTS)
    return bool(named or "browser" in item.fixturenames or os.environ.get("CI"))


def _leave_plots_blank(patch):
    """With nothing to draw, there is no need of a process to draw in."""

    def draw(function, *args, **kwargs):
        args, kwargs = pickle.loads(pickle.dumps((args, kwargs)))
        return function(*args, **kwargs)

    blanks = {kind: _blank_image(kind) for kind in ("svg", "png")}
    patch.setattr(canvas, "image", lambda _, kind: blanks[kind])
    patch.setattr("lifemon.daemon.daemon.RenderProcess", lambda: _lent(draw))


def _lent(draw):
    return SimpleNamespace(draw=draw, rest=lambda: None, close=lambda: None)


class _CompiledStatements(dict):
    """SQLAlchemy's keys begin with an object of the engine's own. Here only its kind counts."""

    def get(self, key):
        return super().get((key[0].name, *key[1:]))

    def __setitem__(self, key, statement):
        super().__setitem__((key[0].name, *key[1:]), statement)


@pytest.fixture(scope="session")
def _replacements():
    """For `monkeypatch.setattr`. A daemon run as a process of its own has none of them."""
    with closing(RenderProcess()) as renderer, pytest.MonkeyPatch.context() as patch:
        # For every test, since lifemon itself simulates a level only once in a process.
        patch.setattr(levels, "_chance_above", remembered(levels._chance_above))
        # It takes longer to start than most tests take to run.
        lent = _lent(renderer.draw)
        engine = partial(create_engine, execution_options={"compiled_cache": _CompiledStatements()})
        yield [
            ("lifemon.store.database.create_engine", engine),
            ("lifemon.daemon.daemon.RenderProcess", lambda: lent),
            ("lifemon.store.store.upgrade", _upgrade_by_copy()),
            *((owner, name, remembered(getattr(owner, name))) for owner, name in _PURE),
        ]


@pytest.fixture(autouse=True)
def _shortcuts(request, _replacements):
    with pytest.MonkeyPatch.context() as patch:
        for replacement in () if takes_the_long_way(request.node) else _replacements:
            patch.setattr(*replacement)
        if not (request.node.get_closest_marker("long_way") or _looks_at_plots(request.node)):
            _leave_plots_blank(patch)
        yield
