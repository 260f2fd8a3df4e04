import json
import pickle
from dataclasses import asdict, replace

from lifemon.reports.content.news import LastReported, as_reported
from lifemon.reports.digest import MOST_ATTACHED, render_digest
from tests.reports import cases
from tests.reports.browser import scrolls_sideways
from tests.reports.page_text import words


def digest(current, *before):
    previous = {each.status.test: as_reported(each.status) for each in before}
    return render_digest(current, previous, now=cases.NOW)


def test_the_mail_gives_each_test_a_few_lines_then_the_changes_then_a_plot():
    mail = digest([cases.no_data(), cases.stop()], cases.no_data(), cases.springs(6))
    assert mail.subject == "Life test report: 1 at a stop, 1 waiting"
    lines = next(each for each in mail.text.split("\n\n") if each.startswith("Leaf springs"))
    for fact in ("Stop the test", "10 of 25 failed", "29 × 1000 km", "bounds 11 to 44", "2027"):
        assert fact in lines
        assert fact in words(mail.html)
    for text in (mail.text, words(mail.html)):
        changes = text.partition("Since the last report")[2]
        assert "from “Continue the test” to “Stop the test”" in changes
        assert "4 new failures" in changes
        assert "from 41 to 75 × 1000 km" in changes
        assert "Door hinges" not in changes

    ((content_id, image),) = mail.images.items()
    assert image.startswith(b"\x89PNG")
    assert f'src="cid:{content_id}"' in mail.html
    assert "<svg" not in mail.html
    assert "data:" not in mail.html
    assert list(mail.attachments) == ["springs.html", "empty.html"]
    assert "Stable at 10 failures" in mail.attachments["springs.html"]
    assert pickle.loads(pickle.dumps(mail)) == mail


def test_a_snapshot_that_went_through_json_shows_no_change():
    kept = json.loads(json.dumps(asdict(as_reported(cases.one_failure().status))))
    mail = render_digest([cases.one_failure()], {"one": LastReported(**kept)}, now=cases.NOW)
    assert "Nothing has changed." in mail.text


def test_a_verdict_in_other_words_is_no_change():
    kept = replace(as_reported(cases.one_failure().status), verdict="Carry on")
    mail = render_digest([cases.one_failure()], {"one": kept}, now=cases.NOW)
    assert "Nothing has changed." in mail.text


def test_a_first_mail_claims_no_changes_and_no_plot_without_data():
    mail = digest([cases.no_data()])
    assert "Since the last report" not in mail.text + mail.html
    assert mail.images == {}
    assert "cid:" not in mail.html


def test_corrections_problems_and_new_tests_are_changes():
    now = cases.springs(1, problems=cases.unreadable(1))
    text = digest([now, cases.no_data()], cases.springs(3)).text
    assert "2 failures taken back." in text
    assert "Open problems went from 0 to 1." in text
    assert "Door hinges: New in this report." in text


def test_a_mail_of_many_tests_lists_all_and_attaches_some():
    empty = cases.no_data()
    tests = [replace(empty, status=replace(empty.status, test=f"t{n}")) for n in range(30)]
    mail = digest(tests)
    assert mail.text.count("Waiting for data") == 30
    assert len(mail.attachments) == MOST_ATTACHED
    assert f"first {MOST_ATTACHED} tests are attached" in words(mail.html)


def test_markup_shows_as_typed_on_a_phone(page):
    mail = digest([cases.markup()])
    title = f"{cases.MARKUP}\nsecond line"
    assert title in mail.text
    assert f"{cases.MARKUP} second line" in mail.subject
    page.set_content(mail.html)
    assert title in page.inner_text("body")
    assert not scrolls_sideways(page)
