import re
import subprocess
import sys
from pathlib import Path


def test_the_ovens_pass_their_requirement_on_life_in_use(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setenv("PYTHONIOENCODING", "utf-8")
    arguments = [sys.executable, "-m", "lifemon", "demo", "ovens"]
    demo = subprocess.run(arguments, capture_output=True, encoding="utf-8", timeout=180)
    assert (demo.returncode, demo.stderr) == (0, "")
    assert "Passed: B10 at 40 °C is above 20,000 hours" in demo.stdout
    report = Path(re.search("Report: (.+)", demo.stdout)[1]).read_text("utf-8")
    assert "B10 at 40 °C" in report
