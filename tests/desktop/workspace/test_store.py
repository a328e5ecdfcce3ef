import datetime as dt
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from desktop.workspace import database
from desktop.workspace.audit import check_workspace
from desktop.workspace.contents import Contents
from desktop.workspace.lock import InUse, user_name
from desktop.workspace.store import Snapshot, Workspace
from engine.findings import InputError
from engine.intake.files import InputFile
from engine.portfolio.change import previous_of
from engine.settings import Settings
from engine.strategy.assessment import Assessment
from tests.support.workspace import keep_signed, reworded, scribble, unguarded


def refusal_of(action, *arguments):
    with pytest.raises(InputError) as raised:
        action(*arguments)
    return raised.value.findings[0].code


def test_a_new_workspace_is_empty_and_one_file(workspace, path):
    assert workspace.load() == Snapshot()
    workspace.close()
    assert list(path.parent.iterdir()) == [path]


def test_everything_comes_back_as_it_was_saved(workspace, path, result):
    words = {
        "commentary": "'; DROP TABLE runs; -- 说明",
        "explanations": {dt.date(2018, 2, 5): "=1"},
    }
    result = reworded(result, **words)
    files = (
        InputFile("holdings", "持仓.csv", b"\xff\x00").with_choices(columns={"数量": "quantity"}),
        InputFile("rates", "empty.csv", b""),
        scribble(1, size=5_000_000),
    )
    contents = Contents(files, result.settings, Assessment(id="a"), previous_of(result))
    workspace.save(contents)
    workspace.keep_run(contents, result)
    workspace.close()
    with Workspace.edit(path) as again:
        assert again.load() == again.load_run(result.run_id) == Snapshot(contents, result)


def test_new_words_keep_the_figures_and_new_settings_outdate_them(workspace, result):
    contents = Contents((scribble(1),), result.settings)
    workspace.keep_run(contents, result)
    typed = reworded(result, commentary="Typed later")
    workspace.save(replace(contents, settings=typed.settings))
    assert (workspace.load().result, workspace.load().stale) == (typed, False)
    for changed in (
        replace(contents, settings=result.settings.replace(seed=2)),
        replace(contents, files=(scribble(2),)),
        replace(contents, files=(scribble(1).with_choices(decimal="comma"),)),
    ):
        workspace.save(changed)
        assert workspace.load().stale
    workspace.save(contents, has_result=False)
    assert workspace.load().result is None


def test_a_file_is_stored_once_and_dropped_when_nothing_uses_it(workspace, path, result):
    big = Contents((scribble(1, size=2_000_000),), result.settings)
    workspace.keep_run(big, result)
    size = path.stat().st_size
    workspace.keep_run(big, reworded(result, commentary="again"))
    assert path.stat().st_size - size < 500_000
    for seed in range(2, 8):
        workspace.save(Contents((scribble(seed, size=2_000_000),)))
    assert path.stat().st_size - size < 5_000_000
    assert workspace.load_run(result.run_id).contents == big


def test_an_unsigned_run_can_be_deleted_and_a_signed_one_cannot(workspace, path, result):
    draft = reworded(result, commentary="draft")
    workspace.keep_run(Contents(), draft)
    keep_signed(workspace, result)
    workspace.remove_run(draft.run_id)
    assert refusal_of(workspace.remove_run, result.run_id) == "run-signed"
    assert refusal_of(workspace.load_run, draft.run_id) == "run-missing"
    assert [run.run_id for run in workspace.past_runs()] == [result.run_id]
    assert check_workspace(path).ok


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE runs SET record = ''",
        "DELETE FROM runs",
        "UPDATE reports SET signed = 0",
        "DELETE FROM reports",
        "UPDATE chunks SET data = x'00'",
        "DELETE FROM chunks",
        "UPDATE log SET user = ''",
        "DELETE FROM log",
    ],
)
def test_the_file_itself_refuses_to_change_what_was_signed(workspace, path, result, statement):
    keep_signed(workspace, result)
    with closing(sqlite3.connect(path)) as file, pytest.raises(sqlite3.IntegrityError):
        file.execute(statement)


def test_a_second_user_is_told_who_has_it_and_may_read(workspace, path):
    with pytest.raises(InUse, match=f"{user_name()} has had this workspace open"):
        Workspace.edit(path)
    assert refusal_of(Workspace.create, path) == "workspace-in-use"
    workspace.save(Contents(settings=Settings(seed=5)))
    with Workspace.view(path) as viewer:
        assert viewer.load().contents.settings.seed == 5
        assert refusal_of(viewer.save, Contents()) == "workspace-read-only"
    workspace.close()
    Workspace.edit(path).close()


def test_an_editor_whose_lock_was_lost_overwrites_nobody(workspace, path):
    workspace._lock.release()
    with Workspace.edit(path) as colleague:
        colleague.save(Contents(settings=Settings(seed=7)))
    assert refusal_of(workspace.save, Contents()) == "workspace-overtaken"
    assert workspace.load().contents.settings.seed == 7


def test_a_newer_file_is_refused_untouched(workspace, path):
    workspace.close()
    with closing(sqlite3.connect(path)) as file:
        file.execute(f"PRAGMA user_version = {len(database.MIGRATIONS) + 1}")
    before = path.read_bytes(), path.stat().st_mtime_ns
    for opening in (Workspace.edit, Workspace.view, check_workspace):
        assert refusal_of(opening, path) == "workspace-too-new"
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before
    assert list(path.parent.iterdir()) == [path]


def test_an_older_file_is_upgraded_whole_or_not_at_all(workspace, path, result, monkeypatch):
    keep_signed(workspace, result)
    workspace.close()
    before, steps = path.read_bytes(), database.MIGRATIONS
    monkeypatch.setattr(database, "MIGRATIONS", [*steps, ("CREATE TABLE more (x)", "nonsense")])
    assert refusal_of(Workspace.edit, path) == "workspace-damaged"
    assert path.read_bytes() == before
    monkeypatch.setattr(database, "MIGRATIONS", [*steps, ("CREATE TABLE more (x)",)])
    with Workspace.view(path) as viewer:
        assert viewer.load_result(result.run_id) == result
    assert check_workspace(path).ok
    assert path.read_bytes() == before
    Workspace.edit(path).close()
    assert database.check_version(path) == len(steps) + 1
    assert check_workspace(path).entries[-1].kind == "upgraded"


@pytest.mark.parametrize("data", [b"", b"Code,Quantity\n" * 20, b"SQLite format 3\0" + bytes(500)])
def test_another_kind_of_file_is_refused_untouched(path, data):
    path.write_bytes(data)
    assert refusal_of(Workspace.edit, path) == "not-a-workspace"
    assert path.read_bytes() == data


def test_a_missing_or_cut_file_is_explained(workspace, path):
    assert refusal_of(Workspace.edit, path.with_name("no.tailmark")) == "workspace-unreachable"
    workspace.save(Contents((scribble(1),)))
    workspace.close()
    path.write_bytes(path.read_bytes()[:20_000])
    assert refusal_of(Workspace.edit, path) == "workspace-damaged"


def test_changed_bytes_are_never_handed_out(workspace, path):
    workspace.save(Contents((scribble(1), scribble(2))))
    one, other = (scribble(seed).source.sha256 for seed in (1, 2))
    with unguarded(path) as file:
        swap = (
            "UPDATE chunks SET data = (SELECT data FROM chunks WHERE digest = ?) WHERE digest = ?"
        )
        file.execute(swap, (one, other))
    assert refusal_of(workspace.load) == "workspace-damaged"
