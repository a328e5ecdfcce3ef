"""One fund from its files to its report, as `run`, `demo` and `batch` do it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from engine.progress import SILENT, Progress
from engine.settings import Settings

if TYPE_CHECKING:
    from engine.inputs import Inputs
    from engine.intake.files import InputFile
    from engine.portfolio.previous import PreviousRun
    from engine.result import RunResult
    from engine.strategy.assessment import Assessment
    from reports.signing.keys import Signer


@dataclass(frozen=True, eq=False)
class Job:
    files: "tuple[InputFile, ...]"
    settings: Settings
    assessment: "Assessment | None" = None
    previous: "PreviousRun | None" = None

    def inputs(self, progress: Progress = SILENT) -> "Inputs":
        from engine.intake.load import read_inputs

        read = read_inputs(self.files, progress)
        return replace(read, assessment=self.assessment, previous=self.previous)


@dataclass(frozen=True, eq=False)
class Delivery:
    """Where the report goes and who signs it. `extra` files are written with it, by name."""

    folder: Path
    signer: "Signer | None" = None
    overwrite: bool = False
    extra: Mapping[str, bytes] | None = None


def run_job(
    job: Job, delivery: Delivery, progress: Progress = SILENT, jobs: int | None = None
) -> "RunResult":
    """Writes all of the report's files, or raises `InputError` and writes none."""
    from engine.run import chosen_models, run
    from reports.export import build_report, check_destination, save_report

    chosen_models(job.settings)
    check_destination(delivery.folder, delivery.overwrite)
    inputs = job.inputs(progress.part(0, 0.15))
    result = run(inputs, job.settings, progress.part(0.15, 0.8), jobs)
    files = build_report(result, inputs, delivery.signer, None, progress.part(0.8, 1))
    save_report(files, delivery.folder, delivery.overwrite, extra=delivery.extra)
    return result


def read_previous(path: Path) -> "PreviousRun":
    """What the next run needs of an earlier report: its `results.json`, or its folder."""
    from engine.files import read_bytes
    from engine.findings import refusal
    from engine.i18n import msg
    from engine.portfolio.change import previous_of
    from engine.result import RunResult

    file = path / "results.json" if path.is_dir() else path
    try:
        return previous_of(RunResult.model_validate_json(read_bytes(file)))
    except ValueError:
        raise refusal(
            "previous-unreadable",
            msg("This is not the results.json of a report that this Tailmark can read."),
            msg("Name the previous report's folder, or the results.json in it."),
            file=str(file),
        ) from None
