import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

SHARED = Path(__file__).parents[2] / "shared"


def _folder(path, what):
    if not path or not Path(path).is_dir():
        pytest.skip(f"needs {what}")
    return Path(path)


@pytest.fixture(scope="session")
def reference():
    return _folder(SHARED / "reference", "the reference results in ../shared/reference")


@pytest.fixture(scope="session")
def sample_files():
    return _folder(SHARED / "files", "the sample files in ../shared/files")


@pytest.fixture(scope="session")
def rig_samples():
    return _folder(os.environ.get("LIFEMON_RIG_SAMPLES"), "LIFEMON_RIG_SAMPLES, real rig files")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skip is a failure: {report.longrepr}"
    return report
