"""Files that an earlier release stored. They are never remade."""

import shutil
from pathlib import Path

from desktop.workspace import recent
from desktop.workspace.audit import check_workspace
from desktop.workspace.store import Workspace
from reports.export import signers_of

FORMATS = Path(__file__).parents[2] / "formats"


def test_a_workspace_of_version_1_opens_whole(path):
    shutil.copyfile(FORMATS / "workspace-1.tailmark", path)
    with Workspace.edit(path) as workspace:
        work, (signed, later) = workspace.load(), workspace.past_runs()
        first = workspace.load_run(signed.run_id)
        workspace.save(work.contents)
    assert (signed.in_force, later.signed) == (True, False)
    assert [signer.name for signer in signers_of(first.report)] == ["Preparer"]
    assert first.result.headline.var == signed.record.headline.var > 0
    assert work.contents.files[0].choices.columns == {"Quantity": "quantity"}
    assert work.contents.settings.data.decisions[0].note == "Checked"
    assert list(work.contents.settings.report.explanations.values()) == ["Made-up explanation"]
    assert work.contents.assessment.id == "made-up"
    assert work.contents.previous.run_id == work.result.change.previous_run == signed.run_id
    assert check_workspace(path).ok


def test_recent_files_of_version_1_are_read_and_a_newer_list_is_left_alone(home, path):
    shutil.copyfile(FORMATS / "recent-1.json", home / "recent.json")
    assert recent.paths() == [Path("基金.tailmark")]
    (home / "recent.json").write_bytes(b'{"format":2}')
    recent.add(path)
    assert (home / "recent.json").read_bytes() == b'{"format":2}'
