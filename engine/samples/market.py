"""A made-up fund on real prices: the S&P 500, NASDAQ and WTI series that arch ships."""

import csv
import datetime as dt
import gzip
import io
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from engine.i18n import _, current_language
from engine.regulation.settings import HouseLimit, RuleSettings
from engine.samples.example import Example
from engine.settings import ReportSettings, Settings

#: Each instrument's data set in arch, and the column of its closing prices.
_SERIES = {"SPX": ("sp500", "Close"), "NASDAQ": ("nasdaq", "Close"), "WTI": ("wti", "DCOILWTICO")}
_AS_OF = dt.date(2018, 12, 31)


def market_sample() -> Example:
    """Named in the current language."""
    report = ReportSettings(
        entity=_("Sample Asset Management (made up)"),
        portfolio=_("Sample fund"),
        commentary=_(
            "This is the built-in sample. The fund and its positions are made up. The prices are "
            "the real S&P 500, NASDAQ Composite and WTI crude oil series that the arch package "
            "ships."
        ),
        language=current_language(),
    )
    rules = RuleSettings(limits=(HouseLimit(limit=0.06, unit="nav"),))
    return Example(
        {
            "sample-holdings.csv": ("holdings", _holdings()),
            "sample-prices.csv": ("prices", _prices()),
        },
        Settings(as_of=_AS_OF, base_currency="USD", nav=1e7, rules=rules, report=report),
    )


def _holdings() -> bytes:
    equities = _("Equities")
    return _csv(
        [
            ["Code", "Name", "Sector", "Quantity", "Currency"],
            ["SPX", _("S&P 500 tracker"), equities, 2400, "USD"],
            ["NASDAQ", _("NASDAQ Composite tracker"), equities, 450, "USD"],
            ["WTI", _("WTI crude oil, short"), _("Commodities"), -18000, "USD"],
            ["CASH", _("Cash"), _("Cash"), 1800000, "USD"],
        ]
    )


def _prices() -> bytes:
    closes = {code: _closes(*source) for code, source in _SERIES.items()}
    days = sorted(closes["SPX"])
    rows = [[day, *(series.get(day, "") for series in closes.values())] for day in days]
    return _csv([["Date", *closes], *rows])


def _closes(name: str, column: str) -> dict[dt.date, float]:
    # Read from arch's folder, since importing arch takes two seconds.
    spec = find_spec("arch")
    assert spec is not None and spec.origin is not None
    path = Path(spec.origin).parent / "data" / name / f"{name}.csv.gz"
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        return {
            dt.datetime.strptime(row["Date"], "%m/%d/%Y").date(): round(float(row[column]), 2)
            for row in csv.DictReader(lines)
            if row[column] != "."
        }


def _csv(rows: Sequence[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode("utf-8-sig")
