from engine.quality.settings import DataSettings, Decision
from engine.run import run
from engine.settings import Settings
from reports.content import decisions
from tests.support.intake import inputs_of, walk, weekdays, wide_csv


def test_each_decision_is_printed_with_the_share_that_is_covered():
    days, prices = weekdays(300), walk(300)
    prices[200:] /= 2
    taken = (
        Decision(instrument="NEW", action="exclude", note="Unlisted"),
        Decision(
            instrument="AAA",
            action="adjust",
            code="corporate-action",
            date=days[200].item(),
            value=2,
        ),
    )
    settings = Settings(models=("historical",), data=DataSettings(decisions=taken))
    result = run(inputs_of("Code,Value\nAAA,300\nNEW,100\n", wide_csv(days, AAA=prices)), settings)
    notice, table = decisions.section(result).blocks
    assert notice.level == "warning" and "75.00%" in notice.text
    assert [row[2:] for row in table.rows] == [
        (None, "Left out of VaR.", "Unlisted"),
        ("Likely corporate action", "Adjusted for 2 new shares per old one.", ""),
    ]
    assert min(result.scenarios.pnl) > -15
