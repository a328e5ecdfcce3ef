"""Running the engine again on a report's evidence, and comparing what comes out."""

import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from engine.findings import InputError
from engine.i18n import TRANSLATABLE, Message, msg
from engine.progress import SILENT, Progress
from reports.signing.comparison import Comparison, Difference, compare
from reports.signing.evidence import ASSESSMENT, Evidence, required_roles, versions
from reports.signing.verification import Verification

if TYPE_CHECKING:
    from engine.inputs import Inputs
    from engine.result import RunResult

Outcome = Literal["agrees", "differs", "impossible"]


@dataclass(frozen=True)
class Recomputation:
    """`reason` says why there was none. `versions` holds each that differs, as (then, now).

    `unshown` says why the numbers on the pages and in the cells were not compared.
    """

    comparison: Comparison = field(default_factory=Comparison)
    reason: Message | None = None
    versions: dict[str, tuple[str, str]] = field(default_factory=dict)
    unshown: Message | None = None

    @property
    def outcome(self) -> Outcome:
        if self.reason is not None:
            return "impossible"
        return "differs" if self.comparison.differences else "agrees"


def recompute(
    verification: Verification, own_inputs: "Inputs | None" = None, progress: Progress = SILENT
) -> Recomputation:
    """`own_inputs` serve for a report that leaves its inputs out, if they have its digest."""
    evidence = verification.evidence
    if evidence is None:
        return Recomputation(reason=msg("The evidence is in the PDF, which is missing or altered."))
    then = evidence.manifest.versions
    changed = {k: (then.get(k, "?"), now) for k, now in versions().items() if then.get(k) != now}
    progress.step(0, msg("Reading the evidence"))
    try:
        inputs = evidence.inputs() or _matching(own_inputs, evidence)
        if inputs is None:
            reason = msg(
                "The inputs were left out of this report as confidential. "
                "To recompute it, also check it against the workspace that it was made from."
            )
            return Recomputation(reason=reason, versions=changed)
        reported = evidence.result()
        comparison = compare(reported, _run(inputs, evidence, progress.part(0.05, 0.75)))
    except InputError as error:
        reason = msg("The evidence cannot be calculated with. {why}", why=error.findings[0].message)
        return Recomputation(reason=reason, versions=changed)
    comparison.differences += _inconsistencies(evidence, reported, inputs)
    unshown = _compare_shown(verification, reported, comparison, progress.part(0.75, 1))
    return Recomputation(comparison, None, changed, unshown)


def _run(inputs: "Inputs", evidence: Evidence, progress: Progress) -> "RunResult":
    from engine.run import run

    return run(inputs, evidence.settings(), progress)


def _matching(inputs: "Inputs | None", evidence: Evidence) -> "Inputs | None":
    from engine.codec import inputs_digest

    return inputs if inputs and inputs_digest(inputs) == evidence.manifest.inputs_digest else None


def _inconsistencies(evidence: Evidence, result: "RunResult", inputs: "Inputs") -> list[Difference]:
    """What the evidence says twice must agree, or one copy could mislead."""
    manifest, report = evidence.manifest, result.settings.report
    pairs = {
        "run_id": (manifest.run_id, result.run_id),
        "inputs_digest": (manifest.inputs_digest, result.inputs_digest),
        "as_of": (str(manifest.as_of), str(result.as_of)),
        "entity": (manifest.entity, report.entity),
        "portfolio": (manifest.portfolio, report.portfolio),
        "required_roles": (" ".join(manifest.required_roles), " ".join(required_roles(result))),
        "versions.tailmark": (manifest.versions.get("tailmark"), result.engine_version),
    }
    found = [
        Difference(f"evidence.{name}", *two) for name, two in pairs.items() if two[0] != two[1]
    ]
    if ASSESSMENT in evidence.files and not _same_assessment(evidence.files[ASSESSMENT], inputs):
        found.append(Difference("evidence.assessment", ASSESSMENT, "{…}"))
    return found


def _same_assessment(attached: bytes, inputs: "Inputs") -> bool:
    used = inputs.assessment
    if used is None:
        return False
    try:
        both = (type(used).model_validate_json(attached), used)
    except (ValueError, InputError):
        return False
    one, other = (json.loads(each.model_dump_json(context=TRANSLATABLE)) for each in both)
    return bool(one == other)


def _compare_shown(
    verification: Verification, result: "RunResult", comparison: Comparison, progress: Progress
) -> Message | None:
    """Adds to the comparison's differences, or returns why it cannot."""
    from engine import __version__
    from reports.signing.shown import compare_cells, compare_pages

    if result.engine_version != __version__:
        return msg("Another version of Tailmark drew them.")
    if comparison.differences:
        return msg("The results themselves differ.")
    files, draft = verification.files, verification.label is not None and verification.label.draft
    if "xlsx" in files and all(fault.kind != "xlsx" for fault in verification.faults):
        comparison.differences += compare_cells(files["xlsx"], result, draft, progress.part(0, 0.4))
    try:
        comparison.differences += compare_pages(files["pdf"], result, draft, progress.part(0.4, 1))
    except InputError as error:
        return error.findings[0].message
    return None
