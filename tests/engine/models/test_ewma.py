import math

import numpy as np
import pytest

from engine.models.registry import build_model
from tests.support.models import (
    dated,
    market,
)


@pytest.mark.parametrize("decay", [0.94, 0.99])
def test_the_variance_is_the_weighted_sum_of_squares(decay):
    returns = market(250)
    weights = (1 - decay) * decay ** np.arange(249, -1, -1)
    variance = weights @ returns**2 + decay**250 * np.mean(returns**2)
    fit = build_model("ewma", {"decay": decay}).fit(dated(returns))
    assert fit.forecast(0.99).var == pytest.approx(2.3263479 * math.sqrt(variance))
    assert len(fit.volatility) == 251


def test_volatility_is_held_over_a_suspension():
    returns, model = market(200), build_model("ewma")
    suspended = model.fit(dated([*returns, *np.zeros(50)]))
    assert suspended.forecast(0.99).var == model.fit(dated(returns)).forecast(0.99).var
