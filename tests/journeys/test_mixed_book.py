"""A made-up book of every kind of position, on real prices, against pandas from the same files."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support.commands import results, tailmark

AS_OF = "2014-08-29"
HOLDINGS = """\
Code,Name,Type,Quantity,Market value,Currency,Multiplier,Delta,Duration,Underlying
600036,China Merchants Bank,Equity,800000,,CNY,,,,
600016,Minsheng Bank,Equity,-300000,,CNY,,,,
sp500,S&P 500 tracker,Equity,400,,USD,,,,
IF1409,CSI 300 future,Future,-6,0,CNY,300,,,csi300
P2300,CSI 300 put,Option,10,45000,CNY,100,-0.35,,csi300
B2024,Ten-year bond,Bond,,5000000,CNY,,,7.5,CN10Y
yuebao,Yu'ebao,Money market fund,,2000000,CNY,,,,
Euro deposit,Euro deposit,Cash,,100000,EUR,,,,
Deposit,Deposit,Cash,,750000,CNY,,,,
"""


def expected(folder, yields):
    def read(path):
        return pd.read_csv(path, index_col=0, parse_dates=True).loc[:AS_OF]

    banks = read(folder / "banks/adjusted_close.csv")[["600036", "600016"]]
    indices = {name: read(folder / f"series/{name}.csv")["close"] for name in ("sp500", "csi300")}
    traded = pd.concat([banks, pd.DataFrame(indices)], axis=1, sort=True).dropna(how="all").ffill()

    def carried(values):
        return values.dropna().reindex(traded.index, method="ffill")

    fx = read(folder / "series/fx.csv")
    euro, dollar = carried(fx["EURCNY"]), carried(fx["EURCNY"]) / carried(fx["EURUSD"])
    income = read(folder / "series/yuebao.csv").iloc[:, 0]
    last, moves = traded.iloc[-1], traded.pct_change()
    shares = 800_000 * last["600036"], -300_000 * last["600016"]
    tracker, deposit = 400 * last["sp500"] * dollar.iloc[-1], 100_000 * euro.iloc[-1]
    pnl = (
        shares[0] * moves["600036"]
        + shares[1] * moves["600016"]
        + tracker * (traded["sp500"] * dollar).pct_change()
        + (-6 * 300 + 10 * 100 * -0.35) * last["csi300"] * moves["csi300"]
        - 5e6 * 7.5 * carried(read(yields)["CN10Y"]).diff() / 100
        + 2e6 * carried(income.cumsum()).diff() / 10_000
        + deposit * euro.pct_change()
    )
    return sum(shares) + tracker + deposit + 45_000 + 5e6 + 2e6 + 750_000, pnl.dropna()


def test_every_kind_of_position_from_the_files_to_the_figures(shared, tmp_path):
    data, holdings, yields = shared / "data", tmp_path / "holdings.csv", tmp_path / "yields.csv"
    holdings.write_text(HOLDINGS, encoding="utf-8")
    days = pd.bdate_range("2012-01-02", "2014-12-31", name="date")
    walk = 4 + np.random.default_rng(1).normal(0, 0.03, len(days)).cumsum()
    pd.DataFrame({"CN10Y": walk.round(4)}, days).to_csv(yields)
    files = [data / "banks/adjusted_close.csv", yields]
    files += [data / f"series/{name}.csv" for name in ("sp500", "csi300", "yuebao")]
    ended = tailmark(
        *("run", "--holdings", holdings, "--fx", data / "series/fx.csv", "--as-of", AS_OF),
        *(word for file in files for word in ("--prices", file)),
        *("--base-currency", "CNY", "--model", "historical", "--model", "normal"),
        *("--confidence", 0.99, "--horizon", 1, "--out", tmp_path / "out"),
    )
    assert ended.status == 0, ended.err
    result, (value, pnl) = results(tmp_path / "out"), expected(data, yields)
    assert result["market_value"] == pytest.approx(value, abs=0.005)
    assert result["scenarios"]["dates"] == list(pnl.index.strftime("%Y-%m-%d"))
    assert result["scenarios"]["pnl"] == pytest.approx(pnl.tolist(), abs=0.005)
    year = pnl.iloc[-250:]
    assert [figure["var"] for figure in result["risk"]] == pytest.approx(
        [-year.quantile(0.01), stats.norm.ppf(0.99) * year.std()], abs=0.005
    )
    assert {"option-curvature", "bond-by-duration"} <= {f["code"] for f in result["findings"]}
