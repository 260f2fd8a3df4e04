"""Whether failures that a pass did not take into account speak against it."""

from scipy.special import bdtr

from lifemon.assess.stopping.rules.rule import RuleMet
from lifemon.assess.stopping.steps import NOW
from lifemon.assess.stopping.timeline import Timeline
from lifemon.records.setup import life_fraction
from lifemon.wording import counted, measured, number, with_unit


def refutation(timeline: Timeline, met: RuleMet, *, still_met: bool) -> str | None:
    """A sentence, if they do. `still_met` is what the rule itself says today."""
    setup, rule = timeline.setup, timeline.setup.stop.requirement
    if rule is None or met.outcome != "pass":
        return None
    fraction, data = life_fraction(rule.b_life), timeline.data(NOW)
    # A fixed plan ignores failures past its age, also those that were known when it passed.
    ignored = (data.failures > met.age).any() or (data.intervals[:, 0] >= met.age).any()
    if not (ignored if rule.goal else timeline.failures(NOW) > met.failures):
        return None
    lead = "Later data speak against the pass"
    early = data.failure_counts.dot(data.failures <= rule.at_least)
    early = int(early + data.interval_counts.dot(data.intervals[:, 1] <= rule.at_least))
    # Under a raised stress, failures before the required age are what the test is for.
    if early and not setup.stress and bdtr(early - 1, timeline.size, fraction) >= setup.confidence:
        target = with_unit(measured(rule.at_least), setup.unit)
        return f"{lead}: {early:,} of {counted(timeline.size, 'specimen')} failed by {target}."
    # A fixed plan with no shape rests on its count alone, which no fit can overturn.
    in_doubt = bool(setup.given_shape) if rule.goal else not still_met
    if in_doubt and (fit := timeline.fit(NOW)) and (life := fit.life(fraction)) < rule.at_least:
        return f"{lead}: they put {rule.b_life} at {with_unit(number(life), setup.unit)}."
    return None
