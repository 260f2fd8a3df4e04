"""Censoring as other programs write it, and the questions about columns that are not used."""

import pytest

from lifemon.lexicon.headings import heading
from tests.ingest.tables import read, refusal


def table(text, **settings):
    return read(text.replace(" / ", "\n") + "\n", **settings)


def lives(text, **settings):
    """Such as `2x5-10 20+ 30@12`: two between 5 and 10, a suspension, one that entered at 12."""
    found = table(text, **settings)
    assert found.problems == found.doubts == ()
    return " ".join(
        f"{row.count}x" * (row.count > 1)
        + ("" if row.last_ok is None else f"{row.last_ok:g}-")
        + f"{row.age:g}"
        + "+" * (row.state != "failed")
        + (f"@{row.entry:g}" if row.entry else "")
        for row in found.observations
    )


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("event time,censor code,number of events / 15,F,4 / 25,C,9", "4x15 9x25+"),
        ("time,n.event,n.censor / 15,4,0 / 25,1,9", "4x15 25 9x25+"),
        (
            "failures,number of failures,right censored,number of right censored / 15,4,30,7 / "
            "25,2,,",
            "4x15 7x30+ 2x25",
        ),
        ("Failures,Qty,Suspensions,Qty / 15,4,30,7 / 25,2,,", "4x15 7x30+ 2x25"),
        ("Failures,,Suspensions, / Hours,Qty,Hours,Qty / 15,4,30,7", "4x15 7x30+"),
        ("Start,End,Count / *,5,3 / 5,9,2 / 9,*,6", "3x0-5 2x5-9 6x9+"),
        ("from,to / ,5 / 5,9 / 7,7 / 9,", "0-5 5-9 7 9+"),
        ("start,stop / -inf,5 / 0,5 / 9,Inf", "0-5 0-5 9+"),
        ("left,right / NA,5 / 5,9 / 9,NA", "0-5 5-9 9+"),
        ("from,to,failures / ,5,4 / 5,9,7", "4x0-5 7x5-9"),
        ("hours,event,count / 10,Left,2 / 10,Right,8 / 14,Exact,1", "2x0-10 8x10+ 14"),
        ("lower,upper,event / 3,3,Left / 3,,Left / 3,6,Interval / 8,8,Right", "0-3 0-3 3-6 8+"),
        ("lower,upper,censoring / ,3,L / 3,6,I / 7,7,E / 8,,R", "0-3 3-6 7 8+"),
        ("hours,kind / 10,left censored / 12,failed / 20,right censored", "0-10 12 20+"),
        ("last ok,hours,status / ,10,F / *,12,F / 5,14,F", "10 12 5-14"),
        ("km,mode / 10,Leak / 20,C / 30,Suspended", "10 20 30+"),
        ("id,entry,time,event / A,40,55,1 / B,0,30,1 / C,,35,0 / D,50,90,0", "55@40 30 35+ 90+@50"),
        ("entry,hours,status / 1,10,F / 2,20,F / 3,30,S", "10 20 30+"),
        ("entry age,last ok,hours,status / 8,0,20,F", "8-20@8"),
        ("Specimen,Cycles to,Test / no.,failure,result / A,10,F / B,20,S", "10 20+"),
    ],
)
def test_layouts_that_need_no_settings(text, wanted):
    assert lives(text) == wanted


def test_the_word_left_keeps_its_meaning_under_a_setting():
    assert lives("hours,event / 10,Left / 20,Right", failure=["Left"]) == "0-10 20+"


def test_named_ends_under_unknown_headings():
    named = {"columns": {"last_ok": "a", "age": "b"}, "failure": [""]}
    assert lives("a,b / ,5 / 5,9 / 9,", **named) == "0-5 5-9 9+"
    assert "write 0" in table("a,b / ,5 / 5,9", **named).doubts[0].message


def test_each_group_has_its_own_inspections():
    text = "group,days,failures / a,10,2 / b,15,1 / a,20,4 / b,30,3"
    assert lives(text, inspected=True) == "2x0-10 0-15 4x10-20 3x15-30"
    assert lives(text, inspected=False) == "2x10 15 4x20 3x30"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hours,status / 10,F / 20,interval", "does not give both ages"),
        ("hours,status / 10,F / 20,left", "left censored"),
        ("hours,status / 10,L / 20,R", "left censored"),
        ("lower,upper,status / 2,4,Left / 5,5,Right", "two ages"),
        ("lower,upper,status / 2,4,Interval / 5,9,Right", "two ages"),
        ("hours,status,mode / 10,F,Suspended", "the mode is"),
        ("hours,mode / 10,Leak / 20,removed / 30,Suspended", "may not be a way to fail"),
        ("hours,mode / 10,Leak / 20,suspnded / 30,Suspended", "may not be a way to fail"),
        ("hours,mode / 10,Leak / 20,Suspended (clamp) / 30,Suspended", "may not be a way to fail"),
        ("hours,mode / 10,Leak / n/a,Leak / 30,Suspended", "has no age"),
        ("failures,qty,suspensions,qty / 10,2,30,4 / ,3,40,1", "but no age"),
        ("last ok,hours,status / 5,10,F / inf,20,F", "not a number"),
        ("failures,count,suspensions / 10,2,30", "could belong to either"),
        ("entry age,hours,status / 10,10,F", "not below the age"),
    ],
)
def test_rows_that_contradict_themselves(text, words):
    assert words in table(text).problems[0].message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hours,limit,trunc type / 5,60,Right / 9,60,Right", "right-truncated"),
        ("Built,Sold,May,Jun,Jul / Apr,90,1,2,2 / May,80,,3,1 / Jun,70,,,1", "warranty chart"),
        ("lot,sold,p,q,r / a,90,1,2,2 / b,80,,3,1 / c,70,,,1", "warranty chart"),
        ("hours,wheel / 5,Right / 9,Right", "No column says which specimens failed"),
        ("days,fail / 10,2 / 20,5 / 30,9", "running totals"),
    ],
)
def test_layouts_that_are_refused_by_name(text, words):
    assert words in refusal(text.replace(" / ", "\n"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hours,status,zz / 500,F,1 / 700,F,1 / 900,S,12", "whole numbers"),
        ("hours,status,zz / 500,F,4 / 700,F,4", "whole numbers"),
        ("hours,status,zz / 500,F,1 / 700,F,2 / 900,S,3", "whole numbers"),
        ("no,hours,status,zz / 1,500,F,1 / 2,700,S,6", "whole numbers"),
        ("id,hours,status,zz / A,500,F,120.5 / B,700,S,0", "never exceed"),
        ("id,years,status,zz / A,5,F,3 / B,7,S,0", "never exceed"),
        ("id,hours,status,hours at start / A,500,F,120 / B,700,S,0", "never exceed"),
        ("id,hours,status,prior hours / A,50,F,120 / B,70,S,400", "must include it"),
        ("id,hours,status,zz / A,500,F,left censored / B,700,F,exact", "censoring"),
        ("id,hours,status,zz / A,500,F,Left / B,700,S,Right", "censoring"),
        ("id,hours,status,zz / A,500,F,truncated / B,700,F,", "truncation"),
        ("id,hours,status,truncated / A,500,F,yes / B,700,F,no", "truncation"),
        ("id,hours,status,retest / A,500,S,no / B,70,F,yes", "no new specimen"),
        ("id,hours,status / A,500,S / A re-test,70,F", "no new specimen"),
        ("inspection hours,failures,suspensions / 100,2,0 / 200,3,9", "inspections"),
    ],
)
def test_a_column_that_could_change_the_result_is_a_question(text, words):
    found = table(text)
    (doubt,) = found.doubts
    assert words in doubt.message
    assert not found.problems
    if found.unused:
        assert table(text, ignore=[found.unused[0].heading]).doubts == ()


@pytest.mark.parametrize(
    "text",
    [
        "zz,hours,status / 1,500,F / 2,700,F / 3,800,F / 4,900,S",
        "row,hours,status / 1,5,F / 2,7,F",
        ",hours,status / 0,5,F / 1,7,F",
        "hours,status,zz / " + " / ".join(f"{n}00,F,{n * 3 % 10 + 1}" for n in range(10, 20)),
        "hours,status,zz / 500,F,2026-03-01 / 700,F,2026-03-09",
        "hours,status,operator / 500,F,17 / 700,F,23",
        "hours,status,remark / 500,F,suspended / 700,F,12",
        "hours,status,zz / 500,F,1 / 700,F,1",
        "hours,status,zz / 500,F,Novak / 700,F,test was suspended for lunch",
        "id,hours,status,zz / A,50,F,2 / B,70,S,9",
        "id,hours,status,zz / A,5000,F,20 / B,7000,S,130",
        "id,hours,status,zz / A,500,F,120 / B,700,S,800",
        "id,hours,status,zz / A,240,F,10 / B,480,F,20 / C,720,S,30",
        "id,hours,status,T [°C] / A,500,F,85 / B,700,S,85",
        "id,hours,status,wheel / A,500,F,Left / B,600,F,Right / C,700,S,Left",
        "id,hours,status,zz / A,500,F,seal / B,700,S,run-out",
    ],
)
def test_a_column_that_could_not_asks_nothing(text):
    found = table(text)
    assert (found.problems, found.doubts) == ((), ())
    assert len(found.unused) == 1 or text.startswith(",")


def test_columns_that_lose_their_role_are_shown_as_unused():
    found = table("id,installed,hours,status / A,2026-03-01,500,F")
    assert [column.heading for column in found.unused] == ["installed"]


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("Time to F or S", None),
        ("Time F/S", None),
        ("Specimen's life", None),
        ("Min life", None),
        ("Life D", None),
        ("cycles per hour", None),
        ("Cycle(s)", "cycles"),
        ("Time(s)", "seconds"),
        ("time_s", "seconds"),
        ("TIME_S", "seconds"),
        ("t/h", "hours"),
        ("Zeit in h", "hours"),
        ("min to failure", "minutes"),
    ],
)
def test_a_unit_is_taken_only_where_it_is_plainly_one(text, unit):
    assert str(heading(text).unit) == str(unit)
