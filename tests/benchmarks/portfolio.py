"""CPU time and memory of valuation, analysis, change and rules on a made-up book.

python -m tests.benchmarks.portfolio [POSITIONS [MODEL [REGIME]]]
"""

import sys
import time
from contextlib import contextmanager

from engine.models.registry import build_model, prepare_kernels
from engine.portfolio.analysis import analyse
from engine.portfolio.change import compare
from engine.portfolio.previous import Basis, PreviousRun, TrendPoint
from engine.portfolio.subject import Subject
from engine.portfolio.valuation import build_book
from engine.regulation.check import check_rules
from engine.regulation.regimes import apply_regime
from engine.risk import measure
from engine.settings import Settings
from tests.support.risk import held, prepared, stocks

DAYS = 2500


@contextmanager
def timed(step):
    start = time.process_time()
    yield
    print(f"{step:<12}{time.process_time() - start:6.1f} s")


def last_month(book, model):
    basis = Basis(model=model, confidence=0.99, horizon=1)
    as_of = book.dates[-22].item()
    return PreviousRun(
        run_id="",
        headline=TrendPoint(
            as_of=as_of, base_currency="CNY", basis=basis, var=1, es=1, net_value=None
        ),
        positions=[each.replace(quantity=1) for each in book.positions],
        components=None,
        dates=(),
        pnl=(),
    )


def main(count="5000", model_id="gjr-fhs", regime="none"):
    positions = [
        held(f"S{i}", quantity=100 + i, groups={"Sector": str(i % 30), "Desk": str(i % 7)})
        for i in range(int(count))
    ]
    ready = prepared(positions, stocks(int(count), DAYS, start="2010-01-01"))
    rules = {"regime": regime, "limits": [{"limit": 1e6, "column": "Desk", "group": "1"}]}
    scenario = {"name": "Fall", "shocks": [{"target": "all", "size": -0.1}]}
    settings = Settings(models=[model_id], rules=rules, analysis={"scenarios": [scenario]})
    settings = apply_regime(settings)
    model = build_model(model_id).aimed(settings.confidences[0], settings.horizons[0])
    prepare_kernels([model])
    before = peak_megabytes()
    print(f"{int(count):,} positions x {DAYS:,} days, {model_id}, regime {regime}")
    with timed("valuation"):
        book = build_book(ready, settings)
    subject = Subject(ready, book, model, measure(book, [model], settings), settings)
    with timed("analysis"):
        analysis, _findings = analyse(subject)
    with timed("change"):
        compare(subject, analysis, last_month(book, model_id))
    with timed("rules"):
        check_rules(subject, analysis, (), ())
    if before:
        print(f"peak memory {peak_megabytes() - before:,.0f} MB above the loaded prices")


def peak_megabytes():
    if sys.platform != "linux":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    main(*sys.argv[1:])
