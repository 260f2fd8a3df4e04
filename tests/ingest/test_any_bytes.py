"""Files in motion and files in ruins."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifemon.ingest.errors import UnreadableError
from tests.ingest.tables import HEADER, read, workbook
from tests.ingest.test_layouts import WITH_NAMES, WITHOUT_NAMES

LOGS = [
    *(text.encode() for text in (WITH_NAMES | WITHOUT_NAMES).values()),
    WITH_NAMES["Czech"].encode("cp1250"),
    WITH_NAMES["French"].encode("utf-16"),
    b"date;id;cycles;status\r\n01/02/2026;A;125.000;F\r\n13/02/2026;B;1.250.000;S\r\n",
    '{"hours": 5, "status": "R"}\n{"id": "Ž", "hours": 15, "status": "F"}\n'.encode(),
]
PIECES = [
    *(mark.encode() for mark in '"\n\r,;\t \x00#+<{}[]:-.²٣'),
    *(b"\xff\xfe", b"9" * 400, b"1e999", b"sep=", b"\\ud800", b"0001-01-01T00:00+23:59"),
    *(b"last_ok", b"count", b"unit", b"start", b"end", b"time", b"failed"),
]
LAYOUTS = [
    {},
    {"failure": ""},
    {"columns": {"age": 2}},
    {"pattern": r"(?P<age>\S*)\s(?P<status>.)"},
]


@pytest.mark.parametrize("log", LOGS, ids=range(len(LOGS)))
def test_a_log_cut_at_any_byte_never_says_what_the_whole_does_not(log):
    whole = set(read(log).observations)
    assert whole
    for length in range(len(log) + 1):
        with suppress(UnreadableError):
            assert set(read(log[:length], finished=False).observations) <= whole


def test_a_last_line_counts_once_the_file_is_finished():
    text = HEADER + "P1,5,F\nP2,6,F"
    growing, finished = read(text, finished=False), read(text)
    assert (len(growing.observations), growing.unfinished) == (1, True)
    assert (len(finished.observations), finished.unfinished) == (2, False)


@st.composite
def damaged(draw, originals):
    content = bytearray(draw(st.sampled_from(originals)))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(content)))
        piece = draw(st.sampled_from(PIECES) | st.binary(max_size=4))
        content[at : at + draw(st.sampled_from([0, 1, len(piece), 20]))] = piece
    return bytes(content)


@settings(max_examples=600)
@given(
    damaged(LOGS) | st.binary(),
    st.sampled_from(["a.csv", "a.json", "a.jsonl", "a.xlsx"]),
    st.sampled_from(LAYOUTS),
    st.booleans(),
)
def test_no_bytes_raise_anything_but_the_readers_own_error(content, name, layout, finished):
    with suppress(UnreadableError):
        for row in read(content, name, finished=finished, **layout).observations:
            assert row.age is None or 0 <= row.age < float("inf")


@settings(max_examples=15)
@given(
    damaged([workbook(A=[["hours", "status"], [5, "F"]]), b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" * 99])
)
def test_no_damaged_workbook_raises_anything_else(content):
    with suppress(UnreadableError):
        assert [row.age for row in read(content, "a.xlsx").observations] in ([], [5])
