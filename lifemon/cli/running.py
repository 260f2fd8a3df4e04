"""Commands that set the daemon up and run it."""

import logging
import signal
import threading
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from lifemon.cli.log import logging_to
from lifemon.cli.options import DEFAULT_CONFIG, ConfigFile
from lifemon.cli.terminal import paragraph, say
from lifemon.errors import InputError
from lifemon.files import TEMPLATES


def demo(
    which: Annotated[
        Literal["springs", "ovens", "cells"],
        Argument(
            metavar="[WHICH]", help="springs; ovens, at three temperatures; or cells that fade."
        ),
    ] = "springs",
    serve: Annotated[
        bool, Option("--serve", help="Show it on the dashboard, until Ctrl+C.")
    ] = False,
) -> None:
    """Watch a simulated rig: by default, replaying a real test of 25 leaf springs.

    Example: lifemon demo --serve
    """
    from lifemon.cli.demos.rig import replay

    with logging_to(level=logging.ERROR):
        replay(import_module(f"lifemon.cli.demos.{which}").DEMO, _until_signalled(), serve=serve)


def open_lab(
    folder: Annotated[
        Path, Argument(metavar="[DIR]", help="The lab folder. Default: here.")
    ] = Path(),
    also: Annotated[
        list[Path] | None,
        Option("--folder", metavar="PATH", help="Let the pages open this folder too. Repeatable."),
    ] = None,
) -> None:
    """Start lifemon, and open it in the browser, signed in.

    Makes the lab folder if there is none. Example: lifemon open my-lab
    """
    from lifemon.cli.opening import open_in_browser

    open_in_browser(folder / DEFAULT_CONFIG, also or [], _until_signalled())


def init(
    folder: Annotated[Path, Argument(metavar="[DIR]", help="Default: here.")] = Path(),
) -> None:
    """Write a commented configuration that works as it is.

    Example: lifemon init my-lab
    """
    config, log = folder / DEFAULT_CONFIG, folder / "rig" / "events.csv"
    if config.exists():
        raise InputError(f"{config} exists already, and was left as it is.")
    log.parent.mkdir(parents=True, exist_ok=True)
    config.write_bytes((TEMPLATES / "lifemon.toml").read_bytes())
    if not log.exists():
        log.write_text("specimen,hours,status\n", encoding="utf-8")
    named = "" if folder == Path() else f" -c {config}"
    say(f"Wrote {config}, which watches {log.parent}. Next:")
    say(f"  1. Add a row such as  A1,120,failed  to {log}, or set `folder` to your rig's.")
    say(f"  2. lifemon check{named}    shows how each file reads")
    say(f"  3. lifemon run{named}      watches until Ctrl+C")


def check(
    send: Annotated[bool, Option("--send", help="Send a trial message to every address.")] = False,
    config: ConfigFile = DEFAULT_CONFIG,
) -> None:
    """Check the configuration and show how each file reads.

    Nothing is stored. Example: lifemon check --send
    """
    from lifemon.cli.checks import check_test, send_now
    from lifemon.config.load import load
    from lifemon.service.check import check_settings
    from lifemon.service.messages import check_message
    from lifemon.wording import counted

    lab, now = load(config), datetime.now(UTC)
    check_settings(lab)
    say(f"{config} is valid.")
    problems = [tracked for name in lab.tests for tracked in check_test(name, lab, now)]
    if send:
        say()
        send_now(check_message(lab, now), lab.destinations(*lab.recipients))
    if problems:
        raise InputError(
            f"{counted(len(problems), 'problem')} to mend, starting with {problems[0]}"
        )


def run(
    once: Annotated[
        bool, Option("--once", help="Scan, assess, try each delivery, write reports and exit.")
    ] = False,
    config: ConfigFile = DEFAULT_CONFIG,
) -> None:
    """Watch the rigs until Ctrl+C.

    Example: lifemon run -c lab/lifemon.toml
    """
    stopping = None if once else _until_signalled()
    from lifemon.config.load import load
    from lifemon.daemon.daemon import Daemon
    from lifemon.daemon.system import tune_process

    tune_process()
    lab = load(config)
    with logging_to(lab.log_file), Daemon(lab) as daemon:
        if stopping:
            daemon.run(stopping)
        else:
            daemon.once()


def backup(
    out: Annotated[Path, Argument(metavar="OUT", help="A new SQLite file.")],
    config: ConfigFile = DEFAULT_CONFIG,
) -> None:
    """Copy the database, also while the daemon runs.

    Example: lifemon backup backups/2027-01-31.db
    """
    from lifemon.config.load import load
    from lifemon.service.commands import back_up_database

    back_up_database(load(config, sending=False), out)
    paragraph(f"Wrote {out}. To go back to it, stop the daemon and name it in `database`.")


def _until_signalled() -> threading.Event:
    stopping = threading.Event()

    def stop(*_: object) -> None:
        # From a thread: the handler may have interrupted a wait that holds the event's lock.
        threading.Thread(target=stopping.set).start()

    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), stop)
    return stopping
