import json
import random
import zlib
from types import SimpleNamespace

import pytest

import engine
from engine.codec import dump_inputs
from engine.findings import Finding, InputError
from engine.i18n import Message, msg, speaking
from engine.result import RunResult
from engine.run import run
from reports.export import build_report
from reports.signing import evidence, pdf_reading
from reports.signing.account import headline, notices
from reports.signing.audit import Audit
from reports.signing.comparison import compare, tolerance_of
from reports.signing.recompute import recompute
from reports.signing.verification import verify_files
from tests.support.runs import needs_chinese_font, sample_run
from tests.support.signing import (
    check,
    draft,
    export,
    falsified,
    in_turn,
    jittered,
    key,
    lower_var,
    signed,
    small_inputs,
    small_run,
    trusting,
)


def places(found):
    return [each.place for each in getattr(found, "comparison", found).differences]


def test_the_pdf_alone_is_enough():
    found = recompute(verify_files(in_turn().pdf, trust=trusting()))
    assert (found.outcome, found.unshown, found.versions) == ("agrees", None, {})
    assert found.comparison.compared > 1000 and not found.comparison.reworded


def test_a_draft_can_be_recomputed():
    assert recompute(check(draft())).outcome == "agrees"


def test_results_falsified_before_signing_are_signed_and_found_out():
    found = check(falsified())
    audit = Audit(found, recompute(found))
    assert (audit.verdict, audit.recomputed, audit.passed) == ("valid", False, False)
    assert headline(audit).level == "bad"
    (difference,) = audit.recomputation.comparison.differences
    assert difference.place == "risk[historical 0.99 1].var"
    assert difference.recomputed == small_run()[1].headline.var
    assert "the same version numbers" in notices(audit)[1].text


@pytest.mark.parametrize(
    ("writer", "where"),
    [
        ("reports.pdf.document.write_pdf", "pdf[1]"),
        ("reports.excel.workbook.write_workbook", "xlsx["),
    ],
)
def test_false_pages_over_true_results_are_found_out(writer, where):
    module, name = writer.rsplit(".", 1)
    honest = getattr(__import__(module, fromlist=[name]), name)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(writer, lambda result, *rest: honest(lower_var(result), *rest))
        found = check(export(key()))
    assert (
        found.verdict == "valid"
        and found.evidence.result().risk[0].var == small_run()[1].risk[0].var
    )
    assert places(recompute(found))[0].startswith(where)


def test_other_inputs_inside_the_pdf_are_found_out(monkeypatch):
    other = {evidence.INPUTS: dump_inputs(small_inputs(seed=4))}
    monkeypatch.setattr(evidence, "_input_files", lambda *_: other)
    assert {"inputs_digest", "market_value"} <= set(places(recompute(check(export(key())))))


def test_inputs_that_did_not_give_the_result_are_not_attached():
    for inputs in (None, small_inputs(seed=4)):
        with pytest.raises(InputError, match="Press Calculate"):
            build_report(small_run()[1], inputs, key())


def test_confidential_inputs_stay_out_and_their_digests_stay_in():
    inputs, result = small_run()
    found = check(export(key(), embed_inputs=False))
    assert found.verdict == "valid"
    assert sorted(found.evidence.files) == ["results.json", "settings.json"]
    assert found.evidence.manifest.inputs_digest == result.inputs_digest
    assert found.evidence.result().sources == result.sources
    for offered in (None, small_inputs(seed=4)):
        again = recompute(found, offered)
        assert again.outcome == "impossible" and not Audit(found, again).passed
    assert recompute(found, inputs).outcome == "agrees"


def test_another_engine_version_is_named_as_a_possible_cause(monkeypatch):
    honest, false = check(signed()), check(falsified())
    monkeypatch.setattr(engine, "__version__", "99.0")
    monkeypatch.setattr("engine.run.__version__", "99.0")
    again = recompute(honest)
    assert again.outcome == "agrees" and again.unshown is not None
    said = notices(Audit(false, recompute(false)))[1].text
    assert "possible cause" in said and "99.0" in said


@needs_chinese_font
def test_the_language_of_the_report_and_of_the_auditor_change_nothing():
    chinese = check(export(key(), language="zh"))
    for found, language in ((chinese, "en"), (chinese, "zh"), (check(signed()), "zh")):
        with speaking(language):
            again = recompute(found)
        assert (again.outcome, again.comparison.reworded, again.unshown) == ("agrees", [], None)


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(inner, (*path, step))
    else:
        yield path, value


def test_every_kind_of_figure_is_compared():
    """Changes the largest number of each kind in results.json, one at a time."""
    result = sample_run()[1]
    stored, largest = json.loads(result.to_json()), {}
    for path, value in leaves(stored):
        kind = tuple(step for step in path if isinstance(step, str))
        if type(value) in (int, float) and abs(value) >= largest.get(kind, (0,))[0]:
            largest[kind] = (abs(value), path, value)
    tried = 0
    for _, path, value in random.Random(1).sample(sorted(largest.values(), key=str), 60):
        parent = stored
        for step in path[:-1]:
            parent = parent[step]
        parent[path[-1]] = value + 1 if isinstance(value, int) else value * 0.97 - 0.002
        try:
            changed = RunResult.model_validate(stored)
        except ValueError:
            continue
        finally:
            parent[path[-1]] = value
        tried += 1
        assert len(compare(changed, result).differences) == 1, path
    assert tried > 50


def test_the_stated_tolerances():
    kinds = ("market_value", "backtests.days.pnl", "risk.var", "backtests.days.es")
    assert [tolerance_of(kind) for kind in kinds] == [1e-9, 1e-9, 1e-4, 1e-4]
    assert (
        tolerance_of("fits.parameters.omega") == tolerance_of("backtests.tests.dq.p_value") == 1e-2
    )
    result = small_run()[1]
    assert places(compare(lower_var(result, 1 - 0.9e-4), result)) == []
    assert len(places(compare(lower_var(result, 1 - 1.1e-4), result))) == 1
    richer = result.replace(market_value=result.market_value + 0.01)
    assert places(compare(richer, result)) == ["market_value"]


def test_a_report_cannot_widen_its_own_tolerance():
    result = small_run()[1]
    false = lower_var(result)
    false = false.replace(risk=(*false.risk[:-1], false.risk[-1].replace(var=1e30)))
    assert len(places(compare(false, result))) == 2


def test_what_is_left_out_or_relabelled_is_a_difference():
    result = small_run()[1]
    first, *rest = result.backtests
    warning = Finding(code="stale", severity="warning", message=msg("Prices are stale."))
    warned = result.replace(findings=(warning, *result.findings))
    assert places(compare(result, warned)) == ["findings[stale]"]
    softened = warned.replace(findings=(warning.replace(severity="info"), *result.findings))
    assert places(compare(softened, warned)) == ["findings[stale]"] * 2
    for change, place in (
        ({"zone": "red" if first.zone == "green" else "green"}, "zone"),
        ({"days": first.days[:-1]}, "days.count"),
        ({"tests": {k: v for k, v in first.tests.items() if k != "kupiec"}}, "tests.kupiec"),
        ({"failure_rate": None}, "failure_rate"),
    ):
        false = result.replace(backtests=(first.replace(**change), *rest))
        assert places(compare(false, result)) == [f"backtests[historical 0.99 1].{place}"]


@pytest.mark.parametrize(
    ("sentence", "differences", "reworded"),
    [
        ("On 2021-03-04, 7 losses passed 12,345 by 4.2%.", 0, 0),
        ("On 2021-03-04, 7 losses passed 12,346 by 4.3%.", 0, 0),
        ("On 2021-03-04, 6 losses passed 12,345 by 4.2%.", 1, 0),
        ("On 2021-03-05, 7 losses passed 12,345 by 4.2%.", 1, 0),
        ("On 2021-03-04, 7 losses passed 12,345 by 2.4%.", 1, 0),
        ("2021-03-04 有 7 笔损失超出 12,345。", 0, 1),
    ],
)
def test_other_words_are_listed_and_other_numbers_fail(sentence, differences, reworded):
    def saying(text):
        finding = Finding(code="said", severity="info", message=Message.verbatim(text))
        return small_run()[1].replace(findings=(finding,))

    found = compare(saying(sentence), saying("On 2021-03-04, 7 losses passed 12,345 by 4.2%."))
    assert (len(found.differences), len(found.reworded)) == (differences, reworded)


def test_the_tolerances_absorb_rounding_in_the_last_digit():
    """Stands in for another processor or another mathematics library."""
    inputs, result = sample_run()
    again = run(jittered(inputs, seed=1), result.settings)
    found = compare(result, again.replace(run_id=result.run_id, inputs_digest=result.inputs_digest))
    assert found.differences == [] and found.closest_call > 0


def forged(monkeypatch, **attachments):
    """A validly signed report whose attachments hold something else."""
    honest = evidence.gather

    def gather(*arguments):
        true = honest(*arguments)
        files = {**true.files, **{getattr(evidence, k): v for k, v in attachments.items()}}
        digests = {name: evidence.sha256(data) for name, data in files.items()}
        return evidence.Evidence(true.manifest.replace(attachments=digests), files)

    monkeypatch.setattr(evidence, "gather", gather)
    return export(key())


@pytest.mark.parametrize(
    "attachments",
    [
        {"INPUTS": b"\x80\x04K\x01."},
        {"RESULTS": b"[" * 100_000},
        {"SETTINGS": b'{"models": ["os.system"]}'},
    ],
)
def test_evidence_that_is_not_the_expected_data_is_refused(monkeypatch, attachments):
    found = check(forged(monkeypatch, **attachments))
    assert found.verdict == "valid" and recompute(found).outcome == "impossible"


def test_an_assessment_that_was_not_the_one_used_is_a_difference(monkeypatch):
    assert places(recompute(check(forged(monkeypatch, ASSESSMENT=b"{}")))) == [
        "evidence.assessment"
    ]


def test_an_attachment_is_not_inflated_past_its_limit(monkeypatch):
    files, asked = signed(), []
    inflater = zlib.decompressobj

    class Watched:
        def decompress(self, data, limit):
            asked.append(limit)
            return inflater().decompress(data, limit)

    monkeypatch.setitem(evidence.LIMITS, evidence.RESULTS, 1000)
    monkeypatch.setattr(pdf_reading, "zlib", SimpleNamespace(decompressobj=Watched))
    assert check(files).faults[0].code == "attachment-too-large" and 1001 in asked


def test_a_newer_format_is_refused(monkeypatch):
    honest = evidence.Evidence.attachments

    def newer(self):
        manifest = self.manifest.model_dump(mode="json") | {"format": 2, "more": 1}
        return honest(self) | {evidence.MANIFEST: json.dumps(manifest).encode()}

    monkeypatch.setattr(evidence.Evidence, "attachments", newer)
    monkeypatch.setattr("reports.signing.label.FORMAT", 2)
    files = export(key())
    monkeypatch.undo()
    for given in ((files.pdf, None), (None, files.xlsx)):
        with pytest.raises(InputError, match="newer Tailmark"):
            verify_files(*given)
