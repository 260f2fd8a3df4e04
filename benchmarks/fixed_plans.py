"""How often a borderline design passes a fixed plan, or the sequential rule with a fixed shape.

python -m benchmarks.fixed_plans [--runs 4000]
"""

import argparse
import math

from benchmarks.coverage import Cell
from lifemon.assess.stopping.fixed_plan import FixedPlan, Sample

SHAPE = 2
PLANS = (  # life, specimens, failures allowed, how they start, settings
    ("R90/C90", 22, 0, "together", {}),
    ("R90/C90", 38, 1, "together", {}),
    ("R95/C90", 45, 0, "together", {}),
    ("R90/C90", 12, 0, "together", {"assumed_shape": SHAPE}),
    ("R90/C90", 12, 2, "together", {"assumed_shape": SHAPE}),
    ("R90/C75", 8, 1, "together", {"assumed_shape": SHAPE}),
    ("R90/C90", 12, 1, "in turn", {"assumed_shape": SHAPE}),
    ("B10", 12, None, "together", {"fixed_shape": SHAPE}),
    ("B10", 25, None, "together", {"fixed_shape": SHAPE}),
)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--runs", type=int, default=4000)
    runs = parser.parse_args().runs
    print("| `life` | specimens | failures allowed | shape given | by formula, % | passed, % |")
    print("| --- " * 6 + "|")
    for life, specimens, allowed, start, settings in PLANS:
        reliability = 0.9 if life == "B10" else float(life[1:3]) / 100
        target = (-math.log(reliability)) ** (1 / SHAPE)
        requirement = {"life": life, "at_least": target, "allowed_failures": allowed}
        cell = Cell(specimens, SHAPE, {"requirement": requirement}, start, settings)
        passed = sum(met.outcome == "pass" for _, met in cell.tests(runs)) / runs
        stated = "at most 10"
        if allowed is not None:
            age = FixedPlan.of(cell.setup).duration(Sample.of(specimens))
            survives = math.exp(-(age**SHAPE))
            terms = (
                math.comb(specimens, k) * (1 - survives) ** k * survives ** (specimens - k)
                for k in range(allowed + 1)
            )
            stated = f"{100 * sum(terms):.1f}"
        size = f"{specimens}{', in turn' * (start == 'in turn')}"
        given = "".join(f"`{name}`" for name in settings) or "no"
        cells = (
            life,
            size,
            "–" if allowed is None else allowed,
            given,
            stated,
            f"{100 * passed:.1f}",
        )
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
