from dataclasses import replace

import numpy as np
import pytest

from engine.codec import dump_inputs, inputs_digest, load_inputs
from engine.findings import InputError
from tests.support.runs import sample_run


def test_inputs_come_back_exactly():
    inputs = sample_run()[0]
    loaded = load_inputs(dump_inputs(inputs))
    assert loaded.holdings == inputs.holdings
    for ours, theirs in zip(loaded.prices, inputs.prices, strict=True):
        assert np.array_equal(ours.dates, theirs.dates)
        assert np.array_equal(ours.close, theirs.close)
    assert inputs_digest(loaded) == inputs_digest(inputs)


def test_the_digest_sees_the_last_bit_of_one_price():
    inputs = sample_run()[0]
    first, *others = inputs.prices
    close = first.close.copy()
    close[7] = np.nextafter(close[7], np.inf)
    changed = replace(inputs, prices=(replace(first, close=close), *others))
    assert inputs_digest(changed) != inputs_digest(inputs)


@pytest.mark.parametrize("keep", [0, 100, -30])
def test_damaged_evidence_is_refused(keep):
    with pytest.raises(InputError, match="stored inputs cannot be read"):
        load_inputs(dump_inputs(sample_run()[0])[:keep])
