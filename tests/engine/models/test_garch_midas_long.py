import numpy as np
import pytest

from engine.models.garch_midas import split_var
from engine.models.registry import build_model
from tests.support.models import (
    dated,
    market,
)


def test_it_is_the_long_run_part_of_gsvar():
    sample = dated(market(1330))
    both, long = (build_model(id).fit(sample) for id in ("garch-midas", "garch-midas-long"))
    assert long.parameters == both.parameters
    parts = split_var(both.estimates(), both.forecast(0.99).var)
    assert long.forecast(0.99).var == pytest.approx(parts[0])
    assert len(np.unique(long.volatility)) <= 1000 // 22 + 1


def test_paths_keep_the_long_run_variance():
    fit = build_model("garch-midas-long").fit(dated(market(1330)))
    variance = 10 * fit.volatility[-1] ** 2 * fit.in_sample().residuals.var()
    assert fit.dynamics().simulate(fit.tail.law, 10, 1).values.var() == pytest.approx(
        variance, 0.02
    )
