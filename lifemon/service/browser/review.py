"""What a test's new settings make of its data so far, and what its rule will cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from lifemon.assess.stopping.planner import plan
from lifemon.assess.stopping.sizing import BETTER, size_plan
from lifemon.errors import InputError
from lifemon.records.plan import Plan
from lifemon.records.setting_sentences import change_sentences
from lifemon.records.setup import Setup, life_fraction
from lifemon.records.status import Status
from lifemon.reports.content.summary import summaries
from lifemon.service.browser.editing import DraftConfig
from lifemon.service.browser.editor_commands import is_news
from lifemon.service.browser.folders import Folders
from lifemon.service.browser.preview import check_sources
from lifemon.service.commands import TestCommands
from lifemon.service.dependencies import Draw
from lifemon.service.stored_settings import differences, settings_of
from lifemon.wording import age_to_reach, chance, counted, listed, measured, with_unit

_RUNS = 300
_MOST_SIMULATED = 500  # specimens; more would keep a page waiting
_USUAL_SHAPE = 2.0


@dataclass(frozen=True, slots=True)
class Review:
    status: Status
    is_partial: bool  # people's entries, or files that pages may not open, are not in it
    stops: bool  # saving may have a stop announced
    changes: Sequence[str]  # of the settings, in sentences

    @property
    def end(self) -> str | None:
        """The forecast of it, in words."""
        return summaries([self.status])[0].end


def review(trial: DraftConfig, commands: TestCommands) -> Review:
    test, before = trial.test, commands.config.tests.get(trial.name)
    snapshot = before and commands.snapshot(trial.name)
    entries = snapshot.entries_after(0) if snapshot else []
    reading = {"sources", "unit"}
    same = before and before.model_dump(include=reading) == test.model_dump(include=reading)
    if snapshot and before and same and (before.stress == test.stress or not test.sources):
        state, partial = snapshot.alert_state, False
        status = snapshot.assess(test, datetime.now(UTC), state.unreachable, state.silent).status
    else:
        allowed = Folders(trial.config).readable(test.sources)
        status = check_sources(trial.config, trial.name, allowed).status
        by_people = any(e.author and (e.observation or e.subject) for e in entries)
        partial = by_people or len(allowed) < len(test.sources)
    is_met = status.verdict.state == "stop" or (partial and status.verdict.state == "hold")
    base = trial.file.path.parent
    changes = differences(settings_of(before, base), settings_of(test, base)) if before else ()
    stops = is_met and is_news(status, entries)
    return Review(status, partial, stops, change_sentences(changes))


def fixed_plan_cost(setup: Setup) -> str | None:
    """None unless the test has a fixed plan, whose cost needs no simulation."""
    required = setup.stop.requirement
    if not (required and required.goal):
        return None
    one_group = setup.model_copy(update={"specimens": min(setup.sizes.values())})
    try:
        size = size_plan(one_group)
    except InputError as error:
        return f"This plan cannot be passed. {error.what} Go back, and change that."
    duration = with_unit(age_to_reach(size.duration), setup.unit)
    failures = counted(size.allowed_failures, "failure")
    sentences = [
        f"{counted(size.specimens, 'specimen')} must run for {duration} each, with "
        f"{f'at most {failures}' if size.allowed_failures else 'no failure'}."
    ]
    for shape, chances in size.pass_chances.items():
        times, passing = listed(list(map(measured, BETTER))), listed(list(map(chance, chances)))
        sentences.append(
            f"With shape {measured(shape)}, designs that last {times} times as long as is "
            f"required pass in {passing} of tests."
        )
    return " ".join(sentences)


def why_no_cost(setup: Setup) -> str | None:
    if setup.stress:
        return "With several stress levels, the report forecasts the end once there is a fit."
    if setup.model != "weibull":
        return "With the lognormal, the report forecasts the end once there is a fit."
    if not setup.planned:
        return "Say how many specimens there are, and this page works it out."
    if max(setup.sizes.values()) > _MOST_SIMULATED:
        return f"For over {_MOST_SIMULATED} specimens, the command “lifemon plan” works it out."
    return None


def guess(setup: Setup, status: Status) -> tuple[float, float | None]:
    """The shape and the median life: as fitted, or of a design twice as good as is required."""
    fit = next((part.weibull for part in status.groups.values() or [status] if part.weibull), None)
    if fit and fit.shape.value and (median := fit.life["B50"].value):
        return _rounded(fit.shape.value), _rounded(median)
    shape, required = setup.assumed_shape or _USUAL_SHAPE, setup.stop.requirement
    if required is None:
        return shape, None
    to_median = math.log(0.5) / math.log1p(-life_fraction(required.b_life))
    return shape, _rounded(2 * required.at_least * to_median ** (1 / shape))


def cost(setup: Setup, shape: float, median: float, draw: Draw) -> Plan:
    """With groups, for the smallest. It is simulated where no alert has to wait for it."""
    one_group = setup.model_copy(update={"specimens": min(setup.sizes.values())})
    scale = median / math.log(2) ** (1 / max(shape, 0.1))
    found: Plan = draw(plan, one_group, shape, scale, runs=_RUNS)
    return found


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
