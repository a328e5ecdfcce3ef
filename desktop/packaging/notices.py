"""The libraries that a build ships, and their licences.

`python -m desktop.packaging.notices FILE` writes the notices for the running environment.
"""

import platform
import re
import sys
import sysconfig
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

HERE = Path(__file__).resolve().parent
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_CODE = (".py", ".pyc", ".pyi")
# Qt's wheels carry only the commercial notice, which is not the licence that is used here.
_QT = ("pyside6-essentials", "shiboken6")
_QT_NOTICE = """\
Qt and Qt for Python, copyright The Qt Company Ltd. and other contributors, are used unchanged
under the GNU Lesser General Public License, version 3, which follows. They are separate files in
the folder _tailmark, and may be replaced by compatible ones. Their source is published at
https://code.qt.io, and the licences of the code within Qt at
https://doc.qt.io/qt-6/licenses-used-in-qt.html."""


def direct_requirements() -> list[Requirement]:
    pyproject = (HERE.parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(pyproject)["project"]
    texts = project["dependencies"] + project["optional-dependencies"]["token"]
    return [Requirement(text) for text in texts]


def shipped() -> list[metadata.Distribution]:
    """Every installed library that the product needs, directly or not, by name."""
    waiting = [(needed, "") for needed in direct_requirements()]
    found: dict[str, metadata.Distribution] = {}
    seen = set()
    while waiting:
        needed, asked_by_extra = waiting.pop()
        if needed.marker is not None and not needed.marker.evaluate({"extra": asked_by_extra}):
            continue
        name = canonicalize_name(needed.name)
        found[name] = metadata.distribution(name)
        for extra in {"", *needed.extras}:
            if (name, extra) not in seen:
                seen.add((name, extra))
                waiting += [(Requirement(text), extra) for text in found[name].requires or ()]
    return [found[name] for name in sorted(found)]


def licence_texts(library: metadata.Distribution) -> list[str]:
    """Its own licence, and those of the code and fonts within it."""
    if canonicalize_name(library.name) in _QT:
        return ["See “Qt”, above."]
    files = [
        file
        for file in library.files or ()
        if file.suffix not in _CODE and _LICENCE_FILE.search("/".join(file.parts[1:]))
    ]
    texts = [_read(Path(str(file.locate()))) for file in sorted(files)]
    texts = list(dict.fromkeys(texts or library.metadata.get_all("License") or ()))
    if not texts:
        raise SystemExit(f"{library.name} comes without a licence text, so it cannot be shipped.")
    return texts


def notices() -> str:
    gnu = [_read(HERE / "licences" / name) for name in ("LGPL-3.0.txt", "GPL-3.0.txt")]
    parts = {f"Python {platform.python_version()}": [_python_licence()], "Qt": [_QT_NOTICE, *gnu]}
    # PyInstaller's loader is part of both programs.
    for library in (*shipped(), metadata.distribution("pyinstaller")):
        parts[f"{library.name} {library.version}"] = licence_texts(library)
    rule = "=" * 78
    contents = "Tailmark is built on the following software.\n\n" + "\n".join(parts)
    sections = ("\n\n".join([f"{rule}\n{name}\n{rule}", *texts]) for name, texts in parts.items())
    return "\n\n\n".join([contents, *sections]) + "\n"


def _python_licence() -> str:
    for folder in (sys.base_prefix, sysconfig.get_path("stdlib")):
        if (path := Path(folder, "LICENSE.txt")).is_file():
            return _read(path)
    raise SystemExit("This Python comes without its LICENSE.txt. Build with python.org's.")


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip()


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(notices(), encoding="utf-8-sig")
