import json

import pytest

from tests.support.commands import results, tailmark
from tests.support.runs import AWKWARD, made_up_prices, write_fund

QUICK = ("--model", "historical", "--confidence", "0.99", "--horizon", "1")


def run(folder, *flags):
    files = ("--holdings", folder / "holdings.csv", "--prices", folder / "prices.csv")
    return tailmark("run", *files, "--out", folder / "out", *flags)


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


@pytest.mark.parametrize("days", [250, 1500])
def test_the_bank_fund_matches_its_expected_figures(shared, tmp_path, days):
    banks = shared / "data" / "banks"
    expected = json.loads((banks / "expected.json").read_text(encoding="utf-8"))
    files = ("--holdings", banks / "holdings.csv", "--prices", banks / "adjusted_close.csv")
    models = ("--model", "historical", "--model", "normal", "--backtest-days", days)
    assert tailmark("run", *files, *models, "--out", tmp_path).status == 0
    ours = results(tmp_path)
    assert (ours["format"], ours["as_of"], ours["base_currency"]) == (1, expected["as_of"], "CNY")
    assert round(ours["market_value"], 2) == expected["market_value"]
    risk = {(r["model"], r["confidence"], r["horizon"]): r for r in ours["risk"]}
    for wanted in expected["risk"]:
        figure = risk[wanted["model"], wanted["confidence"], wanted["horizon"]]
        assert (round(figure["var"], 2), round(figure["es"], 2)) == (wanted["var"], wanted["es"])
    backtests = {(b["model"], b["confidence"]): b for b in ours["backtests"]}
    for wanted in (b for b in expected["backtests"] if b["observations"] == days):
        backtest = backtests[wanted["model"], wanted["confidence"]]
        breaches = [day["date"] for day in backtest["days"] if -day["pnl"] > day["var"]]
        assert (backtest["observations"], backtest["exceptions"]) == (days, wanted["exceptions"])
        assert round(backtest["tests"]["kupiec"]["statistic"], 6) == wanted["kupiec"]
        assert breaches[-1] == wanted["last_exception"]


def zero_price(folder):
    dates, prices = made_up_prices()
    prices[500, 1] = 0
    write_fund(folder, dates, prices)


BAD_INPUT = {
    "missing file": (lambda f: (f / "prices.csv").unlink(), "prices.csv", "no such file"),
    "empty file": (lambda f: (f / "holdings.csv").write_bytes(b""), "holdings.csv", "no data"),
    "missing column": (
        lambda f: (f / "holdings.csv").write_bytes(b"Code,Name\nAAA,Alpha\n"),
        "holdings.csv",
        "quantity",
    ),
    "no prices": (lambda f: edit(f / "holdings.csv", "BBB", "ZZZ"), "row 3", "ZZZ"),
    "no rate": (lambda f: edit(f / "holdings.csv", "25000,CNY", "25000,HKD"), "HKD", "rate"),
    "zero price": (zero_price, "BBB", "2021-12-02"),
    "short history": (lambda f: write_fund(f, *made_up_prices(15)), "prices.csv", "14"),
}


@pytest.mark.parametrize("case", BAD_INPUT)
def test_bad_input_is_named_and_leaves_the_earlier_report_alone(tmp_path, case):
    spoil, *words = BAD_INPUT[case]
    write_fund(tmp_path)
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "report.pdf").write_bytes(b"earlier")
    spoil(tmp_path)
    ended = run(tmp_path, *QUICK, "--base-currency", "CNY", "--overwrite")
    assert ended.status == 2
    assert all(word.lower() in ended.err.lower() for word in words), ended.err
    assert [path.read_bytes() for path in (tmp_path / "out").iterdir()] == [b"earlier"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--confidence", "99"), "such as 0.99"),
        (("--confidence", "nan"), "--confidence"),
        (("--horizon", "0"), "--horizon"),
        (("--model", "garch"), "garch-t"),
        (("--model", "gh-svar"), "official"),
        (("--as-of", "31/12/2021"), "YYYY-MM-DD"),
        (("--as-of", "2001-01-01"), "2001-01-01"),
        (("--language", "fr"), "--language"),
        (("--regime", "mifid"), "--regime"),
    ],
)
def test_a_bad_flag_is_named(tmp_path, flags, words):
    write_fund(tmp_path)
    ended = run(tmp_path, *flags)
    assert (ended.status, words in ended.err) == (2, True), ended.err
    assert not (tmp_path / "out").exists()


def test_a_history_too_short_for_the_official_model_is_refused_but_not_for_another(tmp_path):
    write_fund(tmp_path, *made_up_prices(120))
    ended = run(tmp_path)
    assert (ended.status, "prices.csv" in ended.err, "250" in ended.err) == (2, True, True)
    assert run(tmp_path, *QUICK, "--model", "gjr-fhs").status == 0
    sound, failed = results(tmp_path / "out")["risk"]
    assert (sound["var"] > 0, failed["var"], "250" in failed["reason"]) == (True, None, True)


def test_an_output_that_cannot_be_written_is_named(tmp_path):
    write_fund(tmp_path)
    (tmp_path / "out" / "report.xlsx").mkdir(parents=True)
    ended = run(tmp_path, *QUICK)
    assert (ended.status, "report.xlsx" in ended.err) == (2, True)
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["report.xlsx"]


def test_a_wrong_password_writes_nothing(tmp_path, monkeypatch):
    write_fund(tmp_path)
    monkeypatch.setenv("TAILMARK_KEY_PASSWORD", "the right one")
    assert tailmark("keygen", "--name", "Preparer", "--out", tmp_path / "key.p12").status == 0
    monkeypatch.setenv("TAILMARK_KEY_PASSWORD", "a wrong one")
    ended = run(tmp_path, *QUICK, "--sign", tmp_path / "key.p12")
    assert (ended.status, "password" in ended.err, "key.p12" in ended.err) == (2, True, True)
    assert not (tmp_path / "out").exists()


def test_a_breach_fails_the_run_only_when_asked(tmp_path):
    write_fund(tmp_path)
    (tmp_path / "s.toml").write_text("[[rules.limits]]\nlimit = 1000\n", encoding="utf-8")
    flags = (*QUICK, "--settings", tmp_path / "s.toml")
    assert run(tmp_path, *flags).status == 0
    ended = run(tmp_path, *flags, "--fail-on-breach")
    assert ended.status == 3
    assert ended.out.startswith("✕")


def test_users_names_reach_both_reports_as_text(tmp_path):
    from pypdf import PdfReader
    from python_calamine import CalamineWorkbook

    write_fund(tmp_path, names=AWKWARD[:3])
    assert run(tmp_path, *QUICK).status == 0
    printed = "".join(page.extract_text() for page in PdfReader(tmp_path / "out/report.pdf").pages)
    sheet = CalamineWorkbook.from_path(tmp_path / "out/report.xlsx").get_sheet_by_name("Positions")
    assert all(name in printed for name in AWKWARD[:3])
    assert set(AWKWARD[:3]) <= {row[1] for row in sheet.to_python()}


def test_the_previous_report_is_compared_with(tmp_path):
    write_fund(tmp_path)
    assert run(tmp_path, *QUICK, "--as-of", "2022-02-28").status == 0
    earlier = (tmp_path / "out").rename(tmp_path / "february")
    assert run(tmp_path, *QUICK, "--as-of", "2022-03-31", "--previous", earlier).status == 0
    assert results(tmp_path / "out")["change"]["previous_run"] == results(earlier)["run_id"]
    assert run(tmp_path, *QUICK, "--previous", tmp_path / "prices.csv").status == 2
