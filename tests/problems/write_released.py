"""Pins what the release a81c49a makes of the cases. Run it on Linux, from anywhere:

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/problems/write_released.py [MESSAGES.json]

MESSAGES.json gets the released wording, which no test reads.
"""

import io
import json
import os
import sqlite3
import sys
import tarfile
import tempfile
from contextlib import closing
from pathlib import Path

import lifemon
import tests

# The release has tests/lab.py, but not this package.
tests.__path__.append(str(Path(__file__).resolve().parents[1]))

from tests.problems.acting import DATABASES, PINNED, CaseLab, reopenings  # noqa: E402


def dump(lab):
    with closing(sqlite3.connect(lab.folder / lab.database)) as database:
        return "\n".join(database.iterdump())


def stored_with_their_ids(lab):
    """The problems of rows, whose ids are salted with the time and the bytes of a read."""
    with closing(sqlite3.connect(lab.folder / lab.database)) as database:
        records = [json.loads(text) for (text,) in database.execute("SELECT record FROM files")]
    return {each["id"]: each["flaw"] for record in records for each in record.get("faults", ())}


def wording(lab, name, salted):
    """`stored` is the message that the id or the match rests on, where advice is shown instead."""
    with closing(sqlite3.connect(lab.folder / lab.database)) as database:
        rows = database.execute("SELECT path, record FROM files WHERE test = ?", [name])
        records = {path: json.loads(text) for path, text in rows}
    found = {}
    for each in lab.store.status(name).problems:
        found[each.id] = {"file": each.file, "line": each.line, "shown": each.message}
        record = records.get(each.file, {})
        for stored in (salted.get(each.id), record.get("refusal"), *record.get("doubts", ())):
            if stored and stored.get("advice") == each.message:
                found[each.id]["stored"] = stored["message"]
    return found


def dismiss_all(lab, shown):
    for name, each in shown.items():
        assert each["problems"], f"{name} raises no problem"
        options = [word for id in each["problems"] for word in ("--dismiss", id)]
        lab.command(name, "problems", *options, "--why", "looked at it")
    left = {name: each["problems"] for name, each in lab.settle().items() if each["problems"]}
    assert not left, f"dismissing raised others: {left}"


def write_databases(dumps):
    with tarfile.open(DATABASES, "w:xz") as archive:
        for name, text in dumps.items():
            member, content = tarfile.TarInfo(name), text.encode()
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))


def write_pins(pins):
    """A line for each problem and each opening, so that a change shows in a diff."""

    def text(value, depth):
        if depth == 3 or not isinstance(value, dict) or not value:
            return json.dumps(value)
        lines = (f'{" " * (depth + 1)}"{k}": {text(v, depth + 1)}' for k, v in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{' ' * depth}}}"

    PINNED.write_text(text(pins, 0) + "\n", encoding="utf-8")


def main(folder, messages=None):
    if Path(lifemon.__file__).resolve().parents[1] == Path(__file__).resolve().parents[2]:
        sys.exit("Set PYTHONPATH to a checkout of the release.")
    os.environ["LOGNAME"] = "tester"  # who signs the entries
    lab = CaseLab(folder / "fresh")
    shown, salted, still_open = lab.act_out(), stored_with_their_ids(lab), dump(lab)
    if messages:
        words = {name: wording(lab, name, salted) for name in shown}
        Path(messages).write_text(json.dumps(words, indent=1, ensure_ascii=False), "utf-8")
    dismiss_all(lab, shown)
    dismissed = dump(lab)
    lab.restart()
    later = reopenings(folder, dismissed, still_open)

    write_databases({"open.sql": still_open, "dismissed.sql": dismissed})
    pins = {}
    for name, each in shown.items():
        openings = {"fresh": each} | {how: it[name] for how, it in later.items() if name in it}
        for how, found in openings.items():
            expected = {} if how.startswith("dismissed") else each["problems"]
            assert found["problems"] == expected, (name, how, found["problems"])
        pins[name] = {
            "problems": each["problems"],
            "salted": [id for id in each["problems"] if id in salted],
            "openings": {
                how: {key: value for key, value in found.items() if key != "problems"}
                for how, found in openings.items()
            },
        }
    write_pins(pins)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), *sys.argv[1:])
