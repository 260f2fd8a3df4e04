"""Where the reader goes by a number, that number is tried on both sides."""

import pytest

from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.source import Layout
from lifemon.ingest.tables.reader import read_table
from lifemon.problems.kinds.files import NoTable


def read(text):
    return read_table(text.encode(), "a.csv", Layout())


@pytest.mark.parametrize(("lives", "problems"), [(4, 0), (5, 1)])
def test_the_sum_of_five_lives_or_more_is_asked_about(lives, problems):
    ages = range(11, 11 + lives)
    assert len(read("\n".join(map(str, ["hours", *ages, sum(ages)]))).problems) == problems


@pytest.mark.parametrize(("below", "problems"), [(3, 3), (4, 0)])
def test_up_to_three_rows_set_apart_may_be_tallies(below, problems):
    assert len(read("age,status\n10,F\n20,F\n\n" + "2,F\n" * below).problems) == problems


@pytest.mark.parametrize(("lines", "whole"), [(50, True), (51, False)])
def test_a_quoted_cell_may_span_fifty_lines(lines, whole):
    mode = "\n".join(["long story"] * lines)
    table = read(f'specimen,age,status,mode\nA,10,F,"{mode}"\n')
    assert (table.observations[0].mode == mode) == whole


@pytest.mark.parametrize(("titles", "refused"), [(30, False), (31, True)])
def test_thirty_lines_with_no_table_are_still_titles(titles, refused):
    try:
        assert read("Some remark\n" * titles).observations == ()
    except UnreadableError as error:
        assert refused and error.problem.facts == NoTable("Some remark")
    else:
        assert not refused


@pytest.mark.parametrize(("rows", "mode"), [(1999, "seal"), (2000, None)])
def test_a_column_is_judged_by_the_first_two_thousand_rows(rows, mode):
    usual = "".join(f"P{n},5,F,\n" for n in range(rows))
    text = f"specimen,age,status,failure\n{usual}Q,5,F,seal\n"
    assert read(text).observations[-1].mode == mode
