import subprocess

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12

from engine.findings import InputError
from reports.signing import certificates
from reports.signing.keys import load_key, new_key, save_key
from tests.support.signing import (
    PASSWORD,
    add_signature,
    check,
    company,
    issue,
    key,
    rsa_key,
    signed,
    tool,
    write_key,
)


def code_of(action, *arguments):
    with pytest.raises(InputError) as caught:
        action(*arguments)
    assert PASSWORD not in str(caught.value)
    return caught.value.findings[0].code


def test_a_new_key_opens_with_its_password_and_in_openssl(tmp_path):
    made, path = new_key(" 风险管理部  编制岗 ", "A & B, Ltd"), tmp_path / "密钥.p12"
    public = save_key(made, path, PASSWORD)
    opened = load_key(path, PASSWORD)
    assert (opened.name, opened.fingerprint) == ("风险管理部 编制岗", made.fingerprint)
    assert certificates.signed_by(made.certificate, opened.sign(b"x"), b"x")
    assert not certificates.is_authority(made.certificate)
    assert PASSWORD.encode() not in path.read_bytes() and "PRIVATE" not in public.read_text("ascii")

    def openssl(*arguments, data):
        done = subprocess.run(
            [tool("openssl"), *arguments], input=data, capture_output=True, check=True
        )
        return done.stdout

    shown = openssl("pkcs12", "-nokeys", "-passin", f"pass:{PASSWORD}", data=path.read_bytes())
    printed = openssl("x509", "-noout", "-fingerprint", "-sha256", data=shown).decode()
    assert printed.split("=")[1].strip().replace(":", "").lower() == made.fingerprint


def test_a_password_may_be_chinese(tmp_path):
    save_key(key(), tmp_path / "a.p12", "风险口令一二三四")
    assert load_key(tmp_path / "a.p12", "风险口令一二三四").fingerprint == key().fingerprint


def test_no_key_or_certificate_is_ever_replaced(tmp_path):
    (tmp_path / "a.p12").write_bytes(b"mine")
    (tmp_path / "b.cer").write_bytes(b"mine")
    for name, code in (
        ("a.p12", "key-exists"),
        ("b.p12", "key-exists"),
        ("c.cer", "key-file-name"),
    ):
        assert code_of(save_key, key(), tmp_path / name, PASSWORD) == code
    assert code_of(save_key, key(), tmp_path / "d.p12", "") == "password-missing"
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"mine", b"mine"]


@pytest.mark.parametrize("name", ["", "  ", "x" * 65, "名" * 22, "a\x00b", "a\u202eb"])
def test_a_name_that_a_certificate_cannot_hold(name):
    assert code_of(new_key, name) == "key-name"


@pytest.mark.parametrize("curve", [ec.SECP256R1, ec.SECP384R1, ec.SECP521R1, None])
def test_a_company_key_signs_with_its_chain(tmp_path, curve):
    private = ec.generate_private_key(curve()) if curve else rsa_key()
    path = write_key(issue("A <&> B, 岗", company()[1], private=private), tmp_path / "a.pfx")
    found = check(add_signature(signed(), load_key(path, PASSWORD), "reviewer"))
    assert found.verdict == "valid"
    assert [s.name for s in found.signatures][2:] == ["A <&> B, 岗"] * 2
    assert found.signatures[-1].standing.anchor == company()[0].certificate


def test_a_key_in_the_older_encryption_of_windows_opens(tmp_path):
    builder = serialization.PrivateFormat.PKCS12.encryption_builder().kdf_rounds(2000)
    old = builder.key_cert_algorithm(pkcs12.PBES.PBESv1SHA1And3KeyTripleDESCBC).build(b"old")
    data = pkcs12.serialize_key_and_certificates(None, key().key, key().certificate, None, old)
    (tmp_path / "a.pfx").write_bytes(data)
    assert load_key(tmp_path / "a.pfx", "old").fingerprint == key().fingerprint


def test_each_unusable_key_gets_its_own_error(tmp_path):
    path = write_key(key(), tmp_path / "a.p12")
    assert code_of(load_key, path, "wrong") == code_of(load_key, path, "") == "password-wrong"
    assert code_of(load_key, path.with_suffix(".cer"), PASSWORD) == "key-unreadable"
    assert code_of(load_key, tmp_path / "none.p12", PASSWORD) == "file-missing"
    plain = serialization.NoEncryption()
    for data, code in (
        (b"", "key-unreadable"),
        (path.read_bytes()[:200], "key-unreadable"),
        (
            pkcs12.serialize_key_and_certificates(None, None, key().certificate, None, plain),
            "key-incomplete",
        ),
    ):
        path.write_bytes(data)
        assert code_of(load_key, path, "") == code
    for signer, code in (
        (issue("A", days=(-9, -1)), "key-out-of-date"),
        (issue("A", days=(1, 9)), "key-out-of-date"),
        (issue("A", purpose="encryption"), "key-unfit"),
        (issue("A", private=rsa_key(1024)), "key-unfit"),
        (issue("A", private=ec.generate_private_key(ec.SECP256K1())), "key-unfit"),
    ):
        assert code_of(load_key, write_key(signer, path), PASSWORD) == code
