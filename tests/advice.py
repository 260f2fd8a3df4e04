"""Doing what a message says, as a person who pastes its first remedy would."""

import json
import re
import shlex

from tests.lab import command

_REMEDY = re.compile(r"If [^`]*? set (`.*?); then: ([^.]*)")
_OPTION = re.compile(r'` \((--[a-z-]+(?: "[^"]*"| [^ )]+)?)\)')


def remedies(text):
    """Each as its options, and what it promises."""
    return [
        ([word for option in _OPTION.findall(offer) for word in shlex.split(option)], promise)
        for offer, promise in _REMEDY.findall(text)
    ]


def ask(file, *options):
    """The status document, if there is one, and the questions about the file."""
    result = command("analyze", file, *options, "--json")
    if result.code:
        assert result.code == 2, result.err
        return None, result.err
    status = json.loads(result.out)
    return status, "\n".join(each["message"] for each in status["problems"] if each["file"])


def follow(file, *options):
    """As `ask`, once no remedy is left to paste."""
    options = list(options)
    for _ in range(6):
        status, question = ask(file, *options)
        if not (offered := remedies(question)):
            return status, question
        options += offered[0][0]
    raise AssertionError(f"the advice goes round in a circle: {options}")
