import csv

import numpy as np
import openpyxl
import pytest
from scipy import stats

from tests.support.commands import tailmark
from tests.support.models import arch_fit, market
from tests.support.runs import made_up_prices, write_fund

DATES, PRICES = made_up_prices()
RETURNS = 100 * np.diff(np.log(PRICES), axis=0)


@pytest.fixture
def prices(tmp_path):
    return write_fund(tmp_path)[1]


def write_returns(path, **columns):
    rows = (",".join(map(repr, row)) for row in np.column_stack([*columns.values()]).tolist())
    path.write_text("\n".join([",".join(columns), *rows]), encoding="utf-8")
    return path


def test_every_series_is_described_as_scipy_describes_it(prices):
    fits = tailmark("fit", prices, "--model", "normal", "--json").json["fits"]
    assert [fit["series"] for fit in fits] == ["AAA", "BBB", "CCC"]
    for fit, returns in zip(fits, RETURNS.T, strict=True):
        assert fit["statistics"]["skew"] == pytest.approx(stats.skew(returns))
        assert fit["statistics"]["kurtosis"] == pytest.approx(stats.kurtosis(returns) + 3)
        expected = [stats.norm.ppf(level) * returns.std(ddof=1) for level in (0.95, 0.99)]
        assert [figure["var"] for figure in fit["risk"]] == pytest.approx(expected)


def test_options_reach_the_model_and_the_estimates_are_archs(tmp_path):
    file = write_returns(tmp_path / "returns.csv", x=market())
    flags = ("--model", "garch-t", "--input", "returns", "--set", "ar=1", "--json")
    (fit,) = tailmark("fit", file, *flags).json["fits"]
    theirs = arch_fit("garch-t", market(), mean="AR", lags=1).params
    assert list(fit["parameters"].values()) == pytest.approx(list(theirs), rel=0.02, abs=0.003)
    assert fit["converged"] and all(error > 0 for error in fit["standard_errors"].values())
    assert fit["aic"] == pytest.approx(12 - 2 * fit["loglik"])


@pytest.mark.parametrize("span", [("--test-days", 70), ("--test-from", DATES[-70])])
def test_a_test_span_is_kept_out_of_the_estimates(prices, span):
    flags = ("--model", "historical", "--column", "BBB", "--confidence", 0.95, "--json")
    (fit,) = tailmark("fit", prices, *flags, *span).json["fits"]
    var = -np.quantile(RETURNS[:-70, 1], 0.05)
    tested = fit["coverage"][-1]
    assert (tested["span"], tested["observations"]) == ("test", 70)
    assert tested["mean_var"] == pytest.approx(var)
    assert tested["exceptions"] == np.sum(-RETURNS[-70:, 1] > var)


def test_a_series_without_a_figure_or_with_a_warning_is_named(tmp_path):
    crashed = np.where(np.arange(4000) == 2000, -60.0, 2 * market(4000))
    file = write_returns(tmp_path / "r.csv", flat=np.zeros(4000), crashed=crashed)
    arguments = ("fit", file, "--model", "normal", "--input", "returns")
    ended = tailmark(*arguments, "--excel", tmp_path / "fits.xlsx")
    assert ended.status == 0 and "same on every day" in ended.out
    assert "crashed: One return of -60.0%" in ended.err
    flat, other = tailmark(*arguments, "--json").json["fits"]
    assert flat["reason"] and not (flat["parameters"] or flat["risk"] or flat["converged"])
    sheet = openpyxl.load_workbook(tmp_path / "fits.xlsx")["Comparison"]
    (row,) = (row for row in sheet.values if row[0] == "crashed")
    assert row[1].endswith("1") and row[2] == pytest.approx(other["risk"][0]["var"])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--column", "ZZZ"), "Choose from: AAA, BBB, CCC"),
        (("--set", "decay=2"), "from 0.5 to 0.999"),
        (("--set", "decay"), "NAME=VALUE"),
        (("--confidence", 99), "such as 0.99"),
        (("--horizon", 0), "from 1 to 250"),
        (("--test-days", 600), "all or none"),
        (("--test-days", 5, "--test-from", "2021-01-04"), "not both"),
        (("--from", "2030-01-01"), "too few values"),
    ],
)
def test_bad_input_names_the_remedy(prices, flags, words):
    ended = tailmark("fit", prices, "--model", "ewma", *flags)
    assert (ended.status, ended.out) == (2, "") and words in ended.err


def test_the_midas_papers_sector_by_its_own_recipe(shared):
    banks = shared / "data" / "banks"
    flags = ("--fill", "interpolate", "--sector-weights", banks / "market_cap.csv", "--json")
    ended = tailmark("fit", banks / "close.csv", "--model=garch-midas", "--column=sector", *flags)
    (fit,) = ended.json["fits"]
    with (banks / "published.csv").open(encoding="utf-8") as stream:
        (paper,) = (row for row in csv.DictReader(stream) if row["series"] == "sector")
    for name, ours in fit["statistics"].items():
        assert ours == pytest.approx(float(paper[name]), abs=0.01)
    for name in ("mu", "alpha", "beta", "theta"):
        assert fit["parameters"][name] == pytest.approx(float(paper[f"daily_{name}"]), abs=0.005)
    figure = fit["risk"][0]
    assert figure["long_run_var"] + figure["short_run_var"] == pytest.approx(figure["var"])


def test_a_money_funds_income_is_labelled_as_such(shared):
    ended = tailmark("fit", shared / "data" / "series" / "yuebao.csv", "--model", "ewma")
    assert ended.status == 0 and "risk of the income, not of the capital" in ended.err
