"""The MIDAS paper's tables 1 and 3 to 6, on its 16 banks and their sector."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path

from engine.findings import refusal
from engine.i18n import msg
from engine.models.published.figures import Comparison, Figure, Rule
from engine.models.published.sources import fitted, moments_of, rows_of
from engine.models.sample import Sample
from engine.progress import Progress
from engine.series import SeriesChoice, load_samples

FILES = ("banks/close.csv", "banks/market_cap.csv", "banks/published.csv")

_MOMENTS = ("min", "max", "mean", "sd", "skew", "kurtosis")
_GARCH = ("mu", "alpha", "beta", "theta", "w", "m")
_LINE = ("b0", "b1", "kappa")
_COLUMNS = [
    *_MOMENTS,
    *(
        f"{table}_{name}"
        for table in ("daily", "monthly")
        for name in (*_GARCH, "loglik_best_found")
    ),
    *(f"qr_{name}" for name in (*_LINE, "loss_best_found")),
    "fail_pct_qvar",
]
_OBJECTIVE_TOLERANCE = 0.05

_Row = dict[str, float]


def compare(folder: Path, progress: Progress) -> list[Comparison]:
    close, weights, table = (folder / name for name in FILES)
    samples, _findings = load_samples(
        close, SeriesChoice(fill="interpolate", sector_weights=weights)
    )
    published = rows_of(table, ("series",), _COLUMNS)
    for sample in samples:
        if not all(map(math.isfinite, published.get((sample.name,), {"": math.nan}).values())):
            cause = msg("The published figures of {name} are missing.", name=sample.name)
            remedy = msg("The manual's page “Validation” lists what the folder must hold.")
            raise refusal("published-row-missing", cause, remedy, file=str(table))

    def over_banks(
        step: int, figures: Callable[[Sample, _Row], Iterator[Figure]]
    ) -> tuple[Figure, ...]:
        found: list[Figure] = []
        for index, sample in enumerate(samples):
            label = msg("Fitting {series}", series=sample.name)
            progress.step((step + index / len(samples)) / 4, label)
            found += figures(sample, published[sample.name,])
        return tuple(found)

    return [
        Comparison(
            id="banks-moments",
            title=msg("MIDAS paper, table 1: the banks' returns"),
            standard=msg("Within 0.01"),
            note=msg("The kurtosis of 000001 is not checked: the paper's data give 113.53."),
            figures=over_banks(0, _moments),
        ),
        Comparison(
            id="banks-daily",
            title=msg("MIDAS paper, table 6: GARCH-MIDAS on daily returns"),
            standard=msg("μ, α, β and θ within 0.005; log-likelihood within 0.05, or higher"),
            note=msg(
                "The reference log-likelihood is the best of an independent fit. The estimates "
                "of 002142 are not checked: the paper stopped at a lower maximum."
            ),
            figures=over_banks(1, _daily),
        ),
        Comparison(
            id="banks-monthly",
            title=msg("MIDAS paper, table 3: GARCH-MIDAS on 22-day sums"),
            standard=msg("Log-likelihood within 0.05, or higher"),
            note=msg(
                "The published estimates are not maxima, so only the log-likelihood is checked, "
                "against the best of an independent fit."
            ),
            figures=over_banks(2, _monthly),
        ),
        Comparison(
            id="banks-quantile",
            title=msg("MIDAS paper, tables 4 and 5: quantile regression"),
            standard=msg("Tick loss within 0.05, or lower"),
            note=msg(
                "The reference loss is the least of an independent fit. The failure rate is in "
                "sample and in percent: an exact fit cannot exceed 5."
            ),
            figures=over_banks(3, _quantile),
        ),
    ]


def _figure(
    sample: Sample, name: str, pair: tuple[float, float | None], rule: Rule, tolerance: float = 0.0
) -> Figure:
    reference, ours = pair
    return Figure(
        series=sample.name,
        name=name,
        reference=reference,
        ours=ours,
        rule=rule,
        tolerance=tolerance,
    )


def _moments(sample: Sample, row: _Row) -> Iterator[Figure]:
    for name, ours in moments_of(sample).items():
        rule: Rule = "shown" if (sample.name, name) == ("000001", "kurtosis") else "within"
        yield _figure(sample, name, (row[name], ours), rule, 0.01)


def _daily(sample: Sample, row: _Row) -> Iterator[Figure]:
    fit = fitted("garch-midas", sample).estimates()
    for name in _GARCH:
        rule: Rule = "shown" if name in ("w", "m") or sample.name == "002142" else "within"
        yield _figure(sample, name, (row[f"daily_{name}"], fit.parameters[name]), rule, 0.005)
    logliks = (row["daily_loglik_best_found"], fit.loglik)
    yield _figure(sample, "loglik", logliks, "at_least", _OBJECTIVE_TOLERANCE)


def _monthly(sample: Sample, row: _Row) -> Iterator[Figure]:
    fit = fitted("garch-midas", sample, {"sums": 22, "block": 3, "lags": 5}).estimates()
    for name in _GARCH:
        yield _figure(sample, name, (row[f"monthly_{name}"], fit.parameters[name]), "shown")
    logliks = (row["monthly_loglik_best_found"], fit.loglik)
    yield _figure(sample, "loglik", logliks, "at_least", _OBJECTIVE_TOLERANCE)


def _quantile(sample: Sample, row: _Row) -> Iterator[Figure]:
    fit = fitted("midas-qr", sample)
    for name in _LINE:
        yield _figure(sample, name, (row[f"qr_{name}"], fit.parameters[name]), "shown")
    losses = (row["qr_loss_best_found"], fit.estimates().loss)
    yield _figure(sample, "loss", losses, "at_most", _OBJECTIVE_TOLERANCE)
    past = fit.past_var(sample, 0.95)
    rate = None if past is None else 100 * float(past.exceptions.mean())
    yield _figure(sample, "failure_rate", (row["fail_pct_qvar"], rate), "shown")
