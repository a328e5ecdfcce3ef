"""Daily refits against a warm-started arch loop, and MIDAS-QR against statsmodels, on one core.

python -m tests.benchmarks.refits DATA_FOLDER [--model ID]... [--refits N] [--first]
"""

import os

for _library in ("OMP", "OPENBLAS", "MKL"):
    os.environ[f"{_library}_NUM_THREADS"] = "1"

import argparse  # noqa: E402
import math  # noqa: E402
import subprocess  # noqa: E402
import sys  # noqa: E402
import tempfile  # noqa: E402
import time  # noqa: E402
import warnings  # noqa: E402
from pathlib import Path  # noqa: E402

import numpy as np  # noqa: E402

from engine.estimation.midas_quantile import KAPPAS, Regression  # noqa: E402
from engine.models.registry import build_model  # noqa: E402
from engine.models.sample import Sample  # noqa: E402
from tests.support.models import arch_fit, log_returns, loglik_at  # noqa: E402

MODELS = ("garch-t", "gjr-fhs", "egarch-cf", "aparch-normal")
SERIES = {"S&P 500": "series/sp500.csv", "China Merchants Bank": "series/cmb.csv"}
WINDOW, SHORTFALL = 1000, 0.01

PREPARE = """
import time
from engine.models.registry import MODELS, build_model, prepare_kernels
start = time.process_time()
prepare_kernels(map(build_model, MODELS))
print(time.process_time() - start)
"""


def print_row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def timed(work):
    start = time.process_time()
    outcome = work()
    return outcome, time.process_time() - start


def our_loop(id, windows):
    """Whole refits, with the checks on the window and the tail; the log-likelihood of each."""
    model, fit, logliks = build_model(id), None, []
    for window in windows:
        fit = model.fit(Sample(window), fit)
        logliks.append(fit.point.loglik - len(window) * math.log(fit.problem.days.sd))
    return np.array(logliks)


def arch_loop(id, windows):
    estimates = [None]
    for window in windows:
        estimates.append(arch_fit(id, window, estimates[-1]).params.to_numpy())
    return estimates[1:]


def refits(folder, models, count, first):
    print("| Model | Series | Ours, s | arch, s | Times faster | Windows within 0.01 | Worst |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for id in models:
        for name, file in SERIES.items():
            returns = log_returns(folder / file)
            stops = range(WINDOW, len(returns))
            windows = [
                returns[s - WINDOW : s] for s in (stops[:count] if first else stops[-count:])
            ]
            our_loop(id, windows[:2]), arch_loop(id, windows[:2])
            ours, our_time = timed(lambda: our_loop(id, windows))  # noqa: B023
            theirs, arch_time = timed(lambda: arch_loop(id, windows))  # noqa: B023
            gaps = ours - [loglik_at(id, *pair) for pair in zip(windows, theirs, strict=True)]
            times = (f"{our_time:.2f}", f"{arch_time:.1f}", f"{arch_time / our_time:.0f}")
            quality = (f"{np.mean(gaps >= -SHORTFALL):.1%}", f"{min(gaps.min(), 0):z.3f}")
            print_row(f"`{id}`", name, *times, *quality)


def quantile_regression(folder):
    from statsmodels.regression.quantile_regression import QuantReg

    def reference(regression):
        outcomes, losses = regression.outcomes(22), []
        for regressor in regression.regressors(KAPPAS):
            design = np.column_stack([np.ones(len(outcomes)), regressor[: len(outcomes)]])
            misses = outcomes - design @ QuantReg(outcomes, design).fit(0.05).params
            losses.append(np.maximum(0.05 * misses, -0.95 * misses).sum())
        return np.array(losses)

    print("\n| Series | Ours, ms | QuantReg, ms | Times faster | Greatest excess of our loss |")
    print("| --- | --- | --- | --- | --- |")
    for name, file in SERIES.items():
        returns = log_returns(folder / file)[-2250:]
        Regression(returns, 308).profile(0.05, 22)
        with warnings.catch_warnings(action="ignore"):
            lines, ours = timed(lambda: Regression(returns, 308).profile(0.05, 22))  # noqa: B023
            losses, theirs = timed(lambda: reference(Regression(returns, 308)))  # noqa: B023
        excess = max(line.loss - loss for line, loss in zip(lines, losses, strict=True))
        times = (f"{1e3 * ours:.1f}", f"{1e3 * theirs:.0f}", f"{theirs / ours:.0f}")
        print_row(name, *times, f"{excess:.1e}")


def compilation():
    with tempfile.TemporaryDirectory() as cache:
        command, env = [sys.executable, "-c", PREPARE], {**os.environ, "TAILMARK_CACHE": cache}
        first, later = (float(subprocess.check_output(command, env=env)) for _ in range(2))
    print(f"\nPreparing every model: {first:.1f} s the first time, {later:.1f} s from the cache")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--model", action="append", choices=MODELS, help="these refits alone")
    parser.add_argument("--refits", type=int, default=1000)
    parser.add_argument("--first", action="store_true", help="the earliest windows, not the latest")
    arguments = parser.parse_args()
    refits(arguments.folder, arguments.model or MODELS, arguments.refits, arguments.first)
    if not arguments.model:
        quantile_regression(arguments.folder)
        compilation()
