from playwright.sync_api import expect

from tests.lab import SPRINGS, springs
from tests.reports import cases
from tests.reports.browser import broken_images, scrolls_sideways

SLOW = 30_000  # milliseconds: a limit for a busy machine, not a measure of speed


def test_the_open_dashboard_goes_from_continue_to_stop_when_a_row_is_appended(page, sqlite_lab):
    lab = sqlite_lab.configure(tail='[web]\nlisten = "127.0.0.1:0"').write("log.csv", springs(9))
    with lab.daemon() as daemon:
        page.goto(daemon.url)
        expect(page.get_by_text("9 of 25 failed")).to_be_visible(timeout=SLOW)
        page.get_by_role("link", name="t", exact=True).click()
        page.wait_for_load_state()
        expect(page.locator("#verdict")).to_contain_text("Continue the test")
        page.get_by_text("Kaplan-Meier table").click()
        old_plot = page.get_attribute("#survival", "src")

        lab.append("log.csv", SPRINGS[9])
        expect(page.locator("#verdict")).to_contain_text("Stop the test", timeout=SLOW)
        assert page.title().startswith("Stop the test")
        expect(page.get_by_text("Greenwood errors")).to_be_visible()
        expect(page.locator("img[data-next]")).to_have_count(0, timeout=SLOW)
        assert page.get_attribute("#survival", "src") != old_plot
        assert broken_images(page) == []
        assert not scrolls_sideways(page)
        assert page.complaints == []


def test_the_page_says_when_contact_is_lost_and_when_it_is_back(site, page):
    with site.serving(token="secret") as server:
        page.goto(f"{server.url}/?token=secret")
        alarm = page.get_by_text("No contact with lifemon since")
        expect(alarm).to_be_hidden()
        server.stop()
        expect(alarm).to_be_visible(timeout=SLOW)
        site.publish(cases.no_data())
        server.start()
        expect(page.get_by_text("Door hinges")).to_be_visible(timeout=SLOW)
        expect(alarm).to_be_hidden()


def test_every_page_fits_a_phone_and_shows_markup_as_typed(site, page):
    odd = cases.markup()
    rows = cases.drawn(2, 1, 10, 100, cases.MARKUP)
    site.publish(odd, cases.entries(rows))
    site.fail_to_deliver("odd")
    with site.serving() as server:
        for path in ("/", "/problems", "/tests/odd", "/tests/odd/ledger", "/deliveries"):
            page.goto(server.url + path)
            assert cases.MARKUP in page.inner_text("main") or path == "/deliveries"
            assert not scrolls_sideways(page)
            assert broken_images(page) == []
        assert page.complaints == []
