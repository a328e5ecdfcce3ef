"""The four regressions on s, and whether they forecast better with one firm left out."""

from collections.abc import Mapping, Sequence

import numpy as np
import scipy

from engine.backtest.frequency import kupiec_ratio
from engine.backtest.losses import tick_loss
from engine.backtest.record import tail_rate
from engine.backtest.verdicts import SIGNIFICANCE
from engine.findings import Finding
from engine.i18n import msg
from engine.models.base import NoFigure
from engine.strategy.assessment import Moved, Period
from engine.strategy.peers import PeerFit
from engine.strategy.results import (
    Calibration,
    Comparison,
    Method,
    Parameter,
    Parameters,
    Peer,
    Regression,
    Verdict,
)
from engine.strategy.shift import MOVED, PARAMETERS, Shift, change_of, law_of
from engine.values import Floats

LEAST_PEERS = 10
CONFIDENCES = (0.95, 0.99, 0.999)
_METHODS: tuple[Method, ...] = ("normal", "gh", "gh-shift", "gh-svar")
_RATES = np.array([tail_rate(confidence) for confidence in CONFIDENCES])


def calibrate(
    peers: Sequence[PeerFit], periods: tuple[Period, Period], moved: Moved = "all"
) -> tuple[Calibration, list[Finding]]:
    """Regress each parameter's change on s across the peers, or raise `NoFigure`."""
    scores = np.array([peer.score for peer in peers])
    _require_spread(scores)
    changes = {p: np.array([change_of(p, f.first, f.second) for f in peers]) for p in PARAMETERS}
    regressions = regress(scores, changes)
    forecasts, findings = _held_out(peers, scores, {p: changes[p] for p in MOVED[moved]})
    tested = [peer for peer in peers if peer.id in forecasts]
    if len(tested) < LEAST_PEERS // 2:
        raise NoFigure(msg("The regressions give most peers an impossible change."))
    exceptions, losses = _records(tested, forecasts)
    gain, gain_p_value = _gain(losses[:, 2], losses[:, 3])
    linked = any(line.significant for line in regressions if line.parameter in MOVED[moved])
    verdict: Verdict = "no-evidence"
    if linked:
        verdict = "improves" if gain_p_value < SIGNIFICANCE else "unproven"
    calibration = Calibration(
        first_period=periods[0],
        second_period=periods[1],
        moved=moved,
        peers=tuple(_peer(peer, forecasts.get(peer.id)) for peer in peers),
        regressions=regressions,
        comparisons=_comparisons(tested, exceptions, losses),
        gain=gain,
        gain_p_value=gain_p_value,
        verdict=verdict,
    )
    return calibration, findings


def regress(scores: Floats, changes: Mapping[Parameter, Floats]) -> tuple[Regression, ...]:
    """Least squares of each change on s, with two-sided t tests, Holm-corrected across them."""
    lines = [_line(scores, values) for values in changes.values()]
    corrected = holm(np.array([line[3] for line in lines]))
    return tuple(
        Regression(
            parameter=parameter,
            slope=slope,
            intercept=intercept,
            r_squared=r_squared,
            p_value=p_value,
            holm_p_value=holm_p_value,
            significant=bool(holm_p_value < SIGNIFICANCE),
            changes=tuple(changes[parameter].tolist()),
        )
        for parameter, (slope, intercept, r_squared, p_value), holm_p_value in zip(
            changes, lines, corrected, strict=True
        )
    )


def holm(p_values: Floats) -> Floats:
    order, corrected = np.argsort(p_values), np.empty(len(p_values))
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1.0)


def _require_spread(scores: Floats) -> None:
    if len(scores) < LEAST_PEERS:
        raise NoFigure(
            msg(
                "The calibration needs at least {least} peers with a score and prices in both "
                "periods, and there are {count}.",
                least=LEAST_PEERS,
                count=len(scores),
            )
        )
    # The scores must still differ once any one firm is left out.
    if np.unique(np.round(scores, 9), return_counts=True)[1].max() >= len(scores) - 1:
        raise NoFigure(msg("The peers' scores hardly differ, so nothing can be regressed on them."))


def _line(scores: Floats, values: Floats) -> tuple[float, float, float, float]:
    """Slope, intercept, R² and p-value. A change that all peers share has no link to s."""
    if np.ptp(values) < 1e-12:
        return 0.0, float(values.mean()), 0.0, 1.0
    fit = scipy.stats.linregress(scores, values)
    return fit.slope, fit.intercept, fit.rvalue**2, fit.pvalue


def _held_out(
    peers: Sequence[PeerFit], scores: Floats, changes: Mapping[Parameter, Floats]
) -> tuple[dict[str, tuple[Parameters, Parameters]], list[Finding]]:
    """Each peer's second period from the other peers alone: with a = 0, and with its score."""
    count, centred = len(scores), scores - scores.mean()
    leverage = 1 / count + centred**2 / (centred @ centred)
    common, own = {}, {}
    for parameter, values in changes.items():
        residuals = values - values.mean() - centred * (centred @ values) / (centred @ centred)
        common[parameter] = (values.sum() - values) / (count - 1)
        own[parameter] = values - residuals / (1 - leverage)
    forecasts, findings = {}, []
    for index, peer in enumerate(peers):
        without, with_score = (Shift({p: v[index] for p, v in c.items()}) for c in (common, own))
        try:
            forecasts[peer.id] = without.apply(peer.first), with_score.apply(peer.first)
        except NoFigure as failure:
            cause = msg(
                "Firm {firm} is left out of the comparison of methods. {reason}",
                firm=peer.id,
                reason=failure.reason,
            )
            findings.append(
                Finding(code="peer-refused", severity="warning", message=cause, instrument=peer.id)
            )
    return forecasts, findings


def _records(
    peers: Sequence[PeerFit], forecasts: Mapping[str, tuple[Parameters, Parameters]]
) -> tuple[Floats, Floats]:
    """Exceptions and mean quantile losses in the second period: peers × methods × confidences."""
    exceptions, losses = np.zeros((2, len(peers), len(_METHODS), len(_RATES)))
    for index, peer in enumerate(peers):
        quantiles = [peer.first_deviation * scipy.special.ndtri(_RATES)]
        quantiles += [law_of(p).quantile(_RATES) for p in (peer.first, *forecasts[peer.id])]
        var = -np.array(quantiles)[..., None]
        exceptions[index] = (-peer.second_returns > var).sum(axis=-1)
        for level, rate in enumerate(_RATES):
            losses[index, :, level] = tick_loss(peer.second_returns, var[:, level], rate).mean(-1)
    return exceptions, losses


def _gain(without: Floats, with_score: Floats) -> tuple[float, float]:
    """The share of the quantile loss that s saves, and a one-sided t test of it across firms."""
    saved = ((without - with_score) / without.mean(axis=0)).mean(axis=1)
    error = saved.std(ddof=1) / np.sqrt(len(saved))
    p_value = scipy.special.stdtr(len(saved) - 1, -saved.mean() / error) if error > 0 else 1.0
    return float(saved.mean()), float(p_value)


def _comparisons(
    peers: Sequence[PeerFit], exceptions: Floats, losses: Floats
) -> tuple[Comparison, ...]:
    days = np.array([len(peer.second_returns) for peer in peers])
    comparisons = []
    for level, confidence in enumerate(CONFIDENCES):
        for place, method in enumerate(_METHODS):
            ratios = kupiec_ratio(days, exceptions[:, place, level], _RATES[level])
            comparisons.append(
                Comparison(
                    method=method,
                    confidence=confidence,
                    firms=len(peers),
                    passed=int(np.sum(scipy.special.chdtrc(1, ratios) >= SIGNIFICANCE)),
                    observations=int(days.sum()),
                    exceptions=int(exceptions[:, place, level].sum()),
                    statistic=ratios.mean(),
                    loss=losses[:, place, level].mean(),
                )
            )
    return tuple(comparisons)


def _peer(fit: PeerFit, forecasts: tuple[Parameters, Parameters] | None) -> Peer:
    return Peer(
        id=fit.id,
        name=fit.name,
        score=fit.score,
        first=fit.first,
        second=fit.second,
        predicted=forecasts[1] if forecasts else None,
    )
