"""Against SoftHSM, with a token that the tests make in a folder of their own."""

import subprocess
import sys
from pathlib import Path

import pytest
from cryptography.hazmat.primitives import serialization

from desktop.cli.app import main
from desktop.signing.signer import SignerDialog
from engine.findings import InputError
from reports.export import read_report, save_report
from reports.signing import certificates, tokens
from tests.support.signing import add_signature, check, company, in_turn, need, team, tool

PIN = "864213"


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """Holds the reviewer's ECDSA key, the approver's RSA key, and their issuer's certificate."""
    places = (Path("/usr/lib/softhsm/libsofthsm2.so"), Path("/usr/lib64/pkcs11/libsofthsm2.so"))
    path = need(next((place for place in places if place.exists()), None), "softhsm2")
    folder = tmp_path_factory.mktemp("token")
    (folder / "tokens").mkdir()
    settings = f"directories.tokendir = {folder / 'tokens'}\nlog.level = ERROR\n"
    (folder / "softhsm2.conf").write_text(settings, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOFTHSM2_CONF", str(folder / "softhsm2.conf"))
        _softhsm("--init-token", "--free", "--label", "Made up", "--so-pin", PIN)
        for number, signer in enumerate(team()[1:], 1):
            (folder / "key.pem").write_bytes(
                signer.key.private_bytes(
                    serialization.Encoding.PEM,
                    serialization.PrivateFormat.PKCS8,
                    serialization.NoEncryption(),
                )
            )
            naming = ("--label", f"key{number}", "--id", f"0{number}")
            _softhsm("--import", folder / "key.pem", "--token", "Made up", *naming)
        _store_certificates(path)
        yield path


def _softhsm(*arguments):
    subprocess.run(
        [tool("softhsm2-util"), *arguments, "--pin", PIN], check=True, capture_output=True
    )


def _store_certificates(path):
    import pkcs11
    from pkcs11.util.x509 import decode_x509_certificate

    token = pkcs11.lib(str(path.resolve())).get_token(token_label="Made up")
    with token.open(rw=True, user_pin=PIN) as session:
        for number, signer in enumerate((*team()[1:], company()[1]), 1):
            facts = decode_x509_certificate(certificates.der(signer.certificate))
            naming = {pkcs11.Attribute.LABEL: f"key{number}", pkcs11.Attribute.ID: bytes([number])}
            session.create_object(facts | naming | {pkcs11.Attribute.TOKEN: True})


def test_ecdsa_and_rsa_keys_sign_on_the_token(library):
    files = in_turn(1)
    for label, role in (("key1", "reviewer"), ("Signer C", "approver")):
        signer = tokens.open_token(tokens.choose_key(library, label), PIN)
        assert signer.key is None and PIN not in repr(signer)
        files = add_signature(files, signer, role)
    found = check(files)
    assert found.verdict == "valid"
    assert [s.name for s in found.signatures][::2] == [signer.name for signer in team()]


def test_the_key_must_be_named_where_there_are_several(library):
    assert sorted(key.label for key in tokens.token_keys(library)) == ["key1", "key2"]
    assert tokens.choose_key(library, team()[2].fingerprint[:8].upper()).label == "key2"
    for label in (None, "key9"):
        with pytest.raises(InputError, match="key1"):
            tokens.choose_key(library, label)


@pytest.mark.parametrize(("pin", "code"), [("000000", "password-wrong"), ("", "password-missing")])
def test_a_wrong_pin(library, pin, code):
    with pytest.raises(InputError) as caught:
        tokens.open_token(tokens.choose_key(library, "key1"), pin)
    assert caught.value.findings[0].code == code


def test_the_command_signs_with_a_token(library, tmp_path, monkeypatch):
    save_report(in_turn(2), tmp_path)
    monkeypatch.setenv("TAILMARK_KEY_PASSWORD", PIN)
    flags = ["--role", "approver", "--token", str(library), "--token-key", "key2"]
    assert main(["sign", str(tmp_path), *flags]) == 0
    assert check(read_report(tmp_path)).verdict == "valid"


def test_the_dialog_signs_with_a_token(library, qtbot, home):
    dialog = SignerDialog(None)
    qtbot.addWidget(dialog)
    dialog.show()
    dialog.from_token.click()
    dialog.library.setText(str(library))
    dialog.password.setText(PIN)
    dialog.submit()
    qtbot.waitUntil(lambda: dialog.token_key.count() == 2, timeout=60_000)
    assert dialog.signer is None and "Choose yours" in dialog.problem.text()
    dialog.token_key.setCurrentText("Signer B (Made up, key1)")
    with qtbot.waitSignal(dialog.accepted, timeout=60_000):
        dialog.submit()
    assert certificates.signed_by(team()[1].certificate, dialog.signer.sign(b"x"), b"x")
    assert PIN not in (home / "signing.json").read_text("utf-8")


def test_a_file_that_is_no_library(tmp_path):
    pytest.importorskip("pkcs11")
    (tmp_path / "a.dll").write_bytes(b"words")
    for name in ("a.dll", "none.dll"):
        with pytest.raises(InputError, match="PKCS#11 library"):
            tokens.token_keys(tmp_path / name)


def test_without_the_extra_the_error_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pkcs11", None)
    with pytest.raises(InputError, match="extra “token”"):
        tokens.token_keys(tmp_path / "a.dll")
