import json
import subprocess
import sys

import pytest

from engine.backtest.rolling import Plan, roll
from engine.findings import InputError
from engine.models.parts.options import options_of
from engine.models.registry import MODELS, build_model, model_title
from engine.models.sample import Sample
from engine.settings import DEFAULT_MODELS


def test_importing_the_registry_loads_nothing_heavy():
    heavy = "{'numba', 'arch', 'pandas', 'scipy'}"
    code = f"import sys, engine.models.registry; print({heavy} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_model_has_its_own_title_and_declared_options():
    assert set(DEFAULT_MODELS) <= MODELS.keys()
    assert len({str(model_title(id)) for id in MODELS}) == len(MODELS) == 18
    for option in (option for model in MODELS.values() for option in options_of(model.Options)):
        assert len(option.choices) == len(option.about.choices)
        assert option.default in option.choices or option.low <= option.default <= option.high


def test_options_may_be_text_as_typed():
    assert build_model("ewma", {"decay": "0.97"}).options.decay == 0.97


@pytest.mark.parametrize(
    ("id", "options", "words"),
    [
        ("garch", {}, "no model named garch. Choose from: gjr-fhs"),
        ("ewma", {"lam": 0.9}, "no option named lam. Choose from: decay"),
        ("normal", {"decay": 0.9}, "has no options"),
        ("ewma", {"decay": "nan"}, "a number from 0.5 to 0.999"),
        ("garch-t", {"ar": 1.5}, "a whole number from 0 to 10"),
        ("garch-t", {"select": "best"}, "none, aic, bic"),
    ],
)
def test_a_bad_choice_names_the_remedy(id, options, words):
    with pytest.raises(InputError, match=words):
        build_model(id, options)


def test_strategic_var_has_a_title_but_is_no_ordinary_model():
    assert "Strategic VaR" in str(model_title("gh-svar"))
    with pytest.raises(InputError):
        build_model("gh-svar")


def test_the_bank_fund_to_the_cent(shared):
    import pandas as pd

    folder = shared / "data/banks"
    prices = pd.read_csv(folder / "adjusted_close.csv", index_col=0).ffill()
    held = pd.read_csv(folder / "holdings.csv", dtype={"Code": str}).set_index("Code").Quantity
    pnl = Sample((prices.pct_change() * prices.iloc[-1] * held).dropna().sum(axis=1).to_numpy())
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    for row in expected["risk"]:
        forecast = build_model(row["model"]).fit(pnl.last(250)).forecast(row["confidence"])
        assert (forecast.var, forecast.es) == pytest.approx(
            (row["var"], row["es"]), abs=0.0051, rel=0
        )
    for row in expected["backtests"]:
        steps = roll(build_model(row["model"]), pnl, Plan((0.99,), row["observations"]))
        assert sum(-step.outcome > step.forecasts[0].var for step in steps) == row["exceptions"]
