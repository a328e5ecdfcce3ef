"""Made-up returns from known processes, and arch as a second opinion."""

import csv
import math
import warnings

import numpy as np

from engine.market import MacroSeries
from engine.models.sample import Sample

ARCH_SPECS = {
    "garch-normal": {},
    "garch-t": {"dist": "t"},
    "gjr-fhs": {"o": 1},
    "egarch-cf": {"vol": "EGARCH", "o": 1},
    "aparch-normal": {"vol": "APARCH", "o": 1},
}


def log_returns(path):
    """100 × log returns of a file with a `close` column."""
    with path.open(encoding="utf-8") as stream:
        closes = [float(row["close"]) for row in csv.DictReader(stream) if row["close"]]
    return 100 * np.diff(np.log(closes))


def dated(returns, **fields):
    days = np.busday_offset("2010-01-04", np.arange(len(returns)))
    return Sample(np.asarray(returns, dtype=float), days, **{"name": "made-up", **fields})


def simulate(step, shocks, mu=0.0, variance=1.0):
    """Returns whose variance follows `step(error, variance)`, less the first 200 days."""
    errors = np.empty(len(shocks))
    for day, shock in enumerate(shocks.tolist()):
        errors[day] = error = math.sqrt(variance) * shock
        variance = step(error, variance)
    return mu + errors[200:]


def normal_shocks(days, seed=1):
    return np.random.default_rng(seed).standard_normal(days + 200)


def student_shocks(days, nu=6.0, seed=1):
    return np.random.default_rng(seed).standard_t(nu, days + 200) * math.sqrt(1 - 2 / nu)


def gjr_step(omega=0.05, alpha=0.04, gamma=0.1, beta=0.86):
    return lambda e, v: omega + (alpha + gamma * (e < 0)) * e * e + beta * v


def egarch_step(omega=0.01, alpha=0.18, gamma=-0.08, beta=0.95):
    def step(e, v):
        z = e / math.sqrt(v)
        news = alpha * (abs(z) - math.sqrt(2 / math.pi)) + gamma * z
        return math.exp(omega + news + beta * math.log(v))

    return step


def aparch_step(omega=0.04, alpha=0.1, gamma=0.3, beta=0.87, delta=1.4):
    def step(e, v):
        level = omega + alpha * (abs(e) - gamma * e) ** delta + beta * v ** (delta / 2)
        return level ** (2 / delta)

    return step


def market(days=1500, seed=1):
    """Clustered, heavy-tailed returns with a leverage effect."""
    return simulate(gjr_step(), student_shocks(days, seed=seed), mu=0.03)


def book(days=1500, positions=5, seed=1):
    """A sample with parts: one common factor, some noise, and a short position."""
    random = np.random.default_rng(seed)
    weights = np.append(np.ones(positions - 1), -0.5) / positions
    parts = (market(days, seed)[:, None] + random.standard_normal((days, positions))) * weights
    return dated(parts.sum(axis=1), parts=parts)


def shocks_of(law, days, seed=1):
    return law.quantile(np.random.default_rng(seed).uniform(size=days + 200))


def macro():
    """A made-up monthly series from 2005 to 2044."""
    months = np.arange("2005-01", "2045-01", dtype="datetime64[M]").astype("datetime64[D]")
    return MacroSeries(months, id="activity", values=2 + normal_shocks(280, seed=5))


def midas_returns(days, mu, alpha, beta, theta, w, m, given=None):
    """Returns, τ and τg for 15 blocks of 22 days. With `given` returns, only the filter is run."""
    returns = normal_shocks(days)[:days] if given is None else given
    weights = (1 - np.arange(15, 0, -1) / 15 + 1e-15) ** (w - 1)
    taus, variances, g = [], [], 1.0
    for t in range(330, days + 1):
        if t % 22 == 0:
            realised = (returns[t - 330 : t] ** 2).reshape(15, 22).sum(axis=1)
            tau = m + theta * np.average(realised, weights=weights)
        g = 1 - alpha - beta + alpha * (returns[t - 1] - mu) ** 2 / tau + beta * g
        taus.append(tau)
        variances.append(tau * g)
        if given is None and t < days:
            returns[t] = mu + math.sqrt(tau * g) * returns[t]
    return returns, np.array(taus), np.array(variances)


def assert_recovered(estimates, truth, errors=3.5):
    """Each true value lies within a few standard errors, and those are small enough to tell."""
    assert estimates.converged
    for name, value in truth.items():
        error = estimates.standard_errors[name]
        assert abs(estimates.parameters[name] - value) < errors * error, name
        assert error < max(0.35 * abs(value), 0.02), name


def codes(found):
    return {finding.code for finding in found.findings}


def arch_fit(model, returns, start=None, **spec):
    from arch import arch_model

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fitted = arch_model(returns, rescale=False, **{**ARCH_SPECS[model], **spec})
        return fitted.fit(starting_values=start, disp="off", show_warning=False)


def loglik_at(model, returns, values):
    """Our likelihood at the parameters in arch's order, whether or not our search allows them."""
    from engine.estimation import filters
    from engine.estimation.maximum import evaluate

    sd = returns.std(ddof=1)
    mu, omega, *rest = values
    if model in ("garch-normal", "garch-t"):
        spec = filters.Garch(filters.STUDENT if model == "garch-t" else filters.NORMAL)
        own = [omega / sd**2, *rest[:2], *(1 / nu for nu in rest[2:])]
    elif model == "gjr-fhs":
        spec, own = filters.Gjr(), [omega / sd**2, rest[0], rest[0] + rest[1], rest[2]]
    elif model == "egarch-cf":
        spec, own = filters.Egarch(), [omega - (1 - rest[2]) * 2 * math.log(sd), *rest]
    else:
        alpha, gamma, beta, delta = rest
        impact = alpha * filters.shock_mean(gamma, delta, [])
        spec, own = filters.Aparch(), [omega / sd**delta, impact, gamma, beta, delta]
    point, _slope = evaluate(np.array([mu / sd, *own]), spec.data(returns / sd, 0))
    return point.loglik - len(returns) * math.log(sd)
