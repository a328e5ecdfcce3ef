"""Against a server that each test starts on loopback."""

import base64
import hashlib
import inspect
import re
import socket
from dataclasses import replace

import pytest
from asn1crypto import tsp

from engine.findings import InputError
from reports.signing import timestamps
from reports.signing.recompute import recompute
from tests.support.signing import (
    DAY,
    NOW,
    add_signature,
    check,
    export,
    in_turn,
    key,
    rezipped,
    signed,
    team,
    timestamp_server,
    trusting,
)

DIGEST = hashlib.sha256(b"made up").digest()


@pytest.fixture(scope="module")
def stamped():
    with timestamp_server(time=NOW - DAY) as (url, requests):
        return export(replace(key(), timestamp_url=url)), requests


def test_both_files_are_stamped_and_the_server_sees_digests_alone(stamped):
    files, requests = stamped
    found = check(files, trusting(now=NOW + 5000 * DAY))
    assert found.verdict == "valid"
    assert [(s.kind, s.standing.basis, s.standing.time) for s in found.signatures] == [
        ("pdf", "timestamp", NOW - DAY),
        ("xlsx", "timestamp", NOW - DAY),
    ]
    assert len(requests) == 2 and all(len(request) < 80 for request in requests)


def test_without_trust_in_the_server_the_time_is_a_claim(stamped):
    found = check(stamped[0], trusting(key()))
    assert found.verdict == "valid"
    assert {s.standing.basis for s in found.signatures} == {"claimed"}


def test_a_countersignature_takes_a_timestamp_of_its_own():
    with timestamp_server() as (url, _):
        found = check(add_signature(signed(), replace(team()[1], timestamp_url=url), "reviewer"))
    assert found.verdict == "valid"
    assert [s.standing.basis for s in found.signatures] == ["claimed"] * 2 + ["timestamp"] * 2


def test_a_changed_or_borrowed_timestamp_is_an_alteration(stamped):
    files, day = stamped[0], (NOW - DAY).strftime("%Y%m%d%H").encode()
    written, earlier = (text.hex().upper().encode() for text in (day, b"2001" + day[4:]))
    assert written in files.pdf
    assert check(replace(files, pdf=files.pdf.replace(written, earlier))).verdict == "altered"

    with timestamp_server() as (url, _):
        other = base64.b64encode(timestamps.request_token(url, DIGEST))

    def borrow(parts):
        name = "_xmlsignatures/sig1.xml"
        parts[name] = re.sub(rb"(?<=<xd:EncapsulatedTimeStamp>)[^<]+", other, parts[name])

    assert check(replace(files, xlsx=rezipped(files.xlsx, borrow))).verdict == "altered"


def _replay():
    first = []
    return lambda body: (200, (first.append(body) or first)[0])


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda body: (500, b""), "HTTP 500"),
        (lambda body: (307, b""), "HTTP 307"),
        (lambda body: (200, b"<html>Log in</html>"), "no valid timestamp"),
        (lambda body: (200, body[:-1] + bytes([body[-1] ^ 1])), "no valid timestamp"),
        (lambda body: (200, b"\x30\x05" + tsp.PKIStatusInfo({"status": 2}).dump()), "refused"),
    ],
)
def test_a_bad_answer_signs_nothing_and_no_redirect_is_followed(answer, cause):
    with timestamp_server(answer=answer) as (url, requests), pytest.raises(InputError, match=cause):
        add_signature(signed(), replace(team()[1], timestamp_url=url), "reviewer")
    assert len(requests) == 1


def test_a_replayed_answer_is_refused():
    with timestamp_server(answer=_replay()) as (url, _):
        timestamps.request_token(url, DIGEST)
        with pytest.raises(InputError, match="another request"):
            timestamps.request_token(url, DIGEST)


def test_a_server_that_is_down_is_named():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unheard.getsockname()[1]}/"
        with pytest.raises(InputError, match=f"{url} gave no timestamp"):
            timestamps.request_token(url, DIGEST)


def test_no_proxy_comes_between(monkeypatch):
    with timestamp_server() as (url, asked), timestamp_server() as (proxy, relayed):
        monkeypatch.setenv("http_proxy", proxy)
        monkeypatch.setenv("no_proxy", "")
        timestamps.request_token(url, DIGEST)
    assert (len(asked), len(relayed)) == (1, 0)


@pytest.mark.parametrize(
    "url", ["", "tsa", "file:///x", "http://", "http://a:secret@b/", "http://a:x/", "http://a b/"]
)
def test_an_address_that_cannot_be_used(url):
    with pytest.raises(InputError) as caught:
        timestamps.server_address(url)
    assert caught.value.findings[0].code == "timestamp-address" and "secret" not in str(
        caught.value
    )


def test_signing_without_a_server_and_verifying_use_no_network(stamped, monkeypatch):
    files, reached = in_turn(), []

    def refuse(*arguments):
        reached.append(arguments)
        raise OSError("no network")

    # asyncio makes a socket pair for itself, which Windows connects over loopback.
    connect = socket.socket.connect
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.setattr(socket, "create_connection", refuse)
    monkeypatch.setattr(
        socket.socket,
        "connect",
        lambda self, to: connect(self, to) if _in_socketpair() else refuse(to),
    )
    for report in (files, stamped[0], add_signature(signed(), team()[1], "reviewer")):
        assert check(report).verdict == "valid"
    assert recompute(check(files)).outcome == "agrees"
    assert reached == []


def _in_socketpair():
    return any("socketpair" in frame.function for frame in inspect.stack(0))
