"""Continue, stop or hold, and the reason in plain words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lifemon.assess.estimates import model_of
from lifemon.assess.stopping.replay import Replay
from lifemon.assess.stopping.rules.rule import RuleMet
from lifemon.assess.stresses import at_use_level
from lifemon.records.estimates import FitSummary, Outlook
from lifemon.records.requirement import RequirementStatus
from lifemon.records.setup import Setup
from lifemon.records.status import Status, Verdict, rig_time_left
from lifemon.wording import (
    NO_VALUE,
    bounds,
    chance,
    counted,
    day,
    listed,
    meaningful_digits,
    measured,
    method_name,
    number,
    percent,
    with_unit,
)

_VERY_LONG = 1000  # times the test so far
_ENDS = {"age": "the planned age", "failures": "the planned number of failures"}


def decide(
    replay: Replay,
    holding: int,
    *,
    finished: bool,
    figures: Sequence[str] = (),
    objections: Sequence[str] = (),
    groups: Sequence[str] = (),
) -> Verdict:
    """`holding` is how many open problems hold a stop back. The sentences end the reason."""
    met, past = replay.met, replay.overruled
    against = list(filter(None, [met.objection, replay.later_data])) if met else []
    if met:
        waits = f"A rule is met, but {counted(holding, 'problem')} must be settled before stopping."
        opening = [waits, met.sentence] if holding else [met.sentence]
    elif past:
        opening = ["Running on, as the lab has decided.", past.sentence]
        figures = [*figures, *replay.progress]
    else:
        opening = list(replay.progress)
    verdict = Verdict(
        state=("hold" if holding else "stop") if met else "continue",
        reason=" ".join([*opening, *against, *figures, *objections, *groups]),
        headline=opening[0],
        still_met=bool(met and replay.still_met),
        drifted=bool(met and replay.later_data),
        finished=finished,
        objections=(*against, *objections),
        details=(*opening[1:], *figures),
    )
    if (rule := met or past) is None:
        return verdict
    return replace(
        verdict, rule=rule.rule, age=rule.age, failures=rule.failures, outcome=rule.outcome
    )


def jointly(replays: Mapping[str, Replay]) -> Replay:
    """The replay of a test that stops when every group has met a rule."""
    met = _all_met([replay.met for replay in replays.values()])
    behind = listed([f"“{name}”" for name, replay in replays.items() if not replay.met])
    drifted = [f"“{name}”" for name, replay in replays.items() if replay.later_data]
    return Replay(
        trace=(),
        met=met,
        still_met=all(replay.still_met for replay in replays.values()),
        later_data=f"The estimates of {listed(drifted)} have moved since." if drifted else None,
        progress=(f"Waiting for {behind} to meet a rule.",),
        notes=(),
        overruled=None if met else _all_met([r.met or r.overruled for r in replays.values()]),
    )


def _all_met(by_group: Sequence[RuleMet | None]) -> RuleMet | None:
    mets = list(filter(None, by_group))
    if len(mets) < len(by_group):
        return None
    outcomes = {each.outcome for each in mets}
    return replace(
        max(mets, key=lambda each: each.age),
        failures=sum(each.failures for each in mets),
        outcome="fail" if "fail" in outcomes else "pass" if outcomes == {"pass"} else None,
        sentence="Every group has met a rule.",
        objection=None,
    )


def figures(replay: Replay, status: Status, setup: Setup, *, misfit: bool) -> list[str]:
    """The key life with its bounds and, at a stop, what running on would buy."""
    failed, standing = status.counts.failed, status.requirement
    sentences = _against_requirement(standing, replay, status, setup) if standing else []
    if misfit and status.fit and status.stress:
        return [f"The fit is in doubt, so this may be far off: {_life(status.fit, setup)}"]
    if misfit:
        fixed = standing and standing.plan == "fixed"
        return sentences if fixed else [_observed_life(status, setup)]
    if status.fit and not standing:
        moved_on = replay.met and replay.met.failures != failed
        lead = f"Now, at {counted(failed, 'failure')}, " if moved_on else ""
        sentences.append(lead + _life(status.fit, setup))
    if status.outlook and replay.met and not (standing and standing.plan == "fixed"):
        sentences += _price(status.outlook, status, setup)
    if status.stress and status.stress.next_level and not replay.met:
        level = status.stress.describe(status.stress.next_level)
        sentences.append(f"To narrow the bounds fastest, run the next specimen at {level}.")
    return sentences


def _against_requirement(
    standing: RequirementStatus, replay: Replay, status: Status, setup: Setup
) -> list[str]:
    """Only the bound that the rule judges by: any other could seem to contradict the verdict."""
    sentences, life, unit = [], standing.life, setup.unit
    met = replay.met or replay.overruled
    outcome = met.outcome if met else None
    if limit := standing.limit_words(outcome, unit):
        name = life + at_use_level(setup)
        lead = f"At the stop, {name} was" if standing.age != status.age else f"{name} is"
        shape = standing.assumed_shape
        rests = f", if the shape is {measured(shape)}" if shape else ""
        sentences.append(f"{lead} {limit} with {standing.confidence_words}{rests}.")
    fit = status.fit
    if fit and not fit.shape_is_assumed and standing.plan == "sequential":
        estimate = fit.life[life]
        digits = meaningful_digits(estimate.value, estimate.lower, estimate.upper)
        sentences.append(f"Its best estimate is {with_unit(number(estimate.value, digits), unit)}.")
    if age := standing.passes_at:
        when = "at" if setup.clock == "shared" else "once every specimen has reached"
        sentences.append(f"If nothing more fails, it {standing.pass_words(unit, when)}.")
        if setup.stop.age and setup.stop.age < age:
            planned = with_unit(measured(setup.stop.age), unit)
            sentences.append(f"But the test is planned to stop at {planned}, which is too soon.")
    return sentences


def _observed_life(status: Status, setup: Setup) -> str:
    name, lead = setup.key_life, f"The {model_of(setup).name} does not fit."
    life = status.distribution_free[name]
    if life.value is None:
        age = with_unit(measured(status.age), setup.unit)
        return f"{lead} {name} is not reached: under {name[1:]} % have failed by {age}."
    lower = measured(life.lower or 0)
    upper = measured(life.upper) if life.upper else "no upper limit"
    limits = f" ({percent(setup.confidence)} bounds {lower} to {upper})" * bool(status.kaplan_meier)
    return f"{lead} With no model, {name} is {with_unit(measured(life.value), setup.unit)}{limits}."


def _life(fit: FitSummary, setup: Setup) -> str:
    name, life = setup.key_life + at_use_level(setup), fit.life[setup.key_life]
    value = number(life.value, meaningful_digits(life.value, life.lower, life.upper))
    lower, upper = bounds(life.value, life.lower, life.upper)
    level = percent(setup.confidence)
    if fit.shape_is_assumed and not (setup.fixed_shape and life.value):
        return (
            f"{name} is at least {with_unit(lower, setup.unit)} (lower of the {level} bounds), "
            f"resting on the {fit.method} of {fit.shape.value:g}."
        )
    far = upper == NO_VALUE or not life.value
    limits = f"{lower if life.lower else 0} to {'no useful upper limit' if far else upper}"
    method = method_name(fit.method)
    method += f" of {measured(setup.fixed_shape)}" if setup.fixed_shape else ""
    method += ", widened to hold at all looks" if fit.level > setup.confidence else ""
    return f"{name} is {with_unit(value, setup.unit)} ({level} bounds {limits}, {method})."


def _price(outlook: Outlook, status: Status, setup: Setup) -> list[str]:
    name, end = setup.key_life, outlook.end.value
    goal = _ENDS.get(outlook.ends_by, "the last failure")
    if end and end > _VERY_LONG * (status.age or end):
        end = None
    until = f"until about {with_unit(number(end, 2), setup.unit)}" if end else "very long"
    if end and (left := rig_time_left(status)):
        until = f"about {with_unit(number(left, 2), setup.unit)} more of rig time"
    odds = chance(outlook.regret[name])
    article = "an" if odds.startswith(("8", "11 ", "18 ")) else "a"
    risk = f"{article} {odds} chance" if odds[0].isdigit() else f"a chance {odds}"
    sentences = [
        f"Running on to {goal} would take {until}, with {risk} of moving "
        f"{name} by more than {percent(outlook.tolerance)}.",
        f"That forecast assumes the {model_of(setup).name}.",
    ]
    calendar = outlook.calendar
    if calendar and calendar.end.value and (days := round(calendar.days_saved.value or 0)):
        sentences.append(
            f"At the rig's pace that is around {day(calendar.end.value)}, so stopping saves about "
            f"{counted(int(float(f'{days:.2g}')), 'day')}."
        )
    return sentences
