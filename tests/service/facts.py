"""A status's problems and notes without their words."""

from lifemon.problems.settings import toml


def facts_of(status, kind=object):
    """Those of its problems, or of its problems of one kind."""
    return [each.facts for each in status.problems if isinstance(each.facts, kind)]


def kinds_of(status):
    return [each.kind for each in status.problems]


def notes_of(status, kind):
    return [each for each in status.noted if isinstance(each, kind)]


def settings_of(problem):
    return [each.settings for each in problem.remedies if each.settings]


def keys_of(problem):
    """What its remedies leave to the lab to set."""
    return [each.key for each in problem.remedies if each.key]


def as_toml(settings):
    return "\n".join(f"{key} = {toml(value)}" for key, value in settings.items())
