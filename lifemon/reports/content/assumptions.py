"""What the final report's result assumes, and whether that was checked."""

from collections.abc import Iterator

from lifemon.records.observation import State
from lifemon.records.setup import Setup
from lifemon.records.status import Assessment, Status
from lifemon.reports.content.blocks import Item, Labelled, Section
from lifemon.reports.content.notes import all_notes, open_problems
from lifemon.reports.content.part import Part
from lifemon.reports.content.phrases import misfit, unused_columns
from lifemon.reports.content.rules import clock_words
from lifemon.reports.content.stress import laws, stress_checks
from lifemon.wording import measured, model_name, p_value


def assumptions(assessment: Assessment) -> Section:
    status, setup = assessment.status, assessment.setup
    part, facts = Part(status, setup), list(_on_the_plan(setup))
    facts += [
        Item(words, f"Life model, {each.group}" if each.group else "Life model")
        for each in part.fitted
        if (words := _on_the_model(each.status))
    ]
    ages = "Ages are as reported: the rig’s calibration is not checked here."
    facts += [
        Item(_on_the_population(status), "One population"),
        Item(_on_the_survivors(assessment), "Survivors"),
        Item(f"{clock_words(setup)} {ages}", "Clock"),
    ]
    problems = open_problems(part, most=len(status.problems))
    return Section("Assumptions and checks", [Labelled(facts), *problems, *all_notes(part)])


def _on_the_plan(setup: Setup) -> Iterator[Item]:
    fixed = setup.stop.requirement and setup.stop.requirement.goal
    if fixed and setup.given_shape:
        shape = f"a Weibull shape of {measured(setup.given_shape)}"
        yield Item(f"Its duration rests on {shape}, which was given and not measured.", "The plan")
    elif fixed:
        yield Item(
            "It is judged by the count of failures, and assumes no distribution.", "The plan"
        )


def _on_the_model(status: Status) -> str | None:
    name, check = model_name(status.model), status.fit_check
    if status.fit is None:
        return None
    if status.fit.shape_is_assumed:
        shape = measured(status.fit.shape.value)
        return f"{name}, with a given shape of {shape}. Whether it fits is not checked."
    if stress := status.stress:
        checks = stress_checks(stress) or "The line and the common scatter could not be checked."
        return (
            f"{name.capitalize()}, under {laws(stress)}. Every level is taken to "
            "share the scatter and the cause of failure. That the law holds as far as the use "
            "level cannot be checked without failures there. "
            f"{'The model does not fit. ' if misfit(status) else ''}{checks}"
        )
    if check is None:
        return f"The estimates assume the {name}. Whether it fits could not be checked."
    if check.fits:
        return (
            f"The estimates assume the {name}. A check of the fit finds nothing against it "
            f"(p-value {p_value(check.p)}), which does not prove it right."
        )
    return f"The data depart from the {name} (p-value {p_value(check.p)})."


def _on_the_population(status: Status) -> str:
    which = "The specimens of each group" if status.groups else "The specimens"
    if any(part.stress for part in status.groups.values() or [status]):
        which += ", but for their stress,"
    columns = unused_columns(status) if status.unused_columns else ""
    return (
        f"{which} are taken to be alike, and typical of the product. Differences that the files "
        f"do not record cannot be checked. {columns}"
    ).strip()


def _on_the_survivors(assessment: Assessment) -> str:
    setup, specimens = assessment.setup, assessment.specimens
    if setup.planned is None:
        return "The number of specimens was not set, so whether all are reported is not checked."
    unnamed = sum(
        each.count
        for each in specimens
        if not each.name and each.state is not State.FAILED and each.age == assessment.status.age
    )
    text = (
        f"All {setup.planned:,} specimens are counted, those that have not failed up to their ages."
    )
    if setup.clock == "shared" and unnamed:
        text += f" Of these, {unnamed:,} with no name are taken to have run to the highest age."
    return text
