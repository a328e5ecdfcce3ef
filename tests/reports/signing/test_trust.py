import datetime as dt
from dataclasses import replace

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs7

from engine.findings import InputError
from reports.signing import trust_store
from reports.signing.seal import Seal, Stamp
from reports.signing.trust import Trust, judge
from tests.support.signing import (
    DAY,
    NOW,
    check,
    company,
    in_turn,
    issue,
    key,
    revocation_list,
    rsa_key,
    signed,
    stamper,
    trusting,
)


def sealed(signer, claimed=NOW, stamped=None, server=None):
    server = server or stamper()
    stamp = stamped and Stamp(stamped, server.certificate, server.chain)
    return Seal("preparer", signer.certificate, signer.chain, claimed, stamp)


def doubt(seal, trust):
    found = judge(seal, trust).doubt
    return found and str(found)


def test_nothing_is_trusted_by_default():
    assert check(signed(), Trust()).verdict == "untrusted"


def test_a_root_that_the_report_carries_is_not_trusted():
    found = check(in_turn(), trusting(key()))
    assert found.verdict == "untrusted"
    assert [s.trusted for s in found.signatures] == [True, True, False, False, False, False]


def test_the_systems_list_is_never_consulted(tmp_path, monkeypatch):
    (tmp_path / "system.pem").write_bytes(company()[0].certificate_pem)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "system.pem"))
    other = issue("Another Root", purpose="authority")
    for trust in (Trust(), trusting(other)):
        assert doubt(sealed(issue("Signer", company()[1])), trust)


def test_the_root_the_issuer_or_the_signer_may_be_chosen():
    signer = issue("Signer", company()[1])
    for chosen in (*company(), signer):
        standing = judge(sealed(signer), trusting(chosen))
        assert (standing.doubt, standing.anchor) == (None, chosen.certificate)


def test_a_trusted_person_cannot_vouch_for_another():
    person = issue("Signer")
    assert doubt(sealed(issue("Approver", person)), trusting(person))
    employee = issue("Employee", company()[1])
    assert doubt(sealed(issue("Approver", employee)), trusting(company()[0]))


def test_a_copied_name_is_pointed_out():
    assert "beware" in doubt(sealed(issue(key().name)), trusting(key()))
    impostor = issue(company()[0].name, purpose="authority")
    assert "no valid chain" in doubt(sealed(issue("Signer", impostor)), trusting(company()[0]))


def test_a_key_that_may_not_sign_is_not_trusted():
    for unfit in (issue("A", purpose="encryption"), issue("B", private=rsa_key(1024))):
        assert doubt(sealed(unfit), trusting(unfit))


def test_after_expiry_a_report_verifies_at_its_claimed_time():
    found = check(in_turn(), trusting(now=NOW + 4000 * DAY))
    assert found.verdict == "valid"
    for signature in found.signatures:
        assert signature.standing.basis == "claimed"
        assert "claims" in str(signature.standing.notes[0])


def test_a_claim_outside_the_certificates_life_is_not_trusted():
    lapsed = issue("Signer", days=(-30, -10))
    assert doubt(sealed(lapsed, NOW - 20 * DAY), trusting(lapsed)) is None
    for claimed in (NOW, NOW - 40 * DAY):
        assert "not valid at the time" in doubt(sealed(lapsed, claimed), trusting(lapsed))
    assert "future" in doubt(sealed(key(), NOW + 30 * DAY), trusting(key()))


def test_a_root_that_had_expired_vouches_for_nobody():
    root = issue("Old Root", purpose="authority", days=(-30, -10))
    assert "Old Root was not valid" in doubt(sealed(issue("Signer", root)), trusting(root))


def test_a_trusted_timestamp_overrules_the_claim():
    lapsed, root = issue("Signer", days=(-30, -1)), company()[0]
    backdated = sealed(lapsed, claimed=NOW - 20 * DAY, stamped=NOW)
    assert "not valid at the time" in doubt(backdated, trusting(lapsed, root))
    stamped = NOW - 1.5 * DAY
    standing = judge(sealed(lapsed, NOW, stamped), trusting(lapsed, root, now=NOW + 5000 * DAY))
    assert (standing.doubt, standing.basis, standing.time) == (None, "timestamp", stamped)
    assert "valid at the timestamp" in str(standing.notes[0])


def test_a_timestamp_counts_only_from_a_trusted_server():
    root = company()[0]
    revoked = [revocation_list(root, stamper(), when=NOW + DAY)]
    cases = (
        (None, trusting(key())),
        (key(), trusting(key())),
        (None, trusting(key(), root, lists=revoked)),
    )
    for server, trust in cases:
        standing = judge(sealed(key(), NOW, NOW - DAY, server), trust)
        assert (standing.doubt, standing.basis, standing.time) == (None, "claimed", NOW)
        assert "not relied on" in str(standing.notes[0])


def test_only_a_timestamp_excuses_a_later_revocation():
    root, issuer = company()
    signer = issue("Signer", issuer)
    trust = trusting(root, lists=[revocation_list(issuer, signer, when=NOW - DAY)])
    before = NOW - 1.5 * DAY
    assert "revoked" in doubt(sealed(signer, claimed=before), trust)
    assert "revoked" in doubt(sealed(signer, before, stamped=NOW), trust)
    standing = judge(sealed(signer, before, stamped=before), trust)
    assert standing.doubt is None and "signature is older" in str(standing.notes[0])
    assert doubt(sealed(issue("Colleague", issuer)), trust) is None


def test_a_key_counts_as_revoked_from_the_day_it_was_stolen():
    root, issuer = company()
    signer, stolen = issue("Signer", issuer), (NOW - 2 * DAY).replace(tzinfo=None)
    listed = revocation_list(issuer, signer, when=NOW, extensions=[x509.InvalidityDate(stolen)])
    assert "revoked" in doubt(sealed(signer, stamped=NOW - DAY), trusting(root, lists=[listed]))


def test_a_revoked_authority_takes_its_signers_with_it():
    root, issuer = company()
    trust = trusting(root, lists=[revocation_list(root, issuer)])
    assert f"{issuer.name} was revoked" in doubt(sealed(issue("Signer", issuer)), trust)


def test_a_signer_who_is_trusted_directly_is_still_revoked():
    issuer = company()[1]
    signer = issue("Signer", issuer)
    trust = trusting(signer, lists=[revocation_list(issuer, signer)])
    assert "revoked" in doubt(replace(sealed(signer), chain=()), trust)


def test_a_forged_revocation_list_is_named_and_not_used():
    root, issuer = company()
    signer = issue("Signer", issuer)
    forged = revocation_list(issuer, signer, signed_by=issue("Somebody"))
    standing = judge(sealed(signer), trusting(root, lists=[forged]))
    assert standing.doubt is None and "was not used" in str(standing.notes[0])


def test_certificates_are_read_in_every_common_encoding(tmp_path):
    both, encoding = [each.certificate for each in company()], serialization.Encoding
    forms = {
        b"\xef\xbb\xbfBag Attributes\r\n" + b"".join(e.certificate_pem for e in company()): both,
        both[0].public_bytes(encoding.DER): both[:1],
        pkcs7.serialize_certificates(both, encoding.DER): both,
        pkcs7.serialize_certificates(both, encoding.PEM): both,
    }
    for data, expected in forms.items():
        (tmp_path / "a.cer").write_bytes(data)
        assert set(trust_store.read_certificates(tmp_path / "a.cer")) == set(expected)


@pytest.mark.parametrize("name", ["a.cer", "a.crl"])
@pytest.mark.parametrize("data", [b"", b"words", b"\x30\x82\x01\x00"])
def test_another_kind_of_file_is_refused_by_name(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=f"{name}: This is not a"):
        trust_store.read_choices(tmp_path / name)


def test_the_store_keeps_and_forgets(tmp_path):
    root, listed = company()[0], revocation_list(company()[0])
    for choice in (key().certificate, root.certificate, root.certificate, listed):
        trust_store.keep(choice)
    trust_store.forget(key().certificate)
    stored = trust_store.chosen_trust()
    assert (stored.certificates, stored.revocation_lists) == ((root.certificate,), (listed,))
    assert abs(stored.now - dt.datetime.now(dt.UTC)) < DAY

    (tmp_path / "a.cer").write_bytes(key().certificate_pem)
    named = trust_store.chosen_trust([tmp_path / "a.cer"])
    assert (named.certificates, named.revocation_lists) == ((key().certificate,), (listed,))
