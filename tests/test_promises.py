"""What programs and readers may rely on. Add to these lists; never change or remove an entry."""

import inspect
import re
from pathlib import Path

import pytest
import typer

import engine.api
import reports.api
from desktop.cli.app import app
from desktop.cli.settings_file import load_settings
from tests.support.runs import write_fund

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PROMISED = Path(__file__).with_name("formats") / "surface.txt"


def flags(name, command):
    for inner, each in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {inner}", each)
    for parameter in command.params:
        yield from (f"{name} {flag}" for flag in parameter.opts if flag.startswith("--"))


def surface():
    """Each flag, each public function's arguments in their order, and each public field."""
    yield from flags("tailmark", typer.main.get_command(app))
    for module in (engine.api, reports.api):
        for name in module.__all__:
            public, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path
            if inspect.isfunction(public):
                arguments = enumerate(inspect.signature(public).parameters, 1)
                yield from (f"{path} {place}:{argument}" for place, argument in arguments)
            yield from (f"{path}.{field}" for field in getattr(public, "model_fields", ()))


def example(language):
    page = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    return re.search(f"```{language}\n(.*?)```", page, re.DOTALL)[1]


def test_everything_that_was_promised_is_still_there():
    promised = set(PROMISED.read_text(encoding="utf-8").splitlines())
    assert len(promised) > 100
    assert promised - set(surface()) == set()


def test_the_manuals_program_runs(tmp_path, monkeypatch, capsys):
    write_fund(tmp_path)
    monkeypatch.chdir(tmp_path)
    exec(example("python"), {})
    assert float(capsys.readouterr().out) > 0
    assert (tmp_path / "draft" / "report.pdf").is_file()


def test_the_manuals_settings_are_read(tmp_path):
    (tmp_path / "logo.png").write_bytes((ROOT / "resources/icons/tailmark.png").read_bytes())
    (tmp_path / "settings.toml").write_text(example("toml"), encoding="utf-8")
    assert load_settings(tmp_path / "settings.toml").report.portfolio == "Bank fund"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_in_the_docs_leads_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
