"""The bank fund's month-end with every model, and the first-time compilation of the kernels.

    python -m tests.benchmarks.month_end

Each step is a new process, with a kernel cache that starts empty. A run is `tailmark run` from
start to exit: imports, reading, every model, the backtests, the PDF and the workbook.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from engine.models.registry import MODELS

BANKS = Path(__file__).resolve().parents[3] / "shared" / "data" / "banks"
COMPILE = (
    "from engine.models.registry import MODELS, build_model, prepare_kernels;"
    "prepare_kernels(map(build_model, MODELS))"
)
TAILMARK = "import sys; from desktop.cli.app import main; sys.exit(main(sys.argv[1:]))"


def timed(title, cache, code, *arguments):
    started, used = time.perf_counter(), sum(os.times()[2:4])
    finished = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        env={**os.environ, "TAILMARK_CACHE": str(cache), "TAILMARK_HOME": str(cache)},
        capture_output=True,
    )
    if finished.returncode:
        sys.exit(finished.stderr.decode(errors="replace"))
    elapsed, cpu = time.perf_counter() - started, sum(os.times()[2:4]) - used
    # Windows does not give the CPU time of a child process.
    print(f"{title}: {elapsed:.1f} s" + (f" ({cpu:.1f} CPU s)" if cpu else ""), flush=True)


def main():
    files = ["--holdings", BANKS / "holdings.csv", "--prices", BANKS / "adjusted_close.csv"]
    every_model = [word for model in MODELS for word in ("--model", model)]
    print(f"{os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as folder:
        cache = Path(folder, "cache")
        timed("First-time compilation (target 45 s)", cache, COMPILE)
        for number, (title, flags) in enumerate((
            (f"Month-end, all {len(MODELS)} models (target 30 s)", every_model),
            ("Month-end, the default models", []),
        )):  # fmt: skip
            out = Path(folder, str(number))
            timed(title, cache, TAILMARK, "run", *files, *flags, "--out", out)
            print(f"  results.json: {(out / 'results.json').stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
