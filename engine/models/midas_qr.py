"""QVaR: a quantile of the coming period's return, regressed on past absolute returns."""

from bisect import bisect_left
from statistics import NormalDist
from typing import Annotated

import numpy as np

from engine.estimation.laws import tail_count
from engine.estimation.midas_quantile import KAPPAS, Line, Regression, weights_of
from engine.estimation.preparing import QUANTILE
from engine.findings import Finding
from engine.i18n import msg
from engine.models.base import Estimates, Fit, Forecast, Model, NoFigure, PastVar
from engine.models.parts.figures import ONE_DAY, on_gain, on_thin_tail
from engine.models.parts.options import About, between
from engine.models.parts.screening import (
    AMPLE_DAYS,
    FEWEST_DAYS,
    USUAL_DAYS,
    Screened,
    note,
    on_edge,
    screen,
)
from engine.models.sample import Sample
from engine.values import Frozen

#: Always fitted, and sorted if they cross. Other levels are fitted on demand and kept outside.
_CENTRAL = (0.9, 0.95, 0.975, 0.99)
_OUTER = (0.5, 0.75, 0.995, 0.999)
_FEWEST_PERIODS = 4

_CROSSED = note(
    "quantiles-crossed",
    "warning",
    msg("Quantiles fitted one level at a time crossed, and were put back in order."),
    msg("Compare with a model that has a whole distribution."),
)


class QuantileOptions(Frozen):
    lags: Annotated[
        int,
        between(5, 750),
        About(msg("Lags (D)"), msg("The number of past days whose absolute returns are weighted.")),
    ] = 308
    confidence: Annotated[
        float,
        between(0.5, 0.999),
        About(msg("Confidence of the estimates"), msg("Each level has its own parameters.")),
    ] = 0.95
    horizon: Annotated[
        int,
        between(1, 250),
        About(msg("Horizon of the estimates"), msg("Each horizon has its own parameters.")),
    ] = 22


class _Lines:
    """The lines of one estimation window, each solved when it is first wanted."""

    def __init__(self, days: Screened, lags: int) -> None:
        self.days, self.regression = days, Regression(days.returns, lags)
        self._solved: dict[tuple[float, int], Line] = {}

    def rows(self, horizon: int) -> int:
        return len(self.days.returns) - self.regression.lags - horizon + 1

    def at(self, confidence: float, horizon: int) -> Line:
        if (confidence, horizon) not in self._solved:
            rows = self.rows(horizon)
            if rows < _FEWEST_PERIODS * horizon or tail_count(rows, 1 - confidence) < 1:
                raise NoFigure(
                    msg(
                        "The window is too short to regress the {confidence:g}% quantile of "
                        "{days}-day returns.",
                        confidence=100 * confidence,
                        days=horizon,
                    )
                )
            self._solved[confidence, horizon] = self.regression.solve(1 - confidence, horizon)
        return self._solved[confidence, horizon]


class QuantileFit(Fit):
    def __init__(self, model: "MidasQr", lines: _Lines, days: Screened) -> None:
        self.model, self.lines = model, lines
        self._latest = np.abs(days.returns[::-1][: model.options.lags])
        self._vars: dict[tuple[float, int], float] = {}
        self.line = lines.at(model.options.confidence, model.options.horizon)
        self.parameters = {"b0": self.line.b0, "b1": self.line.b1, "kappa": self.line.kappa}
        self._on_edge = ["kappa"] if self.line.kappa in (KAPPAS[0], KAPPAS[-1]) else []
        self.findings = days.findings + on_edge(self._on_edge)

    def forecast(self, confidence: float, horizon: int = 1) -> Forecast:
        """A level between two that are fitted is interpolated, so that VaR always rises."""
        levels = sorted({*_CENTRAL, *_OUTER, self.model.options.confidence})
        place = bisect_left(levels, confidence)
        if place == len(levels):
            raise NoFigure(msg("A quantile regression cannot reach beyond 99.9%."))
        near = [confidence] if levels[place] == confidence else levels[place - 1 : place + 1]
        ordered = [self._in_order(level, levels, horizon) for level in near]
        score = NormalDist().inv_cdf
        var = float(np.interp(score(confidence), [score(level) for level in near], ordered))
        findings: tuple[Finding, ...] = on_gain(var, confidence)
        findings += on_thin_tail((self.lines.rows(horizon) + horizon - 1) // horizon, confidence)
        if ordered != [self._var(level, horizon) for level in near]:
            findings += _CROSSED
        direct = msg("Fitted directly to {days}-day returns.", days=horizon)
        reason = msg("A quantile regression gives no ES.")
        return Forecast(var, None, ONE_DAY if horizon == 1 else direct, reason, findings)

    def advance(self, window: Sample) -> Fit:
        return QuantileFit(self.model, self.lines, self.model.screened(window))

    def estimates(self) -> Estimates:
        confidence, horizon = self.model.options.confidence, self.model.options.horizon
        errors = self.lines.regression.standard_errors(1 - confidence, horizon, self.model.seed)
        return Estimates(
            model=self.model.id,
            observations=self.lines.rows(horizon),
            parameters=dict(self.parameters),
            standard_errors={**errors, **dict.fromkeys(self._on_edge)},
            loss=self.line.loss,
            note=msg(
                "The estimates are those of the {days}-day VaR at {confidence:g}%, with standard "
                "errors from a block bootstrap.",
                days=horizon,
                confidence=100 * confidence,
            ),
        )

    def past_var(self, window: Sample, confidence: float) -> PastVar:
        horizon, regression = self.model.options.horizon, self.lines.regression
        line, outcomes = self.lines.at(confidence, horizon), regression.outcomes(horizon)
        regressor = regression.regressors(np.array([line.kappa]))[0, : len(outcomes)]
        rows = self.lines.days.rows(len(outcomes) + horizon - 1)[: len(outcomes)]
        return PastVar(rows, -(line.b0 + line.b1 * regressor), outcomes, horizon)

    def _var(self, confidence: float, horizon: int) -> float:
        if (confidence, horizon) not in self._vars:
            line = self.lines.at(confidence, horizon)
            weights = weights_of(np.array([line.kappa]), len(self._latest))[0]
            regressor = float((weights * self._latest).sum())
            self._vars[confidence, horizon] = -(line.b0 + line.b1 * regressor)
        return self._vars[confidence, horizon]

    def _in_order(self, confidence: float, levels: list[float], horizon: int) -> float:
        central = [level for level in levels if _CENTRAL[0] <= level <= _CENTRAL[-1]]
        ordered = sorted(self._var(level, horizon) for level in central)
        if confidence in central:
            return ordered[central.index(confidence)]
        if confidence > central[-1]:
            beyond = [level for level in levels if central[-1] < level <= confidence]
            return max(ordered[-1], *(self._var(level, horizon) for level in beyond))
        before = [level for level in levels if confidence <= level < central[0]]
        return min(ordered[0], *(self._var(level, horizon) for level in before))


class MidasQr(Model):
    id = "midas-qr"
    title = msg("MIDAS quantile regression (QVaR)")
    description = msg(
        "The quantile of the coming period's result is regressed on a weighted mean of past "
        "absolute results, with its own fit for each confidence and horizon. It assumes no "
        "distribution and gives no ES. A backtest refits it monthly."
    )
    Options = QuantileOptions
    options: QuantileOptions
    refit_every = 22
    kernels = (QUANTILE,)

    def window(self, chosen: int | None = None) -> int:
        return (chosen or USUAL_DAYS) + self.options.lags

    def least_days(self) -> int:
        return FEWEST_DAYS + self.options.lags

    def aimed(self, confidence: float, horizon: int) -> Model:
        """What the options name themselves is left as it is."""
        named = self.options.model_dump(exclude_unset=True)
        level = {"confidence": min(confidence, _CENTRAL[-1]), "horizon": min(horizon, 250)}
        return MidasQr(QuantileOptions(**{**level, **named}), self.seed)

    def screened(self, window: Sample) -> Screened:
        return screen(window, self.least_days(), AMPLE_DAYS + self.options.lags, True)

    def fit(self, window: Sample, start: Fit | None = None) -> Fit:
        days = self.screened(window)
        return QuantileFit(self, _Lines(days, self.options.lags), days)
