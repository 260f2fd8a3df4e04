"""The plain questions about a test, to its settings and back."""

import re
from collections.abc import Sequence

from lifemon.config.editing import Tables
from lifemon.errors import InputError
from lifemon.records.requirement import ReliabilityGoal
from lifemon.records.stress import MOST_STRESSES
from lifemon.service.browser.draft import REPORT_KEYS, Draft, check_mail_address
from lifemon.settings import KeyPath
from lifemon.web.form import Form
from lifemon.web.source_form import put, stress_named

_RULES = ("stability", "precision", "requirement")
MOST_NEW_GROUPS = 4
_ENDS = ("low", "high")
_DEFAULT_STOP: Tables = {"stability": {}}


def to_fields(draft: Draft) -> Form:
    stop = _DEFAULT_STOP if draft.stop is None else draft.stop
    precision, required = stop.get("precision", {}), stop.get("requirement", {})
    goal, sizes = _goal(stop), draft.plain.get("specimens")
    values: dict[str, object] = {**draft.plain, **draft.report}
    if isinstance(sizes, dict):
        values |= {"specimens": None} | {f"size.{group}": n for group, n in sizes.items()}
    values |= {
        "goal": goal,
        "precision.life": precision.get("life", "B10"),
        "precision.ratio": precision.get("ratio", 3),
        "plan.life": "R90/C90",
        "plan.allowed_failures": 0,
        "requirement.life": "B10",
        **{f"{'plan' if goal == 'plan' else 'requirement'}.{k}": v for k, v in required.items()},
        "plan.assumed_shape": draft.plain.get("assumed_shape"),
        "stop.age": stop.get("age"),
        "stop.failures": stop.get("failures"),
        "notify": draft.notify,
        "addresses": ", ".join(draft.addresses),
        "stressed": "yes" if draft.stress else "no",
    }
    for index, (name, stress) in enumerate(draft.stress.items()):
        row = {"column": name, **stress, **dict(zip(_ENDS, stress.get("range", ()), strict=False))}
        values |= {
            f"stress.{index}.{key}": row.get(key) for key in ("column", "law", "use", *_ENDS)
        }
    return Form.showing(values)


def from_fields(form: Form, draft: Draft, groups: Sequence[str]) -> None:
    plain, is_new = draft.plain, not draft.began_with
    put(plain, "title", form.text("title", "Give the test a title." if is_new else None))
    put(plain, "unit", form.text("unit", "Say what ages are counted in." if is_new else None))
    if form["clock"] in ("shared", "own"):
        plain["clock"] = form["clock"]
    else:
        form.refuse("clock", "Say whether the specimens age together.")
    put(plain, "specimens", _specimens(form, groups))
    put(plain, "stations", form.count("stations") if form["clock"] == "own" else None)
    if (form["model"] or "weibull") != plain.get("model", "weibull"):
        plain["model"] = form["model"]
    shape = "plan.assumed_shape" if form["goal"] == "plan" else "assumed_shape"
    put(plain, "assumed_shape", form.number(shape))
    draft.report = {key: text for key in REPORT_KEYS if (text := form.text(key))}
    read_stresses(form, draft)
    _read_rules(form, draft)
    _read_recipients(form, draft)


def read_stresses(form: Form, draft: Draft) -> None:
    known = {each.get("column", name): (name, each) for name, each in draft.stress.items()}
    draft.stress = {}
    for index in range(MOST_STRESSES if form["stressed"] == "yes" else 0):
        missing = None if index else "Say what differs between the specimens."
        if heading := form.text(f"stress.{index}.column", missing):
            name, stress = known.get(heading) or stress_named(heading)
            draft.stress[name] = stress = stress | {
                "law": form[f"stress.{index}.law"] or stress["law"]
            }
            use = form.number(f"stress.{index}.use", "Give the level at which the part is used.")
            put(stress, "use", use)
            if f"stress.{index}.low" in form.values:
                fields = [f"stress.{index}.{end}" for end in _ENDS]
                both = "Give both ends." if any(form[each].strip() for each in fields) else None
                ends = [form.number(each, both) for each in fields]
                put(stress, "range", None if None in ends else ends)
    for source in draft.sources:
        levels = source.get("stress", {})
        put(source, "stress", {k: v for k, v in levels.items() if k in draft.stress} or None)


def field_of(path: KeyPath, draft: Draft) -> str:
    """The field that an error in the test's table belongs to."""
    is_plan = _goal(draft.stop or {}) == "plan"
    match path:
        case ("title" | "unit" | "clock" | "specimens" | "stations" as key,):
            return key
        case ("specimens", group):
            return f"size.{group}"
        case ("assumed_shape",):
            return "plan.assumed_shape" if is_plan else "assumed_shape"
        case ("stop", "age" | "failures" as key):
            return f"stop.{key}"
        case ("stop", "precision" | "requirement" as rule, key):
            return f"{'plan' if is_plan else rule}.{key}"
        case ("stop", *_):
            return "goal"
        case ("stress", *_):
            return "stressed"
    return ""


def _specimens(form: Form, groups: Sequence[str]) -> int | dict[str, int] | None:
    """`groups` are those that the files or the settings name."""
    fields = {group: f"size.{group}" for group in groups}
    for index in range(MOST_NEW_GROUPS):
        name, size = f"new_group.{index}", f"new_size.{index}"
        if group := form.text(name, "Name this group." if form[size].strip() else None):
            if group in fields:
                form.refuse(name, "Give each group a name of its own.")
            fields[group] = size
    needed = form["clock"] == "shared"
    if not fields:
        return form.count("specimens", "Say how many specimens there are." if needed else None)
    needed = needed or not groups or any(form[field].strip() for field in fields.values())
    sizes = {
        group: count
        for group, field in fields.items()
        if (count := form.count(field, f"Say how many specimens {group} has." if needed else None))
        is not None
    }
    if (total := form.count("specimens")) not in (None, sum(sizes.values())):
        form.refuse("specimens", f"The groups have {sum(sizes.values()):,} in all, not {total:,}.")
    return sizes or None


def _goal(stop: Tables) -> str:
    rules = [rule for rule in _RULES if rule in stop]
    if rules == ["requirement"] and re.match("(?i) *R", stop["requirement"].get("life", "")):
        return "plan"
    return "several" if len(rules) > 1 else next(iter(rules), "limit")


def _read_rules(form: Form, draft: Draft) -> None:
    """What a rule has in the file, and no field here, stays."""
    old, goal = _DEFAULT_STOP if draft.stop is None else draft.stop, form["goal"]
    stop: Tables = {}
    if goal == "several":
        stop = {rule: old[rule] for rule in _RULES if rule in old}
    elif goal == "stability":
        stop[goal] = old.get(goal, {})
    elif goal == "precision":
        stop[goal] = rule = dict(old.get(goal, {}))
        if (life := form.text("precision.life")) != rule.get("life", "B10"):
            put(rule, "life", life)
        put(rule, "ratio", form.number("precision.ratio", "Say how close the bounds must be."))
    elif goal in ("plan", "requirement"):
        stop["requirement"] = _requirement(form, goal)
        usual = {"life": "B10", "allowed_failures": 0}
        if usual | stop["requirement"] == usual | old.get("requirement", {}):
            stop["requirement"] = old.get("requirement", {})
    for limit, value in (
        ("age", form.number("stop.age")),
        ("failures", form.count("stop.failures")),
    ):
        put(stop, limit, value)
    if stop.keys() & {"age", "requirement"} and "specimens" not in draft.plain:
        form.refuse("specimens", "Say how many specimens there are.")
    if stop != old:
        draft.stop = stop


def _requirement(form: Form, goal: str) -> Tables:
    rule: Tables = {}
    put(rule, "life", form.text(f"{goal}.life", "Say what is required."))
    put(rule, "at_least", form.number(f"{goal}.at_least", "Give the age that is required."))
    if goal == "plan":
        put(rule, "allowed_failures", form.count("plan.allowed_failures"))
    try:
        if bool(ReliabilityGoal.read(rule.get("life", ""))) != (goal == "plan"):
            form.refuse(f"{goal}.life", f"Write it like {'R90/C90' if goal == 'plan' else 'B10'}.")
    except ValueError as error:
        form.refuse(f"{goal}.life", error)
    return rule


def _read_recipients(form: Form, draft: Draft) -> None:
    chosen = form.values.getlist("notify")
    if set(chosen) != set(draft.notify):
        draft.notify = chosen
    draft.addresses = re.findall(r"[^\s,;]+", form["addresses"])
    try:
        for address in draft.addresses:
            check_mail_address(address)
    except InputError as error:
        form.refuse("addresses", error)
