"""A rig and its people, doing seeded random things to a test's files."""

import random
import shutil
from datetime import datetime, timedelta

RULES = (
    "stability = { window = 2, tolerance = 0.3, min_failures = 3 }",
    "stability = { window = 2, tolerance = 0.5, min_failures = 3, max_regret = 0.6 }",
    "requirement = { at_least = 20 }",
    "precision = { ratio = 12, min_failures = 3 }",
    "age = 150, failures = 12",
)
ACTS = {
    "append": 14,
    "half_a_row": 2,
    "bad_row": 1,
    "correct": 2,
    "rotate": 1,
    "overwrite": 1,
    "copy": 1,
    "rename": 1,
    "delete": 1,
    "count": 2,
    "sheet": 2,
}


class RandomRig:
    def __init__(self, folder, seed, *, used=False):
        """With `used`, rows have entry ages and an unknown column, and some are invalid."""
        self.folder, self.chance = folder, random.Random(seed)
        pick = self.chance.choice
        self.naming = pick(["names", "names", "positions", "none"])
        self.clock, self.groups = pick(["shared", "own"]), pick([(), (), ("old", "new", "OLD")])
        self.columns = ["specimen"] * (self.naming != "none") + ["age", "status", "mode"]
        self.columns += ["group"] * bool(self.groups) + ["time"] * pick([0, 0, 1])
        self.columns += ["entry age", "pile"] * used
        self.header = ",".join(self.columns) + "\n"
        self.turn, self.age, self.running, self.rest = 0, 0, [], ""
        self.log = folder / "a.csv"
        folder.mkdir()
        self.log.write_text(self.header)
        size = "{ old = 30, new = 30 }" if self.groups else 60
        rule = pick(RULES)
        self.test = f'clock = "{self.clock}"\nspecimens = {size}\nstop = {{ {rule} }}'
        self.test += pick(["", "\nstations = 1"])
        place, reuse = f"folder = '{folder}'\n", str(self.naming == "positions").lower()
        self.sources = (
            f'{place}files = "a*.csv"\nkind = "log"\nreuse_ids = {reuse}\nexclude = "invalid"',
            f'{place}files = "sheet*.csv"\nkind = "sheet"',
            f'{place}files = "P*.txt"\nkind = "counter"',
        )

    def act(self):
        (name,) = self.chance.choices(list(ACTS), list(ACTS.values()))
        self.turn += 1
        self._add(self.rest)
        self.rest = ""
        getattr(self, name)()
        return name

    def name(self):
        """One that may have been used."""
        return f"P{self.chance.randint(1, self.turn + 1)}"

    def append(self):
        self._add("".join(self._row() for _ in range(self.chance.choice([1, 1, 1, 2, 4]))))

    def half_a_row(self):
        row = self._row()
        cut = self.chance.randrange(1, len(row))
        self._add(row[:cut])
        self.rest = row[cut:]

    def bad_row(self):
        self._add(self._row(age="2O"))

    def correct(self):
        lines = self.log.read_text().splitlines(keepends=True)
        if len(lines) > 1:
            index = self.chance.randrange(1, len(lines))
            cells = lines[index].split(",")
            cells[self.columns.index("age")] = str(self.chance.randint(1, 99))
            lines[index] = ",".join(cells)
            self.log.write_text("".join(lines))

    def rotate(self):
        self.log.rename(self.folder / f"a{self.turn}.{self.chance.choice(['csv', 'old'])}")
        self.log.write_text(self.header)

    def overwrite(self):
        self.log.write_text(self.header + self._row())

    def copy(self):
        shutil.copy(self.log, self.folder / f"a{self.turn}.csv")

    def rename(self):
        self.log = self.log.rename(self.folder / f"a{self.turn}.csv")

    def delete(self):
        if others := sorted(set(self.folder.iterdir()) - {self.log}):
            self.chance.choice(others).unlink()

    def count(self):
        counter = self.folder / f"P{self.chance.randint(1, 3)}.txt"
        old = counter.read_text() if counter.exists() else "cycles\n"
        counter.write_text(f"{old}{self.turn * 4}\n")

    def sheet(self):
        sheet = self.folder / "sheet.csv"
        old = sheet.read_text() if sheet.exists() else "specimen,age,status\n"
        status = self.chance.choice("FSR")
        sheet.write_text(f"{old}{self.name()},{self.chance.randint(1, 99)},{status}\n")

    def _row(self, age=None):
        chance = self.chance
        self.age += chance.randint(0, 9)
        status = chance.choice("FFFFSRRR")
        if self.naming == "positions":
            name = chance.choice("12")
        elif self.running and chance.random() < 0.5:
            name = chance.choice(self.running)
            self.running.remove(name)
        else:
            name = self.name() if chance.random() < 0.1 else f"P{self.turn}-{self.age}"
        self.running += [name] * (status == "R")
        late = chance.random() < 0.15
        own = chance.randint(1, 99) if late or self.naming == "positions" else self.age + 1
        cells = {
            "specimen": "" if status == "R" and chance.random() < 0.1 else name,
            "age": age or str(own),
            "status": status,
            "mode": chance.choice(["", "seal", "Seal", "shaft"]),
            "group": self.groups and self.groups[sum(name.encode()) % (2 + late)],
            "time": str(datetime(2026, 1, 1) + timedelta(hours=own if late else self.age)),
        }
        if "pile" in self.columns:
            cells["entry age"] = str(chance.choice([0, 0, 0, own // 3, own // 2]))
            cells["pile"] = chance.choice("11111111111117")
            cells["status"] = "invalid" if chance.random() < 0.1 else status
        return ",".join(cells[column] for column in self.columns) + "\n"

    def _add(self, text):
        with self.log.open("a") as file:
            file.write(text)
