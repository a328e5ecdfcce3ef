"""The backtest of the VaR that was really reported, against actual or hypothetical P&L."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import NormalDist

import numpy as np

from engine.backtest.battery import examined
from engine.backtest.record import Record
from engine.backtest.results import Backtest, Basis, Day, ReportedBacktest
from engine.findings import Finding, InputError, Severity, refusal
from engine.i18n import Message, msg
from engine.intake.files import InputFile, open_files
from engine.market import ReportedSeries
from engine.values import Dates, Floats

#: No plausible model is wrong by this factor, but a change of unit is.
_UNIT_FACTOR = 8
_LEAST_DAYS_FOR_UNITS = 5
_STALE_AFTER_DAYS = 10
_BASES: dict[Basis, Message] = {
    "actual": msg("actual P&L"),
    "hypothetical": msg("hypothetical P&L"),
}


class _Notes:
    """The findings on one file."""

    def __init__(self, file: str | None) -> None:
        self.file = file
        self.findings: list[Finding] = []

    def add(self, code: str, severity: Severity, cause: Message, remedy: Message | None) -> None:
        self.findings.append(
            Finding(code=code, severity=severity, message=cause, remedy=remedy, file=self.file)
        )


def backtest_reported(
    series: ReportedSeries | None,
    confidence: float,
    as_of: dt.date | None = None,
    model_var: float | None = None,
) -> tuple[tuple[ReportedBacktest, ...], tuple[Finding, ...]]:
    """One backtest for each kind of P&L in the file, over all its days up to `as_of`.

    `model_var` is today's one-day VaR in money, against which the file's unit is checked.
    """
    if series is None:
        return (), ()
    notes = _Notes(series.file)
    kept = _days_to_test(series, as_of, notes)
    dates, var = series.dates[kept], _as_losses(series.var[kept], notes)
    results = []
    for basis, pnl in _columns(series):
        if np.isnan(pnl[kept]).all() or np.isnan(var).all():
            cause = msg("There is no reported VaR to test against {basis}.", basis=_BASES[basis])
            remedy = msg("Check that the file has both figures up to the as-of date.")
            notes.add("reported-empty", "warning", cause, remedy)
            continue
        record = Record(confidence, pnl[kept], var)
        results.append(ReportedBacktest(basis=basis, backtest=_test(dates, record, basis, notes)))
    if results:
        _compare_with_run(dates, var, as_of, model_var, notes)
    return tuple(results), tuple(notes.findings)


def open_reported(path: Path, read: Sequence[str] = ()) -> InputFile:
    if path.is_dir():
        cause = msg("Reported VaR is read from one file, and this is a folder.")
        raise refusal("file-expected", cause, msg("Choose a file."), file=str(path))
    return open_files(path, "reported", read)[0]


def backtest_file(
    file: InputFile, confidence: float, as_of: dt.date | None = None
) -> tuple[tuple[Backtest, ...], tuple[Finding, ...]]:
    """The same for a file by itself, outside a run. A file with nothing to test is refused."""
    from engine.intake.load import read_reported

    series, on_reading = read_reported(file)
    results, findings = backtest_reported(series, confidence, as_of)
    if not results:
        raise InputError(*(f.replace(severity="error") for f in findings if f.severity != "info"))
    return tuple(one.backtest for one in results), (*on_reading, *findings)


def _columns(series: ReportedSeries) -> Iterator[tuple[Basis, Floats]]:
    if series.actual is not None:
        yield "actual", series.actual
    if series.hypothetical is not None:
        yield "hypothetical", series.hypothetical


def _days_to_test(series: ReportedSeries, as_of: dt.date | None, notes: _Notes) -> np.ndarray:
    later = series.dates > np.datetime64(as_of or dt.date.max)
    if later.any():
        cause = msg(
            "Rows of reported VaR after the as-of date are left out: {count:,}.", count=later.sum()
        )
        notes.add("reported-after-as-of", "info", cause, None)
    blank = np.isnan([series.var, *(pnl for _basis, pnl in _columns(series))]).all(axis=0)
    weekends = blank & ~np.is_busday(series.dates) & ~later
    if weekends.any():
        cause = msg(
            "Empty weekend rows of reported VaR are left out: {count:,}.", count=weekends.sum()
        )
        notes.add("reported-empty-weekends", "info", cause, None)
    return ~later & ~weekends


def _as_losses(var: Floats, notes: _Notes) -> Floats:
    negative, positive = int(np.sum(var < 0)), int(np.sum(var > 0))
    if negative and positive:
        cause = msg(
            "The reported VaR is negative on {negative:,} days and positive on {positive:,}. "
            "Every figure is read as the size of a loss.",
            negative=negative,
            positive=positive,
        )
        remedy = msg("Check that the column is the VaR, and give it one sign throughout.")
        notes.add("reported-mixed-signs", "warning", cause, remedy)
    elif negative:
        cause = msg(
            "The reported VaR is written as a negative number. It is read as the size of a loss."
        )
        remedy = msg("Check that losses are negative in the P&L column.")
        notes.add("reported-negative-var", "warning", cause, remedy)
    return np.abs(var)


def _test(dates: Dates, record: Record, basis: Basis, notes: _Notes) -> Backtest:
    lacking = np.isnan(record.pnl) | np.isnan(record.var)
    if lacking.any():
        cause = msg(
            "Days that lack the reported VaR or the {basis} count as exceptions, as the Basel "
            "rules require: {count:,}, the first on {date}.",
            basis=_BASES[basis],
            count=lacking.sum(),
            date=dates[lacking][0],
        )
        remedy = msg("Fill in the figures, or delete the rows of days without trading.")
        notes.add("reported-missing-days", "warning", cause, remedy)
    caution = _doubt_on_units(record, basis)
    if caution:
        remedy = msg("Give both in the same unit and for one day, then load the file again.")
        notes.add("reported-units", "warning", caution, remedy)
    days = tuple(
        Day(date=date, pnl=_number(pnl), var=_number(var))
        for date, pnl, var in zip(dates.tolist(), record.pnl, record.var, strict=True)
    )
    backtest = Backtest(
        series=basis, model="reported", confidence=record.confidence, caution=caution, days=days
    )
    return examined(backtest, record)


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _doubt_on_units(record: Record, basis: Basis) -> Message | None:
    """Compares each day's VaR with its P&L. Medians keep a few wild days out of it."""
    usable = (np.abs(record.pnl) > 0) & (record.var > 0)
    if usable.sum() < _LEAST_DAYS_FOR_UNITS:
        return None
    normal = NormalDist()
    usual = normal.inv_cdf(record.confidence) / normal.inv_cdf(0.75)
    factor = float(np.median(record.var[usable] / np.abs(record.pnl[usable]))) / usual
    if factor > _UNIT_FACTOR:
        return msg(
            "The reported VaR is about {factor:,.0f} times what the {basis} suggests, so their "
            "units may differ and the verdict cannot be relied on.",
            factor=factor,
            basis=_BASES[basis],
        )
    if factor < 1 / _UNIT_FACTOR:
        return msg(
            "The reported VaR is about 1/{factor:,.0f} of what the {basis} suggests, so their "
            "units may differ and the verdict cannot be relied on.",
            factor=1 / factor,
            basis=_BASES[basis],
        )
    return None


def _compare_with_run(
    dates: Dates, var: Floats, as_of: dt.date | None, model_var: float | None, notes: _Notes
) -> None:
    last = dates[-1].item()
    if as_of and (as_of - last).days > _STALE_AFTER_DAYS:
        cause = msg("The reported VaR ends on {date}, well before the as-of date.", date=last)
        notes.add("reported-stale", "warning", cause, msg("Load an up-to-date file."))
    latest = float(var[~np.isnan(var)][-1])
    if model_var and model_var > 0 and not 1 / _UNIT_FACTOR < latest / model_var < _UNIT_FACTOR:
        cause = msg(
            "The last reported VaR is {reported:,.2f}, far from the {model:,.2f} calculated now.",
            reported=latest,
            model=model_var,
        )
        remedy = msg("Check that the file is for this portfolio, in whole units of its currency.")
        notes.add("reported-scale", "warning", cause, remedy)
