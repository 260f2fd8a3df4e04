"""Gives every problem, note and remedy other words.

`pytest -p tests.problems.rewording` runs the tests so, all but those marked `wording`.
"""

import codecs
from dataclasses import replace

import pytest

from lifemon.problems import text
from lifemon.problems.facts import RowFacts
from lifemon.problems.kind import StoredText, every_kind


def _other(words):
    return codecs.encode(words, "rot13")


def reword(patch):
    def wrap(owner, name, change):
        own = getattr(owner, name)
        patch.setattr(owner, name, lambda *values: change(own(*values)))

    def remedies(found):
        # Not a change that undoes itself, since one kind may pass on another's remedies.
        return (replace(r, when=r.when and "it is so", do=r.do and "act") for r in found)

    for kind in set(every_kind().values()) - {StoredText}:
        patch.setattr(kind, "says", lambda self: f"Something is {_other(self.kind)}.")
        wrap(kind, "remedies", remedies)
    wrap(text, "_in_a_terminal", _other)
    wrap(text, "_on_a_page", _other)


def reword_rows(patch):
    """Also how a row is told, which many other messages share."""
    patch.setattr(RowFacts, "__str__", lambda self: "some row")


@pytest.fixture(autouse=True)
def _reworded(request, monkeypatch):
    if not request.node.get_closest_marker("wording"):
        reword(monkeypatch)
