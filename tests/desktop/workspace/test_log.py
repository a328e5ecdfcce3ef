import hashlib
import json

import pytest

from desktop.workspace.audit import check_workspace
from desktop.workspace.content import describe, log_table
from desktop.workspace.contents import Contents
from desktop.workspace.log import Entry
from desktop.workspace.store import Workspace
from engine.quality.settings import DataSettings, Decision
from engine.settings import ReportSettings, Settings
from engine.strategy.assessment import Assessment
from tests.support.workspace import keep_signed, rewrite_entry, scribble, unguarded


@pytest.fixture
def head(workspace, result):
    """The head that a report was signed on. Entries: created, import, run, and then signature."""
    workspace.save(Contents((scribble(1),)))
    workspace.keep_run(Contents((scribble(1),)), result)
    head = workspace.log_head()
    keep_signed(workspace, result)
    return head


def test_imports_decisions_runs_and_signatures_are_logged_in_words(workspace, path, result):
    decided = Settings(data=DataSettings(decisions=(Decision(instrument="A", action="exclude"),)))
    mapped = scribble(1).with_choices(date_order="dmy")
    workspace.save(Contents((scribble(1),)))
    workspace.save(Contents((mapped,), decided))
    workspace.save(Contents((), decided, Assessment(id="a")))
    keep_signed(workspace, result)
    entries = check_workspace(path).entries
    assert [entry.kind for entry in entries] == [
        *("created", "import", "mapping", "decision", "file-removed", "assessment"),
        *("run", "signature"),
    ]
    assert entries[1].facts["sha256"] == hashlib.sha256(scribble(1).data).hexdigest()
    assert entries[3].facts["settings"]["data.decisions"][0]["action"] == "exclude"
    sentences = [row[-1] for row in log_table(entries).rows]
    assert sentences[0] == f"Run {result.run_id} was signed by Preparer."
    assert sentences[-2] == "1.csv was imported."


def test_typing_does_not_flood_the_log(workspace, path):
    for length in range(1, 6):
        workspace.save(Contents(settings=Settings(report=ReportSettings(commentary="a" * length))))
    assert len(check_workspace(path).entries) == 1


def test_the_chain_is_as_the_manual_defines_it(workspace, path, head):
    digest = "0" * 64
    with unguarded(path) as file:
        for row in file.execute("SELECT number, time, user, kind, details FROM log ORDER BY 1"):
            text = json.dumps([digest, *row], separators=(",", ":"))
            digest = hashlib.sha256(text.encode("ascii")).hexdigest()
    assert digest == workspace.log_head() != head


def test_a_report_vouches_for_the_entries_before_it(path, head, result):
    check = check_workspace(path, head, result.run_id)
    assert check.ok
    assert "the first 3 of the log's 4 entries" in str(check.message)


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_a_rewritten_entry_is_named(path, head, number):
    rewrite_entry(path, number)
    check = check_workspace(path)
    assert check.verdict == "broken"
    assert f"Entry {number} " in str(check.message)


def test_a_chain_made_anew_passes_alone_but_not_against_the_report(path, head, result):
    rewrite_entry(path, 2, rechain=True)
    assert check_workspace(path).ok
    assert check_workspace(path, head, result.run_id).verdict == "foreign"


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM log WHERE number = 2",
        "DELETE FROM log WHERE number = 4",
        "DELETE FROM log",
        "DELETE FROM runs",
        "DELETE FROM reports",
        "UPDATE runs SET record = replace(record, '2018-12-31', '2018-12-28')",
        "UPDATE reports SET record = replace(record, 'Preparer', 'Another')",
        "UPDATE chunks SET data = x'00' WHERE length(data) > 30000",
    ],
)
def test_no_other_alteration_passes(path, head, result, statement):
    with unguarded(path) as file:
        assert file.execute(statement).rowcount
    assert check_workspace(path, head, result.run_id).verdict == "broken"


def test_a_copy_continues_the_chain_and_another_workspace_does_not(path, head, result):
    copy, other = path.with_name("copy.tailmark"), path.with_name("other.tailmark")
    Workspace.create(copy, original=path).close()
    Workspace.create(other).close()
    assert check_workspace(copy, head, result.run_id).ok
    assert check_workspace(other, head, result.run_id).verdict == "foreign"
    assert check_workspace(path, head, "another run").verdict == "foreign"


@pytest.mark.parametrize("details", ["[]", "{", '{"run_id": "a", "signers": []}'])
def test_an_entry_that_makes_no_sense_is_shown_as_it_is(details):
    assert describe(Entry(1, "", "", "signature", details, "")) == f"signature {details}"
