"""How long the final report of named specimens takes, from their file, with start-up.

python -m benchmarks.pdf_speed
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from pypdf import PdfReader


def main() -> None:
    print("| specimens | seconds | pages | file size |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        data, pdf = Path(folder, "test.csv"), Path(folder, "test.pdf")
        for specimens in (25, 5000):
            lives = 100 * np.random.default_rng(1).weibull(1.64, specimens)
            rows = (
                f"Пружина {n},{min(life, 75):.3f},{'F,únava' if life < 75 else 'S,'}\n"
                for n, life in enumerate(lives, 1)
            )
            data.write_text("specimen,age,status,mode\n" + "".join(rows), encoding="utf-8")
            start = time.perf_counter()
            command = [sys.executable, "-m", "lifemon", "analyze", data, "--pdf", pdf]
            subprocess.run(command, check=True, capture_output=True)
            seconds, pages = time.perf_counter() - start, len(PdfReader(pdf).pages)
            print(
                f"| {specimens:,} | {seconds:.1f} | {pages} | {pdf.stat().st_size / 1000:.0f} kB |"
            )


if __name__ == "__main__":
    main()
