"""From CSV to the three report files, at 500 and 5,000 positions over 2,500 days. Linux only.

python -m tests.benchmarks.scale
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.benchmarks.large_fund import write_large_fund


def measure(folder, positions):
    """Seconds, CPU seconds and peak megabytes of `tailmark run` with its default settings."""
    # Written by another process, since a child's peak memory starts at its parent's.
    with ProcessPoolExecutor(1) as writer:
        holdings, prices = writer.submit(write_large_fund, folder, positions).result()
    flags = ["--holdings", holdings, "--prices", prices, "--out", folder / "report"]
    start = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, "-m", "desktop", "run", *flags],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _pid, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main():
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder, "compiling"), 10)
        for positions in (500, 5000):
            seconds, cpu, megabytes = measure(Path(folder, str(positions)), positions)
            took = f"{seconds:5.1f} s, {cpu:5.1f} s of CPU"
            print(f"{positions:>5,} positions: {took}, {megabytes:6,.0f} MB")


if __name__ == "__main__":
    main()
