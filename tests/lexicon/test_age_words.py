"""Tables and counters understand the same headings."""

import pytest

from lifemon.lexicon.headings import heading
from lifemon.lexicon.units import AGE_UNITS
from lifemon.lexicon.vocabulary import HEADERS
from tests.ingest.tables import clean, read, refusal
from tests.ingest.test_counter_layouts import only
from tests.ingest.test_counter_layouts import read as read_counter

JOINED = ["Gesamtzyklen", "Prüfzyklen", "TotalCycles", "Ciclos", "Biegelastwechsel", "Tiempo (s)"]
LISTED = [word for word, role in HEADERS.items() if role == "age"]
UNITS = [word for word in AGE_UNITS if heading(word).role == "age"]


def test_each_age_word_is_an_age_in_both_readers(tmp_path):
    for word in dict.fromkeys([*JOINED, *LISTED, *UNITS]):
        table = read(f"specimen,{word},status\nA,410,failed\nB,520,failed\n")
        counter = read_counter(tmp_path, f"{word},force\n410,9.5\n520,9.4\n")
        assert [row.age for row in table.observations] == [410, 520], word
        assert (only(counter), counter.unit) == (("running", 520), table.unit), word


def test_a_joined_word_heads_a_bare_list():
    assert clean("Gesamtzyklen\n410\n520\n") == "410 failed, 520 failed"


@pytest.mark.parametrize("other", ["Sollzyklen", "Segment", "Motorcycle"])
def test_beside_a_plain_age_a_joined_word_raises_no_question(other):
    table = read(f"specimen,hours,{other},status\nA,410,900,failed\nB,520,900,failed\n")
    assert [row.age for row in table.observations] == [410, 520]
    assert not table.problems + table.doubts


def test_reversals_are_not_taken_for_cycles():
    content = "specimen,Reversals,status\nA,410,failed\n"
    assert "scale = 0.5" in refusal(content, unit="cycles")
    assert clean(content, unit="cycles", scale=0.5) == "A 205 failed"
