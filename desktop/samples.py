"""The built-in samples, as the files and settings of a job."""

from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from desktop.cli.job import Job

SampleName = Literal["market", "simulated"]


def sample_job(name: SampleName) -> "Job":
    from desktop.cli.job import Job
    from engine.intake.files import InputFile
    from engine.samples.market import market_sample
    from engine.samples.simulated import simulated_sample

    example = market_sample() if name == "market" else simulated_sample()
    files = tuple(InputFile(role, name, data) for name, (role, data) in example.files.items())
    return Job(files, example.settings, example.assessment)
