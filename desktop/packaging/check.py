"""Runs a frozen build as a user would. `python -m desktop.packaging.check FOLDER` does it alone."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

# Enough to be the same user on the same desktop, and nothing that leads to a Python.
_KEPT = ("SYSTEMROOT", "WINDIR", "TEMP", "TMP", "USERPROFILE", "LOCALAPPDATA", "HOME", "LANG")
_PATIENCE = 1800
_LEFT_OPEN = 20


class _Build:
    def __init__(self, folder: Path, scratch: Path) -> None:
        self.folder, self.scratch = folder.resolve(), scratch
        self.environment = {
            **{name: value for name, value in os.environ.items() if name.upper() in _KEPT},
            **{name: value for name, value in os.environ.items() if name.startswith("WINE")},
            "PATH": str(scratch),
            "TAILMARK_HOME": str(scratch / "home"),
            "TAILMARK_CACHE": str(scratch / "cache"),
            **({} if sys.platform == "win32" else {"QT_QPA_PLATFORM": "offscreen"}),
        }

    def run(
        self, program: str, *arguments: str, patience: int = _PATIENCE, smoke: bool = False
    ) -> bytes:
        path = self.folder / (f"{program}.exe" if sys.platform == "win32" else program)
        started = time.monotonic()
        finished = subprocess.run(
            [str(path), *arguments],
            cwd=self.scratch,
            env=self.environment | ({"TAILMARK_SMOKE_TEST": "1"} if smoke else {}),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=patience,
        )
        command = " ".join([program, *arguments])
        if finished.returncode:
            said = _legible(finished.stdout + finished.stderr + self.log())
            raise SystemExit(f"{command} ended with status {finished.returncode}:\n{said}")
        print(f"{time.monotonic() - started:6.1f} s  {command}", flush=True)
        return finished.stdout

    def log(self) -> bytes:
        return b"".join(log.read_bytes() for log in self.scratch.glob("home/*.log"))

    def kernels(self) -> dict[Path, int]:
        return {path: path.stat().st_mtime_ns for path in self.scratch.glob("cache/**/*.nbc")}


def check_build(folder: Path) -> None:
    """The demo, its recomputation from cached kernels, and the window. Exits if any fails."""
    with tempfile.TemporaryDirectory(prefix="月末 check ", ignore_cleanup_errors=True) as scratch:
        build = _Build(folder, Path(scratch))
        build.run("tailmark", "demo", "--out", "demo")
        compiled = build.kernels()
        _require(bool(compiled), "The demo cached no compiled kernel.")
        verify = ("verify", "demo", "--trust", "demo/demo.cer", "--recompute", "--json")
        answer = json.loads(build.run("tailmark", *verify))
        _require(answer["verdict"] == "valid", f"The demo's report is {answer['verdict']}.")
        _require(bool(answer["recomputed"]), "The demo's report was not recomputed.")
        _require(build.kernels() == compiled, "The kernels were compiled a second time.")
        shown = build.run("tailmark", smoke=True)
        _require(bool(shown.strip()), "The window did not say that it had opened.")
        build.run("tailmark-gui", smoke=True)
        # An open window goes on to import its pages, and logs whatever goes wrong.
        with suppress(subprocess.TimeoutExpired):
            build.run("tailmark-gui", patience=_LEFT_OPEN)
            raise SystemExit("The window closed by itself.")
        _require(not build.log(), f"The build logged a fault:\n{_legible(build.log())}")


def _legible(output: bytes) -> str:
    return output.decode("ascii", "backslashreplace")


def _require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise SystemExit(otherwise)


if __name__ == "__main__":
    check_build(Path(sys.argv[1]))
