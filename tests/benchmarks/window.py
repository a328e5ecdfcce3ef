"""How soon the window appears, and how long it ever stands still with 5,000 positions.

python -m tests.benchmarks.window [POSITIONS]

A stall longer than the target prints where every thread stands.
"""

import faulthandler
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path

from tests.benchmarks.large_fund import write_large_fund

STARTS = 5
TARGET_SECONDS = 0.2


def seconds_to_first_window():
    start = time.perf_counter()
    environment = {**os.environ, "TAILMARK_SMOKE_TEST": "1"}
    command = [sys.executable, "-m", "desktop"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as child:
        assert child.stdout.readline().strip() == b"window shown"
        return time.perf_counter() - start


def longest_stalls(folder, files):
    """For each thing that the user does: its seconds, and the longest gap of a 5 ms timer."""
    from PySide6.QtCore import QEventLoop, QTimer
    from PySide6.QtWidgets import QTabWidget

    from desktop.pages.data.import_dialog import ImportDialog
    from desktop.shell.application import Windows, start_application
    from desktop.widgets import dialogs

    app = start_application()
    sys.excepthook = sys.__excepthook__
    windows = Windows(app)
    window, ticks = windows.open(None), []
    heartbeat = QTimer(interval=5)
    heartbeat.start()
    dialogs.ask_folder = lambda *asked: folder

    def beat():
        ticks.append(time.perf_counter())
        faulthandler.dump_traceback_later(TARGET_SECONDS)

    heartbeat.timeout.connect(beat)

    def watch(action):
        ticks.clear()
        beat()
        QTimer.singleShot(0, action)
        idle = 0
        while idle < 6:
            loop = QEventLoop()
            QTimer.singleShot(250, loop.quit)
            loop.exec()
            idle = 0 if window.session.tasks.busy else idle + 1
        faulthandler.cancel_dump_traceback_later()
        gaps = [later - earlier for earlier, later in pairwise(ticks)]
        return ticks[-1] - ticks[0] - 1.5, max(gaps)

    def sign():
        window.page("report").export(signer)

    yield "start", *watch(lambda: None)
    yield "preview", *watch(lambda: window.open_paths(list(files)))
    yield "import", *watch(window.findChild(ImportDialog)._import.click)
    yield "calculate", *watch(window.header.calculate.click)
    assert window.session.result is not None
    for key in ("risk", "backtest", "models", "strategy", "data", "report"):
        yield f"show {key}", *watch(partial(window.go_to, key))
        tabs = window.page(key).findChild(QTabWidget)
        for index in filter(tabs.isTabVisible, range(1, tabs.count())):
            yield f"  {tabs.tabText(index)}", *watch(partial(tabs.setCurrentIndex, index))
    from reports.signing.keys import new_key

    signer = new_key("Benchmark")
    yield "sign and export", *watch(sign)
    assert window.session.report is not None
    window.close()


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        os.environ["TAILMARK_HOME"] = str(folder / "home")
        starts = [seconds_to_first_window() for _each in range(STARTS + 1)][1:]
        print(f"First window: median {statistics.median(starts):.2f} s, worst {max(starts):.2f} s")
        positions = int(sys.argv[1]) if len(sys.argv) > 1 else 5000
        with ProcessPoolExecutor(1) as writer:
            files = writer.submit(write_large_fund, folder, positions).result()
        for step, seconds, stall in longest_stalls(folder, files):
            print(f"{step:<20} {max(seconds, 0):5.1f} s, longest stall {stall * 1000:4.0f} ms")


if __name__ == "__main__":
    main()
