"""An audit in words and tables, for the Audit page, the terminal and the verification record."""

import datetime as dt
import re
from typing import TYPE_CHECKING

from engine.i18n import _
from reports.content.blocks import (
    Block,
    Cell,
    Column,
    Heading,
    Level,
    Notice,
    Paragraph,
    Status,
    Table,
)
from reports.content.formats import cell_text
from reports.content.roles import role_title
from reports.signing import certificates, comparison, evidence
from reports.signing.audit import Audit, Signing, file_name
from reports.signing.trust import Trust
from reports.signing.verification import Kind, Verification

if TYPE_CHECKING:
    from reports.signing.recompute import Recomputation

_PRINTED_DIFFERENCES = 30
_LISTED_DIFFERENCES = 5000


def headline(audit: Audit) -> Status:
    """The answer in a few words. It is never good news while any check has failed."""
    if audit.verdict == "altered":
        return Status("bad", _("Altered"))
    outcome = audit.recomputation and audit.recomputation.outcome
    word = {
        "valid": _("Valid"),
        "untrusted": _("Untrusted"),
        "incomplete": _("Incomplete"),
        "unsigned": _("Unsigned"),
    }[audit.verdict]
    if outcome == "differs":
        signed = _("Signed, but the figures differ")
        other = _("{verdict}, and the figures differ", verdict=word)
        return Status("bad", signed if audit.verdict == "valid" else other)
    if audit.verdict != "valid":
        return Status("warning", word)
    if not audit.passed:
        return Status("warning", _("Signed, but not every check could be made"))
    return Status("good", _("Valid and recomputed") if outcome else word)


def explanation(audit: Audit) -> str:
    """What the verdict means, and what to do about it."""
    found = audit.verification
    if audit.verdict == "altered" and found.verdict != "altered":
        return _("The report's files are unchanged, but the workspace's log does not match them.")
    if audit.verdict == "altered":
        return _("Do not rely on this report. Get a true copy from whoever sent it.")
    if audit.recomputation is not None and audit.recomputation.outcome == "differs":
        return _("Do not rely on the figures until the differences below are explained.")
    if audit.verdict == "unsigned":
        return _("This is a draft. Nobody has signed it, so nothing shows who made or changed it.")
    if audit.verdict == "incomplete":
        roles = dict.fromkeys(role_title(role) for _kind, role in found.missing)
        return _("A signature that is due is missing: {roles}.", roles=", ".join(roles))
    if audit.verdict == "untrusted":
        return _(
            "Nothing has changed since the signing, but who signed is not proven. "
            "Trust a certificate only after checking its fingerprint with its owner."
        )
    return _("Every required role has signed with a key that you trust, and nothing has changed.")


def identity(verification: Verification) -> str:
    label, evidence = verification.label, verification.evidence
    names = (evidence.manifest.entity, evidence.manifest.portfolio) if evidence else ()
    run = (label.as_of, _("Run {run}", run=label.run_id)) if label else ()
    return "  ·  ".join(certificates.printable(part)[:120] for part in (*names, *run) if part)


def notices(audit: Audit) -> list[Notice]:
    """Everything that needs attention, the gravest first."""
    found = audit.verification
    said = [Notice("bad", f"{file_name(found, f.kind)}: {f.message}") for f in found.faults]
    if audit.recomputation is not None:
        said += _recomputation_notices(audit.recomputation)
    if audit.log is not None:
        levels: dict[str, Level] = {"intact": "good", "unvouched": "warning"}
        text = f"{audit.log.workspace}: {audit.log.message}"
        said.append(Notice(levels.get(audit.log.verdict, "bad"), text))
    for signing in audit.signings:
        signature = signing.weakest
        who = _("{name} ({role})", name=signature.name, role=role_title(signature.seal.role))
        if signature.standing.doubt is not None:
            said.append(Notice("warning", f"{who}: {signature.standing.doubt}"))
        said += [Notice("neutral", f"{who}: {note}") for note in signing.notes]
    return sorted(said, key=lambda each: ("bad", "warning", "good", "neutral").index(each.level))


def _recomputation_notices(recomputation: "Recomputation") -> list[Notice]:
    found = recomputation.comparison
    if recomputation.reason is not None:
        return [Notice("warning", _("Not recomputed. {why}", why=recomputation.reason))]
    if not found.differences:
        text = _("All {count:,} figures follow from the inputs.", count=found.compared)
        reworded = _("Sentences that are worded differently: {count:,}.", count=len(found.reworded))
        return [Notice("good", text), *([Notice("neutral", reworded)] if found.reworded else [])]
    text = _(
        "The report does not follow from its inputs. Differences found: {count:,}.",
        count=len(found.differences),
    )
    changed = [f"{name} {then} → {now}" for name, (then, now) in recomputation.versions.items()]
    if "tailmark" in recomputation.versions:
        then, now = recomputation.versions["tailmark"]
        cause = _(
            "A possible cause: Tailmark {then} made the report, and this is Tailmark {now}. "
            "Recompute with the earlier version before drawing a conclusion.",
            then=certificates.printable(then)[:40],
            now=now,
        )
    elif changed:
        listed = certificates.printable(", ".join(changed))[:400]
        cause = _("Other software may explain a small difference: {changed}.", changed=listed)
    else:
        cause = _("The software has the same version numbers as at the signing.")
    return [Notice("bad", text), Notice("warning" if changed else "neutral", cause)]


def signatures_table(audit: Audit) -> Table:
    columns = (
        Column(_("Role")),
        Column(_("Signer")),
        Column(_("Status")),
        Column(_("Signed at (UTC)")),
        Column(
            _("Time rests on"),
            help=_("A claim is the signer's own clock. A trusted timestamp is proof."),
        ),
        Column(
            _("Certificate's fingerprint"),
            help=_("The SHA-256 of the certificate. Names can be copied; this cannot."),
        ),
    )
    found = audit.verification
    rows = [_signing_row(signing, found) for signing in audit.signings]
    absent = dict.fromkeys(role for _kind, role in found.missing if role not in found.signed_roles)
    rows += [[role_title(r), None, Status("warning", _("Not signed")), *[None] * 3] for r in absent]
    return Table(_("Signatures"), columns, rows)


def _signing_row(signing: Signing, found: Verification) -> list[Cell]:
    signature = signing.weakest
    seal, standing = signature.seal, signature.standing
    lacking = [file_name(found, kind) for kind, role in found.missing if role == seal.role]
    if lacking:
        status = Status("warning", _("Missing from {file}", file=lacking[0]))
    elif found.faults:
        status = Status("neutral", _("In {file}", file=file_name(found, signature.kind)))
    else:
        status = (
            Status("good", _("Trusted")) if signature.trusted else Status("warning", _("Untrusted"))
        )
    company = certificates.organisation(seal.certificate.subject)
    return [
        role_title(seal.role),
        ", ".join(dict.fromkeys(filter(None, (signature.name, company)))),
        status,
        moment(standing.time),
        _("A timestamp") if standing.basis == "timestamp" else _("The signer's claim"),
        certificates.spaced(certificates.fingerprint(seal.certificate)),
    ]


def moment(time: dt.datetime) -> str:
    return time.astimezone(dt.UTC).isoformat(" ", "minutes")[:16]


def files_table(verification: Verification) -> Table:
    kinds: tuple[Kind, ...] = ("pdf", "xlsx", "results")
    rows = [
        (
            file_name(verification, kind),
            _file_status(verification, kind),
            digest and certificates.spaced(digest),
        )
        for kind in kinds
        for digest in [verification.digests.get(kind)]
    ]
    return Table(_("Files"), (Column(_("File")), Column(_("Status")), Column("SHA-256")), rows)


def _file_status(found: Verification, kind: Kind) -> Status:
    if kind not in found.digests:
        return Status("neutral", _("Not there, so not checked"))
    if any(fault.kind == kind for fault in found.faults):
        return Status("bad", _("Altered"))
    if kind == "results" and found.evidence is None:
        return Status("warning", _("Not checked: that needs a sound PDF"))
    if not any(kind != "pdf" or each.kind == "pdf" for each in found.signatures):
        return Status("warning", _("Unsigned"))
    return Status("good", _("Unchanged since signing"))


def difference_tables(recomputation: "Recomputation") -> list[Table]:
    found = recomputation.comparison
    lists = ((_("Differences"), found.differences), (_("Reworded sentences"), found.reworded))
    return [_differences_table(title, each) for title, each in lists]


def method_paragraphs(recomputation: "Recomputation") -> list[Paragraph]:
    tolerances = _(
        "Tolerances: values and P&L must agree to {arithmetic:.7%}, VaR and the models' other "
        "figures to {modelled:.2%}, and estimates and test statistics to {estimated:.0%}. "
        "Counts, dates, verdicts and findings must be the same.",
        arithmetic=comparison.ARITHMETIC,
        modelled=comparison.MODELLED,
        estimated=comparison.ESTIMATED,
    )
    shown = _(
        "The numbers on the PDF's pages, and in the workbook if it is there, were compared too."
    )
    if recomputation.unshown is not None:
        shown = _("The numbers on the pages were not compared. {why}", why=recomputation.unshown)
    return [Paragraph(tolerances), Paragraph(shown)]


def _differences_table(title: str, differences: list[comparison.Difference]) -> Table:
    columns = (
        Column(_("Where")),
        Column(
            _("Exact place"), help=_("Its place in results.json, in the PDF or in the workbook.")
        ),
        Column(_("In the report")),
        Column(_("Recomputed")),
    )
    rows = [
        (_part(d.place), _value(d.place), _value(d.reported), _value(d.recomputed))
        for d in differences[:_LISTED_DIFFERENCES]
    ]
    more = len(differences) - len(rows)
    note = _("{count:,} more are not listed.", count=more) if more else ""
    return Table(title, columns, rows, note=note, printed_rows=_PRINTED_DIFFERENCES)


def _part(place: str) -> str:
    backtests = dict.fromkeys(("backtests", "leagues", "reported"), _("Backtest"))
    return {
        **backtests,
        **dict.fromkeys(("risk", "analysis", "rules", "change", "scenarios"), _("Risk")),
        **dict.fromkeys(("positions", "market_value", "gross_exposure", "nav"), _("Positions")),
        "fits": _("Models"),
        "strategy": _("Strategy"),
        "findings": _("Findings"),
        "pdf": _("A page of the PDF"),
        "xlsx": _("A cell of the workbook"),
    }.get(re.split(r"[.\[]", place)[0], _("Evidence"))


def _value(value: comparison.Value) -> str:
    if value is None:
        return _("(nothing)")
    return (
        f"{value:,.12g}" if isinstance(value, float) else certificates.printable(str(value))[:500]
    )


def certificates_table(trust: Trust) -> Table:
    columns = (
        Column(_("Name")),
        Column(_("Vouches for"), help=_("An authority vouches for every key that it has issued.")),
        Column(_("Valid until"), "date"),
        Column(_("Certificate's fingerprint")),
    )
    rows = [
        (
            certificates.common_name(each.subject),
            _("Itself and the keys it issues") if certificates.is_authority(each) else _("Itself"),
            each.not_valid_after_utc.date(),
            certificates.spaced(certificates.fingerprint(each)),
        )
        for each in trust.certificates
    ]
    return Table(_("Trusted certificates"), columns, rows)


def revocations_table(trust: Trust) -> Table:
    columns = (
        Column(_("Issuer")),
        Column(_("Issued"), "date"),
        Column(_("Revoked certificates"), "integer"),
        Column(_("Status")),
    )
    rows = [
        (
            certificates.common_name(each.issuer),
            each.last_update_utc.date(),
            len(each),
            Status("warning", _("A newer list is due"))
            if each.next_update_utc and each.next_update_utc < trust.now
            else Status("good", _("Current")),
        )
        for each in trust.revocation_lists
    ]
    return Table(_("Revocation lists"), columns, rows)


def summary_blocks(audit: Audit) -> list[Block]:
    """The verdict and all that bears on it."""
    status = headline(audit)
    return [
        Notice(status.level, _("{verdict}. {why}", verdict=status.label, why=explanation(audit))),
        *([Paragraph(text)] if (text := identity(audit.verification)) else []),
        *detail_blocks(audit),
    ]


def detail_blocks(audit: Audit) -> list[Block]:
    """Differences come before the signatures, since they are then the news."""
    again = audit.recomputation
    tables = (
        *(difference_tables(again) if again else ()),
        signatures_table(audit),
        files_table(audit.verification),
    )
    return [
        *notices(audit),
        *(table for table in tables if table.rows),
        *(method_paragraphs(again) if again and again.reason is None else ()),
    ]


def evidence_blocks(verification: Verification) -> list[Block]:
    """What the PDF carries, and what made it."""
    if verification.evidence is None:
        return []
    manifest, files = verification.evidence.manifest, verification.evidence.files
    contents = {
        evidence.RESULTS: _("Every figure"),
        evidence.SETTINGS: _("The settings"),
        evidence.INPUTS: _("The cleaned inputs"),
        evidence.ASSESSMENT: _("The strategy assessment"),
    }
    rows = [
        (name, contents[name], len(files[name]), certificates.spaced(digest))
        for name, digest in manifest.attachments.items()
    ]
    columns = (
        Column(_("File")),
        Column(_("Holds")),
        Column(_("Bytes"), "integer"),
        Column("SHA-256"),
    )
    note = _("A PDF reader lists these as attachments.")
    if evidence.INPUTS not in files:
        note = _("The inputs were left out as confidential. Their digests are in the report.")
    then = manifest.versions
    software = (Column(_("Software")), Column(_("At the signing")), Column(_("On this computer")))
    versions = [(name, _value(then.get(name)), now) for name, now in evidence.versions().items()]
    return [
        Table(_("Inside the PDF"), columns, rows, note=note),
        Table(_("Software"), software, versions),
    ]


def terminal_blocks(audit: Audit) -> list[Block]:
    """The same with a line for each signer and each file, since their tables are too wide."""
    wide = (_("Signatures"), _("Files"))
    blocks: list[Block] = []
    for block in summary_blocks(audit):
        if isinstance(block, Table) and block.title in wide:
            blocks.append(Heading(block.title))
            for *facts, digest in block.rows:
                blocks.append(Paragraph("  ".join(filter(None, map(cell_text, facts)))))
                blocks += [Paragraph(f"    SHA-256 {digest}")] if digest else []
        else:
            blocks.append(block)
    if audit.verdict == "untrusted":
        blocks.append(Paragraph(_("To trust a certificate, name its file with --trust.")))
    return blocks
