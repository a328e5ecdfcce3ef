"""Many rolling forecasts at once, with progress and cancel.

Each model walks through each series in order on one thread, so the number of workers cannot
change a warm start or a figure.
"""

import os
import threading
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from engine.backtest.rolling import Plan, Step, roll
from engine.i18n import msg
from engine.models.base import Model
from engine.models.sample import Sample
from engine.progress import Cancelled, Progress

_SECONDS_BETWEEN_REPORTS = 0.1


def roll_all(
    tasks: Sequence[tuple[Model, Sample]], plan: Plan, progress: Progress, jobs: int | None
) -> list[list[Step]]:
    """The steps of each task, in the tasks' order. `progress` hears from the caller's thread."""
    totals = [len(plan.origins(len(sample), model.least_days())) for model, sample in tasks]
    done = [0] * len(tasks)
    stop = threading.Event()

    def work(index: int) -> list[Step]:
        def tick() -> None:
            done[index] += 1
            if stop.is_set():
                raise Cancelled

        return roll(*tasks[index], plan, tick)

    pool = ThreadPoolExecutor(jobs or os.cpu_count() or 1, thread_name_prefix="backtest")
    try:
        futures = [pool.submit(work, index) for index in range(len(tasks))]
        while waiting := [index for index, future in enumerate(futures) if not future.done()]:
            label = msg("Backtesting {model}", model=tasks[waiting[0]][0].title)
            progress.step(sum(done) / max(sum(totals), 1), label)
            for future in wait(futures, _SECONDS_BETWEEN_REPORTS, FIRST_EXCEPTION).done:
                future.result()
        return [future.result() for future in futures]
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
