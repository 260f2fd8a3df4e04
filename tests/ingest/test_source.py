import re
from pathlib import Path

import pytest

from lifemon.errors import InputError
from lifemon.ingest.source import Columns, FailsWhen, Source
from lifemon.settings import checked
from tests.ingest.tables import DOCS

COUNTER = {"kind": "counter"}


def test_codes_may_be_numbers_or_stand_alone():
    source = Source(folder=".", failure=1, suspension=[0, False], running="on")
    assert (source.failure, source.suspension, source.running) == (("1",), ("0", "false"), ("on",))


def test_backslashes_separate_folders():
    source = Source(folder="rigs\\track", files="**\\*.csv")
    assert (source.folder, source.files) == (Path("rigs", "track"), "**/*.csv")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"folder": "rigs\track"}, "single quotes"),
        ({"files": "C:\\rigs\\*.csv"}, "inside `folder`"),
        ({"files": "../*.csv"}, "inside `folder`"),
        ({"encoding": "klingon"}, "not known"),
        ({"encoding": "base64"}, "not known"),
        ({"pattern": "(?P<age>"}, "not a valid regular expression"),
        ({"pattern": r"(\d+)"}, "name the parts"),
        ({"failure": ["1"], "suspension": [1.0]}, "in both `failure` and `suspension`"),
        ({"run_out": 5}, "only for a source with"),
        ({"specimen": "Name"}, "columns.specimen"),
        ({**COUNTER, "failure": "F"}, "does not apply to a counter"),
        ({**COUNTER, "columns": {"status": "State"}}, "`columns.status` does not apply"),
        ({**COUNTER, "pattern": "(?P<time>.+)"}, "needs the age"),
        ({**COUNTER, "fails_when": {"column": "x"}}, "`below` or `above`"),
        ({**COUNTER, "fails_when": {"column": "x", "below": "80"}}, "percentage"),
        ({**COUNTER, "fails_when": {"column": "x", "above": "20%"}}, '"120%"'),
        ({**COUNTER, "fails_when": {"column": "x", "below": 5, "above": 3}}, "every reading"),
    ],
)
def test_a_wrong_setting_says_what_to_write(settings, words):
    with pytest.raises(InputError, match=re.escape(words)):
        checked(Source, **{"folder": ".", **settings})


def test_every_role_and_limit_key_is_documented():
    pages = [DOCS / "reading-files.md", DOCS / "counters.md"]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    keys = [*Columns.model_fields, *FailsWhen.model_fields]
    assert [key for key in keys if f"`{key}`" not in text] == []
