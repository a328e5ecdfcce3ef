import pytest

from engine.strategy.assessment import load_assessment, save_assessment
from tests.support.commands import results, tailmark
from tests.support.strategy import fill_in, flat, made_up, made_up_files, planted, sheet_of


@pytest.fixture
def file(tmp_path):
    return tmp_path / "assessment.json"


def step(command, file, *flags, status=0):
    ended = tailmark("strategy", command, file, *flags)
    assert ended.status == status, ended.err
    return ended


def weights_in(ended):
    return {weight["name"]: weight["weight"] for weight in ended.json["weights"]}


def test_the_hierarchy_is_edited(file):
    step("new", file, "--empty")
    step("factors", file, "--add-group", "Law")
    step("factors", file, "--add", "Suits", "--under", "law", "--better", "lower", "--weight", "3")
    step("factors", file, "--add", "Size", "--weight", "1")
    shown = step("factors", file, "--change", "Suits", "--rename", "Lawsuits", "--json")
    assert weights_in(shown) == {"Lawsuits": 0.75, "Size": 0.25}
    assert "Lower" in step("factors", file).out
    assert weights_in(step("factors", file, "--remove", "Law", "--json")) == {"Size": 1}


def test_ratings_from_a_table_give_the_known_w(file, tmp_path):
    save_assessment(file, flat(*"abcde"))
    table = tmp_path / "ratings.csv"
    table.write_text(
        "Indicator,E01,E02,E03,E04\nA,5,5,4,5\nB,4,5,5,4\nC,3,3,2,4\nD,2,3,3,2\nE,2,1,1,1\n",
        "utf-8",
    )
    shown = step("delphi", file, "--add-experts", 4, "--new-round", "--ratings", table, "--json")
    assert shown.json["rounds"][0]["concordance"]["w"] == pytest.approx(0.878289, abs=5e-7)
    assert "Dropped: mean under 4.6" in step("delphi", file, "--least-mean", 4.6).out


def test_a_table_of_ratings_is_read_by_its_labels_alone(file, tmp_path):
    save_assessment(file, flat("a", "b", experts=2))
    table = tmp_path / "ratings.csv"
    table.write_text("E01,E02\n4,5\n3,2\n", "utf-8")
    assert (
        "indicators' names" in step("delphi", file, "--new-round", "--ratings", table, status=2).err
    )
    table.write_text("E02,Indicator,E01,Remarks\n4,B,5,sure\n3,A,2,\n", "utf-8")
    assert "(Remarks)" in step("delphi", file, "--new-round", "--ratings", table).err
    ratings = load_assessment(file).delphi.rounds[0].ratings
    assert ratings == {"E01": {"a": 2, "b": 5}, "E02": {"a": 3, "b": 4}}


def test_questionnaires_and_a_judgement_give_the_weights(file, tmp_path):
    save_assessment(file, flat("a", "b", experts=2))
    step(
        "questionnaires", file, "--part", "comparisons", "--language", "zh", "--out", tmp_path / "q"
    )
    first, _second = sorted((tmp_path / "q").iterdir())
    fill_in(first, ["极端重要"])
    assert "E02's sheet has no answer" in step("answers", file, tmp_path / "q").err
    shown = step("fahp", file, "--judge", "e02", "B", "A", "equally important", "--json")
    assert weights_in(shown) == pytest.approx({"A": 0.6, "B": 0.4})


def test_from_a_new_file_to_each_firms_figure_and_the_run(file, tmp_path):
    holdings, prices, rates = made_up_files(tmp_path)
    sheet = sheet_of(made_up().assessment, tmp_path / "own.csv")
    step("new", file)
    step("scores", file, "--indicators", sheet, "--stage", "earlier")
    assert "Adds to s" in step("scores", file, "--indicators", sheet, "--firm", "sim07").out
    calibration = step("calibrate", file, "--prices", prices, "--json").json["calibration"]
    assert (
        calibration["verdict"] == "improves" and calibration["second_period"]["end"] == "2023-12-31"
    )
    (firm,) = step("result", file, "--firm", "SIM07", "--json").json["firms"]
    assert 0 < firm["levels"][0]["gh_svar"] != firm["levels"][0]["gh"]
    inputs = ("--holdings", holdings, "--prices", prices, "--fx", rates, "--base-currency", "CNY")
    flags = (
        "--assessment",
        file,
        "--backtest-days",
        20,
        "--confidence",
        0.99,
        "--out",
        tmp_path / "out",
    )
    refused = tailmark("run", *inputs, "--model", "gh-svar", *flags)
    assert refused.status == 2 and "cannot be the official" in refused.err
    assert tailmark("run", *inputs, "--model", "normal", "--model", "gh-svar", *flags).status == 0
    written = results(tmp_path / "out")
    assert written["risk"][-1]["model"] == written["backtests"][-1]["model"] == "gh-svar"
    assert written["risk"][-1]["var"] > 0 and written["backtests"][-1]["observations"] == 20


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("new",), "exists already"),
        (("factors", "--weight", "1"), "Name one factor"),
        (("factors", "--remove", "nothing"), "no factor called nothing"),
        (("fahp", "--judge", "E01", "a", "b", "0.6"), "no expert E01"),
        (("scores", "--firm", "Q"), "Firm Q has no score"),
        (("calibrate",), "at least 10 peers"),
        (("result",), "at least 10 peers"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(file, arguments, words):
    save_assessment(file, planted(9))
    before = file.read_bytes()
    assert words in step(arguments[0], file, *arguments[1:], status=2).err
    assert file.read_bytes() == before


def test_the_chain_on_the_pharmaceutical_stocks(shared, file, tmp_path):
    folder = shared / "data" / "pharma"
    prices = ("--prices", folder / "close.csv", "--prices", folder / "prev_close.csv")
    prices += ("--read", "prev_close.csv:content=previous_close")
    step("new", file)
    for flags in (("--stage", "earlier", "--years", 2007, 2009), ("--years", 2010, 2012)):
        step("scores", file, "--indicators", folder / "fundamentals.csv", *flags)
    calibration = step("calibrate", file, *prices, "--json").json["calibration"]
    assert len({id for firm in load_assessment(file).earlier.firms for id in firm.values}) == 11
    assert (len(calibration["peers"]), calibration["verdict"]) == (52, "unproven")
    # A separate fit on eight indicators gave h a slope of −0.08, and found no link for A or g.
    a, _b, g, h = calibration["regressions"]
    assert h["significant"] and h["slope"] == pytest.approx(-0.08, abs=0.02)
    assert min(a["p_value"], g["p_value"]) > 0.05

    holdings = tmp_path / "holdings.csv"
    lines = [f"{peer['id']},1000000\n" for peer in calibration["peers"]]
    holdings.write_text("id,market_value\n" + "".join(lines), encoding="utf-8")
    flags = ("--model", "gh", "--model", "gh-svar", "--confidence", 0.99, "--base-currency", "CNY")
    ended = tailmark(
        "run",
        "--holdings",
        holdings,
        *prices,
        *flags,
        "--assessment",
        file,
        "--out",
        tmp_path / "out",
    )
    assert ended.status == 0, ended.err
    written = results(tmp_path / "out")
    assert all(figure["var"] > 0 for figure in written["risk"])
    assert written["backtests"][-1]["caution"].startswith("In sample")
    assert "strategy-differs" in [finding["code"] for finding in written["findings"]]
