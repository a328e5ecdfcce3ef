import ast
import re
from pathlib import Path

import pytest
from babel.messages.pofile import read_po

from engine.findings import Finding
from engine.i18n import TRANSLATABLE, _, msg, speaking
from resources import resource_path

ROOT = Path(__file__).parents[2]
SOURCES = [p for top in ("engine", "reports", "desktop") for p in (ROOT / top).rglob("*.py")]


def translation_calls():
    for path in SOURCES:
        if path.name != "i18n.py":
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("_", "msg"):
                    yield f"{path.relative_to(ROOT)}:{node.lineno}", node


@pytest.fixture(scope="module")
def calls():
    return list(translation_calls())


@pytest.fixture(scope="module")
def catalogue():
    with resource_path("locale", "zh.po").open("rb") as source:
        return {m.id: m.string for m in read_po(source) if m.id and m.string and not m.fuzzy}


def fields(text):
    return set(re.findall(r"\{(\w+)", text))


def test_every_template_is_a_literal_with_its_values(calls):
    assert [at for at, call in calls if not isinstance(call.args[0], ast.Constant)] == []
    named = [(at, call, {keyword.arg for keyword in call.keywords}) for at, call in calls]
    unfilled = [
        at for at, c, given in named if None not in given and fields(c.args[0].value) - given
    ]
    assert unfilled == []


def test_every_string_is_in_the_chinese_catalogue(calls, catalogue):
    missing = {call.args[0].value: at for at, call in calls if call.args[0].value not in catalogue}
    assert missing == {}


def test_the_catalogue_holds_nothing_unused(calls, catalogue):
    assert set(catalogue) - {call.args[0].value for at, call in calls} == set()


def test_every_translation_keeps_its_values(catalogue):
    assert [text for text, zh in catalogue.items() if fields(text) != fields(zh)] == []


def test_a_stored_message_reads_in_either_language():
    finding = Finding(code="x", severity="info", message=msg("{days:,} days", days=1250))
    stored = Finding.model_validate_json(finding.model_dump_json(context=TRANSLATABLE))
    assert str(stored) == "1,250 days"
    with speaking("zh"):
        assert str(stored) == "1,250 天"


def test_a_value_is_never_read_as_a_template():
    assert _("sheet {name}", name="{name.__class__}") == "sheet {name.__class__}"
