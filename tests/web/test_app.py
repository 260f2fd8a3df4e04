import re
from html import unescape

import pytest
from prometheus_client.parser import text_string_to_metric_families

from lifemon.web.views import LEDGER_ROWS
from tests.reports import cases
from tests.reports.page_text import lettering, words


def test_the_api_gives_the_status_documents(site):
    site.publish(cases.stop())
    site.publish(cases.no_data())
    client = site.client()
    assert client.get("/api/tests/springs").json == cases.stop().status.to_dict()
    assert [each["test"] for each in client.get("/api/tests").json] == ["empty", "springs"]
    missing = client.get("/api/tests/sprigs")
    assert missing.status_code == 404
    assert "sprigs" in missing.json["error"]


@pytest.mark.parametrize(
    "path",
    [
        "/tests/other",
        "/tests/other/ledger",
        "/reports/other.html",
        "/tests/empty/plots/survival.svg",
        "/tests/empty/plots/timeline.svg?group=old",
    ],
)
def test_what_does_not_exist_is_not_found(site, path):
    site.publish(cases.no_data())
    assert site.client().get(path).status_code == 404


def test_without_editing_every_route_only_reads(site):
    rules = site.app(editing=None).url_map.iter_rules()
    methods = {method for rule in rules for method in rule.methods}
    assert methods == {"GET", "HEAD", "OPTIONS"}


def test_health_fails_while_the_pipeline_is_stuck_and_pages_say_so(site):
    client = site.client()
    assert client.get("/healthz").status_code == 200
    site.stuck = "springs: its folder is not answering"
    assert client.get("/healthz").status_code == 503
    assert site.stuck in client.get("/healthz").text
    assert site.stuck in client.get("/").text
    assert "lifemon_healthy 0.0" in client.get("/metrics").text


def test_metrics_give_verdicts_counts_and_estimates(site):
    for case in (cases.stop, cases.no_data, cases.markup):
        site.publish(case())
    families = text_string_to_metric_families(site.client().get("/metrics").text)
    samples = {
        (each.name, *(each.labels[key] for key in sorted(each.labels))): each.value
        for family in families
        for each in family.samples
    }
    assert samples["lifemon_verdict", "stop", "springs"] == 1
    assert samples["lifemon_verdict", "stop", "empty"] == 0
    assert samples["lifemon_specimens", "running", "springs"] == 15
    assert samples["lifemon_problems", "odd"] == 1
    assert samples["lifemon_b10", "lower", "", "springs"] == pytest.approx(11, abs=0.5)
    assert ("lifemon_shape", "value", cases.MARKUP, "odd") in samples


@pytest.mark.plots
def test_a_page_waits_for_no_plot_and_each_is_drawn_once_for_each_assessment(site):
    site.publish(cases.groups())
    client = site.client()
    page = client.get("/tests/brackets").text
    assert site.drawings == 0
    address = unescape(re.search(r'id="trace-age-old" src="([^"]+)"', page)[1])
    for _ in range(2):
        assert "Age (cycles)" in lettering(client.get(address).data)
    assert site.drawings == 1
    site.publish(cases.groups())
    client.get(address)
    assert site.drawings == 2


def test_a_page_is_sent_again_only_when_it_has_changed(site):
    site.publish(cases.one_failure())
    client = site.client()
    known = {"If-None-Match": client.get("/tests/one").headers["ETag"]}
    site.publish(cases.no_data())
    assert client.get("/tests/one", headers=known).status_code == 304
    site.fail_to_deliver("one")
    assert client.get("/tests/one", headers=known).status_code == 200


def test_an_undelivered_alert_shows_until_it_arrives(site):
    site.publish(cases.stop())
    client, delivery = site.client(), site.fail_to_deliver("springs")
    site.fail_to_deliver(None, "report")
    assert "1 undelivered alert" in words(client.get("/").text)
    assert "1 undelivered report" in words(client.get("/").text)
    assert "Stop to lab@example.com: connection refused" in words(client.get("/tests/springs").text)
    assert "Not yet delivered" in client.get("/deliveries").text
    site.store.outbox.sent(delivery, cases.NOW)
    assert "undelivered" not in words(client.get("/tests/springs").text)
    assert "Sent after 2 attempts" in words(client.get("/deliveries").text)


def test_the_ledger_pages_through_every_entry_once(site):
    rows = cases.drawn(LEDGER_ROWS + 5, 2, 100, 1000)
    site.publish(cases.stop(), cases.entries(rows))
    client = site.client()
    newest = client.get("/tests/springs/ledger").text
    oldest = client.get(re.search(r'href="([^"]+)">Older', newest)[1]).text
    assert re.findall(r"(S\d+) failed", newest + oldest) == [row.specimen for row in rows[::-1]]
    assert "Older" not in oldest
    for before in ("x", "-3", "9" * 30):
        assert client.get(f"/tests/springs/ledger?before={before}").status_code == 200


def test_the_problems_page_names_file_and_line(site):
    site.publish(cases.hold())
    assert "rigs/track/log.csv, line 12:" in words(site.client().get("/problems").text)


def test_the_download_is_the_self_contained_report(site):
    site.publish(cases.one_failure())
    response = site.client().get("/reports/one.html")
    assert response.headers["Content-Disposition"] == "attachment"
    assert "data:image/svg+xml" in response.text
    assert "<script" not in response.text


def test_a_labs_templates_serve_the_dashboard_too_and_a_broken_one_is_named(site, tmp_path):
    folder = tmp_path / "templates"
    folder.mkdir()
    (folder / "lab.css").write_text("h1 { color: teal; }")
    (folder / "letterhead.html").write_text("{% if %}")
    client = site.app(templates=folder).test_client()
    assert "teal" in client.get("/style.css").text
    assert client.get("/").status_code == 500
    assert "letterhead.html fails at line 1" in client.get("/").text
