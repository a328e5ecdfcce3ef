import datetime as dt
from dataclasses import replace

import pytest

from engine.findings import InputError
from engine.strategy.preset import new_assessment
from engine.strategy.sheets import chosen_layout, import_firms, open_sheet
from tests.support.strategy import codes

ACCOUNTS = """证券代码,证券简称,年度,资产总计(万元),负债合计,股东权益,营业收入,备注
000001,甲,2022,100,40,60,50,
000001,甲,2023,200,100,100,60,
000001,甲,2024,400,100,300,90,
000002,乙,2023,50,60,-10,10,
000002,乙,2024,50,40,10,,已重组
000003,丙,2022,10,5,5,1,
"""


@pytest.fixture
def imported(tmp_path):
    def read(text, *choices, years=None, onto=None, encoding="utf-8"):
        path = tmp_path / "sheet.csv"
        path.write_bytes(text.encode(encoding))
        assessment, records = onto or new_assessment(), open_sheet(path)
        layout = chosen_layout(assessment, "latest", records, choices)
        return import_firms(
            assessment, "latest", records, replace(layout, years=years or layout.years)
        )

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "gb18030"])
def test_ratios_are_worked_out_from_the_last_years_accounts(imported, encoding):
    assessment, findings = imported(ACCOUNTS, encoding=encoding)
    first, second = assessment.latest.firms
    assert (first.id, first.name, assessment.latest.date) == ("000001", "甲", dt.date(2024, 12, 31))
    assert first.values == pytest.approx(
        {
            **{"total_assets": 400, "net_assets": 300, "revenue": 90, "debt_ratio": 0.25},
            **{"equity_multiplier": 4 / 3, "net_asset_growth": 2, "revenue_growth": 0.5},
        }
    )
    assert "net_asset_growth" not in second.values and "revenue" not in second.values
    said = " ".join(map(str, findings))
    assert "Firm 000002: Net asset growth" in said and "(000003)" in said and "(备注)" in said


def test_years_are_averaged_and_later_ones_stay_out(imported):
    assessment, _findings = imported(ACCOUNTS, years=(2022, 2023))
    values = assessment.latest.firms[0].values
    assert (values["total_assets"], values["debt_ratio"]) == (150, 0.45)
    assert assessment.latest.date == dt.date(2023, 12, 31)


def test_a_second_sheet_adds_to_the_first_and_says_what_it_changed(imported):
    first = imported("code,Patents,Revenue\n600001,3,10\n600002,4,20\n")[0]
    both, findings = imported(
        "code,Revenue,people\n600001.SH,11,500\n", "Headcount=people", onto=first
    )
    given = {"patents": 3, "revenue": 11, "headcount": 500}
    assert both.latest.firms[0].values == {**given, "labour_productivity": 11 / 500}
    assert {"indicators-replaced", "firms-kept"} <= set(codes(findings))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("code,Patents\nA,1\nB,2\nA,3\n", "row 4, column code: Firm A has a second row"),
        ("code,Patents\nA,1\n,2\nB,3\n", "row 3, column code: This row has no firm's code"),
        ("code,Patents\nA,1\nB,many\nC,2\n", "row 3, column Patents"),
        ("code,year,Patents\nA,2024,1\nB,,2\n", "row 3, column year: Firm B has no year"),
        ("code,colour\nA,1\n", "No column of the sheet"),
    ],
)
def test_a_bad_sheet_is_refused_at_its_cell(imported, text, words):
    with pytest.raises(InputError, match=words):
        imported(text)
