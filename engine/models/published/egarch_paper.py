"""The EGARCH paper's figures for the S&P 500, which it prints for losses."""

import datetime as dt
from pathlib import Path

from engine.estimation.diagnostics import jarque_bera
from engine.estimation.moments import skew_and_kurtosis
from engine.i18n import msg
from engine.models.published.figures import Comparison, Figure
from engine.models.published.sources import fitted, only_sample
from engine.progress import Progress
from engine.series import SeriesChoice

FILES = ("series/sp500.csv",)


def compare(folder: Path, progress: Progress) -> list[Comparison]:
    sample = only_sample(folder / FILES[0], SeriesChoice(end=dt.date(2020, 3, 31)))
    skew, kurtosis = skew_and_kurtosis(-sample.returns)
    fit = fitted("egarch-cf", sample).estimates()
    rows = (
        ("losses", "observations", 7620, len(sample), 0),
        ("losses", "skew", 0.418, skew, 0.001),
        ("losses", "excess_kurtosis", 11.73, kurtosis - 3, 0.01),
        ("losses", "jarque_bera", 43_920, jarque_bera(sample.returns).statistic, 10),
        ("egarch-cf", "alpha", 0.156, fit.parameters["alpha"], 0.002),
        ("egarch-cf", "gamma", -0.135, fit.parameters["gamma"], 0.002),
        ("egarch-cf", "beta", 0.973, fit.parameters["beta"], 0.002),
    )
    figures = [
        Figure(series=series, name=name, reference=value, ours=ours, rule="within", tolerance=room)
        for series, name, value, ours, room in rows
    ]
    figures.append(Figure(series="egarch-cf", name="loglik", reference=-9859.5, ours=fit.loglik))
    return [
        Comparison(
            id="egarch-paper",
            title=msg("EGARCH paper: S&P 500"),
            standard=msg("Moments to the last digit; estimates within 0.002"),
            note=msg(
                "The paper's estimates cannot be reproduced, so the reference fit is the arch "
                "package's. Its recursion starts differently, which moves the log-likelihood."
            ),
            figures=tuple(figures),
        )
    ]
