"""Reading and preparing a large made-up portfolio: time, memory, and the longest hold of the GIL.

python -m tests.benchmarks.intake [--positions 5000] [--days 2500] [--form wide|comma|long|xlsx]
"""

import argparse
import multiprocessing
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

from engine.intake.files import open_files
from engine.intake.load import read_inputs
from engine.quality.prepare import prepare
from engine.settings import Settings


def write_inputs(folder, positions, days, form):
    rng = np.random.default_rng(1)
    ids = [f"S{index:05}" for index in range(positions)]
    lines = (
        f"{id_},Made-up firm {id_},{100 + n},CNY,Sector {n % 11}\n" for n, id_ in enumerate(ids)
    )
    (folder / "holdings.csv").write_text(
        "Code,Name,Quantity,Currency,Sector\n" + "".join(lines), encoding="utf-8"
    )
    prices = np.full(positions, 50.0)

    def rows():
        for day in np.busday_offset("2019-12-31", np.arange(1 - days, 1)):
            prices[:] *= np.exp(rng.normal(0, 0.015, positions))
            suspended = rng.random(positions) < 0.001
            yield day, np.where(suspended, np.nan, prices.round(4)).tolist()

    if form == "xlsx":
        _write_workbook(folder / "history", ids, rows())
        return
    with (folder / "history").open("w", encoding="utf-8") as out:
        out.write("date,code,close\n" if form == "long" else _line(["date", *ids], form))
        for day, values in rows():
            cells = ["" if value != value else repr(value) for value in values]
            if form == "long":
                out.writelines(
                    f"{day},{id_},{c}\n"
                    for day in [str(day)]
                    for id_, c in zip(ids, cells, strict=True)
                )
            else:
                out.write(_line([str(day), *cells], form))


def _line(cells, form):
    return (";".join(cells).replace(".", ",") if form == "comma" else ",".join(cells)) + "\n"


def _write_workbook(path, ids, rows):
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["date", *ids])
    for day, values in rows:
        sheet.append([day.item(), *(None if value != value else value for value in values)])
    book.save(path)


def peak_megabytes():
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--positions", type=int, default=5000)
    parser.add_argument("--days", type=int, default=2500)
    parser.add_argument("--form", choices=("wide", "comma", "long", "xlsx"), default="wide")
    args = parser.parse_args()
    seconds = []

    def work(folder):
        files = (
            *open_files(folder / "holdings.csv", "holdings"),
            *open_files(folder / "history", "prices"),
        )
        inputs = read_inputs(files)
        seconds.append(time.thread_time())
        assert len(prepare(inputs, Settings()).prices) == args.positions
        seconds.append(time.thread_time() - seconds[0])

    with tempfile.TemporaryDirectory() as name:
        task = (Path(name), args.positions, args.days, args.form)
        writer = multiprocessing.get_context("spawn").Process(target=write_inputs, args=task)
        writer.start()
        writer.join()
        size = (Path(name) / "history").stat().st_size
        worker, stall = threading.Thread(target=work, args=(Path(name),)), 0.0
        worker.start()
        while worker.is_alive():
            # In CPU time, so that other programs on the machine do not count.
            before = time.process_time()
            time.sleep(0.005)
            stall = max(stall, time.process_time() - before)
    print(
        f"{args.form}, {args.positions:,} x {args.days:,}, {size / 1e6:.0f} MB: "
        f"read {seconds[0]:.1f} s, prepare {seconds[1]:.1f} s of CPU, "
        f"peak {peak_megabytes():.0f} MB, longest stall {stall * 1000:.0f} ms"
    )


if __name__ == "__main__":
    main()
