"""Every comparison that a data folder allows."""

from pathlib import Path

from engine.estimation.preparing import LIKELIHOOD, QUANTILE, prepare
from engine.findings import Finding, refusal
from engine.i18n import msg
from engine.models.published import aparch_paper, banks, benchmarks, egarch_paper
from engine.models.published.figures import Comparison
from engine.progress import SILENT, Progress

_SOURCES = (benchmarks, aparch_paper, egarch_paper, banks)


def compare_with_papers(
    folder: Path, progress: Progress = SILENT
) -> tuple[list[Comparison], list[Finding]]:
    """A paper whose files are missing is left out with a finding; all of them, an `InputError`."""
    missing = {s: [name for name in s.FILES if not (folder / name).is_file()] for s in _SOURCES}
    remedy = msg("The manual's page “Validation” lists what the folder must hold.")
    if all(missing.values()):
        cause = msg("The folder holds none of the papers' samples.")
        raise refusal("published-data-missing", cause, remedy, file=str(folder))
    prepare((LIKELIHOOD, QUANTILE), progress.part(0, 0.2))
    comparisons: list[Comparison] = []
    findings: list[Finding] = []
    for index, source in enumerate(_SOURCES):
        share = progress.part(0.2 + 0.2 * index, 0.4 + 0.2 * index)
        share.step(0, msg("Fitting the papers' samples"))
        if not missing[source]:
            comparisons += source.compare(folder, share)
        findings += [
            Finding(
                code="published-data-missing",
                severity="warning",
                message=msg("The file is missing, so its comparisons are left out."),
                remedy=remedy,
                file=str(folder / name),
            )
            for name in missing[source]
        ]
    return comparisons, findings
