"""What `lifemon check` finds, and whether a command printed it, in whatever words."""

from lifemon.config.load import load
from lifemon.service.check import check_files


def checked_files(lab):
    return check_files("t", load(lab.file), lab.clock.now())


def one_line(text):
    """Without the line breaks that a terminal adds."""
    return " ".join(text.split())
