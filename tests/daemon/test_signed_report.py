"""From a customer's requirement to the report that is signed."""

import hashlib
from operator import call

from lifemon.alerts.message import Message
from lifemon.records.ledger import Entry, EntryKind
from lifemon.service.report_scheduler import ReportScheduler
from tests.lab import HEADER, SHARED, command, springs, until
from tests.pdf_text import text_of


def test_twelve_specimens_pass_r90_c90_at_675_hours_and_not_at_674(sqlite_lab, mailbox):
    lab = sqlite_lab
    sized = command("size", "R90/C90", 500, "--specimens", 12, "--assumed-shape", 2, "--unit", "h")
    assert "run 12 specimens to 674.8 h" in sized.out
    lines = sized.out.partition("[tests.NAME]\n")[2].replace("NAME", "t")
    lab.configure(
        f'clock = "shared"\nnotify = "lab"\nstop_file = "STOP"\nreport.customer = "Škoda"\n{lines}',
        top='scan_every = "100ms"',
        tail=f'[recipients]\nlab = "lab@example.com"\n{mailbox.table()}',
    )
    lab.write("log.csv", HEADER + "".join(f",{age},running\n" for age in (300, 500, 600, 674)))

    with lab.daemon() as daemon:
        status = until(lambda: (now := daemon.store.status("t")).age == 674 and now)
        assert status.verdict.state == "continue"
        assert "B10 is at least 499 h" in status.verdict.reason
        assert "it will pass at 674.8 h" in status.verdict.reason
        assert not (lab.folder / "STOP").exists()

        lab.append("log.csv", ",675,running\n")
        until(lambda: mailbox.mails and (lab.folder / "STOP").exists())
        assert lab.run("decide", "t", "stop", "--why", "the plan is complete").code == 0
        until(lambda: mailbox.mails[1:], 120)

    assert [mail["Subject"] for mail in mailbox.mails] == [
        "STOP, passed: t",
        "Final report, passed: t",
    ]
    (attached,) = mailbox.mails[1].iter_attachments()
    assert attached.get_content() == (lab.folder / "reports" / "t.pdf").read_bytes()
    assert lab.run("report", "t", "--pdf", lab.folder / "signed.pdf").code == 0
    for pdf in (attached.get_content(), (lab.folder / "signed.pdf").read_bytes()):
        text = text_of(pdf)
        for said in (
            "Customer Škoda",
            "Passed: R90/C90 at 500 h is demonstrated",
            "B10 is at least 500 h with 90 % confidence",
            "suspended 12 675",
            "the plan is complete",
            hashlib.sha256((lab.rig / "log.csv").read_bytes()).hexdigest(),
        ):
            assert said in text


def mailing(lab, more=""):
    recipients = '[recipients]\nlab = ["lab@example.com", "http://127.0.0.1:9/never-sent"]\n'
    mail = '[mail]\nhost = "127.0.0.1"\nport = 9\nsender = "lifemon@example.com"\n'
    lab.configure(f'{SHARED}\nnotify = "lab"\n{more}', tail=recipients + mail)
    lab.write("log.csv", springs(1)).step()
    return lab


def finals(lab):
    """After a pass, and as a daemon that has just started would queue them."""
    lab.step()
    ReportScheduler(lab.commands.config, lab.store, lab.clock, call).serve()
    return [each for each in lab.store.outbox.pending() if each.kind == "final"]


def test_each_closing_is_mailed_once_and_only_by_mail(lab):
    assert not finals(mailing(lab))
    lab.run("close", "t")
    assert [each.label for each in finals(lab) and finals(lab)] == ["lab@example.com"]
    lab.run("reopen", "t")
    lab.run("close", "t")
    assert len(finals(lab)) == 2


def test_a_test_that_an_earlier_release_closed_is_not_mailed(sqlite_lab):
    mailing(sqlite_lab).commands.enter("t", [Entry(kind=EntryKind.CLOSED)])
    assert not finals(sqlite_lab)


def test_a_missing_logo_does_not_cost_the_mail(sqlite_lab):
    mailing(sqlite_lab, 'report.logo = "gone.png"').run("close", "t")
    (delivery,) = finals(sqlite_lab)
    message = Message.from_json(sqlite_lab.store.outbox.message(delivery))
    assert "Signatures" in text_of(message.documents["t.pdf"])
