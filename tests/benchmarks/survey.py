"""How often each model passes on the real series in ../shared/data, as Markdown tables.

    python -m tests.benchmarks.survey [--model ID]... [--jobs N]

A pass is a pass of both Kupiec's test and conditional coverage, over a series' last 1,000 days,
with each model's default window and refits. It exits with 1 if the default model passes on under
85% of the series at 99%.
"""

import argparse
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import pandas as pd

from engine.backtest.rolling import Plan
from engine.backtest.study import study
from engine.models.registry import MODELS, build_model, prepare_kernels
from engine.series import SeriesChoice, load_samples
from engine.settings import Settings

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
PLAN = Plan((0.99, 0.975), days=1000)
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


def groups():
    """Every daily series of prices or returns but `cmb.csv`, which is unadjusted."""
    return {
        "Banks": samples_in("banks/adjusted_close.csv"),
        "Pharma": adjusted_pharma(),
        "Indices": (
            *samples_in("series/sp500.csv"),
            *samples_in("series/csi300.csv"),
            *samples_in("series/nikkei_returns.csv", "returns"),
        ),
        "Currencies": (
            *samples_in("series/fx.csv"),
            *samples_in("series/dmbp_returns.csv", "returns"),
        ),
    }


def survey(model, series, jobs):
    """Counts by (confidence, what), where `what` is a group's passes or a kind of failure."""
    prepare_kernels([model])
    counts = Counter()
    for group, samples in series.items():
        for backtest in study(samples, [model], PLAN, jobs=jobs).backtests:
            # A verdict that leaves out many days is no pass.
            if backtest.caution or not backtest.tests:
                what = "no verdict"
            elif backtest.covers == "pass":
                what = group
            else:
                what = backtest.tests["kupiec"].direction or "clustered"
            counts[backtest.confidence, what] += 1
    return counts


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", action="append", choices=list(MODELS))
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    series = groups()
    total, met = sum(map(len, series.values())), True
    failures = ("too_many", "too_few", "clustered", "no verdict")
    header = [
        *("Model", "Passes at 99%", "Passes at 97.5%"),
        *(f"{group} ({len(samples)})" for group, samples in series.items()),
        *(failure.replace("_", " ").capitalize() for failure in failures),
    ]
    print_row(*header)
    print_row(*["---"] * len(header))
    for name in arguments.model or MODELS:
        counts = survey(build_model(name), series, arguments.jobs)
        passes = [sum(counts[level, group] for group in series) for level in PLAN.confidences]
        shares = (f"{count} ({count / total:.0%})" for count in passes)
        print_row(f"`{name}`", *shares, *(counts[0.99, what] for what in (*series, *failures)))
        met &= name != Settings().official_model or passes[0] >= TARGET * total
    print(f"\n{total} series, {time.process_time():.0f} CPU seconds.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
