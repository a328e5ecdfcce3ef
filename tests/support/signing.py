"""Keys, authorities, a timestamp server and small signed reports, all made up."""

import datetime as dt
import io
import os
import shutil
import tempfile
import threading
import zipfile
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import ExtendedKeyUsageOID

from engine.holdings import Holdings, Position
from engine.inputs import Inputs, Source
from engine.market import PriceSeries
from engine.settings import ReportSettings, Settings
from reports.export import build_report, save_report
from reports.signing import certificates
from reports.signing.countersign import countersign, signable
from reports.signing.keys import Signer, subject_of
from reports.signing.locate import locate
from reports.signing.roles import ROLES
from reports.signing.trust import Trust
from reports.signing.verification import verify, verify_files

PASSWORD = "made-up password"
DAY = dt.timedelta(days=1)
NOW = dt.datetime.now(dt.UTC).replace(microsecond=0)


def need(found, what):
    """Skip without an outside program, or fail if this is CI."""
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")
    return found


def tool(name):
    return need(shutil.which(name), name)


def issue(name, issuer=None, *, private=None, days=(-2, 365), purpose="signing"):
    """A signer. `purpose` is signing, authority, timestamps or encryption."""
    private = private or ec.generate_private_key(ec.SECP256R1())
    subject, is_ca = subject_of(name), purpose == "authority"
    signs = purpose in ("signing", "timestamps")
    usage = x509.KeyUsage(
        signs, signs, purpose == "encryption", False, False, is_ca, is_ca, False, False
    )
    above = issuer.certificate.subject if issuer else subject
    builder = (
        x509.CertificateBuilder(above, subject, private.public_key(), x509.random_serial_number())
        .not_valid_before(NOW + days[0] * DAY)
        .not_valid_after(NOW + days[1] * DAY)
        .add_extension(x509.BasicConstraints(is_ca, None), critical=True)
        .add_extension(usage, critical=True)
    )
    if purpose == "timestamps":
        only = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.TIME_STAMPING])
        builder = builder.add_extension(only, critical=True)
    certificate = builder.sign(issuer.key if issuer else private, hashes.SHA256())
    return Signer.of(private, certificate, (issuer.certificate, *issuer.chain) if issuer else ())


def rsa_key(bits=2048):
    return rsa.generate_private_key(65537, bits)


@cache
def key(name="Signer A"):
    """Self-signed RSA, as `keygen` makes them."""
    return issue(name, private=rsa_key())


@cache
def company():
    """A root authority, and the issuing authority below it."""
    root = issue("Made-up Root", purpose="authority", days=(-3650, 3650))
    return root, issue("Made-up Issuing CA", root, purpose="authority", days=(-3650, 3650))


@cache
def team():
    """A signer for each role: self-signed RSA, then ECDSA and RSA from the company."""
    issuer = company()[1]
    return key(), issue("Signer B", issuer), issue("Signer C", issuer, private=rsa_key())


def trusting(*signers, lists=(), now=None):
    chosen = tuple(signer.certificate for signer in signers or (key(), company()[0]))
    return Trust(chosen, tuple(lists), now or dt.datetime.now(dt.UTC))


def revocation_list(issuer, *revoked, when=NOW - DAY, signed_by=None, extensions=()):
    builder = (
        x509.CertificateRevocationListBuilder()
        .issuer_name(issuer.certificate.subject)
        .last_update(NOW - DAY)
        .next_update(NOW + 30 * DAY)
    )
    for signer in revoked:
        entry = x509.RevokedCertificateBuilder(signer.certificate.serial_number, when)
        for extension in extensions:
            entry = entry.add_extension(extension, critical=False)
        builder = builder.add_revoked_certificate(entry.build())
    return builder.sign((signed_by or issuer).key, hashes.SHA256())


def write_key(signer, path, password=PASSWORD):
    """The key as another program would export it, and its certificate beside it."""
    lock = (
        serialization.BestAvailableEncryption(password.encode())
        if password
        else serialization.NoEncryption()
    )
    parts = (signer.key, signer.certificate, signer.chain)
    path.write_bytes(pkcs12.serialize_key_and_certificates(b"key", *parts, lock))
    path.with_suffix(".cer").write_bytes(signer.certificate_pem)
    return path


def answer_signer(monkeypatch, signer):
    """Have the signing dialog answer with this signer, or with None for Cancel."""
    monkeypatch.setattr("desktop.signing.dialogs.ask_signer", lambda *_a, **_k: signer)


def small_inputs(days=330, seed=3):
    moves = np.random.default_rng(seed).standard_t(5, (days, 3)) * 0.008
    closes = (40 * np.exp(np.cumsum(moves, axis=0))).round(3)
    dates = np.busday_offset("2021-01-04", np.arange(days))
    lines = list(zip(("AAA", "BBB", "CCC"), (30_000, 20_000, -8_000), closes.T, strict=True))
    positions = (Position(id=code, quantity=held, currency="EUR") for code, held, _ in lines)
    return Inputs(
        Holdings(positions=tuple(positions)),
        tuple(PriceSeries(dates, id=code, close=close.copy()) for code, _, close in lines),
        sources=(Source(role="prices", name="made-up.csv", size=1, sha256="0" * 64),),
    )


def jittered(inputs, seed):
    """Each price moved by about one unit in its last binary place. Equal prices stay equal."""

    def moved(values):
        if values is None:
            return None
        distinct, where = np.unique(values, return_inverse=True)
        steps = np.random.default_rng(seed).integers(-1, 2, len(distinct))
        return (distinct * (1 + steps * 2.0**-52))[where]

    prices = (replace(s, close=moved(s.close), adjusted=moved(s.adjusted)) for s in inputs.prices)
    return replace(inputs, prices=tuple(prices))


def small_settings(**report):
    return Settings(
        models=("historical", "normal"),
        confidences=(0.99, 0.95),
        backtest={"days": 60},
        report=ReportSettings(portfolio="Made-up fund", **report),
    )


@cache
def small_run():
    from engine.run import run

    inputs = small_inputs()
    return inputs, run(inputs, small_settings())


def export(signer, change=None, log_head=None, **report):
    """A report of the small run. `change` falsifies the result before it is signed."""
    inputs, result = small_run()
    result = result.with_report(result.settings.report.replace(**report))
    return build_report(change(result) if change else result, inputs, signer, log_head)


def add_signature(files, signer, role):
    with tempfile.TemporaryDirectory() as folder:
        save_report(files, Path(folder))
        return countersign(signable(verify(locate(Path(folder)), Trust())), signer, role)


@cache
def draft():
    return export(None)


@cache
def signed():
    """Signed by the preparer, who alone is required."""
    return export(key())


def lower_var(result, share=0.999):
    lowered = result.risk[0].replace(var=result.risk[0].var * share)
    return result.replace(risk=(lowered, *result.risk[1:]))


@cache
def falsified():
    return export(key(), lower_var)


@cache
def in_turn(count=3):
    """A report that requires all three roles, signed by the first `count` of them."""
    if count == 1:
        return export(key(), required_roles=ROLES)
    return add_signature(in_turn(count - 1), team()[count - 1], ROLES[count - 1])


def check(files, trust=None):
    return verify_files(files.pdf, files.xlsx, files.results, trust or trusting())


def rezipped(xlsx, change):
    """The workbook after `change` has edited a dict of its parts."""
    with zipfile.ZipFile(io.BytesIO(xlsx)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    change(parts)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return stream.getvalue()


def change_a_cell(parts):
    name = "xl/worksheets/sheet1.xml"
    assert b't="n"><v>' in parts[name]
    parts[name] = parts[name].replace(b't="n"><v>', b't="n"><v>1', 1).replace(b"<v>1-", b"<v>")


@cache
def stamper():
    return issue("Made-up TSA", company()[0], private=rsa_key(), purpose="timestamps")


@contextmanager
def timestamp_server(signer=None, answer=None, time=None):
    """An RFC 3161 server on loopback: its address, and the list of the requests that it gets.

    `answer` turns the true response into the (status, body) that is sent.
    """
    from asn1crypto import keys, tsp
    from asn1crypto.x509 import Certificate
    from pyhanko.sign.timestamps import DummyTimeStamper

    signer, requests = signer or stamper(), []
    private = signer.key.private_bytes(
        serialization.Encoding.DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    own = Certificate.load(certificates.der(signer.certificate))
    authority = DummyTimeStamper(own, keys.PrivateKeyInfo.load(private), fixed_dt=time)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            requests.append(self.rfile.read(int(self.headers["Content-Length"])))
            body = authority.request_tsa_response(tsp.TimeStampReq.load(requests[-1])).dump()
            status, body = answer(body) if answer else (200, body)
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_unused):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/tsa", requests
        finally:
            server.shutdown()
