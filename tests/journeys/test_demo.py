"""The demo and its verification, as a script or a scheduler runs them."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.commands import tailmark

ROOT = Path(__file__).parents[2]


def program(*arguments, **environment):
    """In a process of its own, whose console cannot show most characters."""
    command = [sys.executable, "-m", "desktop", *map(str, arguments)]
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252", **environment}
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, check=False)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "演示 1"
    ended = program("demo", "--out", folder, TAILMARK_HOME=str(folder.parent))
    assert (ended.returncode, b"Traceback" in ended.stderr) == (0, False), ended.stderr
    return folder


def verdict(folder, *flags):
    ended = tailmark("verify", folder, "--json", *flags)
    return ended.status, ended.json["verdict"]


def test_the_demo_writes_four_files_that_verify_and_recompute(demo):
    names = {path.name for path in demo.iterdir()}
    assert names == {"report.pdf", "report.xlsx", "results.json", "demo.cer"}
    ended = program("verify", demo, "--trust", demo / "demo.cer", "--recompute", "--json")
    answer = json.loads(ended.stdout)
    assert (ended.returncode, answer["verdict"], bool(answer["recomputed"])) == (0, "valid", True)


def test_without_the_certificate_it_is_untrusted(demo):
    assert verdict(demo) == (1, "untrusted")


@pytest.mark.parametrize("name", ["report.pdf", "report.xlsx", "results.json"])
def test_a_change_to_any_file_is_seen(demo, tmp_path, name):
    copy = shutil.copytree(demo, tmp_path / "copy")
    data = bytearray((copy / name).read_bytes())
    data[len(data) // 2] ^= 1
    (copy / name).write_bytes(data)
    assert verdict(copy, "--trust", demo / "demo.cer") == (1, "altered")


def test_the_window_opens_without_the_heavy_libraries():
    pytest.importorskip("PySide6.QtWidgets", exc_type=ImportError)
    ended = program(TAILMARK_SMOKE_TEST="1")
    assert (ended.returncode, ended.stdout.strip()) == (0, b"window shown"), ended.stderr[-2000:]
    script = "import sys, desktop.shell.application; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    heavy = {"arch", "matplotlib", "numba", "openpyxl", "pandas", "pyhanko", "reportlab", "scipy"}
    assert heavy.isdisjoint(loaded)
