"""A report of each format, signed by an earlier release on made-up data. It is never remade."""

import datetime as dt
import json
from dataclasses import replace
from pathlib import Path

import pytest

from reports.signing.locate import locate
from reports.signing.recompute import recompute
from reports.signing.trust_store import chosen_trust
from reports.signing.verification import verify

FORMATS = Path(__file__).parents[2] / "formats"


@pytest.fixture
def found():
    trust = chosen_trust([FORMATS / "report-1" / "signers.cer"])
    long_after = replace(trust, now=dt.datetime(2060, 1, 1, tzinfo=dt.UTC))
    return verify(locate(FORMATS / "report-1"), long_after)


def test_format_1_verifies_after_its_certificates_have_expired(found):
    assert found.verdict == "valid"
    assert {(each.name, each.kind, each.standing.basis) for each in found.signatures} == {
        (name, kind, "claimed") for name in ("Preparer", "Reviewer") for kind in ("pdf", "xlsx")
    }


def test_format_1_recomputes(found):
    """If only its pages differ, the layout has changed: raise `engine.__version__`."""
    again = recompute(found)
    assert again.comparison.differences == []
    assert again.outcome == "agrees" and again.comparison.compared > 500


def test_the_keys_of_results_1_are_still_written(found):
    def keys(value, path=""):
        if isinstance(value, list):
            return {key for each in value for key in keys(each, path)}
        if isinstance(value, dict):
            return {path}.union(*(keys(each, f"{path}.{key}") for key, each in value.items()))
        return {path}

    then = json.loads((FORMATS / "report-1" / "results.json").read_bytes())
    assert keys(then) <= keys(found.evidence.result().model_dump(mode="json"))
