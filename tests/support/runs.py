"""Small runs and files for tests of what comes after the engine."""

import os
from functools import cache

import numpy as np
import pytest

from desktop.samples import sample_job
from engine.run import run
from reports.fonts import chinese_font

#: Names that a workbook, a PDF or a label would take for a formula or for markup.
AWKWARD = ("=1+1", "<b>x", "A&B", "#N/A", "@SUM(A1)", "000001", "$x^2$", "{name}", "_x0041_")

needs_chinese_font = pytest.mark.skipif(
    chinese_font() is None and os.environ.get("CI") != "true", reason="needs a Chinese font"
)


@cache
def sample_run():
    """The market sample's inputs and result, with three models and a short backtest."""
    job = sample_job("market")
    settings = job.settings.replace(
        models=("gjr-fhs", "historical", "normal"),
        confidences=(0.99, 0.95),
        backtest=job.settings.backtest.replace(days=120),
    )
    inputs = job.inputs()
    return inputs, run(inputs, settings)


def made_up_prices(days=600, codes=("AAA", "BBB", "CCC"), seed=5):
    """Weekdays from 2020, and seeded prices with heavy tails: (dates, days x codes)."""
    moves = np.random.default_rng(seed).standard_t(5, (days, len(codes) + 1)) * 0.007
    prices = 50 * np.exp(np.cumsum(moves[:, 1:] + moves[:, :1], axis=0))
    return np.busday_offset("2020-01-02", np.arange(days)), prices.round(4)


def write_fund(folder, dates=None, prices=None, names=("Alpha", "Beta", "Gamma")):
    """A made-up fund of two longs and a short: the paths of its holdings and its prices."""
    if dates is None:
        dates, prices = made_up_prices()
    lines = zip(("AAA", "BBB", "CCC"), names, (40_000, 25_000, -10_000), strict=True)
    holdings = ["Code,Name,Quantity,Currency", *(f'{c},"{n}",{q},CNY' for c, n, q in lines)]
    rows = (",".join(map(str, (day, *row))) for day, row in zip(dates, prices, strict=True))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "holdings.csv").write_text("\n".join(holdings), encoding="utf-8")
    (folder / "prices.csv").write_text("\n".join(["Date,AAA,BBB,CCC", *rows]), encoding="utf-8")
    return folder / "holdings.csv", folder / "prices.csv"
