import numpy as np
import pytest

from engine.estimation.kernels.powers import exps, logs

EXPONENTS = np.append(np.random.default_rng(1).uniform(-690, 690, 5000), np.linspace(-2, 2, 5001))


def test_exp_and_log_are_numpys_to_the_last_digits():
    result = np.empty_like(EXPONENTS)
    exps(EXPONENTS, 1.0, result)
    assert result == pytest.approx(np.exp(EXPONENTS), rel=1e-15, abs=0)
    logs(np.exp(EXPONENTS), result)
    assert result == pytest.approx(np.log(np.exp(EXPONENTS)), rel=1e-15, abs=0)
