"""Commands by which a person writes in the ledger."""

from typing import Annotated

from typer import Argument, Option

from lifemon.cli import options
from lifemon.cli.options import DEFAULT_CONFIG, ConfigFile, Json, Test, typed_number
from lifemon.cli.terminal import paragraph, say, say_json
from lifemon.errors import InputError
from lifemon.wording import counted

Specimen = Annotated[str, Argument(metavar="SPECIMEN", help="Its name, with its source's prefix.")]
Why = Annotated[str, Option(metavar="TEXT", help="The reason, for the record.")]
WhyIfAny = Annotated[str | None, Option(metavar="TEXT", help="The reason, for the record.")]
Group = Annotated[str | None, Option(help="Where more than one group has a specimen of that name.")]


def record(
    test: Test,
    specimen: Specimen,
    status: Annotated[str, Argument(metavar="STATUS", help="failed, suspended or running.")],
    why: Why,
    age: Annotated[
        float | None,
        Argument(metavar="[AGE]", parser=typed_number, help="Default: its present age."),
    ] = None,
    mode: Annotated[str | None, Option(help="How it failed.")] = None,
    last_ok: Annotated[
        float | None,
        Option(metavar="AGE", parser=typed_number, help="Its age when last seen whole."),
    ] = None,
    group: Group = None,
    stress: Annotated[
        list[str] | None, Option(metavar="NAME=LEVEL", help="What it runs at: temperature=85.")
    ] = None,
    config: ConfigFile = DEFAULT_CONFIG,
) -> None:
    """Enter what became of a specimen. This outranks every file.

    Example: lifemon record springs L07 failed 59 --why "crack found at inspection"
    """
    from lifemon.records.events import describe
    from lifemon.records.observation import Observation
    from lifemon.service import corrections

    state, given = corrections.state_of(status), options.pairs("--stress", stress, "temperature=85")
    with options.commands(config) as commands:
        levels = corrections.typed_levels(commands, test, given)
        observation = Observation(specimen, state, age, 1, mode, group, last_ok, stress=levels)
        entry, note = corrections.record(commands, test, observation, why)
    paragraph(f"Recorded: {describe([entry])[0].text}. {note}".strip())


def void(
    test: Test,
    specimen: Specimen,
    why: Why,
    group: Group = None,
    config: ConfigFile = DEFAULT_CONFIG,
) -> None:
    """Strike out all that has been said of a specimen.

    Example: lifemon void springs L7O --why "misspelt name"
    """
    from lifemon.service import corrections

    with options.commands(config) as commands:
        corrections.void(commands, test, specimen, group, why)
    paragraph(
        f"Voided {specimen}. `specimens` is unchanged: if it was a real specimen that must leave "
        "the test, lower that number too."
    )


def problems(
    test: Test,
    dismiss: Annotated[
        list[str] | None, Option(metavar="ID", help="Accept things as they are. Needs --why.")
    ] = None,
    why: WhyIfAny = None,
    as_json: Json = False,
    config: ConfigFile = DEFAULT_CONFIG,
) -> None:
    """List what holds back a stop, or dismiss it.

    Example: lifemon problems springs --dismiss 3fa85c01 --why "a remark, not a specimen"
    """
    from lifemon.problems.text import Reader

    with options.commands(config) as commands:
        if dismiss:
            for problem in commands.dismiss(test, dismiss, why or ""):
                paragraph(problem.with_place(Reader.REPORT), "Dismissed: ")
            return
        if why:
            raise InputError("--why goes with --dismiss ID.")
        found = commands.status(test)
    if as_json:
        say_json(found.to_dict()["problems"])
    elif found.problems:
        for problem in found.problems:
            paragraph(f"[{problem.kind}] {problem.as_list(test)}", f"{problem.id}  ")
        say("\nA problem clears itself when its cause is mended. To accept one as it is:")
        say(f'  lifemon problems {test} --dismiss {found.problems[0].id} --why "..."')
    else:
        say(f"{test} has no open problem.")


def decide(
    test: Test,
    choice: Annotated[str, Argument(metavar="stop|continue", help="What the lab has decided.")],
    why: Why,
    config: ConfigFile = DEFAULT_CONFIG,
) -> None:
    """Put the lab's decision on the record: stop and close the test, or run on past a stop.

    Example: lifemon decide springs continue --why "the customer wants B50 too"
    """
    if choice not in ("stop", "continue"):
        raise InputError(f"The decision is `stop` or `continue`, not `{choice}`.")
    with options.commands(config) as commands:
        if choice == "continue":
            commands.decide(test, "continue", why)
            say(f"{test} runs on, until a different rule is met or the test ends.")
            if removed := commands.remove_stop_file(test):
                say(f"Removed the stop file {removed}.")
            return
        before = commands.status(test)
        commands.decide(test, "stop", why)
        after = commands.status(test)
    survivors = after.counts.suspended - before.counts.suspended
    suspended = f", with {counted(survivors, 'survivor')} suspended at the last ages read"
    paragraph(f"Closed {test}{suspended if survivors else ''}. {after.verdict.reason}")
    if after.problems:
        paragraph(f"The report will list {counted(len(after.problems), 'open problem')}.")
    name = f'"{test}"' if " " in test else test
    say(f"\nFor the final report: lifemon report {name} --pdf report.pdf")
    say(f"To undo this: lifemon reopen {name}")


def close(test: Test, why: WhyIfAny = None, config: ConfigFile = DEFAULT_CONFIG) -> None:
    """Freeze a test: read no more files, raise no more alerts, and mail the final report.

    Example: lifemon close springs
    """
    with options.commands(config) as commands:
        commands.close(test, why)
    say(f"Closed {test}. Its results stay as they are until `lifemon reopen {test}`.")


def reopen(test: Test, why: WhyIfAny = None, config: ConfigFile = DEFAULT_CONFIG) -> None:
    """Resume a closed test, and undo a decision to stop.

    Example: lifemon reopen springs
    """
    with options.commands(config) as commands:
        commands.reopen(test, why)
    say(f"Reopened {test}. The daemon will read whatever has changed meanwhile.")
