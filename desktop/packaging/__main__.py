"""`python -m desktop.packaging`, from the top of a checkout, builds a release into `dist`.

This module and those it imports need the standard library alone.
"""

import argparse
import platform
import shutil
import subprocess
import sys
import venv
from pathlib import Path

from desktop.packaging import installer
from desktop.packaging.check import check_build
from engine import __version__

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]


def main() -> None:
    options = _options()
    out, work = options.out.resolve(), options.work.resolve()
    wants_installer = sys.platform == "win32" and not options.no_installer
    makensis = installer.find_makensis() if wants_installer else None
    python = Path(sys.executable) if options.this_environment else _make_environment(work / "venv")
    folder = _freeze(python, out, work)
    if not options.no_check:
        check_build(folder)
    name = f"Tailmark-{__version__}-{platform.system()}-{platform.machine()}".lower()
    # Names alone: redirected output has a code page that may not hold the folder's.
    print(_make_zip(folder, out / f"{name}.zip").name)
    if makensis is not None:
        print(installer.build(folder, makensis).name)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "python -m desktop.packaging", description="Build the frozen folder, zip and installer."
    )
    add = parser.add_argument
    add("--out", type=Path, default=CHECKOUT / "dist", help="where the results go")
    add("--work", type=Path, default=CHECKOUT / "build", help="where scratch files go")
    add("--this-environment", action="store_true", help="freeze what is installed, unpinned")
    add("--no-installer", action="store_true", help="do without NSIS")
    add("--no-check", action="store_true", help="do not run the finished build")
    return parser.parse_args()


def _make_environment(folder: Path) -> Path:
    venv.create(folder, clear=True, with_pip=True)
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    pinned = ["--constraint", HERE / "constraints.txt"]
    _run(python, "-m", "pip", "install", *pinned, "--editable", ".[token]", "pyinstaller")
    return python


def _freeze(python: Path, out: Path, work: Path) -> Path:
    places = ["--distpath", out, "--workpath", work / "pyinstaller"]
    _run(python, "-m", "PyInstaller", "--noconfirm", "--clean", *places, HERE / "tailmark.spec")
    folder = out / "Tailmark"
    _run(python, "-m", "desktop.packaging.notices", folder / "THIRD-PARTY-NOTICES.txt")
    return folder


def _make_zip(folder: Path, path: Path) -> Path:
    return Path(shutil.make_archive(str(path.with_suffix("")), "zip", folder.parent, folder.name))


def _run(*command: object) -> None:
    words = [str(word) for word in command]
    if subprocess.run(words, cwd=CHECKOUT).returncode:
        raise SystemExit(f"The build stopped, because this failed: {' '.join(words)}")


if __name__ == "__main__":
    main()
