"""How often two groups with the same life are told apart.

python -m benchmarks.two_groups [TESTS]
"""

import math
import sys

import numpy as np

from lifemon.api import compare_groups
from lifemon.stats.lifedata import LifeData


def group(random, specimens, failures):
    lives = np.sort(random.weibull(1.64, specimens))
    return LifeData(lives[:failures], [lives[failures - 1]] * (specimens - failures))


def main(tests):
    random = np.random.default_rng(1)
    print("| each group | 90 % bounds hold the B10 ratio | log-rank p < 0.05 | ", end="")
    print("likelihood-ratio p < 0.05 |\n| --- | --- | --- | --- |")
    for specimens, failures in ((12, 12), (25, 10), (25, 5), (30, 3)):
        outcomes = []
        for _ in range(tests):
            found = compare_groups({name: group(random, specimens, failures) for name in "ab"})
            ratio = found.b10_ratios[0].ratio
            held = (ratio.lower or 0) < 1 < (ratio.upper or math.inf)
            outcomes.append((held, found.log_rank_p < 0.05, found.likelihood_ratio_p < 0.05))
        shares = " | ".join(f"{100 * share:.1f} %" for share in np.mean(outcomes, axis=0))
        print(f"| {failures} of {specimens} failed | {shares} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2000)
