import os
import re
import shutil

import pytest
from packaging.utils import canonicalize_name

from desktop.packaging import exchange, installer, notices


def pins():
    lines = (notices.HERE / "constraints.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if not line.startswith("#")]


def test_the_constraints_are_names_and_versions_only():
    assert all(re.fullmatch(r"[a-z0-9-]+==[\w.]+", line) for line in pins())


def test_every_direct_dependency_is_pinned_within_its_bounds():
    pinned = dict(line.split("==") for line in pins())
    for needed in notices.direct_requirements():
        assert pinned[canonicalize_name(needed.name)] in needed.specifier


def test_the_notices_hold_the_licences_of_what_is_shipped_and_of_nothing_else():
    texts = {
        canonicalize_name(library.name): "\n".join(notices.licence_texts(library))
        for library in notices.shipped()
    }
    assert {"arch", "llvmlite", "pillow", "shiboken6", "python-pkcs11"} <= texts.keys()
    assert not {"pytest", "ruff", "mypy"} & texts.keys()
    assert "DejaVu" in texts["matplotlib"]
    assert "Commercial" not in texts["pyside6-essentials"]


def test_the_installer_compiles_and_asks_for_no_administrator(tmp_path):
    if shutil.which("makensis") is None:
        reason = "needs NSIS"
        pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)
    folder = tmp_path / "a folder" / "Tailmark"
    folder.mkdir(parents=True)
    (folder / "tailmark.exe").write_bytes(b"stands in for the program")
    setup = installer.build(folder, installer.find_makensis()).read_bytes()
    assert setup.startswith(b"MZ")
    assert b'level="asInvoker"' in setup


def results(var, es, forecast):
    return {
        "risk": [{"model": "normal", "var": var, "es": es}, {"model": "gh", "var": 7, "es": None}],
        "backtests": [{"model": "gh", "days": [{"var": forecast, "es": None}]}],
    }


def test_two_runs_are_compared_by_model_in_reported_and_backtested_figures():
    apart = exchange.largest_differences(results(100, 200, 40), results(99, 196, 50))
    assert apart == pytest.approx({"normal": 0.02, "gh": 0.2})
    with pytest.raises(SystemExit, match="normal gives a figure in one run only"):
        exchange.largest_differences(results(100, 200, 40), results(100, None, 40))
