"""Runs Tailmark from a checkout with nothing but Python, in an environment that it makes itself.

    python desktop/start.py                   the window
    python desktop/start.py COMMAND ...       any tailmark command
    python desktop/start.py test [ARGS]       the tests
    python desktop/start.py lint              ruff, mypy and import-linter

It runs before anything is installed, so it uses the standard library alone and is not translated.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
LEAST_PYTHON = (3, 11)

LINTERS: tuple[list[Path | str], ...] = (
    [PYTHON, "-m", "ruff", "check", "."],
    [PYTHON, "-m", "ruff", "format", "--check", "--quiet", "."],
    [PYTHON, "-m", "mypy"],
    [PROGRAMS / "lint-imports"],
)


def install(extras: str) -> None:
    """Install the checkout, unless that was done for this pyproject.toml in this place."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras}.txt"
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    print(f"Installing into {ENVIRONMENT}. This takes a few minutes, once.", file=sys.stderr)
    pip = [str(PYTHON), "-m", "pip", "--disable-pip-version-check", "--quiet"]
    if not PYTHON.exists() or subprocess.call([*pip, "--version"], stdout=subprocess.DEVNULL):
        failure = "Python could not make an environment. On Debian or Ubuntu, install python3-venv."
        require([sys.executable, "-m", "venv", str(ENVIRONMENT)], failure)
    failure = "The installation failed: see above. It needs the internet, or a package mirror."
    require([*pip, "install", "--editable", f".{extras}"], failure)
    stamp.write_text(wanted, encoding="ascii")


def require(command: list[str], failure: str) -> None:
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        raise SystemExit(failure)


def main(arguments: list[str]) -> int:
    if sys.version_info < LEAST_PYTHON:
        raise SystemExit("Tailmark needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("[test]")
        options = arguments[1:] or ["-q", "-n", "auto", "--maxprocesses", "4"]
        if subprocess.call([PYTHON, "-c", "import PySide6.QtWidgets"], stderr=subprocess.DEVNULL):
            print("Qt cannot load here, so the window's tests are skipped.", file=sys.stderr)
            options += ["-p", "no:pytest-qt"]
        return subprocess.call([PYTHON, "-m", "pytest", *options], cwd=ROOT)
    if arguments == ["lint"]:
        install("[test,lint]")
        return max(subprocess.call(command, cwd=ROOT) for command in LINTERS)
    install("")
    return subprocess.call([PROGRAMS / "tailmark", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
