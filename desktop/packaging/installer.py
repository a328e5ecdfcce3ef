"""The per-user installer. `python -m desktop.packaging.installer FOLDER` makes it alone."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from engine import __version__

HERE = Path(__file__).resolve().parent


def find_makensis() -> str:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", "C:/Program Files (x86)"), "NSIS")
    found = shutil.which("makensis") or shutil.which("makensis", path=usual)
    if found is None:
        raise SystemExit("The installer needs NSIS 3. Install it, or pass --no-installer.")
    return found


def build(folder: Path, makensis: str) -> Path:
    """Pack the frozen Windows `folder` into an installer beside it."""
    folder = folder.resolve()
    setup = folder.with_name(f"tailmark-{__version__}-setup.exe")
    values = {
        "VERSION": __version__,
        "FOLDER": folder,
        "SETUP": setup,
        "ICON": HERE.parents[1] / "resources" / "icons" / "tailmark.ico",
        "KILOBYTES": sum(path.stat().st_size for path in folder.rglob("*")) // 1024,
    }
    defines = [f"-D{name}={value}" for name, value in values.items()]
    script = str(HERE / "installer.nsi")
    subprocess.run([makensis, "-V2", "-WX", "-INPUTCHARSET", "UTF8", *defines, script], check=True)
    return setup


if __name__ == "__main__":
    print(build(Path(sys.argv[1]), find_makensis()).name)
