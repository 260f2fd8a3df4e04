"""What a person would read on a page or in a plot."""

import re
from base64 import b64decode
from xml.etree import ElementTree

from markupsafe import Markup

from lifemon.problems.text import Reader
from lifemon.reports.html.pages import report_values
from lifemon.reports.templating import fill


def words(html):
    body = re.sub(r"<(style|head)>.*?</\1>", "", html, flags=re.DOTALL)
    return Markup(re.sub(r"</t[dh]>", " ", body)).striptags()


def undrawn(assessment, templates=None):
    """The report, without the seconds that its plots take."""
    values = report_values(assessment, lambda name, group: "data:,", Reader.REPORT)
    return fill("report.html", templates, **values)


def unfolded(html):
    """Without what lies in a fold."""
    innermost = r"(?s)<details[^>]*>(?:(?!<details).)*?</details>"
    return unfolded(re.sub(innermost, "", html)) if "<details" in html else html


def lettering(svg):
    texts = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return [each.text for each in texts]


def plots(html):
    """The lettering of each embedded plot, by its id."""
    images = re.findall(r'<img id="([^"]+)" src="data:image/svg\+xml;base64,([^"]+)"', html)
    return {name: lettering(b64decode(content)) for name, content in images}
