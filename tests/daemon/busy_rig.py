"""A rig as a program of its own, which renames and deletes each file just as it is being read.

Run it with a folder, a kind of file and a number of rounds. It prints what it was refused.
"""

import json
import sys
import time
from collections import Counter
from pathlib import Path

CONTENT = {
    "counter": "cycles,force\n" + "".join(f"{cycle},5.0\n" for cycle in range(1, 20_000)),
    "log": "specimen,age,status,remark\n" + f"A,1,running,{'-' * 5000}\n" * 400,
}


def run(folder, kind, rounds):
    refused = Counter()

    def insist(name, action, *arguments):
        try:
            action(*arguments)
        except PermissionError:
            refused[name] += 1
            time.sleep(0.5)
            insist(name, action, *arguments)

    for number in range(rounds):
        first, second = folder / f"{number}.csv", folder / f"{number}-done.csv"
        first.write_text(CONTENT[kind])
        for _ in range(5):
            for old, new in ((first, second), (second, first)):
                time.sleep(0.03)
                insist("rename", old.rename, new)
        insist("delete", first.unlink)
    return refused


if __name__ == "__main__":
    print(json.dumps(run(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]))))
