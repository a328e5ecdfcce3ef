"""The chapters on contributions, stress, rules and change."""

import pytest

from engine.i18n import speaking
from engine.portfolio.change import previous_of
from engine.run import run
from engine.settings import Settings
from reports.content import change, contributions, rules, stress
from reports.content.blocks import Missing, Table, Tiles
from reports.content.formats import cell_text, money
from tests.support.risk import held, inputs_of, stocks, weekdays

PRICES = stocks(40, days=800)
BOOK = [held(f"S{i}", quantity=100 * (i - 3), groups={"Desk": "AB"[i % 2]}) for i in range(40)]
CHAPTERS = (contributions, stress, rules, change)


def result_of(book=BOOK, prices=PRICES, previous=None, **settings):
    chosen = Settings(**{"models": ["historical"], "backtest": {"days": 5}, **settings})
    return run(inputs_of(book, prices, previous=previous), chosen)


def tables(section):
    return {block.title: block for block in section.blocks if isinstance(block, Table)}


def words(section):
    found = []
    for block in section.blocks:
        if isinstance(block, Table):
            rows = [*block.rows, *filter(None, [block.total])]
            assert {len(row) for row in rows} <= {len(block.columns)}
            found += [block.title, block.note, *(cell_text(cell) for row in rows for cell in row)]
        elif isinstance(block, Tiles):
            found += [f"{tile.label} {cell_text(tile.value)} {tile.note}" for tile in block.tiles]
        else:
            found.append(getattr(block, "text", ""))
    return "\n".join(found)


def test_the_largest_components_come_first_and_all_rows_add_up():
    result = result_of()
    table = tables(contributions.section(result))["VaR by position, in CNY"]
    components = [row[2] for row in table.rows]
    assert (len(table.rows), table.printed_rows) == (40, 20)
    assert components == sorted(components, key=abs, reverse=True)
    assert sum(components) == pytest.approx(table.total[2]) == result.headline.var
    assert "ES by Desk, in CNY" in tables(contributions.section(result))


def test_an_excluded_position_is_not_shown_as_riskless():
    result = result_of(data={"decisions": [{"instrument": "S9", "action": "exclude"}]})
    table = tables(contributions.section(result))["VaR by position, in CNY"]
    assert "S9" not in [row[0] for row in table.rows]
    assert "left out of VaR" in table.note


def test_there_is_no_chapter_without_a_rule_or_a_previous_report():
    result = result_of()
    assert (rules.section(result), change.section(result), change.summary(result)) == (None,) * 3
    assert rules.alerts(result) == []


@pytest.mark.parametrize(
    ("regime", "own", "foreign"),
    [
        ("basel", "Capital (indicative)", "NAV"),
        ("frtb", "Without stress calibration or liquidity horizons", "Capital"),
        ("ucits", "20.000%", "Multiplier"),
        ("sec", "Years of history", "Exceptions"),
    ],
)
def test_the_report_shows_the_chosen_regime_alone(regime, own, foreign):
    text = words(rules.section(result_of(rules={"regime": regime})))
    assert own in text
    assert foreign not in text
    assert "no statement of compliance" in text


def test_breaches_come_first_and_a_check_not_made_is_never_silent():
    var = result_of().headline.var
    limits = [{"limit": 1, "group": "Gone"}, {"limit": 1.1 * var}, *[{"limit": var / 2}] * 5]
    result = result_of(rules={"limits": limits})
    alerts = rules.alerts(result)
    assert [alert.level for alert in alerts] == ["bad"] * 4 + ["warning"] * 2
    assert f"{money(var, 'CNY')}, above the limit of {money(var / 2, 'CNY')}" in alerts[0].text
    assert alerts[3].text.endswith(": 2.")
    assert "No position belongs to Gone" in alerts[-1].text
    assert isinstance(tables(rules.section(result))["House limits"].rows[0][1], Missing)


def test_the_steps_lead_from_the_previous_var_to_this_one():
    before = result_of(as_of=weekdays(801)[780].item())
    result = result_of(BOOK[:20], previous=previous_of(before))
    steps = tables(change.section(result))["From the previous VaR to this one"]
    assert steps.rows[0][1] == before.headline.var
    assert sum(row[1] for row in steps.rows) == pytest.approx(steps.total[1]) == result.headline.var
    fall = money(before.headline.var - result.headline.var, "CNY")
    assert change.summary(result).startswith(f"VaR fell by {fall} since")


def test_a_crisis_has_its_chinese_name():
    result = result_of()
    assert "COVID-19 crash 2020" in words(stress.section(result))
    with speaking("zh"):
        assert "2020 年新冠疫情冲击" in words(stress.section(result))


@pytest.mark.parametrize("regime", ["basel", "frtb", "ucits", "sec"])
@pytest.mark.parametrize(
    ("book", "model"),
    [([held("S0", 5), held("S0", -5)], "ewma"), ([held("S0", -5), held("S1", 5)], "normal")],
    ids=["no figure", "no net value"],
)
def test_a_thin_run_gives_reasons_in_place_of_figures(regime, book, model):
    chosen = {"prices": stocks(6, days=100), "models": [model, "historical"]}
    before = previous_of(result_of(book, as_of=weekdays(101)[90].item(), **chosen))
    result = result_of(book, previous=before, rules={"regime": regime}, **chosen)
    texts = [words(chapter.section(result)) for chapter in CHAPTERS]
    assert "No figure: Stressed VaR needs 250 days" in texts[1]
    assert "None" not in "".join(texts)
    assert rules.alerts(result)[0].level == "bad"
