from operator import call

from lifemon.service.report_scheduler import ReportScheduler
from tests.lab import SHARED, SPRINGS, Lab, springs, until
from tests.receivers import free_port


def test_a_standby_takes_over_when_the_owner_is_killed(tmp_path, postgres, webhook):
    lab = Lab(tmp_path, postgres).write("a.csv", springs(5))
    lab.configure(SHARED + '\nnotify = "lab"', tail=f'[recipients]\nlab = "{webhook.url}"')
    with lab.process(ready="L05") as owner, lab.process(ready="standing by") as standby:
        lab.append("a.csv", SPRINGS[5])
        owner.kill()
        lab.append("a.csv", "".join(SPRINGS[6:10]))
        until(lambda: webhook.received and not lab.store.outbox.pending())
        assert "taking over" in standby.log()
    ages = [entry.observation.age for entry in lab.store.entries("t") if entry.observation]
    lab.restart()
    assert (ages, webhook.kinds()) == ([16, 23, 24, 27, 35, 41, 59, 64, 75, 75], ["stop"])


def test_each_daemon_keeps_its_own_rigs_and_only_one_sends(tmp_path, postgres, webhook):
    here, there = Lab(tmp_path / "here", postgres), Lab(tmp_path / "there", postgres)
    for lab in (here, there):
        lab.configure(SHARED + '\nnotify = "lab"', tail=f'[recipients]\nlab = "{webhook.url}"')
    there.file.write_text(there.file.read_text().replace("tests.t", "tests.u"))
    webhook.answering.clear()  # so that both find the alerts waiting
    with here.daemon() as first, there.daemon() as second:
        here.write("a.csv", springs(10))
        there.write("a.csv", springs(11))
        until(lambda: len(first.store.outbox.pending()) == 2 and webhook.requests)
        webhook.answering.set()
        until(lambda: not first.store.outbox.pending())
        assert first.store.tests() == second.store.tests() == ["t", "u"]
    assert sorted(body["test"] for body in webhook.requests) == ["t", "u"]
    assert here.run("status", "u", "--json").json["counts"]["failed"] == 11


def test_one_daemon_leaves_anothers_waiting_reports_alone(tmp_path, postgres):
    here, there = Lab(tmp_path / "here", postgres), Lab(tmp_path / "there", postgres)
    for lab, hour in ((here, 7), (there, 8)):
        recipients = f'[recipients]\nhead = "http://127.0.0.1:{free_port()}/"\n'
        lab.configure(tail=f'{recipients}[[schedules]]\ncron = "0 {hour} * * *"\nto = "head"')
    for _ in range(2):
        ReportScheduler(here.commands.config, here.store, here.clock, call).serve()
        here.clock.advance(days=1)
    waiting = here.store.outbox.pending()
    assert there.run("run", "--once").code == 0
    assert (len(waiting), here.store.outbox.pending()) == (1, waiting)
    here.restart()
