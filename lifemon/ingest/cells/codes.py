"""Status cells that are codes rather than words: 1 and 0, yes and no."""

import re

from lifemon.lexicon.vocabulary import outcome_word
from lifemon.records.observation import folded

_WHOLE = re.compile(r"(-?[0-9]{1,9})(?:[.,]0*)?(?:e\+?0+)?")


def code(text: str) -> str:
    """A status as it is compared with the configured codes."""
    text = folded(text)
    whole = _WHOLE.fullmatch(text)
    return str(int(whole[1])) if whole else " ".join(text.split()).removesuffix(".") or text


def truth(text: str) -> bool | None:
    return {"1": True, "0": False, "yes": True, "no": False}.get(outcome_word(text) or code(text))


def is_bare_code(text: str) -> bool:
    return truth(text) is not None or _WHOLE.fullmatch(code(text)) is not None
