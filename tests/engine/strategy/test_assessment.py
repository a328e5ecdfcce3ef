import json
from pathlib import Path

import pytest

from engine.findings import InputError
from engine.strategy.assessment import load_assessment, save_assessment
from engine.strategy.trail import Steps
from tests.support.strategy import codes, made_up

FROZEN = Path(__file__).parents[2] / "formats" / "assessment-1.json"


def test_a_file_of_format_1_gives_its_figures():
    steps = Steps(load_assessment(FROZEN))
    assert steps.delphi[0][0].concordance.w == pytest.approx(0.878289, abs=5e-7)
    assert [(f.id, f.score) for f in steps.latest[0].firms] == [
        ("Y", pytest.approx(0.2)),
        ("X", pytest.approx(-0.2)),
    ]
    assert steps.assessment.latest.firms[1].values["c"] == "typo"
    assert steps.assessment.peers.prices == {"X": (10.5, None)}


def test_the_file_holds_all_that_is_needed_to_repeat_the_trail(tmp_path):
    save_assessment(tmp_path / "a.json", made_up().assessment)
    assert Steps(load_assessment(tmp_path / "a.json")).trail == Steps(made_up().assessment).trail


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"format": 2, "novelty": 1}, "assessment-too-new"),
        ({"experts": ["E01", "E01"]}, "assessment-damaged"),
        (
            {"factors": [{"id": "a", "name": "A", "group": True, "parent": "a"}]},
            "assessment-damaged",
        ),
        ({"peers": {"dates": ["2020-01-02"], "prices": {"X": [0]}}}, "assessment-damaged"),
        ({"peers": {"dates": [], "prices": {"X": [1]}}}, "assessment-damaged"),
    ],
)
def test_a_newer_or_damaged_file_is_refused(tmp_path, changes, code):
    path = tmp_path / "a.json"
    path.write_text(json.dumps(json.loads(FROZEN.read_bytes()) | changes), encoding="utf-8")
    with pytest.raises(InputError) as error:
        load_assessment(path)
    assert codes(error.value.findings) == [code] and error.value.findings[0].file == str(path)


@pytest.mark.parametrize(
    "data", [b"", b"[]", b"\xff\x00\x01", b'{"format": 1}', FROZEN.read_bytes()[:99]]
)
def test_another_kind_of_file_is_refused(tmp_path, data):
    (tmp_path / "a.json").write_bytes(data)
    with pytest.raises(InputError, match="not a strategy assessment"):
        load_assessment(tmp_path / "a.json")
