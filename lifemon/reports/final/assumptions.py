"""What the final report's result assumes, and whether that was checked."""

import re
from collections.abc import Iterator

from lifemon.assess.estimates import model_of
from lifemon.records.observation import State
from lifemon.records.setup import Setup
from lifemon.records.status import Assessment, Status
from lifemon.reports.final.document import Document
from lifemon.reports.phrases import misfit, unused_columns
from lifemon.reports.stress_phrases import laws, stress_checks
from lifemon.wording import measured, p_value

# A last sentence that tells the lab what to set is not for the customer.
_SETTING_HINT = re.compile(r"(?<=\.) Set `[^.]*\.$")


def write_assumptions(document: Document, assessment: Assessment) -> None:
    status, setup = assessment.status, assessment.setup
    document.heading("Assumptions and checks")
    facts = list(_on_the_plan(setup))
    for name, part in (status.groups or {"": status}).items():
        if finding := _on_the_model(part, setup):
            facts.append((f"Life model, {name}" if name else "Life model", finding))
    facts += [
        ("One population", _on_the_population(status)),
        ("Survivors", _on_the_survivors(assessment)),
        ("Clock", _on_the_clock(setup)),
    ]
    document.facts(facts)
    if status.problems:
        document.subheading("Open problems")
    for problem in status.problems:
        document.paragraph(str(problem), bullet=True)
    notes = [*status.notes, *(f"{g}: {n}" for g, part in status.groups.items() for n in part.notes)]
    if notes:
        document.subheading("Notes")
    for note in (_SETTING_HINT.sub("", each) for each in notes):
        document.paragraph(re.sub(r"`([^`]+)`", r"“\1”", note), bullet=True)


def _on_the_plan(setup: Setup) -> Iterator[tuple[str, str]]:
    fixed = setup.stop.requirement and setup.stop.requirement.goal
    if fixed and setup.given_shape:
        yield (
            "The plan",
            f"Its duration rests on a Weibull shape of {measured(setup.given_shape)}, which "
            "was given and not measured.",
        )
    elif fixed:
        yield "The plan", "It is judged by the count of failures, and assumes no distribution."


def _on_the_model(status: Status, setup: Setup) -> str | None:
    name, check = model_of(setup).name, status.fit_check
    if status.fit is None:
        return None
    if status.fit.shape_is_assumed:
        shape = measured(status.fit.shape.value)
        return f"{name}, with a given shape of {shape}. Whether it fits is not checked."
    if stress := status.stress:
        checks = stress_checks(stress) or "The line and the common scatter could not be checked."
        return (
            f"{name[0].upper()}{name[1:]}, under {laws(stress)}. Every level is taken to "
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


def _on_the_clock(setup: Setup) -> str:
    kind = (
        "All specimens age together" if setup.clock == "shared" else "Each specimen has its own age"
    )
    return f"{kind}. Ages are as reported: the rig’s calibration is not checked here."
