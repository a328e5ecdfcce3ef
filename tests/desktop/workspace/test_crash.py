import multiprocessing
import random
import time
from contextlib import suppress

from desktop.workspace import database
from desktop.workspace.audit import check_workspace
from desktop.workspace.store import Workspace
from engine.result import ScenarioPnl
from tests.support.workspace import reworded, save_for_ever, scribble

KILLS = 50


def processes():
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.support.workspace"])
    return context


def save_and_kill(context, path, result, first, delay):
    """The runs that the process said it had stored. `delay` is in units of one round of saving."""
    listener, pipe = context.Pipe(duplex=False)
    arguments = (path, result.to_translatable_json(), first, pipe)
    process = context.Process(target=save_for_ever, args=arguments)
    process.start()
    pipe.close()
    with listener:
        stored = [listener.recv()]
        started = time.perf_counter()
        stored.append(listener.recv())
        time.sleep(delay * (time.perf_counter() - started))
        process.kill()
        process.join()
        with suppress(EOFError, OSError):
            while True:
                stored.append(listener.recv())
    return stored


def test_fifty_kills_during_saving_lose_no_run(path, result):
    # A small result, so that more of the time goes on writing and less on JSON.
    empty = ScenarioPnl(dates=(), pnl=())
    result = result.replace(backtests=(), leagues=(), fits=(), analysis=None, scenarios=empty)
    Workspace.create(path).close()
    context, chance = processes(), random.Random(7)
    promised, in_mid_write = {}, 0
    for kill in range(KILLS):
        promised.update(save_and_kill(context, path, result, 1000 * kill, chance.random()))
        in_mid_write += database.journal_of(path).exists()
        with Workspace.edit(path) as workspace:
            assert set(promised.values()) <= {run.run_id for run in workspace.past_runs()}
            contents = workspace.load().contents
        typed = int(contents.settings.report.commentary)
        assert typed >= max(promised)
        assert contents.files == (scribble(typed),)
        # This reads every stored byte of every run, and compares it with its digest.
        assert check_workspace(path).ok
    with Workspace.view(path) as workspace:
        for number, run_id in chance.sample(sorted(promised.items()), 20):
            run = workspace.load_run(run_id)
            assert run.contents.files == (scribble(number),)
            assert run.result == reworded(result, commentary=str(number))
    assert in_mid_write, "no kill fell within a write, so nothing was tested"
