import io
import os
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from engine.findings import InputError
from engine.i18n import speaking
from engine.strategy import panel
from engine.strategy.fahp import WORDS
from engine.strategy.hierarchy import change_factor
from engine.strategy.judgements import judged
from engine.strategy.preset import new_assessment
from engine.strategy.sheets import guess_layout, import_firms, open_sheet
from engine.strategy.trail import Steps
from reports.questionnaire.collect import read_returned, take_answers
from reports.questionnaire.issue import Request, questionnaire, save_questionnaires
from reports.questionnaire.template import indicator_template
from tests.support.strategy import codes, fill_in, firms_of, flat, rated

BOTH = Request(round=0, comparisons=True)
FROZEN = Path(__file__).parents[2] / "formats" / "questionnaire-1.xlsx"


@pytest.fixture
def assessment():
    return panel.add_round(flat("a", "b", "c", experts=2))


def collected(assessment, *paths):
    sheets, unread = read_returned(paths)
    assessment, findings = take_answers(assessment, sheets)
    return assessment, [f for f in (*unread, *findings) if f.severity != "info"]


def choices_of(path):
    sheets = openpyxl.load_workbook(io.BytesIO(path.read_bytes())).worksheets
    return [s.data_validations.dataValidation[0].formula1.strip('"').split(",") for s in sheets]


def answered(assessment, folder):
    """One questionnaire in English and one in Chinese, both filled from their lists."""
    paths = []
    for expert, language in zip(assessment.experts, ("en", "zh"), strict=True):
        with speaking(language):
            paths.append(folder / f"{expert}.xlsx")
            paths[-1].write_bytes(questionnaire(Steps(assessment), expert, BOTH))
        phrases = choices_of(paths[-1])[1]
        fill_in(paths[-1], [5, 4, "4"], [phrases[3], phrases[2], phrases[3]])
    return paths


def assert_all_arrived(assessment, findings):
    assert not findings
    for expert in ("E01", "E02"):
        assert assessment.delphi.rounds[0].ratings[expert] == {"a": 5, "b": 4, "c": 4}
        given = judged(assessment, expert)
        assert [given[tuple(pair)] for pair in ("ab", "ac", "bc")] == [(0.6,), (0.7,), (0.6,)]


def test_answers_in_both_languages_come_back_together(assessment, tmp_path):
    english, chinese = answered(assessment, tmp_path)
    assert not set(choices_of(english)[1]) & set(choices_of(chinese)[1])
    assert_all_arrived(*collected(assessment, tmp_path))


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_questionnaire_survives_libreoffice(assessment, tmp_path, tmp_path_factory, suffix):
    if not (office := shutil.which("soffice")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs LibreOffice")
    profile = (tmp_path_factory.getbasetemp() / "office").as_uri()
    command = [office, f"-env:UserInstallation={profile}", "--headless", "--convert-to", suffix]
    command += ["--outdir", tmp_path / "saved", *answered(assessment, tmp_path)]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    assert_all_arrived(*collected(assessment, tmp_path / "saved"))


def test_the_lists_offer_the_scale_and_fit_excels_limit(assessment, tmp_path):
    marks, phrases = choices_of(save_questionnaires(Steps(assessment), BOTH, tmp_path)[0])
    assert marks == list("12345") and phrases == [str(words) for words in WORDS.values()]
    assert len(",".join(phrases)) <= 255


def test_the_next_round_shows_the_panel_and_the_experts_own_rating_alone():
    assessment = panel.add_round(rated((5, 1), (4, 2), (4, 1), (5, 1)))
    sheet = openpyxl.load_workbook(
        io.BytesIO(questionnaire(Steps(assessment), "E02", Request(1)))
    ).active
    assert [list(row) for row in sheet.iter_rows(6, None, 3, values_only=True)] == [
        ["A", None, 4, 4.5, 4.5, 4, 5]
    ]
    assert "E01" not in str(list(sheet.values))


def test_a_half_filled_one_gives_what_it_has_and_names_the_cell(assessment, tmp_path):
    path = save_questionnaires(Steps(assessment), BOTH, tmp_path)[0]
    typed = panel.rate(assessment, 0, {("E01", "a"): "4"})
    after, findings = collected(typed, fill_in(path, [None, 5], ["equally important"]))
    assert after.delphi.rounds[0].ratings == {"E01": {"a": 4, "b": 5}}
    assert [(f.code, f.sheet, f.column, f.row) for f in findings] == [
        ("ratings-incomplete", "Ratings", "D", 8),
        ("matrix-incomplete", "Comparisons", "D", 7),
    ]
    assert all("E01" in str(finding.message) for finding in findings)


def test_answers_off_the_scale_are_named_at_their_cells(assessment, tmp_path):
    path = save_questionnaires(Steps(assessment), BOTH, tmp_path)[0]
    after, findings = collected(assessment, fill_in(path, [5, 9, 4], [0.6, "dunno", 0.5]))
    errors = [(f.code, f.row) for f in findings if f.severity == "error"]
    assert errors == [("rating-off-scale", 7), ("judgement-off-scale", 7)]
    assert after.delphi.rounds[0].ratings["E01"]["b"] == 9 and len(after.judgements) == 2


def test_foreign_files_are_refused_and_the_rest_are_taken(assessment, tmp_path):
    answered(assessment, tmp_path)
    (tmp_path / "other.xlsx").write_bytes(
        questionnaire(Steps(assessment.replace(id="x")), "E01", Request(0))
    )
    fill_in(tmp_path / "other.xlsx", [1, 1, 1])
    (tmp_path / "notes.csv").write_text("a,b\n1,2\n", encoding="utf-8")
    (tmp_path / "cut.xlsx").write_bytes((tmp_path / "E01.xlsx").read_bytes()[:900])
    after, findings = collected(assessment, tmp_path)
    assert sorted(f.file for f in findings) == ["cut.xlsx", "notes.csv", "other.xlsx"]
    assert "Expert E01's questionnaire belongs to another assessment" in str(findings[-1])
    assert_all_arrived(after, [])


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda a: panel.remove_expert(a, "E01"), "expert-unknown"),
        (panel.remove_last_round, "round-unknown"),
        (lambda a: panel.set_rules(a, top_mark=7), "questionnaire-other-scale"),
        (lambda a: panel.rate(a, 0, {("E01", "a"): "1"}), "answers-replaced"),
    ],
)
def test_a_form_that_has_changed_since_the_export_is_noticed(assessment, tmp_path, change, code):
    path = fill_in(save_questionnaires(Steps(assessment), Request(0), tmp_path)[0], [5, 4, 4])
    assert codes(collected(change(assessment), path)[1]) == [code]


def test_two_different_files_from_one_expert_are_not_mixed(assessment, tmp_path):
    first = fill_in(save_questionnaires(Steps(assessment), Request(0), tmp_path)[0], [5, 4, 4])
    second = fill_in(tmp_path / shutil.copy(first, tmp_path / "z.xlsx"), [1])
    after, findings = collected(assessment, first, second)
    assert codes(findings) == ["questionnaire-repeated"]
    assert after.delphi.rounds[0].ratings["E01"]["a"] == 5


def test_an_export_never_writes_over_answers(assessment, tmp_path):
    path = fill_in(save_questionnaires(Steps(assessment), BOTH, tmp_path)[1], [5])
    before = path.read_bytes()
    with pytest.raises(InputError, match="exists already"):
        save_questionnaires(Steps(assessment), BOTH, tmp_path)
    assert path.read_bytes() == before


def test_a_name_that_looks_like_a_formula_stays_text(assessment):
    named = change_factor(assessment, "a", name="=1+1").replace(title="=A1")
    for sheet in openpyxl.load_workbook(io.BytesIO(questionnaire(Steps(named), "E01", BOTH))):
        assert sheet["C6"].value == "=1+1"
        assert all(cell.data_type != "f" for row in sheet.iter_rows() for cell in row)


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_template_reads_back_whole(tmp_path, language):
    empty = new_assessment()
    tree = Steps(empty).tree
    values = {factor.id: place + 0.125 for place, factor in enumerate(tree.indicators())}
    listed = firms_of(**{"000001": values, "00700": {"patents": 2}}).firms
    with speaking(language):
        (tmp_path / "t.xlsx").write_bytes(indicator_template(tree, listed))
    records = open_sheet(tmp_path / "t.xlsx")
    read = import_firms(empty, "latest", records, guess_layout(empty, "latest", records))[0]
    assert read.latest.firms == listed


def test_a_questionnaire_of_format_1_with_every_phrase_is_read():
    after, findings = collected(panel.add_round(flat(*"abcde", experts=1)), FROZEN)
    assert not findings
    assert list(after.delphi.rounds[0].ratings["E01"].values()) == [5, 4, 3, 2, 1]
    assert [j.share for j in after.judgements] == [0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.7]


def test_a_newer_questionnaire_is_refused(assessment, tmp_path):
    workbook = openpyxl.load_workbook(io.BytesIO(FROZEN.read_bytes()))
    workbook.active["A1"] = workbook.active["A1"].value.replace('"format":1', '"format":2')
    workbook.save(tmp_path / "q.xlsx")
    assert codes(collected(assessment, tmp_path / "q.xlsx")[1]) == ["questionnaire-too-new"]
