"""The reference files as specimens, read without the product's own reader."""

import csv
import json

from lifemon.assess.specimens.table import life_data
from lifemon.records.observation import State
from lifemon.records.specimen import Specimen


def expected(reference, name):
    return json.loads((reference / "expected.json").read_text(encoding="utf-8"))[name]


def specimens_of(reference, name):
    specimens = []
    for row in csv.DictReader((reference / name).read_text(encoding="utf-8").splitlines()):
        age = row.get("age") or row.get("hours") or row["cycles"]
        failed = row.get("status", "F") == "F" and not age.endswith("+")
        specimens.append(
            Specimen(
                row.get("specimen", ""),
                State.FAILED if failed else State.SUSPENDED,
                float(age.rstrip("+")),
                count=int(row.get("count", 1)),
                mode=row.get("mode") or None,
                group=row.get("group"),
                last_ok=float(row["last_ok"]) if row.get("last_ok") else None,
            )
        )
    return specimens


def data_of(reference, name):
    return life_data(specimens_of(reference, name))
