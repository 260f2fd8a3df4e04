"""A requirement's age that falls between a sound reading and one beyond the limit."""

from collections.abc import Iterator, Sequence

from lifemon.records.measurements import SpecimenPath
from lifemon.records.observation import State
from lifemon.records.problem import Doubt, new_doubt
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen
from lifemon.wording import listed, measured, with_unit


def check_readings(
    paths: Sequence[SpecimenPath], specimens: Sequence[Specimen], setup: Setup
) -> Iterator[Doubt]:
    """Counted at the later reading, such a specimen would seem to have met the requirement."""
    if (requirement := setup.stop.requirement) is None:
        return
    age = requirement.at_least
    later = {
        (path.specimen, path.group, path.ages[-1])
        for path in paths
        if path.crossed
        and path.state is State.FAILED
        and path.limit.between is None
        and (0, *path.ages)[-2] < age < path.ages[-1]
    }
    # A person may have entered the true age.
    unsure = [s for s in specimens if (s.name, s.group, s.age) in later] if later else []
    if names := sorted(each.name for each in unsure if each.last_ok is None):
        yield new_doubt(
            ("between readings", age, *names),
            f"{listed(names)}: last seen sound before the required "
            f"{with_unit(measured(age), setup.unit)}, and first seen beyond the limit after it, so "
            "the failure may have come too early. To count it as failed between the two, set "
            "`between = true` in `fails_when`; if the later age is known to be right, set "
            "`between = false`.",
        )
