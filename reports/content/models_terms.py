"""The words for what a fit holds, shared by the report's section and the bench."""

from engine.estimation.diagnostics import Diagnostic
from engine.i18n import _
from engine.models.base import Estimates
from engine.models.bench.results import Coverage, Examination
from reports.content.blocks import Cell, Column, Kind, Missing, Status

_SIGNIFICANCE = 0.05


def meaning_of(name: str, model: str) -> str:
    """What a parameter stands for. A later lag of one, such as beta2, means the same."""
    stem = name.rstrip("0123456789")
    if name == "gamma" and model.startswith("aparch"):
        return _("Above 0, losses raise volatility more than gains")
    if stem == "gamma" and model.startswith("egarch"):
        return _("Below 0, losses raise volatility more than gains")
    meanings = {
        "mu": _("Constant in the daily mean"),
        "ar": _("Weight of a past return in the mean"),
        "omega": _("Constant in the volatility equation"),
        "alpha": _("Reaction to a shock"),
        "gamma": _("Extra reaction to a loss"),
        "beta": _("Share of past volatility that carries over"),
        "delta": _("Power of volatility that is modelled"),
        "nu": _("Degrees of freedom: fewer means heavier tails"),
        "d": _("Weight of a Hermite polynomial in the density"),
        "sd": _("Daily standard deviation"),
        "decay": _("Each day's weight relative to the next"),
        "shrinkage": _("From 0, the sample covariance, to 1, a single factor"),
        "threshold": _("Loss beyond which the tail is fitted"),
        "xi": _("Tail index: above 0 the tail is heavy"),
        "scale": _("Spread of the losses beyond the threshold"),
        "skew": _("Skew used in the expansion"),
        "kurtosis": _("Kurtosis used in the expansion"),
        "theta": _("Effect of the driver on the long run"),
        "w": _("How fast the weights of older months fall"),
        "m": _("Constant in the long run"),
        "A": _("Centre: the median"),
        "B": _("Spread"),
        "g": _("Skew: below 0 losses are the larger"),
        "h": _("Weight of the tails"),
        "b0": _("Constant in the quantile"),
        "b1": _("Effect of past absolute returns on the quantile"),
        "kappa": _("How fast the weights of older days fall"),
    }
    return meanings.get(name, meanings.get(stem, ""))


def error_columns() -> list[Column]:
    return [
        Column(_("Estimate"), "general", 5, _("The fitted value, for returns in percent.")),
        Column(
            _("Standard error"),
            "general",
            3,
            _("The estimate's uncertainty. There is none for a value that is set or on a bound."),
        ),
        Column(
            _("Robust error"),
            "general",
            3,
            _("A standard error that still holds if the shocks do not follow the assumed law."),
        ),
    ]


def error_cells(estimates: Estimates, name: str) -> list[Cell]:
    errors = (estimates.standard_errors, estimates.robust_standard_errors)
    return [estimates.parameters[name], *(kind.get(name) for kind in errors)]


def fit_columns(with_loss: bool) -> list[Column]:
    loss = Column(_("Tick loss"), "number", 2, _("The summed quantile loss. Lower is better."))
    return [
        Column(_("Days"), "integer", help=_("The days fitted, without those that only give lags.")),
        Column(
            _("Log-likelihood"),
            "number",
            2,
            _("How well the days are explained. Higher is better."),
        ),
        Column(
            _("AIC"), "number", 2, _("The fit less a charge for each parameter. Lower is better.")
        ),
        Column(_("BIC"), "number", 2, _("As AIC, with a heavier charge for each parameter.")),
        *([loss] if with_loss else []),
        Column(_("Converged"), help=_("Whether the search for the best estimates came to rest.")),
    ]


def fit_cells(estimates: Estimates, with_loss: bool) -> list[Cell]:
    criteria = [estimates.loglik, estimates.aic, estimates.bic]
    loss = [estimates.loss] if with_loss else []
    return [estimates.observations, *criteria, *loss, convergence(estimates.converged)]


def convergence(converged: bool) -> Status:
    return Status("good", _("Yes")) if converged else Status("warning", _("No"))


def test_names() -> dict[str, tuple[str, str]]:
    """Each diagnostic's name, and the question that it asks."""
    return {
        "adf": (_("ADF"), _("Is the series stationary? A low p-value says that it is.")),
        "jarque_bera": (_("Jarque-Bera"), _("Is it normal? A low p-value says that it is not.")),
        "ljung_box": (
            _("Ljung-Box"),
            _("Does one day predict the next? A low p-value says that it does."),
        ),
        "ljung_box_squares": (
            _("Ljung-Box, squares"),
            _("Do large moves cluster? A low p-value says that they do."),
        ),
        "arch_lm": (
            _("ARCH-LM"),
            _("Does volatility depend on past shocks? A low p-value says that it does."),
        ),
    }


def reading(name: str, test: Diagnostic, of_residuals: bool) -> Status:
    """Clustering is expected of returns, but in residuals it is what the model has missed."""
    low = test.p_value < _SIGNIFICANCE
    if name == "adf":
        return (
            Status("good", _("Stationary")) if low else Status("warning", _("May have a unit root"))
        )
    if name == "jarque_bera":
        return Status("neutral", _("Not normal") if low else _("Close to normal"))
    if name == "ljung_box":
        label = _("Autocorrelated") if low else _("No autocorrelation")
    else:
        label = _("Volatility clusters") if low else _("No clustering")
    return Status(("warning" if low else "good") if of_residuals else "neutral", label)


def or_missing(value: float | None, reason: object) -> Cell:
    return Missing(str(reason)) if value is None else value


def split_columns(kind: Kind) -> list[Column]:
    return [
        Column(_("GSVaR"), kind, help=_("VaR from both parts of volatility.")),
        Column(_("Long run (GLVaR)"), kind, help=_("VaR once recent shocks have faded.")),
        Column(_("Short run"), kind, help=_("What recent days add; below 0 when they were calm.")),
        Column(
            _("Long-run share"),
            "percent",
            1,
            _("The share of the swings in log variance that the long run accounts for."),
        ),
    ]


def statistics_columns() -> list[Column]:
    return [
        Column(_("Returns"), "integer", help=_("The number of returns in the estimation span.")),
        Column(_("Minimum"), "number", 3, _("The worst day, in percent.")),
        Column(_("Maximum"), "number", 3, _("The best day, in percent.")),
        Column(_("Mean"), "number", 3, _("The average day, in percent.")),
        Column(_("SD"), "number", 3, _("The standard deviation of a day, in percent.")),
        Column(_("Skew"), "number", 3, _("Below 0, large losses outweigh large gains.")),
        Column(_("Kurtosis"), "number", 3, _("The weight of the tails: 3 for a normal law.")),
    ]


def statistics_cells(one: Examination) -> list[Cell]:
    return [one.observations, *one.statistics.model_dump().values()]


def span_name(coverage: Coverage) -> str:
    name = _("In sample") if coverage.span == "estimation" else _("Out of sample")
    if coverage.horizon == 1:
        return name
    return _("{span}, {days}-day sums", span=name, days=coverage.horizon)
