"""The command that turns a customer's requirement into a test plan."""

import json
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from lifemon.cli import options
from lifemon.cli.options import typed_number
from lifemon.cli.terminal import paragraph, say, say_json, table
from lifemon.errors import InputError
from lifemon.wording import age_to_reach, chance, counted, measured, percent, with_unit

if TYPE_CHECKING:
    from lifemon.assess.stopping.sizing import Size
    from lifemon.records.setup import Requirement, Setup


def size(
    goal: Annotated[str, Argument(metavar="R../C..", help="Reliability and confidence: R90/C90.")],
    age: Annotated[
        float, Argument(metavar="AGE", parser=typed_number, help="The age at which it is required.")
    ],
    specimens: Annotated[int | None, Option(metavar="N", help="How many you have.")] = None,
    duration: Annotated[
        float | None, Option(metavar="T", parser=typed_number, help="How long each can run.")
    ] = None,
    assumed_shape: Annotated[
        float | None,
        Option(
            metavar="B", parser=typed_number, help="The Weibull shape, to trade specimens for time."
        ),
    ] = None,
    allowed_failures: Annotated[int, Option(metavar="K", help="How many may fail.")] = 0,
    unit: options.Unit = None,
    as_json: options.Json = False,
) -> None:
    """Work out how many specimens a requirement takes, and for how long.

    Example: lifemon size R90/C90 500 --specimens 12 --assumed-shape 2
    """
    from lifemon.assess.stopping.sizing import size_plan
    from lifemon.records.setup import Setup
    from lifemon.settings import checked

    _check(goal, age, specimens, duration, assumed_shape)
    rule = {"life": goal, "at_least": age, "allowed_failures": allowed_failures}
    setup = checked(
        Setup,
        clock="shared",
        specimens=specimens,
        assumed_shape=assumed_shape,
        unit=unit,
        stop={"requirement": rule},
    )
    plan = size_plan(setup, duration)
    if as_json:
        figures = {"specimens": plan.specimens, "duration": duration or plan.duration}
        return say_json(figures | {"allowed_failures": allowed_failures})
    assert setup.stop.requirement
    _answer(plan, setup.stop.requirement, setup, duration)
    _trade(plan, setup.stop.requirement, setup)
    return _lines(plan, setup.stop.requirement, setup)


def _check(
    goal: str, age: float, specimens: int | None, duration: float | None, shape: float | None
) -> None:
    from lifemon.records.requirement import ReliabilityGoal

    try:
        if ReliabilityGoal.read(goal) is None:
            raise ValueError("write reliability and confidence. B10 at 90 % confidence is R90/C90")
    except ValueError as error:
        raise InputError(f"{goal}: {error}.") from None
    if specimens is not None and duration is not None:
        raise InputError("Give --specimens or --duration, not both: each follows from the other.")
    for name, value in (("The age", age), ("--duration", duration)):
        if value is not None and not 1e-30 <= value <= 1e30:
            raise InputError(f"{name} must be a number above zero, not {value:g}.")
    if shape is not None and not 0.1 <= shape <= 100:
        raise InputError(f"--assumed-shape must lie between 0.1 and 100, not {shape:g}.")


def _answer(plan: "Size", rule: "Requirement", setup: "Setup", duration: float | None) -> None:
    allowed, needed = plan.allowed_failures, with_unit(_duration(plan, rule), setup.unit)
    given = with_unit(measured(duration), setup.unit) if duration else needed
    sentences = [
        f"To demonstrate {rule.life} at {with_unit(measured(rule.at_least), setup.unit)}, run "
        f"{counted(plan.specimens, 'specimen')} to {given}, with "
        f"{'at most ' + counted(allowed, 'failure') if allowed else 'no failure'}."
    ]
    if given != needed:
        sentences.append(f"That many pass as soon as they reach {needed}.")
    if shape := setup.assumed_shape:
        wrong = "lower" if plan.duration > rule.at_least else "higher"
        sentences.append(
            f"This rests on the Weibull shape of {measured(shape)}: if the true shape is {wrong}, "
            "the test is too short."
        )
    else:
        sentences.append("This assumes no distribution.")
    assert rule.goal
    risk = percent(1 - rule.goal.confidence / 100)
    sentences.append(
        f"A design that only just meets the requirement passes in at most {risk} of tests."
    )
    paragraph(" ".join(sentences))


def _trade(plan: "Size", rule: "Requirement", setup: "Setup") -> None:
    from lifemon.assess.stopping.sizing import BETTER, other_plans

    rows = [
        ["", "failures allowed", "specimens", "duration", "shape", *(f"{b:g} ×" for b in BETTER)]
    ]
    for each in other_plans(setup, plan):
        cells = [f"{each.allowed_failures:,}", f"{each.specimens:,}", _duration(each, rule)]
        cells.insert(0, ">" if each == plan else "")
        for shape, chances in each.pass_chances.items():
            rows.append([*cells, measured(shape), *map(chance, chances)])
            cells = [""] * len(cells)
    say()
    paragraph(
        "Each of these plans shows the same. On the right is the chance that a design passes, "
        "if it has that shape and lasts so many times as long as required:"
    )
    say()
    table(rows, "  ")
    say()
    paragraph(
        "Allowing failures is what helps a good design to pass."
        + " If you know the shape, --assumed-shape lets fewer specimens run for longer."
        * (not setup.assumed_shape)
    )


def _lines(plan: "Size", rule: "Requirement", setup: "Setup") -> None:
    say("\nFor lifemon.toml, with your test's name for NAME:\n\n[tests.NAME]")
    say(f"specimens = {plan.specimens}")
    if setup.unit:
        say(f"unit = {json.dumps(setup.unit, ensure_ascii=False)}")
    if setup.assumed_shape:
        say(f"assumed_shape = {setup.assumed_shape:.15g}")
    say(
        f'\n[tests.NAME.stop]\nrequirement = {{ life = "{rule.life}", at_least = '
        f"{rule.at_least:.15g}, allowed_failures = {plan.allowed_failures} }}"
    )


def _duration(plan: "Size", rule: "Requirement") -> str:
    exact = plan.duration == rule.at_least
    return measured(plan.duration) if exact else age_to_reach(plan.duration)
