"""RFC 3161 timestamps. This is the only module in Tailmark that uses the network."""

import hashlib
import http.client
import secrets
from contextlib import closing
from urllib.parse import SplitResult, urlsplit

from asn1crypto import cms, tsp
from pyhanko.sign.general import extract_signer_info
from pyhanko.sign.validation import generic_cms

from engine.findings import InputError, refusal
from engine.i18n import msg
from reports.signing import certificates
from reports.signing.seal import Altered, Stamp

#: The largest token that a signature has room for, in bytes.
LARGEST_TOKEN = 16 * 2**10
_SECONDS = 20


def server_address(url: str) -> SplitResult:
    """The parts of a server's address. Raises `InputError` for anything else."""
    try:
        address = urlsplit(url.strip())
        plain = address.username is None and address.port != 0 and " " not in url.strip()
        if address.scheme in ("http", "https") and address.hostname and plain:
            return address
    except ValueError:
        pass
    # The address is not repeated: it may hold a password.
    raise refusal(
        "timestamp-address",
        msg("The timestamp server's address cannot be used."),
        msg("It must begin with http:// or https://, and hold no user name or password."),
    )


def request_token(url: str, digest: bytes) -> bytes:
    """A token for this SHA-256 digest, which is all that the server is told."""
    nonce = secrets.randbits(63)
    imprint = {"hash_algorithm": {"algorithm": "sha256"}, "hashed_message": digest}
    request = tsp.TimeStampReq(
        {"version": "v1", "message_imprint": imprint, "nonce": nonce, "cert_req": True}
    )
    try:
        answer = _post(server_address(url), request.dump())
    except (OSError, http.client.HTTPException, UnicodeError) as error:
        raise _no_timestamp(url, getattr(error, "strerror", None) or error) from None
    try:
        token = tsp.TimeStampResp.load(answer)["time_stamp_token"]
        statement = token["content"]["encap_content_info"]["content"].parsed
        stamped = statement["message_imprint"]["hashed_message"].native
        if statement["nonce"].native != nonce or stamped != digest:
            raise _no_timestamp(url, msg("its answer is for another request"))
        _intact_stamp(token)
    except InputError:
        raise
    except Exception:  # asn1crypto and pyHanko raise many kinds of error for malformed data.
        raise _no_timestamp(url, msg("it refused, or its answer is no valid timestamp")) from None
    return bytes(token.dump())


def _post(address: SplitResult, request: bytes) -> bytes:
    """http.client knows no proxy and follows no redirect, so only the named server is reached."""
    kind = http.client.HTTPSConnection if address.scheme == "https" else http.client.HTTPConnection
    target = (address.path or "/") + (f"?{address.query}" if address.query else "")
    with closing(kind(address.netloc, timeout=_SECONDS)) as connection:
        connection.request("POST", target, request, {"Content-Type": "application/timestamp-query"})
        response = connection.getresponse()
        if response.status != http.HTTPStatus.OK:
            raise http.client.HTTPException(f"HTTP {response.status}")
        return response.read(LARGEST_TOKEN)


def _no_timestamp(url: str, cause: object) -> InputError:
    return refusal(
        "timestamp-failed",
        msg("The server {url} gave no timestamp ({cause}).", url=url, cause=cause),
        msg("Nothing was signed. Check the address and the network, or sign without a timestamp."),
    )


def read_token(token: bytes, stamped: bytes) -> Stamp:
    """Check a token against the bytes that it should vouch for. Raises `Altered`."""
    try:
        content = cms.ContentInfo.load(token)
        imprint = content["content"]["encap_content_info"]["content"].parsed["message_imprint"]
        if imprint["hashed_message"].native == hashlib.sha256(stamped).digest():
            return _intact_stamp(content)
    except Exception:  # As above.
        pass
    raise Altered("timestamp-altered", msg("A signature's timestamp was changed or replaced."))


def _intact_stamp(token: cms.ContentInfo) -> Stamp:
    signed = token["content"]
    statement = signed["encap_content_info"]["content"]
    signer = extract_signer_info(signed)
    found = generic_cms.extract_certs_for_validation(signed)
    digest = hashlib.new(signer["digest_algorithm"]["algorithm"].native, bytes(statement)).digest()
    if not all(generic_cms.validate_sig_integrity(signer, found.signer_cert, "tst_info", digest)):
        raise ValueError("the timestamp's signature does not match")
    certificate, *chain = (
        certificates.load(c.dump()) for c in (found.signer_cert, *found.other_certs)
    )
    return Stamp(statement.parsed["gen_time"].native, certificate, tuple(chain))
