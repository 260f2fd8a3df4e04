"""Kill the daemon at random instants while a rig writes, and compare with an undisturbed run.

python -m benchmarks.kills [KILLS]
"""

import multiprocessing
import random
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from lifemon.config.load import load
from lifemon.daemon.daemon import Daemon
from lifemon.service.dependencies import Dependencies
from tests.lab import HEADER, Lab, until
from tests.receivers import Webhook

# Forked from a server that has done the imports, so that kills land in the work and not in them.
_PRELOADED = [__name__, "lifemon.assess.assessment", "lifemon.alerts.transports.webhook"]


@dataclass(frozen=True)
class Outcome:
    kills: int
    unfinished: int  # kills that left a row unread, unassessed or undelivered
    events: int
    alerts: int
    repeats: int  # deliveries made again under the same id
    faults: list[str]


def fault_run(
    folder: Path, clock: str, *, kills: int, seed: int, database: str = "lifemon.db"
) -> Outcome:
    chance = random.Random(seed)
    rows = _log(clock, 2 * kills, chance)
    settings = f'clock = "{clock}"\nspecimens = {len(rows) + 5}\nstations = 1\n'
    settings += f"stop = {{ failures = {kills} }}\n"
    calm = Lab(folder / "calm").configure(settings).write("a.csv", HEADER + "".join(rows))
    calm.step()
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_PRELOADED)

    with Webhook() as webhook:
        lab = Lab(folder / "killed", database).write("a.csv", HEADER)
        alerts = 'notify = "lab"\nalert_on = ["stop", "hold", "withdrawn", "problem", "failure"]'
        lab.configure(settings + alerts, tail=f'[recipients]\nlab = "{webhook.url}"')
        unfinished, work = 0, 0.3
        for turn in range(kills):
            ready = context.Event()
            daemon = context.Process(target=_serve, args=(lab.file, ready))
            daemon.start()
            assert ready.wait(60)
            for row in rows[2 * turn : 2 * turn + 2]:
                lab.append("a.csv", row[:3]).append("a.csv", row[3:])
            time.sleep(chance.uniform(0, work))
            daemon.kill()
            daemon.join()
            busy = not _settled(lab, 2 * turn + 2)
            unfinished += busy
            work *= 1.1 if busy else 0.6  # most kills should land before the work is done
        with lab.daemon():
            until(lambda: _settled(lab, len(rows)))

    raised = {delivery.alert for delivery in lab.store.outbox.deliveries(limit=10**6)}
    got, expected = lab.store.assessment("t"), calm.store.assessment("t")
    stops = {body["id"] for body in webhook.received if body["kind"] == "stop"}
    told = {(b["kind"], b["status"]["counts"]["failed"], b["id"]) for b in webhook.received}
    checks = {
        "specimens": got.specimens == expected.specimens,
        "trace": got.status.trace == expected.status.trace,
        "verdict": got.status.verdict == expected.status.verdict,
        "every alert delivered": raised == {body["id"] for body in webhook.received},
        "one id for each alert": len(told) == len({news[:2] for news in told}),
        "one stop": len(stops) == 1,
    }
    lab.restart()
    calm.restart()
    faults = [name for name, held in checks.items() if not held]
    repeats = len(webhook.received) - len(raised)
    return Outcome(kills, unfinished, len(rows), len(raised), repeats, faults)


def _log(clock: str, length: int, chance: random.Random) -> list[str]:
    ages = [round(chance.weibullvariate(1000, 1.6) + 1, 2) for _ in range(length)]
    ages = sorted(ages) if clock == "shared" else ages
    return [f"P{n},{age},{'S' if n % 7 == 6 else 'F'}\n" for n, age in enumerate(ages)]


def _serve(configuration: Path, ready) -> None:
    with Daemon(load(configuration), Dependencies(show=lambda _: None)) as daemon:
        ready.set()
        daemon.run(threading.Event())


def _settled(lab: Lab, rows: int) -> bool:
    status = lab.store.status("t")
    ended = status and status.counts.failed + status.counts.suspended
    return ended == rows and not lab.store.outbox.pending()


def main(kills: int = 200) -> None:
    print("| clock | kills | with work unfinished | events | alerts | sent again | differences |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for clock in ("shared", "own"):
        with tempfile.TemporaryDirectory() as folder:
            o = fault_run(Path(folder), clock, kills=kills, seed=1)
        cells = clock, o.kills, o.unfinished, o.events, o.alerts, o.repeats
        print(f"| {' | '.join(map(str, cells))} | {', '.join(o.faults) or 'none'} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
