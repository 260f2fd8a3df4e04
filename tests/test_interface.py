"""What has been released keeps working, and nothing becomes public by accident.

interface.txt has a line for each public thing. Add lines to it; never take one out.
"""

import dataclasses
import inspect
import re
import types
import typing
from pathlib import Path

import pytest
import typer.main
from pydantic import BaseModel

import lifemon
from lifemon.assess.analyses.modes import ModeAnalysis
from lifemon.cli.main import app
from lifemon.config.model import Config
from lifemon.files import TEMPLATES
from lifemon.problems.problem import Problem
from lifemon.records.status import Status, Verdict
from lifemon.reports import templating
from tests.lab import SHARED, command, springs, until
from tests.reports import cases
from tests.web.site import Site

PINNED = (Path(__file__).parent / "interface.txt").read_text("utf-8").splitlines()
# The status carries facts, which are lifemon's own business, and shows them in words.
PRIVATE = {
    Status: {"noted", "watched"},
    Verdict: {"objections", "details"},
    Problem: {"facts", "advice", "more_lines", "since", "watched"},
    ModeAnalysis: {"noted"},
}
Remedy = dataclasses.make_dataclass(
    "Remedy", dict.fromkeys(("label", "settings", "counts"), str).items()
)
WORDED = {Status: {"notes": str}, Problem: {"message": str, "kind": str, "remedies": Remedy}}


def commands():
    root = typer.main.get_command(app)
    for name, each in {"": root, **root.commands}.items():
        yield f"lifemon {name}".strip()
        arguments = [p for p in each.params if not p.opts[0].startswith("-")]
        for place, argument in enumerate(arguments, 1):
            yield f"lifemon {name} argument {place}{' required' * argument.required}"
        for option in (p for p in each.params if p not in arguments):
            for flag in option.opts:
                yield " ".join(f"lifemon {name} {flag}{' required' * option.required}".split())


def keys(annotation, path=""):
    """The dotted keys of a settings table or a dataclass, and the words that they may hold."""
    if typing.get_origin(annotation) is typing.Literal:
        yield from (f"{path} = {word}" for word in typing.get_args(annotation))
    elif typing.get_origin(annotation) is typing.Annotated:
        yield from keys(typing.get_args(annotation)[0], path)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for key, field in annotation.model_fields.items():
            inner = f"{path}.{key}".lstrip(".")
            yield inner + " required" * field.is_required()
            yield from keys(field.annotation, inner)
    elif dataclasses.is_dataclass(annotation):
        hints = typing.get_type_hints(annotation) | WORDED.get(annotation, {})
        for key, hint in hints.items():
            if key in PRIVATE.get(annotation, ()):
                continue
            inner = f"{path}.{key}".lstrip(".")
            yield inner
            if key != "groups":  # each is a whole status document
                yield from keys(hint, inner)
    else:
        for inner in typing.get_args(annotation):
            yield from keys(inner, path)


def parameters(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values(), 1):
        by_place = f" at {place}" * (each.kind is each.POSITIONAL_OR_KEYWORD)
        required = each.default is each.empty and each.kind is not each.VAR_KEYWORD
        if each.name != "self":
            yield f"{name}({each.name}){by_place}{' required' * required}"


def members(name, kind):
    yield from (f"{name}.{key}" for key in keys(kind) if "." not in key)
    for key, member in vars(kind).items():
        if not key.startswith("_") and key not in PRIVATE.get(kind, ()):
            yield f"{name}.{key}"
            if isinstance(member, types.FunctionType):
                yield from parameters(f"{name}.{key}", member)


def python_names():
    for name in lifemon.__all__:
        thing = getattr(lifemon, name)
        yield name
        if isinstance(thing, type) and issubclass(thing, Exception):
            yield from (f"{name} is a {base.__name__}" for base in thing.__bases__)
            continue
        yield from parameters(name, thing)
        result = thing if isinstance(thing, type) else typing.get_type_hints(thing)["return"]
        (kind,) = typing.get_args(result)[:1] or [result]
        yield from members(f"{name}()", kind)


def template_names():
    environment = templating._environment(None, frozenset())
    for kind, known in (("filter", environment.filters), ("function", environment.globals)):
        ours = (name for name, each in known.items() if each.__module__.startswith("lifemon"))
        yield from (f"{kind} {name}" for name in ours)
    yield from (path.relative_to(TEMPLATES).as_posix() for path in TEMPLATES.rglob("*.*"))


def pinned(kind):
    return {line.removeprefix(f"{kind}: ") for line in PINNED if line.startswith(f"{kind}: ")}


def assert_pinned(kind, present):
    lost, added = pinned(kind) - set(present), set(present) - pinned(kind)
    assert not lost, "a released name is gone or changed"
    lines = "\n".join(f"{kind}: {line}" for line in sorted(added))
    assert not added, f"if these are meant to be public, add them to interface.txt:\n{lines}"


@pytest.mark.parametrize(
    ("kind", "present"),
    [
        ("command", commands),
        ("setting", lambda: keys(Config)),
        ("python", python_names),
        ("status", lambda: keys(typing.get_type_hints(lifemon.analyze)["return"])),
        ("template", template_names),
    ],
)
def test_names(kind, present):
    assert_pinned(kind, list(present()))


def test_routes_and_metrics(sqlite_lab):
    site = Site(sqlite_lab.store)
    site.publish(cases.stop())
    rules = site.app().url_map.iter_rules()
    routes = [f"{method} {rule}" for rule in rules for method in rule.methods - {"HEAD", "OPTIONS"}]
    assert_pinned("route", routes)
    gauges = re.findall(r"(?m)^(\w+)(?:\{(.*)\})? ", site.client().get("/metrics").text)
    labels = [" ".join([name, *re.findall(r"(\w+)=", text)]) for name, text in gauges]
    assert_pinned("metric", labels)


def test_the_keys_of_every_other_json_document(sqlite_lab, webhook):
    settings = SHARED + '\nnotify = "lab"\nstop_file = "stop.txt"'
    lab = sqlite_lab.configure(settings, tail=f'[recipients]\nlab = "{webhook.url}"')
    assert lab.write("a.csv", springs(10)).run("run", "--once").code == 0
    until(lambda: webhook.received)
    lab.append("a.csv", "X,x,F\n").step()
    plan = "plan --specimens 5 --shape 2 --scale 9 --runs 3 --json"
    stop_file = (lab.folder / "stop.txt").read_text()
    documents = {
        "events": lab.run("events", "t", "--json").json[0],
        "problems": lab.run("problems", "t", "--json").json[0],
        "status": lab.run("status", "t", "--json").json,
        "plan": command(*plan.split()).json,
        "webhook": webhook.received[0],
        "stop file": re.findall(r'"(\w+)":', stop_file),
    }
    assert not PRIVATE[Verdict] & documents["status"]["verdict"].keys()
    assert "facts" not in documents["webhook"]["status"]
    assert_pinned("json", [f"{name} {key}" for name, each in documents.items() for key in each])
