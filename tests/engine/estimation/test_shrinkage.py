import numpy as np
import pytest

from engine.estimation.shrinkage import shrunk_variance


def parts_of(days, positions):
    random = np.random.default_rng(1)
    groups = random.standard_normal((days, 3))[:, np.arange(positions) % 3]
    returns = (
        random.standard_normal((days, 1)) + 0.5 * groups + random.standard_normal((days, positions))
    )
    return returns * random.uniform(-1, 3, positions)


@pytest.mark.parametrize("shape", [(120, 8), (40, 60)])
def test_it_matches_the_whole_matrix(shape):
    parts, days = parts_of(*shape), shape[0]
    sd = parts.std(axis=0, ddof=1)
    scores = (parts - parts.mean(axis=0)) / sd
    top = np.linalg.eigh(np.corrcoef(parts.T))[1][:, -1]
    rest = scores - np.outer(scores @ top, top)
    products = rest[:, :, None] * rest[:, None, :]
    covariance, off = products.sum(axis=0) / (days - 1), ~np.eye(shape[1], dtype=bool)
    noise = products.var(axis=0, ddof=1) * days / (days - 1) ** 2
    intensity = min(noise[off].sum() / (covariance[off] ** 2).sum(), 1)
    shrunk = np.corrcoef(parts.T) - intensity * covariance * off
    assert shrunk_variance(parts) == pytest.approx((sd @ shrunk @ sd, intensity))


def test_the_common_risk_of_a_long_book_is_kept():
    random = np.random.default_rng(2)
    parts = random.standard_normal((250, 1)) + 2 * random.standard_normal((250, 1000))
    found = shrunk_variance(parts)
    assert found.intensity > 0.8
    assert found.variance == pytest.approx(parts.sum(axis=1).var(ddof=1), rel=0.01)


def test_cash_and_identical_lots_change_nothing():
    parts = parts_of(100, 5)
    with_cash = np.column_stack([parts, np.zeros(100)])
    assert shrunk_variance(with_cash) == pytest.approx(shrunk_variance(parts))
    lots = np.outer(parts[:, 0], [1.0, 2, -0.5])
    assert shrunk_variance(lots).variance == pytest.approx((2.5 * parts[:, 0]).var(ddof=1))
