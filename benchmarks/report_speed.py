"""How long a report takes to make, and how large it is.

python -m benchmarks.report_speed
"""

import time

import numpy as np

from lifemon.api import assess_data
from lifemon.reports.html.pages import render_report
from lifemon.stats.lifedata import LifeData


def main() -> None:
    print("| specimens | processor seconds | file size |\n| --- | --- | --- |")
    for specimens, label in ((25, ", loading matplotlib"), (25, ""), (5000, ""), (100_000, "")):
        lives = 100 * np.random.default_rng(1).weibull(1.64, specimens)
        assessment = assess_data(LifeData(lives[lives < 75], lives[lives >= 75].clip(max=75)))
        start = time.process_time()
        size = len(render_report(assessment).encode())
        seconds = time.process_time() - start
        print(f"| {specimens:,}{label} | {seconds:.1f} | {size / 1000:.0f} kB |")


if __name__ == "__main__":
    main()
