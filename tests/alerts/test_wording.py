from tests.lab import HEADER, SHARED, springs

TYPED = "<b>A&B</b> $x$ {{ 7 * 7 }}"


def test_users_text_shows_as_typed(sqlite_lab):
    lab = sqlite_lab.configure(f'{SHARED}\ntitle = "{TYPED}\\nline"')
    lab.write("a.csv", f"{HEADER}{TYPED},5,F\n{TYPED},6,F\n").step()
    (alert,) = lab.alerts
    assert alert.subject.endswith(f"{TYPED} line")
    assert f"{TYPED} failed at 6" in alert.text


def test_a_labs_own_wording_is_used_and_a_broken_one_costs_no_alert(sqlite_lab):
    own = sqlite_lab.folder / "own" / "alerts"
    own.mkdir(parents=True)
    (own / "stop.txt").write_text(
        '{% extends "lifemon/alerts/stop.txt" %}'
        "{% block subject %}Halt {{ status.test }}{% endblock %}"
    )
    (own / "problem.txt").write_text("{{ nonsense.more }}")
    lab = sqlite_lab.configure(top='templates = "own"')
    lab.write("a.csv", springs(10)).step()
    lab.append("a.csv", "X,x,F\n").step()
    assert [alert.subject for alert in lab.alerts] == ["Halt t", "1 problem to settle: t"]
