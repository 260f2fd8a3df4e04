"""Continue, stop or hold, and the reason in plain words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lifemon.assess.course import Course
from lifemon.assess.document.estimates import Outlook, WeibullSummary
from lifemon.assess.document.status import Verdict
from lifemon.assess.setup import Setup
from lifemon.wording import (
    chance,
    counted,
    day,
    listed,
    meaningful_digits,
    method_name,
    number,
    percent,
    with_unit,
)

_BOUNDLESS = 1000  # times the estimate
_ENDS = {"age": "the planned age", "failures": "the planned number of failures"}


def decide(course: Course, holding: int, figures: Sequence[str]) -> Verdict:
    """`holding` is how many open problems hold a stop back; `figures` end the reason."""
    met = course.met
    if met is None:
        headline = course.progress.partition(". ")[0].removesuffix(".") + "."
        return Verdict("continue", " ".join([course.progress, *figures]), headline)
    opening = [met.sentence, *filter(None, [course.doubt])]
    if holding:
        problems = counted(holding, "problem")
        opening.insert(0, f"A rule is met, but {problems} must be settled before stopping.")
    return Verdict(
        state="hold" if holding else "stop",
        reason=" ".join([*opening, *figures]),
        headline=opening[0],
        rule=met.rule,
        age=met.age,
        failures=met.failures,
        still_met=course.still_met,
        outcome=met.outcome,
    )


def jointly(courses: Mapping[str, Course]) -> Course:
    """The course of a test that stops when every group has met a rule."""
    mets = [course.met for course in courses.values() if course.met]
    met = None
    if len(mets) == len(courses):
        outcomes = {each.outcome for each in mets}
        met = replace(
            max(mets, key=lambda each: each.age),
            failures=sum(each.failures for each in mets),
            outcome="fail" if "fail" in outcomes else "pass" if outcomes == {"pass"} else None,
            sentence="Every group has met a rule.",
        )
    behind = listed([f"“{name}”" for name, course in courses.items() if not course.met])
    return Course(
        trace=(),
        met=met,
        still_met=all(course.still_met for course in courses.values()),
        doubt=None,
        progress=f"Waiting for {behind} to meet a rule.",
        notes=(),
    )


def figures(
    course: Course,
    failed: int,
    weibull: WeibullSummary | None,
    outlook: Outlook | None,
    setup: Setup,
) -> list[str]:
    """The key life with its bounds and, at a stop, what running on would buy."""
    sentences = []
    if weibull:
        moved_on = course.met and course.met.failures != failed
        lead = f"Now, at {counted(failed, 'failure')}, " if moved_on else ""
        sentences.append(lead + _life(weibull, setup))
    if outlook and course.met:
        sentences += _price(outlook, setup)
    return sentences


def _life(weibull: WeibullSummary, setup: Setup) -> str:
    name = setup.key_life
    life = weibull.life[name]
    digits = meaningful_digits(life.value, life.lower, life.upper)
    value, lower, upper = (number(x, digits) for x in (life.value, life.lower, life.upper))
    level = percent(setup.confidence)
    if weibull.method == "assumed shape":
        return (
            f"{name} is at least {with_unit(lower, setup.unit)} (lower of the {level} bounds), "
            f"resting on the assumed shape of {weibull.shape.value:g}."
        )
    far = life.upper is None or life.upper > _BOUNDLESS * (life.value or 0)
    limits = f"{lower if life.lower else 0} to {'no useful upper limit' if far else upper}"
    method = method_name(weibull.method)
    method += ", widened to hold at all looks" if weibull.level > setup.confidence else ""
    return f"{name} is {with_unit(value, setup.unit)} ({level} bounds {limits}, {method})."


def _price(outlook: Outlook, setup: Setup) -> list[str]:
    name, end = setup.key_life, outlook.end.value
    goal = _ENDS.get(outlook.ends_by, "the last failure")
    until = f"until about {with_unit(number(end, 2), setup.unit)}" if end else "very long"
    odds = chance(outlook.regret[name])
    article = "an" if odds.startswith(("8", "11 ", "18 ")) else "a"
    risk = f"{article} {odds} chance" if odds[0].isdigit() else f"a chance {odds}"
    sentences = [
        f"Running on to {goal} would take {until}, with {risk} of moving "
        f"{name} by more than {percent(outlook.tolerance)}."
    ]
    calendar = outlook.calendar
    if calendar and calendar.end.value and (days := round(calendar.days_saved.value or 0)):
        sentences.append(
            f"At the rig's pace that is around {day(calendar.end.value)}, so stopping saves about "
            f"{counted(int(float(f'{days:.2g}')), 'day')}."
        )
    return sentences
