"""Beside a requirement's verdict, its life has no bound but the one that it is judged by."""

import re

import pytest

from tests.lab import command
from tests.pdf_text import text_of


@pytest.mark.parametrize(
    ("life", "age", "judged", "two_sided"),
    # Two-sided, B10 is at least age × √(12 ln 0.9 / ln 0.05): 438 at 675, and 552 at 850.
    # The reliability at 500 is then at least 87.1 % and 91.7 %.
    [("R90/C90", 675, "at least 500", "438|87.1"), ("B10", 850, "at least 49", "552|91.7")],
)
def test_on_the_terminal_the_page_and_the_pdf(tmp_path, life, age, judged, two_sided):
    file, page, pdf = (tmp_path / name for name in ("a.csv", "a.html", "a.pdf"))
    file.write_text(f"age,status,count\n{age},S,12\n")
    rule = f"requirement = {{ life = '{life}', at_least = 500 }}"
    result = command(
        "analyze",
        file,
        "--assumed-shape",
        2,
        "--age",
        500,
        "--stop",
        rule,
        "--html",
        page,
        "--pdf",
        pdf,
    )
    words = re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", page.read_text("utf-8"))
    for text in (result.out, words, text_of(pdf.read_bytes())):
        assert judged in text
        assert "Awaits a decision" not in text
        assert not re.search(rf"\b({two_sided})\b", text)
