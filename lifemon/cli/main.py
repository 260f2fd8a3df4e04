"""The `lifemon` command.

Each command imports what it needs when it runs, so that `--help` and `status` stay quick.
"""

import io
import os
import sys
from typing import Annotated

import typer

from lifemon.cli import analysis, entries, queries, running, sizing
from lifemon.cli.terminal import say_error
from lifemon.errors import InputError, LifemonError

app = typer.Typer(
    name="lifemon",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,  # they would print local variables, secrets among them
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

app.command("open")(running.open_lab)
for command in (
    running.demo,
    running.init,
    running.check,
    running.run,
    queries.status,
    analysis.analyze,
    sizing.size,
    analysis.plan,
    queries.events,
    entries.problems,
    entries.record,
    entries.void,
    queries.report,
    queries.export,
    entries.decide,
    entries.close,
    entries.reopen,
    running.backup,
):
    app.command()(command)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"lifemon {version('lifemon')}")
        raise typer.Exit


@app.callback()
def _lifemon(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Watches life-test rigs, refits Weibull and Kaplan-Meier, and says when to stop.

    New here? Try `lifemon demo`, then `lifemon open my-lab`.
    """


def main(arguments: list[str] | None = None) -> None:
    # On arrays this small, threads of the linear-algebra library only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks many characters
    try:
        app(arguments, prog_name="lifemon")
    except LifemonError as error:
        say_error(str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        say_error(f"{error.filename}: {error.strerror}." if error.filename else str(error))
        sys.exit(1)
