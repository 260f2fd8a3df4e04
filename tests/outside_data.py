"""Other people's data, which the project may not carry. They are used where they are present."""

import os
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"

REFERENCE = SHARED / "reference"
SAMPLE_FILES = SHARED / "files"
SAMPLE_TABLES = SHARED / "tables"
STRESS_TESTS = SHARED / "stress"
RIG_SAMPLES = Path(os.environ.get("LIFEMON_RIG_SAMPLES") or SHARED / "rigs")


class DataAbsent(pytest.skip.Exception):
    """The only skip that CI allows."""


def present(folder):
    if not folder.is_dir():
        raise DataAbsent(f"needs the data in {folder}")
    return folder
