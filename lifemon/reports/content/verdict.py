"""The top of a report: the verdict, one figure with its bounds, and what to do next."""

from collections.abc import Iterator
from dataclasses import replace

from lifemon.records.status import Status
from lifemon.reports.content.blocks import Blocks, Figure, Paragraph, Signal, Step, VerdictBox
from lifemon.reports.content.notes import objections
from lifemon.reports.content.outlook import expected_end
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import (
    awaits_decision,
    between,
    decision_words,
    format_estimate,
    goes_by_no_model,
    in_use,
    judged_life,
    misfit,
    observed_bounds,
    observed_life,
    outcome_words,
    refuted,
    sentences,
    unit_after,
)
from lifemon.wording import NO_VALUE, counted, measured, percent

_MOST_WORDS = 40  # in the box, with its button
_MOST_TYPED = 3  # words of a name or a unit, in the box
_MET = {
    "stability": "The estimates are stable.",
    "precision": "The bounds are narrow enough.",
    "failures": "The planned failures are reached.",
    "age": "The planned age is reached.",
    "complete": "Every specimen has ended.",
}


def at_a_glance(part: Part) -> Blocks:
    status = part.status
    yield verdict_box(part)
    if (status.decision or status.closing) and not awaits_decision(status):
        yield Paragraph(decision_words(status) or "", "strong", id="decision")
    if end := expected_end(part):
        yield Paragraph(f"{end}.", id="outlook")


def verdict_box(part: Part) -> VerdictBox:
    """With the verdict's own headline where there is room for it, else with a shorter one."""
    status = part.status
    box = VerdictBox(signal(status), "", _lowest_life(part), next_step(part))
    step = f"{box.step.text} {box.step.button}" if box.step else ""
    room = _MOST_WORDS - len(f"{box.signal.words} {box.figure or ''} {step}".split())
    return replace(box, headline=next((h for h in _headlines(part) if len(h.split()) <= room), ""))


def _headlines(part: Part) -> Iterator[str]:
    """The longest first."""
    status, state = part.status, part.status.verdict.state
    but = "But read the notes first." if state == "stop" and objections(part) else ""
    # A hold's own headline would only repeat the step, and a closed test waits for nothing.
    if state == "stop" or (state == "continue" and not status.closed):
        yield sentences(status.verdict.headline, but)
    yield from (sentences(_short_headline(part), but), but)


def signal(status: Status) -> Signal:
    verdict = status.verdict
    outcome = f": {words}" if (words := outcome_words(status)) else ""
    if status.closed:
        return Signal("closed", f"Closed{outcome if verdict.state != 'hold' else ''}")
    if verdict.state == "hold":
        return Signal("hold", "Hold: check the data")
    if verdict.state == "continue":
        if status.age is None:
            return Signal("waiting", "Waiting for data")
        return Signal("continue", f"Running on{outcome}" if verdict.rule else "Continue the test")
    words = "Finished" if verdict.finished else "Stop the test"
    return Signal("hold" if refuted(status) else verdict.outcome or "stop", words + outcome)


def _short_headline(part: Part) -> str:
    status, verdict = part.status, part.status.verdict
    if verdict.state == "hold":
        return "The data have open problems." if status.closed else "A stopping rule is met."
    if verdict.state == "continue" and verdict.rule:
        return "The lab decided to run on."
    if any(each.status.requirement for each in part.fitted) and not verdict.outcome:
        return "The requirement is not decided."
    if verdict.state == "continue":
        return "No stopping rule was met." if status.closed else "No stopping rule is met yet."
    return "Every group has met a rule." if status.groups else _MET.get(verdict.rule or "", "")


def next_step(part: Part) -> Step | None:
    status, problems = part.status, counted(len(part.status.problems), "problem")
    if not part.stored:
        return None
    if status.closed:
        return Step("Check and sign the final report.", "Get PDF", "pdf")
    if status.verdict.state == "hold":
        return Step(f"Settle {problems} before you stop.", "Settle now", "problems")
    if awaits_decision(status):
        return Step(f"{decision_words(status)}.", "Decide", "finish")
    if status.problems:
        return Step(f"Keep running, and settle {problems}.", "Settle now", "problems")
    if status.silent:
        return Step("Check the rig: it is silent.", "Record", "record")
    text = "Start the rig." if status.age is None else "Keep the rig running."
    return Step(text, "Record", "record")


def life_name(part: Part) -> str:
    """`B10 of old at 40 °C`."""
    return part.key_life + (f" of {part.group}" if part.group else "") + in_use(part.status)


def key_life(part: Part) -> Figure | None:
    """The one figure to go by. Beside a requirement, that is the bound which it is judged by."""
    status, life, level = part.status, part.key_life, percent(part.status.confidence)
    name, unit = life_name(part), unit_after(status.unit)
    if (standing := status.requirement) and (judged := judged_life(status, unit=False)):
        limit, confidence = judged
        kind = f"{percent(standing.confidence)} confidence{_if_shape(standing.assumed_shape)}"
        return Figure(name, limit, unit, kind) if confidence else None
    if goes_by_no_model(status):
        seen = status.distribution_free[life]
        limits = observed_bounds(seen)
        kind = "no model" if limits == NO_VALUE else f"no model, {level} bounds {limits}"
        return Figure(name, observed_life(seen), unit if seen.value else "", kind)
    if (fit := status.fit) is None:
        return None
    estimate, shape = fit.life[life], _if_shape(fit.shape.value if fit.shape_is_assumed else None)
    if estimate.value is None:
        return Figure(name, between(estimate), unit, f"{level} bounds{shape}")
    kind = "the model does not fit" if misfit(status) else f"{level} bounds {between(estimate)}"
    return Figure(name, format_estimate(estimate).value, unit, kind + shape)


def _lowest_life(part: Part) -> Figure | None:
    """Of several groups, the one that has failed its requirement, or else lives the shortest."""

    def strength(group: Part) -> tuple[bool, float]:
        status = group.status
        life = status.fit.life[group.key_life] if status.fit else None
        bound = status.requirement and status.requirement.lower
        return status.verdict.outcome != "fail", bound or (life and (life.value or life.lower)) or 0

    for group in sorted(part.fitted, key=strength):
        if figure := key_life(group):
            return _shortened(figure, group)
    return None


def _shortened(figure: Figure, part: Part) -> Figure:
    """People can make the names of groups, stresses and units as long as they like."""
    whose, level = f" of {_clipped(part.group)}" if part.group else "", in_use(part.status)
    name = part.key_life + whose + (level if len(level.split()) <= _MOST_TYPED else " in use")
    unit = figure.unit and unit_after(_clipped(part.status.unit or ""))
    return replace(figure, name=name, unit=unit)


def _if_shape(shape: float | None) -> str:
    return f", assuming shape {measured(shape)}" if shape else ""


def _clipped(typed: str) -> str:
    words = typed.split()
    return " ".join(words[:_MOST_TYPED]) + "…" * (len(words) > _MOST_TYPED)
