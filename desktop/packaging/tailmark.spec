"""PyInstaller's recipe, for Windows and Linux: two programs that share one folder of libraries."""

import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

HERE = Path(SPECPATH)
CHECKOUT = HERE.parents[1]
sys.path.insert(0, str(CHECKOUT))

from desktop.packaging.notices import shipped
from engine import __version__

LANGUAGES = ("en", "zh")
PROGRAMS = {"tailmark": "start_console", "tailmark-gui": "start_window"}
# What the libraries import only if it is there, for features that the product does not use.
UNUSED = ["IPython", "_pytest", "hypothesis", "mypy", "pytest", "setuptools", "tkinter"]
UNUSED += ["PySide6.QtNetwork", "PySide6.QtTest", "pydantic.mypy", "pydantic.v1.mypy"]


def own_modules():
    """All of them, since pages and commands are imported by name on first use."""
    for package in ("desktop", "engine", "reports", "resources"):
        for path in sorted((CHECKOUT / package).rglob("*.py")):
            if HERE not in path.parents:
                name = ".".join(path.relative_to(CHECKOUT).with_suffix("").parts)
                yield name.removesuffix(".__init__")


def data_files():
    for source, target in (("resources", "resources"), ("docs", "resources/manual")):
        for path in sorted((CHECKOUT / source).rglob("*")):
            if path.is_file() and path.suffix not in (".py", ".pyc"):
                yield str(path), str(target / path.parent.relative_to(CHECKOUT / source))
    samples = [f"data/{name}/*.csv.gz" for name in ("sp500", "nasdaq", "wti")]
    yield from collect_data_files("arch", includes=samples)
    # A report names the versions of the libraries that made it.
    for library in shipped():
        yield from copy_metadata(library.name)


def is_needed(entry):
    path = Path(entry[0])
    if path.parent.name == "locale-data":
        return path.stem.split("_")[0] in ("root", *LANGUAGES)
    if path.suffix == ".qm":
        return any(f"_{language}" in path.stem for language in LANGUAGES)
    # The first is software OpenGL, which widgets never use. The second names the builder's folder.
    return path.name not in ("opengl32sw.dll", "direct_url.json")


def version_resource(name):
    from PyInstaller.utils.win32 import versioninfo as v

    numbers = (*map(int, __version__.split(".")), 0)
    texts = {
        "ProductName": "Tailmark",
        "FileDescription": "Tailmark",
        "ProductVersion": __version__,
        "FileVersion": __version__,
        "OriginalFilename": f"{name}.exe",
    }
    table = v.StringTable("040904B0", [v.StringStruct(*pair) for pair in texts.items()])
    language = v.VarFileInfo([v.VarStruct("Translation", [0x0409, 1200])])
    return v.VSVersionInfo(v.FixedFileInfo(numbers, numbers), [v.StringFileInfo([table]), language])


def program(name):
    others = set(PROGRAMS.values()) - {PROGRAMS[name]}
    windows = sys.platform == "win32"
    return EXE(
        archive,
        [script for script in analysis.scripts if script[0] not in others],
        exclude_binaries=True,
        name=name,
        console=name == "tailmark",
        contents_directory="_tailmark",
        icon=str(CHECKOUT / "resources" / "icons" / "tailmark.ico") if windows else None,
        version=version_resource(name) if windows else None,
        upx=False,
    )


analysis = Analysis(
    [str(HERE / f"{script}.py") for script in PROGRAMS.values()],
    pathex=[str(CHECKOUT)],
    datas=list(data_files()),
    hiddenimports=[
        *own_modules(),
        *collect_submodules("arch", lambda name: ".tests" not in name),
        *collect_submodules("pkcs11"),
    ],
    excludes=UNUSED,
    hooksconfig={"matplotlib": {"backends": ["Agg", "PDF", "SVG"]}},
)
archive = PYZ(analysis.pure)
COLLECT(
    *map(program, PROGRAMS),
    list(filter(is_needed, analysis.binaries)),
    list(filter(is_needed, analysis.datas)),
    name="Tailmark",
    upx=False,
)
