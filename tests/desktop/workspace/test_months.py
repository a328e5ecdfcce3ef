import datetime as dt

import pytest

from desktop.workspace import months
from desktop.workspace.contents import Contents
from engine.intake.files import InputFile
from engine.strategy.assessment import Assessment
from tests.support.workspace import keep_signed, reworded


def prices(name, *days):
    return InputFile("prices", name, "\n".join(["date,A", *(f"{d},10" for d in days)]).encode())


def on(result, day):
    """Another run, as of another day."""
    return reworded(result.model_copy(update={"as_of": day, "inputs_digest": str(day)}))


def test_choices_and_words_carry_over_but_the_date_and_the_nav_do_not(result):
    last = reworded(result, explanations={dt.date(2018, 2, 5): "A fall"}, supersedes="older")
    holdings = InputFile("holdings", "nov.csv", b"1").with_choices(columns={"Qty": "quantity"})
    rates, old = InputFile("rates", "fx.csv", b"2"), prices("old.csv", "2018-11-30")
    settings = last.settings.replace(as_of=last.as_of, nav=5e6, window=300)
    contents = Contents((holdings, old, rates), settings, Assessment(id="a"))
    new = (InputFile("holdings", "dec.csv", b"3"), prices("new.csv", "2018-12-31"))

    after = months.next_month(contents, last, months.NewMonth(new))
    assert [file.name for file in after.files] == ["fx.csv", "dec.csv", "new.csv"]
    assert after.files[1].choices == holdings.choices
    report = last.settings.report.replace(supersedes=None)
    assert after.settings == settings.replace(as_of=None, nav=None, report=report)
    assert (after.assessment, after.previous.run_id) == (contents.assessment, last.run_id)

    joined = months.next_month(contents, last, months.NewMonth(new, frozenset({"prices"})))
    assert [file.name for file in joined.files] == ["old.csv", "fx.csv", "dec.csv", "new.csv"]


def test_a_month_of_prices_is_added_and_a_whole_history_replaces():
    assert months.only_continue([prices("a.csv", "2019-12-02", "2019-12-31")], ())
    assert not months.only_continue([prices("a.csv", "2017-12-01", "2019-12-31")], ())
    assert months.only_continue([InputFile("prices", "a.csv", b"")], ())
    assert not months.only_continue([InputFile("holdings", "a.csv", b"")], ())


@pytest.mark.parametrize(
    ("day", "end"),
    [
        ("2019-11-29", "2019-12-31"),
        ("2019-12-31", "2020-01-31"),
        ("2020-01-31", "2020-02-29"),
        ("2019-02-01", "2019-03-31"),
        ("2019-07-31", "2019-08-31"),
    ],
)
def test_the_next_month_end(day, end):
    assert str(months.next_month_end(dt.date.fromisoformat(day))) == end


def test_a_change_to_a_signed_month_names_the_run_in_force(workspace, result):
    def named(run, meant=None):
        return months.run_to_supersede(workspace.past_runs(), run, meant)

    changed = reworded(result, commentary="changed")
    workspace.keep_run(Contents(), result)
    assert named(changed) is None
    keep_signed(workspace, result)
    assert named(result) is None
    assert named(changed) == result.run_id
    assert named(reworded(result, supersedes=result.run_id)) is None, "the change was undone"
    assert named(reworded(result, language="zh")) is None, "a translation corrects nothing"
    assert named(reworded(result, portfolio="Another fund")) is None
    assert named(reworded(result, portfolio="Misspelt"), meant=result.run_id) == result.run_id
    assert named(on(result, dt.date(2018, 12, 28)), meant=result.run_id) == result.run_id
    assert named(on(reworded(result, supersedes=result.run_id), dt.date(2019, 1, 31))) is None

    correction = reworded(changed, supersedes=result.run_id)
    keep_signed(workspace, correction)
    assert named(correction) == result.run_id
    assert named(reworded(correction, commentary="again")) == correction.run_id


def test_only_a_signed_correction_supersedes_and_it_takes_translations_too(workspace, result):
    correction = reworded(result, commentary="changed", supersedes=result.run_id)
    keep_signed(workspace, result)
    keep_signed(workspace, reworded(result, language="zh"))
    workspace.keep_run(Contents(), correction)
    assert [run.in_force for run in workspace.past_runs()] == [True, True, False]
    keep_signed(workspace, correction)
    superseded = [run.superseded_by for run in workspace.past_runs()]
    assert superseded == [correction.run_id, correction.run_id, None]


def test_a_comparison_with_a_superseded_report_is_noticed(workspace, result):
    january = on(result, dt.date(2019, 1, 31))
    correction = reworded(result, commentary="changed", supersedes=result.run_id)
    keep_signed(workspace, result)
    assert months.better_comparison(workspace.past_runs(), january, result.run_id) is None
    keep_signed(workspace, correction)
    better = months.better_comparison(workspace.past_runs(), january, result.run_id)
    assert better.run_id == correction.run_id
