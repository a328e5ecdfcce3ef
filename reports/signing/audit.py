"""Everything that an auditor has found out about one report, and its form as JSON."""

from dataclasses import asdict, dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Any

from engine.i18n import Message
from reports.signing import certificates
from reports.signing.verification import Signature, Verdict, Verification

if TYPE_CHECKING:
    from reports.signing.recompute import Recomputation

_MOST_LISTED = 1000


@dataclass(frozen=True)
class LogOutcome:
    """A workspace's log against the head in the report.

    `verdict` is `intact`, `broken`, `foreign`, or `unvouched` where the report holds no head.
    """

    workspace: str
    verdict: str
    message: Message


@dataclass(frozen=True)
class Signing:
    """One certificate's signatures in one role, across the files."""

    signatures: tuple[Signature, ...]

    @property
    def weakest(self) -> Signature:
        """The one that proves least, which is all that can be said of the whole."""
        return min(self.signatures, key=lambda s: (s.trusted, s.standing.basis == "timestamp"))

    @property
    def notes(self) -> tuple[Message, ...]:
        return tuple(dict.fromkeys(note for s in self.signatures for note in s.standing.notes))


@dataclass(frozen=True)
class Audit:
    verification: Verification
    recomputation: "Recomputation | None" = None
    log: LogOutcome | None = None

    @property
    def verdict(self) -> Verdict:
        """On the signatures and the log. A false figure can be validly signed: see `passed`."""
        if self.log is not None and self.log.verdict in ("broken", "foreign"):
            return "altered"
        return self.verification.verdict

    @property
    def recomputed(self) -> bool | None:
        """None if nobody asked; False also where it could not be done."""
        return None if self.recomputation is None else self.recomputation.outcome == "agrees"

    @property
    def passed(self) -> bool:
        """Whether every check that was asked for succeeded."""
        vouched = self.log is None or self.log.verdict == "intact"
        return self.verdict == "valid" and self.recomputed is not False and vouched

    @property
    def signings(self) -> tuple[Signing, ...]:
        signatures = self.verification.signatures
        groups = groupby(signatures, lambda each: (each.seal.role, each.seal.certificate))
        return tuple(Signing(tuple(group)) for _signer, group in groups)

    def as_json(self) -> dict[str, Any]:
        """What `verify --json` prints. Its sentences are in the current language."""
        found, label = self.verification, self.verification.label
        return {
            "format": 1,
            "verdict": self.verdict,
            "passed": self.passed,
            "run_id": label and label.run_id,
            "as_of": label and label.as_of,
            "verified_at": found.time.isoformat(timespec="seconds"),
            "files": dict(found.digests),
            "required_roles": list(label.required_roles) if label else [],
            "missing_roles": list(dict.fromkeys(role for _kind, role in found.missing)),
            "signatures": [_signing_json(signing) for signing in self.signings],
            "findings": [
                {"code": f.code, "severity": "error", "message": str(f.message), "file": name}
                for f in found.faults
                for name in [file_name(found, f.kind)]
            ],
            "recomputed": self.recomputed,
            "recomputation": self.recomputation and _recomputation_json(self.recomputation),
            "log": self.log and {"verdict": self.log.verdict, "message": str(self.log.message)},
        }


def file_name(verification: Verification, kind: str) -> str:
    path = getattr(verification.paths, kind, None)
    return path.name if path else {"results": "results.json"}.get(kind, f"report.{kind}")


def _signing_json(signing: Signing) -> dict[str, Any]:
    signature = signing.weakest
    certificate, standing = signature.seal.certificate, signature.standing
    return {
        "role": signature.seal.role,
        "name": signature.name,
        "issuer": certificates.common_name(certificate.issuer),
        "fingerprint": certificates.fingerprint(certificate),
        "files": [each.kind for each in signing.signatures],
        "trusted": signature.trusted,
        "time": standing.time.isoformat(timespec="seconds"),
        "time_basis": standing.basis,
        "notes": [str(note) for note in (standing.doubt, *signing.notes) if note],
    }


def _recomputation_json(recomputation: "Recomputation") -> dict[str, Any]:
    comparison = recomputation.comparison
    return {
        "outcome": recomputation.outcome,
        "reason": recomputation.reason and str(recomputation.reason),
        "compared": comparison.compared,
        "differing": len(comparison.differences),
        "differences": [asdict(each) for each in comparison.differences[:_MOST_LISTED]],
        "reworded": [asdict(each) for each in comparison.reworded[:_MOST_LISTED]],
        "pages_compared": recomputation.reason is None and recomputation.unshown is None,
        "versions": {
            name: {"reported": then, "recomputed": now}
            for name, (then, now) in recomputation.versions.items()
        },
    }
