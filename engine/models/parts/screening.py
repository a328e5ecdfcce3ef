"""What every model asks of its window before it fits: enough days, and days that move."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.findings import Finding, Severity
from engine.i18n import Message, msg
from engine.models.base import NoFigure
from engine.models.sample import Sample
from engine.values import Floats

#: The windows of a fitted model: its default, its least, and the least without a warning.
USUAL_DAYS, FEWEST_DAYS, AMPLE_DAYS = 1000, 250, 500
#: This many returns of exactly zero in a row look like a suspension, and this many are skipped.
_SUSPENSION, _LONG_SUSPENSION = 5, 10
#: A day is extreme if it holds this share of the window's variance and is this many sd out.
_EXTREME_SHARE, _EXTREME_SCORE = 0.25, 7.0
#: A long window dilutes any day's share, so a day this many sd out is extreme whatever its share.
_WILD_SCORE = 12.0
_MOST_ZEROS = 0.5


def note(
    code: str, severity: Severity, message: Message, remedy: Message | None = None
) -> tuple[Finding, ...]:
    return (Finding(code=code, severity=severity, message=message, remedy=remedy),)


NOT_CONVERGED = note(
    "fit-not-converged",
    "warning",
    msg("The search for the best estimates did not converge. The best point found is used."),
    msg("Compare with another model, or try another window."),
)


def on_edge(names: Sequence[str]) -> tuple[Finding, ...]:
    """The finding for estimates that sit on a bound, if there are any."""
    if not names:
        return ()
    cause = msg(
        "Estimates at the edge of their allowed range have no standard error: {names}.",
        names=", ".join(names),
    )
    return note("fit-on-bound", "info", cause)


@dataclass(frozen=True, eq=False)
class Screened:
    """The returns to fit and their standard deviation. `kept` is None if no day was left out."""

    returns: Floats
    sd: float
    kept: NDArray[np.bool_] | None
    findings: tuple[Finding, ...]

    def rows(self, count: int) -> NDArray[np.intp]:
        """The places in the window of the last `count` returns."""
        rows = np.arange(len(self.returns)) if self.kept is None else np.flatnonzero(self.kept)
        return rows[len(rows) - count :]

    def on_every_day(self, values: Floats) -> Floats:
        """Values for the last kept days and the next, spread over the window's own days.

        A suspended day takes the value of the day that trading resumes.
        """
        if self.kept is None:
            return values
        rows = self.rows(len(values) - 1)
        return values[np.searchsorted(rows, np.arange(rows[0], len(self.kept) + 1))]


def screen(window: Sample, least: int, ample: int, skip_suspensions: bool = False) -> Screened:
    """Raises `NoFigure` for a window that no model can use.

    A volatility filter skips long suspensions: it would read them as calm, and lose its VaR.
    """
    returns, kept = window.returns, None
    _require_days(len(returns), least)
    _require_movement(returns)
    findings: tuple[Finding, ...] = ()
    if len(returns) - np.count_nonzero(returns) >= _SUSPENSION:
        if skip_suspensions and (suspended := _in_runs(returns, _LONG_SUSPENSION)).any():
            findings += _on_suspension(int(suspended.sum()), skipped=True)
            kept = ~suspended
            returns = returns[kept]
            _require_days(len(returns), least)
            _require_movement(returns)
        findings += _on_suspension(int(_in_runs(returns, _SUSPENSION).sum()), skipped=False)
        findings += _on_zeros(returns, skip_suspensions)
    errors = returns - returns.sum() / len(returns)
    squares = errors * errors
    total, worst = float(squares.sum()), int(squares.argmax())
    if not 1e-200 < total < 1e200:
        raise NoFigure(msg("The returns are too small or too large to calculate with."))
    sd = math.sqrt(total / (len(returns) - 1))
    score = math.sqrt(squares[worst]) / sd
    if score > (_EXTREME_SCORE if squares[worst] > _EXTREME_SHARE * total else _WILD_SCORE):
        row = worst if kept is None else int(np.flatnonzero(kept)[worst])
        findings += _on_extreme_day(window, row, squares[worst] / total)
    if len(returns) < ample:
        cause = msg(
            "The fit rests on {days:,} days. This model is imprecise on fewer than {ample:,}.",
            days=len(returns),
            ample=ample,
        )
        findings += note("window-short", "warning", cause, msg("Supply a longer history."))
    return Screened(returns, sd, kept, findings)


def _require_days(days: int, least: int) -> None:
    if days < least:
        raise NoFigure(
            msg(
                "The model needs {least:,} days of trading, and the window has {days:,}.",
                least=least,
                days=days,
            )
        )


def _require_movement(returns: Floats) -> None:
    low, high = float(returns.min()), float(returns.max())
    if not math.isfinite(high - low):
        raise NoFigure(msg("The window holds a return that is not a finite number."))
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        raise NoFigure(msg("The returns are the same on every day, so there is nothing to fit."))


def _in_runs(returns: Floats, length: int) -> NDArray[np.bool_]:
    """The days that belong to a run of at least `length` zeros."""
    zeros, found = np.flatnonzero(returns == 0), np.zeros(len(returns), bool)
    firsts, lasts = zeros[: 1 - length], zeros[length - 1 :]
    starts = firsts[lasts - firsts == length - 1]
    if len(starts):
        found[starts[:, None] + np.arange(length)] = True
    return found


def _on_suspension(days: int, skipped: bool) -> tuple[Finding, ...]:
    if not days:
        return ()
    if skipped:
        cause = msg(
            "{days:,} days in runs without any change are taken for a suspension and left out of "
            "the fit. Volatility is held over them.",
            days=days,
        )
    else:
        cause = msg(
            "{days:,} days in runs without any change look like a suspension. They count as calm "
            "days, which lowers this model's VaR.",
            days=days,
        )
    remedy = msg("Check the prices. A price can jump when trading resumes.")
    return note("window-suspended", "warning", cause, remedy)


def _on_zeros(returns: Floats, filtered: bool) -> tuple[Finding, ...]:
    share = 1 - np.count_nonzero(returns) / len(returns)
    if share <= _MOST_ZEROS:
        return ()
    cause = msg("The return is zero on {share:.0%} of the days.", share=share)
    if filtered:
        raise NoFigure(msg("{cause} Daily volatility cannot be estimated.", cause=cause))
    return note("window-stale", "warning", cause, msg("Supply prices for every trading day."))


def _on_extreme_day(window: Sample, row: int, share: float) -> tuple[Finding, ...]:
    date = None if window.dates is None else window.dates[row].item()
    cause = msg(
        "One return of {size:+.1f}% makes up {share:.0%} of the window's variance, and weighs "
        "heavily on the fit.",
        size=window.returns[row],
        share=share,
    )
    remedy = msg("Check that it is no split, dividend or mistyped price.")
    return (
        Finding(code="window-extreme", severity="warning", message=cause, remedy=remedy, date=date),
    )
