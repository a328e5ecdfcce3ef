"""poppler and LibreOffice, which share no code with Tailmark, must come to the same verdicts."""

import json
import os
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pypdf
import pytest

from engine.market import ReportedSeries
from engine.run import run
from reports.excel.workbook import write_workbook
from tests.support.signing import (
    add_signature,
    change_a_cell,
    company,
    in_turn,
    need,
    rezipped,
    signed,
    small_inputs,
    small_run,
    small_settings,
    team,
    timestamp_server,
    tool,
)

SYSTEM_PYTHON = Path("/usr/bin/python3")


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600, **options)
    return done.stdout or done.stderr


@pytest.fixture(scope="module")
def nss(tmp_path_factory):
    """A certificate database that trusts the company's root."""
    folder = tmp_path_factory.mktemp("nss")
    output(tool("certutil"), "-N", "-d", f"sql:{folder}", "--empty-password", check=True)
    adding = ("-A", "-a", "-n", "root", "-t", "C,C,C", "-d", f"sql:{folder}")
    output(tool("certutil"), *adding, input=company()[0].certificate_pem.decode(), check=True)
    return folder


@pytest.fixture(scope="module")
def stamped():
    with timestamp_server() as (url, _):
        return add_signature(signed(), replace(team()[2], timestamp_url=url), "reviewer")


def pdfsig(data, folder, nss):
    """The made-up certificates name no server, so pdfsig has nowhere to ask about them."""
    (folder / "report.pdf").write_bytes(data)
    return output(tool("pdfsig"), "-nssdir", f"sql:{nss}", folder / "report.pdf")


def test_pdfsig_accepts_one_signature_and_three(tmp_path, nss, stamped):
    for files, count in ((signed(), 1), (stamped, 2), (in_turn(), 3)):
        said = pdfsig(files.pdf, tmp_path, nss)
        assert said.count("Signature Validation: Signature is Valid.") == count, said
        # All but the self-signed one lead to the company's root.
        assert said.count("Certificate Validation: Certificate is Trusted.") == count - 1, said
        assert said.count("- Total document signed") == 1
    assert re.findall("Common Name: (.*)", said) == [signer.name for signer in team()]


def test_pdfsig_rejects_a_changed_pdf(tmp_path, nss):
    changed = in_turn().pdf.replace(b"(Tailmark)", b"(Tailmork)", 1)
    assert pdfsig(changed, tmp_path, nss).count("Digest Mismatch") == 3


def test_other_readers_find_the_attachments_and_the_fonts(tmp_path):
    path = tmp_path / "report.pdf"
    path.write_bytes(in_turn().pdf)
    attached = pypdf.PdfReader(path, strict=True).attachments
    assert sorted(attached) == ["evidence.json", "inputs.zip", "results.json", "settings.json"]
    assert attached["results.json"] == [in_turn().results]
    fonts = output(tool("pdffonts"), path).splitlines()[2:]
    assert fonts and all(line.split()[-5] == "yes" for line in fonts), fonts
    first_page = output(tool("pdftotext"), "-l", "1", path, "-")
    assert all(signer.name in first_page for signer in team())


@pytest.fixture(scope="module")
def awkward():
    """No exception in one backtest, blank days in another, and no historical model."""
    inputs = small_inputs()
    dates = inputs.prices[0].dates[-100:]
    pnl = np.random.default_rng(1).normal(0, 1000, 100)
    pnl[[10, 50]], var = np.nan, np.full(100, 1500.0)
    var[70], pnl[20] = np.nan, -1500.0
    inputs = replace(inputs, reported=ReportedSeries(dates, var=var, actual=pnl))
    settings = small_settings().replace(models=("normal",), confidences=(0.99, 0.99999))
    return run(inputs, settings)


@pytest.fixture(scope="module")
def libreoffice(tmp_path_factory, nss, stamped, awkward):
    folder, soffice = tmp_path_factory.mktemp("office"), tool("soffice")
    need(SYSTEM_PYTHON.exists() and not output(SYSTEM_PYTHON, "-c", "import uno"), "python3-uno")

    workbooks = {
        "one": signed().xlsx,
        "first-two": rezipped(in_turn().xlsx, _unlist(3)),
        "last-two": rezipped(in_turn().xlsx, _unlist(1)),
        "stamped": stamped.xlsx,
        "altered": rezipped(stamped.xlsx, change_a_cell),
        "other-days": rezipped(signed().xlsx, _change_days),
        "awkward": write_workbook(awkward, draft=True),
    }
    for name, data in workbooks.items():
        (folder / f"{name}.xlsx").write_bytes(data)
    script = Path(__file__).parents[2] / "support" / "libreoffice.py"
    paths = (folder / f"{name}.xlsx" for name in workbooks)
    environment = os.environ | {"MOZILLA_CERTIFICATE_FOLDER": f"sql:{nss}"}
    said = output(SYSTEM_PYTHON, "-I", script, soffice, folder / "profile", *paths, env=environment)
    assert said.startswith("{"), said
    return json.loads(said)


def _unlist(number):
    """LibreOffice 7.4 confuses the ids that the standard fixes, from a third signature on."""

    def change(parts):
        name = "_xmlsignatures/_rels/origin.sigs.rels"
        parts[name] = re.sub(rb'<Relationship [^>]*"sig%d.xml"/>' % number, b"", parts[name])

    return change


def _change_days(parts):
    names = re.findall(rb'<sheet [^>]*name="([^"]*)"', parts["xl/workbook.xml"])
    sheet = f"xl/worksheets/sheet{names.index(b'Check data') + 1}.xml"
    parts[sheet] = re.sub(rb'(<c r="[BD][2-9]"[^>]*><v>)[^<]+', rb"\g<1>-1e9", parts[sheet])


def test_libreoffice_accepts_the_workbooks_signatures(libreoffice):
    for name, signers in (("one", "A"), ("stamped", "AC"), ("first-two", "AB"), ("last-two", "BC")):
        assert libreoffice[name]["signatures"] == [
            {"signer": f"CN=Signer {letter}", "valid": True, "trusted": letter != "A"}
            for letter in signers
        ]


def test_libreoffice_rejects_an_altered_workbook(libreoffice):
    assert [each["valid"] for each in libreoffice["altered"]["signatures"]] == [False] * 2


def worked(rows, title):
    return [row[4] for row in rows if row[0] == title]


def verdicts(rows):
    return [row[5] for row in rows if isinstance(row[3], float)]


def test_libreoffice_recalculates_the_check_sheet_to_the_engines_figures(libreoffice):
    rows, result = libreoffice["one"]["check"], small_run()[1]
    figures = [figure for figure in result.risk if figure.model == "historical"]
    assert worked(rows, "VaR") == pytest.approx([f.var for f in figures], rel=1e-12)
    assert worked(rows, "ES") == pytest.approx([f.es for f in figures], rel=1e-12)
    assert_backtests(rows, [each for each in result.backtests if each.model == "historical"])
    assert len(verdicts(rows)) >= 14 and set(verdicts(rows)) == {"✓ Agrees"}


def assert_backtests(rows, backtests):
    assert worked(rows, "Exceptions") == [each.exceptions for each in backtests]
    tests = [t for each in backtests if (t := each.tests["kupiec"]).statistic is not None]
    assert worked(rows, "Kupiec's statistic") == pytest.approx(
        [t.statistic for t in tests], abs=1e-9
    )
    assert worked(rows, "Kupiec's p-value") == pytest.approx([t.p_value for t in tests], abs=1e-6)


def test_the_check_sheet_with_no_exception_and_with_blank_days(libreoffice, awkward):
    rows = libreoffice["awkward"]["check"]
    backtests = [*awkward.backtests, *(each.backtest for each in awkward.reported)]
    assert 0 in [each.exceptions for each in backtests]
    assert any(day.pnl is None for day in backtests[-1].days)
    assert_backtests(rows, backtests)
    assert set(verdicts(rows)) == {"✓ Agrees"}
    quantile = np.quantile(awkward.scenarios.pnl[-250:], 0.01)
    assert worked(rows, "VaR")[0] == pytest.approx(-quantile, rel=1e-12)


def test_the_check_sheets_formulas_are_live(libreoffice):
    rows = libreoffice["other-days"]["check"]
    assert worked(rows, "VaR")[0] == 1e9
    assert {row[5] for row in rows if row[0] in ("VaR", "ES")} == {"✕ Differs"}
    assert next(row[5] for row in rows if row[0] == "Exceptions") == "✕ Differs"
