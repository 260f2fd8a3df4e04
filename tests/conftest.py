import gc
import logging
import os
import sys
import uuid
from contextlib import contextmanager

import pytest
from hypothesis import HealthCheck, settings

from lifemon.store.database import Database
from lifemon.store.store import Store
from tests import outside_data, shortcuts
from tests.lab import Lab
from tests.receivers import Webhook, mail_server
from tests.shortcuts import _replacements, _shortcuts

__all__ = ["_replacements", "_shortcuts"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    return outside_data.present(outside_data.REFERENCE)


@pytest.fixture(scope="session")
def sample_files():
    return outside_data.present(outside_data.SAMPLE_FILES)


@pytest.fixture(scope="session")
def sample_tables():
    return outside_data.present(outside_data.SAMPLE_TABLES)


@pytest.fixture(scope="session")
def stress_data():
    return outside_data.present(outside_data.STRESS_TESTS)


@pytest.fixture(scope="session")
def rig_samples():
    return outside_data.present(outside_data.RIG_SAMPLES)


@contextmanager
def _new_database(template="template1"):
    server = os.environ.get("LIFEMON_TEST_POSTGRES")
    if not server:
        pytest.skip("needs LIFEMON_TEST_POSTGRES, the URL of a PostgreSQL server")
    psycopg = pytest.importorskip("psycopg")
    name = f"lifemon_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        yield f"{server.rpartition('/')[0]}/{name}"
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def postgres():
    """The URL of a new, empty database."""
    with _new_database() as url:
        yield url


@pytest.fixture(scope="session")
def _postgres_template():
    with _new_database() as url:
        Store(Database(url)).close()
        yield url.rpartition("/")[2]


@pytest.fixture
def _migrated_postgres(_postgres_template):
    with _new_database(_postgres_template) as url:
        yield url


@pytest.fixture(params=["sqlite", "postgres"])
def lab(request, tmp_path):
    server = "postgres" if shortcuts.takes_the_long_way(request.node) else "_migrated_postgres"
    database = request.getfixturevalue(server) if request.param == "postgres" else "lifemon.db"
    lab = Lab(tmp_path, database)
    yield lab
    lab.restart()


@pytest.fixture
def sqlite_lab(tmp_path):
    lab = Lab(tmp_path)
    yield lab
    lab.restart()


@pytest.fixture
def webhook():
    with Webhook() as server:
        yield server


@pytest.fixture
def mailbox():
    with mail_server() as server:
        yield server


@pytest.fixture(autouse=True)
def _logging_as_it_was():
    """A command run in this process sets logging up for itself."""
    yield
    for logger in map(logging.getLogger, ("lifemon", "py.warnings")):
        logger.handlers, logger.propagate = [], True
        logger.setLevel(logging.NOTSET)


def pytest_configure(config):
    shortcuts.tune(config)


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_xdist_auto_num_workers():
    """A spare worker uses the core of one that waits for a daemon or a timeout."""
    return (yield) + 1


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks all the libraries


def pytest_collection_modifyitems(config, items):
    """What cannot run on this system is left out, since in CI a skip is a failure."""
    here = {
        "linux": sys.platform == "linux",
        "posix": os.name == "posix",
        "windows": os.name == "nt",
    }
    foreign = [i for i in items if not all(here.get(mark.name, True) for mark in i.iter_markers())]
    config.hook.pytest_deselected(items=foreign)
    items[:] = [item for item in items if item not in foreign]
    # The longest, which would keep one worker busy at the end while the others stood idle.
    items.sort(key=lambda item: "browser" not in item.fixturenames)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(call):
    report = yield
    excused = call.excinfo and call.excinfo.errisinstance(outside_data.DataAbsent)
    if report.skipped and not excused and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skip is a failure: {report.longrepr}"
    return report
