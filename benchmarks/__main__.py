"""Every benchmark, each in a process of its own: `python -m benchmarks [speed|validation]`."""

import os
import subprocess
import sys

GROUPS = {
    "speed": (
        "fit_speed",
        "assessment_speed",
        "counter_speed",
        "measurement_speed",
        "report_speed",
        "pdf_speed",
        "daemon_speed",
    ),
    "validation": (
        "against_r",
        "two_groups",
        "kills",
        "coverage",
        "fixed_plans",
        "misfit",
        "forecasts",
        "stress_against_r",
        "stress_coverage",
    ),
}

if set(sys.argv[1:]) - set(GROUPS):
    sys.exit(__doc__)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the `lifemon` command does
failed = []
for name in (name for group in sys.argv[1:] or GROUPS for name in GROUPS[group]):
    print(f"\n## python -m benchmarks.{name}\n", flush=True)
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
        failed.append(name)
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
