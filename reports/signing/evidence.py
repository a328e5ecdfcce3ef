"""What a report's PDF carries so that it can be checked and recomputed. It is only ever data."""

import datetime as dt
import hashlib
import json
import platform
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING, Literal

from engine.findings import InputError, refusal
from engine.i18n import TRANSLATABLE, Language, msg
from engine.settings import Settings, SigningRole
from engine.values import Frozen
from reports.signing.roles import in_order

if TYPE_CHECKING:
    from engine.inputs import Inputs
    from engine.result import RunResult

MANIFEST = "evidence.json"
RESULTS = "results.json"
SETTINGS = "settings.json"
INPUTS = "inputs.zip"
ASSESSMENT = "assessment.json"

FORMAT = 1
#: The most bytes that each attachment may hold.
LIMITS = {
    MANIFEST: 2**20,
    RESULTS: 256 * 2**20,
    SETTINGS: 32 * 2**20,
    ASSESSMENT: 64 * 2**20,
    INPUTS: 2**30,
}
_LIBRARIES = ("numpy", "scipy", "pandas", "arch", "numba", "statsmodels")


class Manifest(Frozen):
    """The content of `evidence.json`. Every digest is a SHA-256.

    `attachments` names the other attached files. `workbook` is `Package.digest`, and
    `inputs_digest` stays where the inputs are left out. `log_head` is the last digest in the
    workspace's log when the report was made.
    """

    format: Literal[1] = 1
    run_id: str
    as_of: dt.date
    entity: str
    portfolio: str
    language: Language
    draft: bool
    required_roles: tuple[SigningRole, ...]
    inputs_digest: str
    attachments: dict[str, str]
    workbook: str
    log_head: str | None
    versions: dict[str, str]


@dataclass(frozen=True, eq=False)
class Evidence:
    """A manifest, and the attachments that it names."""

    manifest: Manifest
    files: Mapping[str, bytes]

    def attachments(self) -> dict[str, bytes]:
        return {MANIFEST: self.manifest.model_dump_json(indent=1).encode("utf-8"), **self.files}

    def result(self) -> "RunResult":
        from engine.result import RunResult

        try:
            return RunResult.model_validate_json(self.files[RESULTS])
        except (KeyError, ValueError):
            raise _unreadable(RESULTS) from None

    def settings(self) -> Settings:
        try:
            return Settings.model_validate_json(self.files[SETTINGS])
        except (KeyError, ValueError):
            raise _unreadable(SETTINGS) from None

    def inputs(self) -> "Inputs | None":
        """None where they were left out as confidential."""
        from engine.codec import load_inputs

        return load_inputs(self.files[INPUTS]) if INPUTS in self.files else None


def gather(
    result: "RunResult", inputs: "Inputs | None", workbook: str, draft: bool, log_head: str | None
) -> Evidence:
    """The evidence for a result, whose workbook has the digest `workbook`."""
    report = result.settings.report
    settings = result.settings.model_dump_json(indent=1).encode("utf-8")
    files = {RESULTS: result.to_json(), SETTINGS: settings}
    if report.embed_inputs:
        files |= _input_files(result, inputs)
    for name, data in files.items():
        if len(data) > LIMITS[name]:
            raise refusal(
                "evidence-too-large",
                msg("{name} is too large to go into the report.", name=name),
                msg("Leave the inputs out of the report, or use a shorter history."),
            )
    manifest = Manifest(
        run_id=result.run_id,
        as_of=result.as_of,
        entity=report.entity,
        portfolio=report.portfolio,
        language=report.language,
        draft=draft,
        required_roles=required_roles(result),
        inputs_digest=result.inputs_digest,
        attachments={name: sha256(data) for name, data in files.items()},
        workbook=workbook,
        log_head=log_head,
        versions=versions() | {"tailmark": result.engine_version},
    )
    return Evidence(manifest, files)


def required_roles(result: "RunResult") -> tuple[SigningRole, ...]:
    """The preparer signs first, whatever the settings say."""
    return in_order(("preparer", *result.settings.report.required_roles))


def _input_files(result: "RunResult", inputs: "Inputs | None") -> dict[str, bytes]:
    from engine.codec import dump_inputs, inputs_digest

    if inputs is None or inputs_digest(inputs) != result.inputs_digest:
        raise refusal(
            "inputs-changed",
            msg("The inputs at hand are not those that these figures were calculated from."),
            msg("Press Calculate, then export the report."),
        )
    files = {INPUTS: dump_inputs(inputs)}
    if inputs.assessment is not None:
        text = inputs.assessment.model_dump_json(indent=1, context=TRANSLATABLE)
        files[ASSESSMENT] = text.encode("utf-8")
    return files


def read_manifest(data: bytes) -> Manifest:
    try:
        stored = json.loads(data)
        if stored["format"] <= FORMAT:
            return Manifest.model_validate_json(data)
    except (ValueError, KeyError, TypeError, RecursionError):
        raise _unreadable(MANIFEST) from None
    raise newer_report()


def newer_report() -> InputError:
    return refusal(
        "report-newer",
        msg("The report was made by a newer Tailmark than this one."),
        msg("Install the newest version, and open the report there."),
    )


def versions() -> dict[str, str]:
    """The software on this computer that can move a figure."""
    from engine import __version__

    return {
        "tailmark": __version__,
        **{name: _version(name) for name in _LIBRARIES},
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
    }


@cache
def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        # A frozen build need not carry its libraries' metadata.
        return str(__import__(library).__version__)


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _unreadable(name: str) -> InputError:
    return refusal(
        "evidence-unreadable",
        msg("The report's attachment {name} cannot be read.", name=name),
        msg("It is damaged, or comes from a newer Tailmark. Try the newest version."),
    )
