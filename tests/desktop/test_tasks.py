import threading

from desktop.tasks import Tasks
from engine.findings import refusal
from engine.i18n import Message


def test_tasks_run_in_order_off_the_windows_thread(qtbot):
    tasks, seen = Tasks(), []
    for number in range(3):
        tasks.start("", lambda progress, n=number: (n, threading.current_thread()), seen.append)
    qtbot.waitUntil(lambda: not tasks.busy)
    assert [number for number, _thread in seen] == [0, 1, 2]
    assert threading.main_thread() not in [thread for _number, thread in seen]


def test_cancel_stops_the_work_and_delivers_nothing(qtbot):
    def endless(progress):
        while True:
            progress.step(0.5)

    tasks, seen = Tasks(), []
    tasks.start("", endless, seen.append)
    with qtbot.waitSignal(tasks.cancelled):
        tasks.cancel()
    assert (seen, tasks.busy) == ([], False)


def test_bad_input_reaches_the_window_and_the_next_task_still_runs(qtbot):
    def refuse(progress):
        raise refusal("x", Message.verbatim("Cause."), Message.verbatim("Remedy."))

    tasks, seen = Tasks(), []
    tasks.refused.connect(lambda error: seen.append(str(error)))
    tasks.start("", refuse, seen.append)
    tasks.start("", lambda progress: "next", seen.append)
    qtbot.waitUntil(lambda: not tasks.busy)
    assert seen == ["Cause. Remedy.", "next"]
