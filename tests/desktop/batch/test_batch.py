import openpyxl
import pytest

from desktop.batch import workers
from desktop.batch.funds import Shared, read_funds
from desktop.batch.outcome import Outcome, run_fund
from desktop.cli.batch import exit_status
from reports.signing.keys import save_key
from tests.support.commands import results, tailmark
from tests.support.runs import write_fund
from tests.support.signing import key

QUICK = 'models = ["historical"]\nconfidences = [0.99]\nhorizons = [1]\n'


@pytest.fixture
def folder(tmp_path):
    write_fund(tmp_path)
    (tmp_path / "quick.toml").write_text(QUICK, encoding="utf-8")
    tight = QUICK + "[[rules.limits]]\nlimit = 1000\n"
    (tmp_path / "tight.toml").write_text(tight, encoding="utf-8")
    (tmp_path / "unpriced.csv").write_text("Code,Quantity\nZZZ,5\n", encoding="utf-8")
    return tmp_path


def listed(folder, *rows):
    path = folder / "funds.csv"
    path.write_text("\n".join(["fund,holdings,settings", *rows]), encoding="utf-8")
    return path


def shared_by(folder, previous=None):
    return Shared({"prices": [folder / "prices.csv"]}, folder / "quick.toml", {}, previous)


def test_one_bad_fund_does_not_stop_the_rest(folder, monkeypatch):
    monkeypatch.setenv("TAILMARK_KEY_PASSWORD", "secret")
    certificate = save_key(key(), folder / "key.p12", "secret")
    funds = listed(
        folder, "=稳健 1,holdings.csv,", "Bad,unpriced.csv,", "Tight,holdings.csv,tight.toml"
    )
    common = ("--prices", folder / "prices.csv", "--settings", folder / "quick.toml")
    out = folder / "out"
    ended = tailmark(
        "batch", funds, *common, "--out", out, "--sign", folder / "key.p12", "--jobs", 2, "--json"
    )

    assert ended.status == 2
    assert "Bad has no report" in ended.err
    good, bad, tight = ended.json["funds"]
    assert [fund["status"] for fund in (good, bad, tight)] == ["done", "refused", "done"]
    assert (good["limits"], tight["limits"]) == (None, "breach")
    assert "ZZZ" in bad["findings"][0]["message"]
    assert sorted(path.name for path in out.iterdir()) == ["=稳健 1", "Tight", "summary.xlsx"]
    assert tailmark("verify", out / "=稳健 1", "--trust", certificate).status == 0

    tailmark("run", "--holdings", folder / "holdings.csv", *common, "--out", folder / "alone")
    var = results(folder / "alone")["risk"][0]["var"]
    assert good["risk"]["var"] == results(out / "=稳健 1")["risk"][0]["var"] == var

    (sheet,) = openpyxl.load_workbook(out / "summary.xlsx").worksheets
    rows = {row[0].value: row for row in sheet.iter_rows()}
    assert rows["=稳健 1"][0].data_type == "s"
    assert rows["=稳健 1"][5].value == pytest.approx(var, rel=1e-15)
    assert rows["Bad"][5].value is None
    assert "ZZZ" in rows["Bad"][12].value
    assert "Breach" in rows["Tight"][10].value


def test_a_process_that_dies_costs_one_fund(folder, monkeypatch):
    give = workers._Worker.give

    def give_and_kill(worker, index):
        give(worker, index)
        if index == 0:
            worker._process.kill()

    monkeypatch.setattr(workers._Worker, "give", give_and_kill)
    funds = read_funds(listed(folder, "Killed,holdings.csv,", "Next,none.csv,"))
    batch = workers.Batch(funds, shared_by(folder), folder / "out")
    killed, following = workers.run_batch(batch, None, jobs=1)
    assert (killed.status, following.findings[0].code) == ("failed", "file-missing")


def test_a_second_go_leaves_signed_reports_alone(folder):
    (fund,), out = read_funds(listed(folder, "A,holdings.csv,")), folder / "out"
    first = run_fund(fund, shared_by(folder), out, key(), overwrite=False)
    signed = (out / "A" / "report.pdf").read_bytes()
    again = run_fund(fund, shared_by(folder), out, key(), overwrite=False)
    assert (again.status, again.risk.var) == ("unchanged", first.risk.var)

    (folder / "holdings.csv").write_text("Code,Quantity,Currency\nAAA,5,CNY\n", encoding="utf-8")
    changed = run_fund(fund, shared_by(folder), out, key(), overwrite=False)
    assert changed.findings[0].code == "report-exists"
    assert (out / "A" / "report.pdf").read_bytes() == signed

    run_fund(fund, shared_by(folder, previous=out), folder / "later", None, overwrite=False)
    assert results(folder / "later" / "A")["change"]["previous_run"] == first.run_id


def test_a_fault_of_our_own_is_one_funds_outcome(folder, monkeypatch, home):
    monkeypatch.setattr("desktop.batch.outcome.run_job", lambda *_a, **_k: 1 / 0)
    (fund,) = read_funds(listed(folder, "A,holdings.csv,"))
    assert run_fund(fund, shared_by(folder), folder / "out", None, False).status == "failed"
    assert "ZeroDivisionError" in (home / "tailmark.log").read_text(encoding="utf-8")


def test_an_unusable_destination_is_refused_before_any_fund_runs(folder):
    ended = tailmark("batch", listed(folder, "A,holdings.csv,"), "--out", folder / "prices.csv")
    assert (ended.status, ended.out) == (2, "")
    assert "cannot be written" in ended.err


@pytest.mark.parametrize(
    ("endings", "fail_on_breach", "status"),
    [
        (["done", "unchanged"], False, 0),
        (["done", "unchanged"], True, 3),
        (["done", "refused"], True, 2),
        (["done", "refused", "failed"], True, 70),
    ],
)
def test_the_exit_status_tells_the_gravest_ending(endings, fail_on_breach, status):
    outcomes = [Outcome(fund="A", status=ending, limits="breach") for ending in endings]
    assert exit_status(outcomes, fail_on_breach) == status
    assert exit_status([Outcome(fund="A", status="done", limits="warning")], True) == 0
