import pytest

from desktop.workspace import database, recent, unsaved
from desktop.workspace.audit import check_workspace
from desktop.workspace.contents import Contents
from desktop.workspace.keeper import Keeper
from desktop.workspace.store import Snapshot, Workspace
from engine.findings import InputError
from tests.support.workspace import full_disk, keep_signed, reworded, scribble


def stored(path):
    with Workspace.view(path) as workspace:
        return workspace.load().contents, [run.run_id for run in workspace.past_runs()]


@pytest.fixture
def troubled(workspace, path, result, monkeypatch):
    """A keeper with one signed run stored, and a new run that a full disk has just refused."""
    keep_signed(workspace, result)
    keeper, later = Keeper(workspace), reworded(result, commentary="later")
    work = Snapshot(Contents((scribble(1, 500_000),), later.settings), later)
    before, free_space = path.read_bytes(), full_disk(monkeypatch, path)
    keeper.note_work(work)
    keeper.note_run(work.contents, later)
    with pytest.raises(InputError, match="The disk is full"):
        keeper.flush()
    assert path.read_bytes() == before
    yield keeper, work, free_space
    keeper.close()


def test_what_a_full_disk_refused_is_stored_once_there_is_room(troubled, path, result):
    keeper, work, free_space = troubled
    free_space()
    keeper.flush()
    assert stored(path) == (work.contents, [result.run_id, work.result.run_id])
    assert check_workspace(path).ok
    keeper.close()
    assert unsaved.abandoned() == []


def test_what_a_full_disk_refused_can_be_saved_elsewhere(troubled, path, result):
    keeper, work, _free_space = troubled
    elsewhere = path.with_name("elsewhere.tailmark")
    keeper.save_as(elsewhere, work)
    assert stored(elsewhere) == (work.contents, [result.run_id, work.result.run_id])
    assert (keeper.path, keeper.behind) == (elsewhere, False)
    Workspace.edit(path).close()


def test_what_a_full_disk_refused_survives_a_crash(troubled):
    keeper, work, _free_space = troubled
    keeper.close()
    (rescued,) = unsaved.abandoned()
    assert stored(rescued)[0] == work.contents


def test_a_save_as_that_fails_changes_nothing(troubled, path, monkeypatch):
    keeper, work, free_space = troubled
    occupied = path.with_name("occupied.tailmark")
    with Workspace.create(occupied) as other:
        other.save(Contents((scribble(9),)))
    before = occupied.read_bytes()
    full_disk(monkeypatch, occupied, room=path.stat().st_size + 20_000)
    for target in (path.parent / "no such folder" / "a.tailmark", occupied):
        with pytest.raises(InputError):
            keeper.save_as(target, work)
    assert occupied.read_bytes() == before
    free_space()
    keeper.flush()
    assert keeper.path == path
    assert stored(path)[0] == work.contents


def test_a_share_that_drops_and_returns_costs_nothing(workspace, path):
    keeper, work = Keeper(workspace), Snapshot(Contents((scribble(1),)))
    away = path.replace(path.with_name("away"))
    keeper.note_work(work)
    with pytest.raises(InputError, match="drive is connected"):
        keeper.flush()
    assert not path.exists()
    away.replace(path)
    keeper.flush()
    assert stored(path)[0] == work.contents


@pytest.mark.parametrize("same_place", [False, True])
def test_work_is_saved_even_if_its_file_is_gone_for_good(workspace, path, result, same_place):
    keeper, work = Keeper(workspace), Snapshot(Contents((scribble(1),), result.settings), result)
    path.unlink()
    target = path if same_place else path.with_name("new.tailmark")
    assert not keeper.can_copy()
    keeper.save_as(target, work, with_history=False)
    assert stored(target) == (work.contents, [result.run_id])
    keeper.close()


def test_work_without_a_file_is_kept_until_it_has_one(path):
    keeper, work = Keeper(), Snapshot(Contents((scribble(1),)))
    assert keeper.file is None
    keeper.note_work(work)
    keeper.flush()
    assert keeper.path is None
    assert stored(keeper.file)[0] == work.contents
    assert unsaved.abandoned() == [], "another window must not take it"
    keeper.save_as(path, work)
    keeper.close()
    assert stored(path)[0] == work.contents
    assert list(unsaved.folder().iterdir()) == []


def test_saving_over_a_file_does_not_inherit_its_journal(workspace, path):
    other = path.with_name("other.tailmark")
    database.journal_of(other).write_bytes(b"left by a crash")
    keeper = Keeper(workspace)
    keeper.save_as(other, Snapshot())
    keeper.close()
    assert sorted(path.parent.iterdir()) == sorted([path, other])


def test_recent_files_are_few_and_the_latest_leads(tmp_path, home):
    paths = [tmp_path / f"基金 {number}.tailmark" for number in range(10)]
    for path in (*paths, paths[5]):
        recent.add(path)
    assert recent.paths() == [paths[number] for number in (5, 9, 8, 7, 6, 4, 3, 2)]
    (home / "recent.json").write_text("{", encoding="utf-8")
    assert recent.paths() == []
