"""Doing what a problem advises, as a person who takes its first remedy would."""

import io
import json
import re
import shlex
from contextlib import redirect_stdout

import pytest

from lifemon.cli.main import app
from lifemon.problems.problem import ProblemsError
from lifemon.problems.settings import as_typed
from tests.lab import command

_REMEDY = re.compile(r"If [^`]*? set (`.*?); then: ([^.]*)")
_OPTION = re.compile(r'` \((--[a-z-]+(?: "[^"]*"| [^ )]+)?)\)')


def _analyze(*arguments):
    with redirect_stdout(io.StringIO()) as out:
        app(["analyze", *map(str, arguments), "--json"], standalone_mode=False)
    return json.loads(out.getvalue())


def refused(*arguments):
    """The problems for which `lifemon analyze` refuses its files."""
    with pytest.raises(ProblemsError) as raised:
        _analyze(*arguments)
    return raised.value.problems


def analyzed(file, *options):
    """The status document, if there is one, and the file's problems as a document has them."""
    try:
        status = _analyze(file, *options)
    except ProblemsError as error:
        return None, [each.to_dict() for each in error.problems]
    return status, [each for each in status["problems"] if each["file"]]


def tried(problems):
    """The settings of the remedies that were tried on the file, in their order."""
    return [each["settings"] for p in problems for each in p["remedies"] if each["counts"]]


def first_remedies(file, *options):
    """The settings that are taken, one after another, until none is offered."""
    taken = []
    while offered := tried(analyzed(file, *options, *_as_options(taken))[1]):
        taken.append(offered[0])
        assert len(taken) < 6, f"the advice goes round in a circle: {taken}"
    return taken


def follow(file, *options):
    """As `analyzed`, once no remedy is left to take."""
    return analyzed(file, *options, *_as_options(first_remedies(file, *options)))


def _as_options(taken):
    return [word for each in taken for word in _options(as_typed(each, with_options=True))]


def _options(text):
    return [word for option in _OPTION.findall(text) for word in shlex.split(option)]


def ask(file, *options):
    """For tests of wording: the status document, if any, and what is printed about the file."""
    result = command("analyze", file, *options, "--json")
    if result.code:
        assert result.code == 2, result.err
        return None, result.err
    status = json.loads(result.out)
    return status, "\n".join(each["message"] for each in status["problems"] if each["file"])


def remedies(text):
    """For tests of wording: each as the options to paste, and what it promises."""
    return [(_options(offer), promise) for offer, promise in _REMEDY.findall(text)]
