import math

import numpy as np
import pytest

from engine.models.registry import build_model
from tests.support.models import (
    dated,
    market,
)


def test_it_agrees_with_plain_resampling():
    returns = market(250)
    resamples = np.random.default_rng(9).choice(returns, (20_000, 250))
    losses = -np.quantile(resamples, 0.05, axis=1)
    forecast = build_model("bootstrap", {"resamples": 5000}).fit(dated(returns)).forecast(0.95)
    assert forecast.var == pytest.approx(losses.mean(), abs=4 * losses.std() / math.sqrt(4000))
    shares = [np.mean(losses <= end) for end in forecast.interval]
    assert shares == pytest.approx([0.025, 0.975], abs=0.015)
    assert "95% interval" in str(forecast.method)


def test_another_seed_gives_another_figure():
    sample = dated(market(250))
    assert (
        len({build_model("bootstrap", {}, s).fit(sample).forecast(0.99).var for s in (1, 2)}) == 2
    )
