import sys

import pytest

from engine.estimation.kernels import compiling
from engine.estimation.preparing import LIKELIHOOD, QUANTILE, prepare
from engine.models.registry import MODELS, build_model
from engine.progress import Cancelled, Progress
from tests.support.models import book


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TAILMARK_CACHE", str(tmp_path / "cache"))
    compiling.kernel_folder.cache_clear()
    yield tmp_path / "cache"
    compiling.kernel_folder.cache_clear()


def fresh_kernel():
    """One without a source file, as in a frozen build."""
    names = {"__name__": __name__}
    exec(compile("def double(x):\n    return 2 * x", "frozen/absent.py", "exec"), names)
    return compiling.entry(names["double"])


def hits(kernel):
    assert kernel(2.0) == 4
    return sum(kernel.stats.cache_hits.values())


@pytest.mark.parametrize("frozen", [False, True])
def test_a_kernel_is_compiled_once(cache, monkeypatch, frozen):
    monkeypatch.setattr(sys, "frozen", frozen, raising=False)
    assert [hits(fresh_kernel()), hits(fresh_kernel())] == [0, 1]
    assert list(cache.rglob("*.nbc"))


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_rebuilt(cache, pattern):
    hits(fresh_kernel())
    next(cache.rglob(pattern)).write_bytes(b"half written")
    assert [hits(fresh_kernel()), hits(fresh_kernel())] == [0, 1]


def test_a_cache_that_cannot_be_written_is_done_without(cache):
    cache.write_bytes(b"a file where the folder should be")
    assert [hits(fresh_kernel()), hits(fresh_kernel())] == [0, 0]


def test_preparing_leaves_nothing_to_compile_later():
    from engine.estimation.kernels import densities, likelihood, midas, optimiser, quantile

    labels = []
    prepare([LIKELIHOOD, QUANTILE], Progress(lambda done, label: labels.append(str(label))))
    assert labels[0].startswith("Preparing")
    entries = (likelihood.evaluate, optimiser.climb, densities.log_shock_mean, midas.long_run)
    entries += (quantile.weighted_lags, quantile.quantile_lines)
    before = [len(entry.signatures) for entry in entries]
    for id in MODELS:
        build_model(id).fit(book(700)).estimates()
    assert [len(entry.signatures) for entry in entries] == before


def test_preparing_can_be_cancelled():
    def stop(done, label):
        raise Cancelled

    with pytest.raises(Cancelled):
        prepare([LIKELIHOOD], Progress(stop))
