"""How often each model passes on the real series in ../shared/data, as a Markdown table.

    python -m tests.benchmarks.survey [--model ID]... [--short-windows] [--jobs N]

A pass is a pass of both Kupiec's test and conditional coverage, with the model's default window
and refits. The test days are a series' last 1,000, less those that have under 1,000 days before
them; --short-windows keeps those too. The exit status is 1 if the default model passes on under
85% of the series at 99%.
"""

import argparse
import os
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path

import pandas as pd

from engine.backtest.results import SUPERVISORY_DAYS
from engine.backtest.rolling import Plan
from engine.backtest.study import study
from engine.models.registry import MODELS, build_model, prepare_kernels
from engine.series import SeriesChoice, load_samples
from engine.settings import Settings

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
LEVELS = (0.99, 0.975)
DAYS = 1000
TARGET = 0.85


def samples_in(name, kind="prices"):
    return load_samples(DATA / name, SeriesChoice(input=kind))[0]


def adjusted_pharma():
    """Prices chained from the true returns: each close over the exchange's reference price."""
    close, reference = (
        pd.read_csv(DATA / "pharma" / name, index_col="date")
        for name in ("close.csv", "prev_close.csv")
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pharma.csv")
        (10 * (close / reference).cumprod()).to_csv(path)
        return load_samples(path)[0]


def planned_series(short_windows):
    """(group, sample, plan) for every daily series of prices or returns but the unadjusted."""
    long = (
        *samples_in("banks/adjusted_close.csv"),
        *samples_in("series/sp500.csv"),
        *samples_in("series/csi300.csv"),
        *samples_in("series/nikkei_returns.csv", "returns"),
        *samples_in("series/fx.csv"),
        *samples_in("series/dmbp_returns.csv", "returns"),
    )
    return [
        (group, sample, Plan(LEVELS, days))
        for group, samples in (("long", long), ("pharma", adjusted_pharma()))
        for sample in samples
        if (days := DAYS if short_windows else min(DAYS, len(sample) - DAYS)) >= SUPERVISORY_DAYS
    ]


def survey(model, series, jobs):
    """By confidence: the passes of each group, and the exceptions and days of all."""
    prepare_kernels([model])

    def backtests(entry):
        group, sample, plan = entry
        return [(group, backtest) for backtest in study([sample], [model], plan).backtests]

    counts = {level: Counter() for level in LEVELS}
    with ThreadPoolExecutor(jobs) as pool:
        for group, backtest in chain.from_iterable(pool.map(backtests, series)):
            # A verdict that leaves out many days is no pass.
            passed = int(backtest.covers == "pass" and not backtest.caution)
            counts[backtest.confidence].update(
                {group: passed}, all=passed, hits=backtest.exceptions, days=backtest.observations
            )
    return counts


def cells(count, total):
    passes = f"{count['all']} ({count['all'] / total:.0%})"
    return passes, count["long"], f"{count['hits'] / count['days']:.2%}"


def print_row(*texts):
    print("| " + " | ".join(map(str, texts)) + " |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", action="append", choices=list(MODELS))
    parser.add_argument("--short-windows", action="store_true")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    series, met = planned_series(arguments.short_windows), True
    print(f"Series: {dict(Counter(group for group, _sample, _plan in series))}\n")
    titles = ("Passes at {:.3g}%", "Of the long", "Failure rate")
    header = ["Model", *(title.format(100 * level) for level in LEVELS for title in titles)]
    print_row(*header)
    print_row(*["---"] * len(header))
    for name in arguments.model or MODELS:
        counts = survey(build_model(name), series, arguments.jobs)
        print_row(f"`{name}`", *(c for level in LEVELS for c in cells(counts[level], len(series))))
        met &= name != Settings().official_model or counts[0.99]["all"] >= TARGET * len(series)
    print(f"\n{time.process_time():.0f} CPU seconds")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
