"""The engine's public surface. These names, and the fields of the values that they take and give,
keep working in every later release. Every other name in `engine` may change.

    files = (*open_files(Path("holdings.xlsx"), "holdings"), *open_files(Path("prices"), "prices"))
    result = run(read_inputs(files), Settings(models=("historical",)))
    print(result.headline.var)
"""

from engine.findings import Finding, InputError
from engine.intake.files import open_files
from engine.intake.load import read_inputs
from engine.result import RunResult
from engine.run import run
from engine.settings import Settings

__all__ = ["Finding", "InputError", "RunResult", "Settings", "open_files", "read_inputs", "run"]
