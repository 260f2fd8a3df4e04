"""What a person would read on a page or in a plot."""

import re
from base64 import b64decode
from xml.etree import ElementTree

from markupsafe import Markup


def words(html):
    body = re.sub(r"<(style|head)>.*?</\1>", "", html, flags=re.DOTALL)
    return Markup(re.sub(r"</t[dh]>", " ", body)).striptags()


def lettering(svg):
    texts = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return [each.text for each in texts]


def plots(html):
    """The lettering of each embedded plot, by its id."""
    images = re.findall(r'<img id="([^"]+)" src="data:image/svg\+xml;base64,([^"]+)"', html)
    return {name: lettering(b64decode(content)) for name, content in images}
