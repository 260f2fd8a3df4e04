import re
import subprocess
import sys
from pathlib import Path


def test_the_cells_are_forecast_and_the_odd_one_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setenv("PYTHONIOENCODING", "utf-8")
    arguments = [sys.executable, "-m", "lifemon", "demo", "cells"]
    demo = subprocess.run(arguments, capture_output=True, encoding="utf-8", timeout=180)
    assert (demo.returncode, demo.stderr) == (0, "")
    forecasts = re.findall(r"C\d+ +(\d+) \(\d+ to \d+\) +\d+ \w+ \d{4} +(\d+)", demo.stdout)
    assert len(forecasts) > 3
    assert all(abs(int(life) / int(true) - 1) < 0.05 for life, true in forecasts)
    report = Path(re.search("Report: (.+)", demo.stdout)[1]).read_text("utf-8")
    assert "The path of C11 is unlike the rest" in report
