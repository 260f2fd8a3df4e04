"""Each guide's numbered steps, done in Chromium just as they are written."""

import re
import shutil
from pathlib import Path

import pytest

from tests.reports.browser import PHONE
from tests.web.opened import opened
from tests.web.person import Person

DOCS = Path(__file__).parents[2] / "docs"
ACTION = re.compile(
    r"(?i:(press|choose|open)) \*\*(.+?)\*\*"
    r"|(?i:under) \*\*(.+?)\*\*, (?:enter|pick) `(.+?)`|“(.+?)”|\*\*"
)


def follow(guide, person):
    for step in re.findall(r"(?m)^\d+\. (.*(?:\n +\S.*)*)", guide):
        for found in ACTION.finditer(" ".join(step.split())):
            verb, words, label, text, seen = found.groups()
            assert found[0] != "**", f"this step has words in bold that are no action: {step}"
            if verb:
                actions = {"press": person.press, "choose": person.choose, "open": person.unfold}
                actions[verb.lower()](words)
            elif label:
                person.enter(label, text)
            else:
                person.sees(seen)


@pytest.mark.parametrize("name", ["bench", "sn", "cells"])
def test_a_guide_leads_from_an_empty_folder_to_a_pdf(name, page, tmp_path):
    guide, lab = (DOCS / f"guide-{name}.md").read_text("utf-8"), tmp_path / "lab"
    if name != "bench":  # which is done at the rig, on a phone
        page.set_viewport_size({"width": 1200, "height": 800})
    with opened(lab) as process:
        for example in re.findall(r"\]\((examples/\w+)\)", guide):
            shutil.copytree(DOCS / example, lab / Path(example).name)
        assert process.link, process.said()
        page.goto(process.link)
        follow(guide, person := Person(page))
        assert [each[:5] for each in person.downloads] == [b"%PDF-"]
        page.set_viewport_size(PHONE)
        page.reload()
        Person(page).check()
        assert page.complaints == []
        assert "Traceback" not in process.said()
