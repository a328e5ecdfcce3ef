"""`keygen`, `sign` and `verify`, as a script uses them."""

import json
from dataclasses import replace

import pypdf
import pytest
from cryptography.hazmat.primitives.serialization import Encoding

from desktop.cli.job import Job
from engine.findings import InputError
from engine.intake.files import open_files
from engine.run import run
from reports.export import build_report, save_report
from reports.signing import countersign, trust_store
from reports.signing.locate import locate
from reports.signing.roles import open_roles
from reports.signing.verification import verify
from tests.support.commands import tailmark
from tests.support.runs import write_fund
from tests.support.signing import (
    PASSWORD,
    company,
    draft,
    falsified,
    in_turn,
    key,
    revocation_list,
    signed,
    small_settings,
    team,
    timestamp_server,
    trusting,
    write_key,
)
from tests.support.workspace import rewrite_entry, workspace_with_run


@pytest.fixture
def keys(tmp_path, monkeypatch):
    monkeypatch.setenv("TAILMARK_KEY_PASSWORD", PASSWORD)
    return [write_key(signer, tmp_path / f"{n}.p12") for n, signer in enumerate(team())]


@pytest.fixture
def trust(tmp_path):
    (tmp_path / "both.pem").write_bytes(key().certificate_pem + company()[0].certificate_pem)
    return ("--trust", tmp_path / "both.pem")


def saved(files, tmp_path):
    return save_report(files, tmp_path / "out").folder


def outcome(*arguments):
    ended = tailmark("verify", *arguments, "--json")
    return ended.status, ended.json["verdict"]


def test_keygen_makes_a_key_that_signs(tmp_path, monkeypatch, home):
    monkeypatch.setenv("TAILMARK_KEY_PASSWORD", PASSWORD)
    made = tailmark("keygen", "--name", "Desk 7", "--out", tmp_path / "new.p12")
    folder = saved(signed(), tmp_path)
    assert tailmark("sign", folder, "--key", tmp_path / "new.p12", "--role", "approver").status == 0
    found = tailmark("verify", folder, "--trust", tmp_path / "new.cer", "--json").json["signatures"]
    assert [(s["name"], s["trusted"]) for s in found] == [("Signer A", False), ("Desk 7", True)]
    assert found[1]["fingerprint"] in made.out.replace(" ", "").lower()
    assert tailmark("keygen", "--name", "Other", "--out", tmp_path / "new.p12").status == 2
    written = (p for place in (tmp_path, home) for p in place.rglob("*") if p.is_file())
    assert not any(PASSWORD.encode() in path.read_bytes() for path in written)


def test_the_pdf_and_a_certificate_in_an_empty_folder(tmp_path, trust):
    for name, files, status in (("true", signed(), 0), ("false", falsified(), 1)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "December.PDF").write_bytes(files.pdf)
        assert outcome(tmp_path / name, *trust) == (0, "valid")
        ended = tailmark(
            "verify", tmp_path / name / "December.PDF", *trust, "--recompute", "--json"
        )
        found = ended.json
        assert (ended.status, found["verdict"], found["recomputed"]) == (
            status,
            "valid",
            not status,
        )
    assert found["recomputation"]["differences"][0]["place"] == "risk[historical 0.99 1].var"


def test_each_verdict_and_its_exit_status(tmp_path, trust):
    folder = saved(signed(), tmp_path)
    for path in (folder, *folder.iterdir()):
        assert outcome(path, *trust) == (0, "valid")
    assert outcome(folder) == (1, "untrusted")
    assert outcome(save_report(draft(), tmp_path / "draft").folder, *trust) == (1, "unsigned")
    assert outcome(save_report(in_turn(2), tmp_path / "two").folder, *trust) == (1, "incomplete")
    for path in list(folder.iterdir()):
        true = path.read_bytes()
        path.write_bytes(true[:900] + bytes([true[900] ^ 1]) + true[901:])
        for asked in (folder, folder / "report.pdf"):
            found = tailmark("verify", asked, *trust, "--json")
            assert (found.status, found.json["verdict"], found.err) == (1, "altered", "")
            assert found.json["findings"][0]["file"] == path.name
        path.write_bytes(true)


def test_the_workbook_verifies_alone(tmp_path, trust):
    (tmp_path / "mailed.xlsx").write_bytes(in_turn().xlsx)
    found = tailmark("verify", tmp_path / "mailed.xlsx", *trust, "--json").json
    assert (found["verdict"], found["run_id"], found["recomputed"]) == (
        "valid",
        in_turn().run_id,
        None,
    )
    assert [s["files"] for s in found["signatures"]] == [["xlsx"]] * 3
    assert tailmark("verify", tmp_path / "mailed.xlsx", *trust, "--recompute").status == 1
    (tmp_path / "mailed.xlsx").write_bytes(in_turn(2).xlsx)
    assert outcome(tmp_path / "mailed.xlsx", *trust) == (1, "incomplete")


def test_the_terminal_shows_the_verdict_and_each_fingerprint(tmp_path, trust):
    said = tailmark("verify", saved(in_turn(), tmp_path), *trust).out
    assert said.startswith("✓ Valid.")
    assert all(signer.fingerprint in said.replace(" ", "").lower() for signer in team())


def test_stored_trust_serves_unless_a_certificate_is_named(tmp_path, keys):
    folder = saved(signed(), tmp_path)
    trust_store.keep(key().certificate)
    assert outcome(folder) == (0, "valid")
    assert outcome(folder, "--trust", keys[1].with_suffix(".cer")) == (1, "untrusted")


def test_a_revocation_list_from_a_file(tmp_path, trust):
    folder = saved(in_turn(), tmp_path)
    for encoding in (Encoding.DER, Encoding.PEM):
        listed = revocation_list(company()[1], team()[1])
        (tmp_path / "ca.crl").write_bytes(listed.public_bytes(encoding))
        assert outcome(folder, *trust, "--crl", tmp_path / "ca.crl") == (1, "untrusted")


def test_what_is_no_report_is_bad_input(tmp_path):
    writer = pypdf.PdfWriter()
    writer.add_blank_page(100, 100)
    writer.write(tmp_path / "letter.pdf")
    (tmp_path / "empty").mkdir()
    for name in ("blank.pdf", "notes.txt", "words.xlsx", "lone.json"):
        (tmp_path / name).write_bytes(b"" if name == "blank.pdf" else b"words")
    for path in (tmp_path, tmp_path / "none.pdf", *tmp_path.iterdir()):
        ended = tailmark("verify", path)
        assert (ended.status, ended.out) == (2, "") and path.name in ended.err, path


def test_a_record_is_saved_and_never_over_a_report(tmp_path, trust):
    folder = saved(in_turn(), tmp_path)
    for name in ("record.pdf", "record.json"):
        assert tailmark("verify", folder, *trust, "--record", folder / name).status == 0
    text = "".join(page.extract_text() for page in pypdf.PdfReader(folder / "record.pdf").pages)
    stored = json.loads((folder / "record.json").read_text("utf-8"))
    for digest in (stored["files"]["pdf"], key().fingerprint, in_turn().run_id):
        assert digest in "".join(text.split()).lower()
    assert (
        "were not recomputed" in " ".join(text.split()) and key().fingerprint in stored["trusted"]
    )
    for name in ("report.pdf", "results.json", "report.json", "record.pdf", "record.txt"):
        assert tailmark("verify", folder, *trust, "--record", folder / name).status == 2
    assert outcome(folder, *trust) == (0, "valid")


def test_three_roles_sign_in_turn(tmp_path, keys, trust):
    folder = saved(in_turn(1), tmp_path)

    def sign(number, role, *more):
        before = [path.read_bytes() for path in sorted(folder.iterdir())]
        ended = tailmark(
            "sign", folder / "report.pdf", "--key", keys[number], "--role", role, *more
        )
        if ended.status:
            assert [path.read_bytes() for path in sorted(folder.iterdir())] == before
        return f"{ended.status} {ended.out}{ended.err}"

    assert "not this role's turn" in sign(2, "approver")
    assert "already signed: Preparer" in sign(1, "preparer")
    assert "one key cannot fill two roles" in sign(0, "reviewer")
    assert "no role" in sign(1, "auditor")
    with timestamp_server(answer=lambda body: (503, b"")) as (url, _):
        assert "no timestamp" in sign(1, "reviewer", "--timestamp", url)
    assert "Still to sign: Approver" in sign(1, "reviewer")
    assert outcome(folder, *trust) == (1, "incomplete")
    with timestamp_server() as (url, _):
        assert sign(2, "approver", "--timestamp", url).startswith("0 ")
    found = tailmark("verify", folder, *trust, "--json").json
    assert found["verdict"] == "valid"
    assert [(s["role"], s["time_basis"], s["files"]) for s in found["signatures"]] == [
        ("preparer", "claimed", ["pdf", "xlsx"]),
        ("reviewer", "claimed", ["pdf", "xlsx"]),
        ("approver", "timestamp", ["pdf", "xlsx"]),
    ]
    assert "nobody signs after" in sign(1, "approver")


def test_who_may_sign_next():
    assert open_roles(["preparer"], ["preparer"]) == ("reviewer", "approver")
    assert open_roles(["preparer"], ["preparer", "reviewer"]) == ("reviewer",)
    assert open_roles(["preparer"], ["approver"]) == ("reviewer", "approver")
    assert open_roles(["preparer", "approver"], ["preparer"]) == ()


def test_nobody_signs_a_draft_an_altered_report_or_with_a_wrong_password(
    tmp_path, keys, monkeypatch
):
    altered = replace(signed(), results=b"{}")
    for number, (files, said) in enumerate(((draft(), "not signed"), (altered, "differs"))):
        folder = save_report(files, tmp_path / str(number)).folder
        ended = tailmark("sign", folder, "--key", keys[1], "--role", "reviewer")
        assert ended.status == 2 and said in ended.err
    monkeypatch.setenv("TAILMARK_KEY_PASSWORD", "wrong")
    folder = saved(signed(), tmp_path)
    for flags, said in (
        (("--key", keys[1]), "password does not open"),
        ((), "No key"),
        (("--key", keys[1], "--token", "x"), "only one"),
    ):
        ended = tailmark("sign", folder, "--role", "reviewer", *flags)
        assert ended.status == 2 and said in ended.err
    assert (folder / "report.pdf").read_bytes() == signed().pdf


def test_a_colleagues_signature_meanwhile_is_not_overwritten(tmp_path):
    folder = saved(in_turn(1), tmp_path)
    checked = countersign.signable(verify(locate(folder), trusting()))

    def slowly(data):
        (folder / "report.pdf").write_bytes(in_turn(2).pdf)
        return team()[2].sign(data)

    with pytest.raises(InputError, match="have changed"):
        countersign.countersign(checked, replace(team()[2], sign=slowly), "reviewer")
    assert (folder / "report.pdf").read_bytes() == in_turn(2).pdf


def test_a_workspace_is_checked_against_the_report_and_lends_it_inputs(tmp_path, trust):
    holdings, prices = write_fund(tmp_path)
    job = Job(
        (*open_files(holdings, "holdings"), *open_files(prices, "prices")),
        small_settings(embed_inputs=False),
    )
    result, workspace = run(job.inputs(), job.settings), tmp_path / "fund.tailmark"
    head = workspace_with_run(workspace, result, job.files)
    folder = saved(build_report(result, None, key(), head), tmp_path)
    assert tailmark("verify", folder, *trust, "--recompute").status == 1
    found = tailmark("verify", folder, *trust, "--recompute", "--workspace", workspace, "--json")
    assert (found.status, found.json["recomputed"], found.json["log"]["verdict"]) == (
        0,
        True,
        "intact",
    )

    headless = save_report(signed(), tmp_path / "headless").folder
    found = tailmark("verify", headless, *trust, "--workspace", workspace, "--json")
    assert (found.status, found.json["log"]["verdict"]) == (1, "unvouched")

    for rechain, verdict in ((False, "broken"), (True, "foreign")):
        rewrite_entry(workspace, 2, rechain)
        found = tailmark("verify", folder, *trust, "--workspace", workspace, "--json")
        assert (found.status, found.json["verdict"], found.json["log"]["verdict"]) == (
            1,
            "altered",
            verdict,
        )
