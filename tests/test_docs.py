"""The manual covers the whole public surface, and its examples work."""

import re
import tomllib
from pathlib import Path
from typing import get_args

import pytest
import typer.main
from pydantic import BaseModel

import lifemon
from lifemon.cli.main import app
from lifemon.config.load import load
from lifemon.config.model import Config
from lifemon.files import TEMPLATES

ROOT = Path(__file__).parents[1]
PAGES = {page: page.read_text("utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
COMMANDS = PAGES[ROOT / "docs" / "commands.md"]


def blocks(language):
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page, text in sorted(PAGES.items())
        for number, code in enumerate(re.findall(rf"(?ms)^```{language}\n(.*?)^```", text))
    ]


def keys_of(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for key, field in annotation.model_fields.items():
            yield key
            yield from keys_of(field.annotation)
    for inner in get_args(annotation):
        yield from keys_of(inner)


def undocumented(names, text):
    words = set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`\n]+)`", text))))
    return sorted(set(names) - words)


def loaded(text, folder):
    (folder / "lifemon.toml").write_text(text, encoding="utf-8")
    return load(
        folder / "lifemon.toml",
        environment={v: f"https://example.com/{v}" for v in re.findall(r"\w+", text)},
    )


@pytest.mark.parametrize(("name", "command"), typer.main.get_command(app).commands.items())
def test_every_command_and_option_is_documented_with_an_example(name, command):
    options = [word for each in command.params for word in each.opts if word.startswith("--")]
    assert f"`lifemon {name}" in COMMANDS
    assert undocumented(options, COMMANDS) == []
    assert f"Example: lifemon {name}" in command.help


def test_every_configuration_key_is_documented():
    keys = set(keys_of(Config))
    assert {"min_failures", "fails_when", "ca_file"} <= keys
    assert undocumented(keys, "".join(PAGES.values())) == []


def test_every_key_of_the_status_document_and_every_python_name_is_documented():
    document = lifemon.analyze(lifemon.LifeData([16, 23, 24])).to_dict()
    assert {"verdict", "problems", "undelivered"} <= document.keys()
    assert undocumented(document, COMMANDS) == []
    assert [name for name in lifemon.__all__ if name not in "".join(PAGES.values())] == []


@pytest.mark.parametrize("text", blocks("toml"))
def test_every_documented_configuration_loads(text, tmp_path):
    """A fragment gets what every test needs."""
    if "tests" not in tomllib.loads(text):
        text += "[tests.example]\n"
    for name, test in tomllib.loads(text)["tests"].items():
        needs = {"clock": '"shared"', "specimens": 25, "sources": '[{ folder = "rig" }]'}
        lines = "".join(f"{key} = {value}\n" for key, value in needs.items() if key not in test)
        table = f"[tests.{name}]\n"
        text = text.replace(table, table + lines) if table in text else text + table + lines
    assert loaded(text, tmp_path).tests


def test_the_starter_loads_with_every_suggestion_taken_and_so_does_the_containers(tmp_path):
    starter = (TEMPLATES / "lifemon.toml").read_text("utf-8")
    config = loaded(re.sub(r"(?m)^# (?=\[|\w+ = )", "", starter), tmp_path)
    assert config.web and config.mail and config.schedules and config.tests["example"].stop.age
    assert loaded((ROOT / "deploy" / "lifemon.toml").read_text("utf-8"), tmp_path).web.token


@pytest.mark.parametrize("code", blocks("python"))
def test_every_python_example_runs_and_prints(code, capsys):
    exec(code, {})
    assert capsys.readouterr().out or "print" not in code


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        headings = re.findall(r"(?m)^#+ (.+)", PAGES.get(target, ""))
        anchors = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
        assert not anchor or anchor in anchors, (file, anchor)


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)", PAGES[ROOT / "README.md"]))
    assert linked == {page.name for page in ROOT.glob("docs/*.md")}


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.stem)
def test_every_file_of_the_project_that_is_named_exists(page):
    named = re.findall(r"`((?:lifemon|tests|deploy|benchmarks)/[\w./-]+)`", PAGES[page])
    assert [each for each in named if not (ROOT / each).exists()] == []
