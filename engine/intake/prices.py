"""From the quotes of all files to one series for each instrument."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from engine.findings import Finding, Severity, listed
from engine.i18n import Message, msg
from engine.intake import adjustments
from engine.intake.adjustments import carried, on_days
from engine.intake.identifiers import Code, code_of
from engine.intake.quotes import CONFLICT_REMEDY, Quote
from engine.market import PriceSeries
from engine.progress import SILENT, Progress
from engine.values import Floats

_SAME = 1e-6
_FEW_CONFLICTS = 5


def assemble(
    quotes: Iterable[Quote], progress: Progress = SILENT
) -> tuple[tuple[PriceSeries, ...], list[Finding]]:
    by_code: dict[Code, dict[str, list[Quote]]] = {}
    for quote in quotes:
        by_code.setdefault(code_of(quote.id), {}).setdefault(quote.field, []).append(quote)
    series, findings = [], list[Finding]()
    methods: dict[tuple[Message, str | None], list[str]] = {}
    for done, pieces in enumerate(by_code.values()):
        progress.step(done / len(by_code))
        builder = _Builder(
            {field: merged(each, findings) for field, each in pieces.items()}, findings
        )
        if (one := builder.series()) is not None:
            series.append(one)
            if builder.method:
                methods.setdefault((builder.method, one.file), []).append(one.id)
    for (method, file), ids in methods.items():
        cause = msg("{ids}: {method}", ids=listed(ids), method=method)
        findings.append(Finding(code="returns-source", severity="info", message=cause, file=file))
    return tuple(series), findings


def merged(pieces: Sequence[Quote], findings: list[Finding]) -> Quote:
    """One run of all the days. Where pieces overlap, the one that was given later stands."""
    whole = pieces[0]
    for piece in pieces[1:]:
        days, old, new = np.intersect1d(whole.dates, piece.dates, True, return_indices=True)
        earlier = whole.values
        differs = ~np.isclose(earlier[old], piece.values[new], rtol=_SAME, atol=0)
        if (
            piece.field == "adjusted"
            and differs[:1].any()
            and earlier[old[0]] > 0 < piece.values[new[0]]
        ):
            # A vendor rescales the whole adjusted history at each dividend.
            scale = piece.values[new[0]] / earlier[old[0]]
            if np.allclose(earlier[old] * scale, piece.values[new], rtol=2e-3) and len(days) > 1:
                earlier, differs = earlier * scale, np.zeros_like(differs)
                cause = msg(
                    "The adjusted prices of {id} in {other} were rescaled to join these.",
                    id=piece.id,
                    other=whole.file,
                )
                findings.append(_finding(piece, "adjusted-joined", "info", cause))
        findings += _on_overlap(whole, piece, old[differs], new[differs])
        kept = np.delete(np.arange(len(earlier)), old)
        dates = np.concatenate((whole.dates[kept], piece.dates))
        order = np.argsort(dates, kind="stable")
        whole = replace(
            whole,
            dates=dates[order],
            values=np.concatenate((earlier[kept], piece.values))[order],
            name=piece.name or whole.name,
            currency=piece.currency or whole.currency,
        )
    return whole


def _on_overlap(first: Quote, second: Quote, old: np.ndarray, new: np.ndarray) -> list[Finding]:
    findings = []
    if first.currency and second.currency and first.currency != second.currency:
        cause = msg(
            "{id} has prices in both {first} and {second}.",
            id=first.id,
            first=first.currency,
            second=second.currency,
        )
        findings.append(_finding(second, "series-conflict", "warning", cause, _KEEP_ONE))
    for earlier, later in list(zip(old, new, strict=True))[
        : 1 if len(old) > _FEW_CONFLICTS else None
    ]:
        cause = msg(
            "{id} has two values for {date}: {first:.10g} in {other}, and {second:.10g} here, "
            "which is used. Days that differ: {count:,}.",
            id=first.id,
            date=second.dates[later],
            first=first.values[earlier],
            other=first.file,
            second=second.values[later],
            count=len(old),
        )
        code, remedy = (
            ("series-conflict", _KEEP_ONE)
            if len(old) > _FEW_CONFLICTS
            else ("conflicting-dates", CONFLICT_REMEDY)
        )
        finding = _finding(second, code, "warning", cause, remedy)
        findings.append(finding.replace(date=second.dates[later].item()))
    return findings


_KEEP_ONE = msg("Keep one source for the instrument, or say which file holds adjusted prices.")


def _finding(
    quote: Quote, code: str, severity: Severity, cause: Message, remedy: Message | None = None
) -> Finding:
    return Finding(
        code=code,
        severity=severity,
        message=cause,
        remedy=remedy,
        file=quote.file,
        instrument=quote.id,
    )


class _Builder:
    """`method` says where the returns come from, if not from the close."""

    def __init__(self, fields: dict[str, Quote], findings: list[Finding]) -> None:
        self.fields, self.findings = fields, findings
        self.method: Message | None = None

    def series(self) -> PriceSeries | None:
        fields = self.fields
        close, income = fields.get("close"), fields.get("income")
        if income and (
            close is None
            or np.ptp(close.values[:60]) < 1e-3
            or len(close.dates) <= len(income.dates)
        ):
            self.method = msg("the values are a money fund's income per 10,000 units, not prices.")
            return self._series(income, kind="income")
        if close:
            return self._with_returns(close)
        if adjusted := fields.get("adjusted"):
            return self._series(adjusted, close_is_adjusted=True)
        if rate := fields.get("yield"):
            self.method = msg("the values are yields in percent, not prices.")
            return self._series(rate, kind="yield")
        if cumulative := fields.get("cumulative"):
            cause = msg(
                "{id} has only a cumulative NAV, which understates the returns after a dividend.",
                id=cumulative.id,
            )
            self.findings.append(
                _finding(
                    cumulative, "cumulative-only", "warning", cause, msg("Supply the unit NAV too.")
                )
            )
            return self._series(cumulative, close_is_adjusted=True)
        if previous := fields.get("previous_close"):
            cause = msg(
                "{id} has only previous closes, so each of its prices is a day late.",
                id=previous.id,
            )
            self.findings.append(
                _finding(previous, "previous-only", "warning", cause, msg("Supply the closes too."))
            )
            return self._series(previous)
        return None

    def _series(self, quote: Quote, **more: object) -> PriceSeries:
        series = PriceSeries(
            quote.dates,
            id=quote.id,
            close=quote.values,
            name=quote.name,
            currency=quote.currency,
            file=quote.file,
        )
        series = replace(series, **more) if more else series  # type: ignore[arg-type]
        bad = np.flatnonzero((series.levels <= 0) | (series.close <= 0))
        if len(bad) and series.kind == "price":
            self.findings.append(not_positive(series, bad, "warning"))
        return series

    def _with_returns(self, close: Quote) -> PriceSeries:
        if (adjusted := self.fields.get("adjusted")) and (both := self._beside(close, adjusted)):
            self.method = msg("returns come from the adjusted close, and values from the raw one.")
            return both
        if factor := self.fields.get("factor"):
            self.method = msg("returns come from the close times the adjustment factor.")
            rows = np.maximum(np.searchsorted(factor.dates, close.dates, side="right") - 1, 0)
            return self._series(close, adjusted=close.values * factor.values[rows])
        if (previous := self.fields.get("previous_close")) and (
            levels := self._by_previous(close, previous)
        ) is not None:
            self.method = msg("returns are the close over the previous close.")
            return self._series(close, adjusted=levels)
        return self._by_distributions(close)

    def _beside(self, close: Quote, adjusted: Quote) -> PriceSeries | None:
        """A day that has only one of the two takes the other from their last ratio."""
        days = np.union1d(close.dates, adjusted.dates)
        raw, levels = (on_days(days, each.dates, each.values) for each in (close, adjusted))
        if len(days) == len(close.dates) == len(adjusted.dates):
            return self._series(close, adjusted=levels)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.where((raw > 0) & (levels > 0), levels / raw, np.nan)
        shared = not np.isnan(ratio).all()
        cause = (
            msg(
                "{id} has a raw close or an adjusted one alone on some days. The other is taken "
                "from their last ratio.",
                id=close.id,
            )
            if shared
            else msg(
                "The adjusted prices of {id} share no day with its raw closes, and are not used.",
                id=close.id,
            )
        )
        remedy = msg("Supply both for the same days.")
        self.findings.append(_finding(close, "adjusted-partial", "warning", cause, remedy))
        if not shared:
            return None
        ratio = carried(ratio)
        filled = replace(close, dates=days, values=np.where(np.isnan(raw), levels / ratio, raw))
        return self._series(filled, adjusted=np.where(np.isnan(levels), raw * ratio, levels))

    def _by_previous(self, close: Quote, previous: Quote) -> Floats | None:
        reference = on_days(close.dates, previous.dates, previous.values)
        if (levels := adjustments.by_previous_close(close.values, reference)) is None:
            cause = msg(
                "The previous closes of {id} rarely equal the close of the row before, and are "
                "not used.",
                id=close.id,
            )
            remedy = msg(
                "Check that the file has every trading day, and that both columns are raw prices."
            )
            self.findings.append(_finding(close, "previous-close-unused", "warning", cause, remedy))
        return levels

    def _by_distributions(self, close: Quote) -> PriceSeries:
        cash, split = np.zeros(len(close.dates)), np.ones(len(close.dates))
        for field, into, combine in (("dividend", cash, np.add), ("split", split, np.multiply)):
            if quote := self.fields.get(field):
                rows = np.searchsorted(close.dates, quote.dates)
                inside = (rows < len(into)) & (quote.values > 0)
                combine.at(into, rows[inside], quote.values[inside])
        if "dividend" in self.fields and adjustments.looks_adjusted(close.values):
            self.method = msg(
                "the closes look adjusted already, so the dividends are not added again."
            )
            return self._series(close, close_is_adjusted=True)
        if "dividend" not in self.fields and (total := self.fields.get("cumulative")):
            cash = adjustments.cash_in_cumulative(
                close.values, on_days(close.dates, total.dates, total.values)
            )
        if not cash.any() and (split == 1).all():
            return self._series(close)
        self.method = msg("returns include the dividends and splits that the file shows.")
        return self._series(close, adjusted=adjustments.by_distributions(close.values, cash, split))


def not_positive(series: PriceSeries, rows: np.ndarray, severity: Severity) -> Finding:
    """About the prices of zero or less in these rows."""
    cause = msg(
        "{id} has a price of zero or less: {value:g} on {date}. Such days: {count:,}.",
        id=series.id,
        value=min(series.levels[rows[0]], series.close[rows[0]]),
        date=series.dates[rows[0]],
        count=len(rows),
    )
    remedy = msg(
        "Correct the file, or on the Data page leave those days out or exclude the position."
    )
    if len(rows) > _FEW_CONFLICTS and series.levels[rows].min() < 0:
        remedy = msg(
            "Prices that were adjusted by subtracting dividends give false returns even where they "
            "are positive. Export them unadjusted with the previous close, or adjusted by ratio."
        )
    return Finding(
        code="price-not-positive",
        severity=severity,
        message=cause,
        remedy=remedy,
        file=series.file,
        instrument=series.id,
        date=series.dates[rows[0]].item(),
    )
