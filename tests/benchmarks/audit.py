"""Signing, verifying and recomputing a report of 5,000 positions over 2,500 days.

    python -m tests.benchmarks.audit [POSITIONS]

Each step runs in a worker thread, as in the window, while the main thread notes its longest wait.
"""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from desktop.cli.job import Job
from engine.intake.files import open_files
from engine.run import run
from engine.settings import Settings
from reports.export import build_report, save_report
from reports.signing.countersign import countersign, signable
from reports.signing.keys import load_key, new_key, save_key
from reports.signing.locate import locate
from reports.signing.recompute import recompute
from reports.signing.trust import Trust
from reports.signing.verification import verify
from tests.benchmarks.large_fund import write_large_fund


def timed(name, work, *arguments):
    start, longest = time.process_time(), 0.0
    with ThreadPoolExecutor(1) as worker:
        outcome = worker.submit(work, *arguments)
        while not outcome.done():
            before = time.process_time()
            time.sleep(0.005)
            longest = max(longest, time.process_time() - before)
    spent = time.process_time() - start
    print(f"{name:<14}{spent:6.1f} CPU s, longest wait {1000 * longest:4.0f} CPU ms", flush=True)
    return outcome.result()


def main(positions):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        holdings, prices = write_large_fund(folder, positions)
        job = Job((*open_files(holdings, "holdings"), *open_files(prices, "prices")), Settings())
        inputs = job.inputs()
        result = run(inputs, job.settings)
        preparer = timed("create a key", new_key, "Preparer")
        timed("save the key", save_key, preparer, folder / "key.p12", "made up")
        timed("open the key", load_key, folder / "key.p12", "made up")
        files = timed("export", build_report, result, inputs, preparer)
        paths = locate(save_report(files, folder / "report").folder)
        found = timed("verify", verify, paths, Trust((preparer.certificate,)))
        again = timed("recompute", recompute, found)
        timed("countersign", countersign, signable(found), new_key("Reviewer"), "reviewer")
        print(f"PDF of {len(files.pdf) / 2**20:.1f} MB: {found.verdict}")
        print(f"{again.comparison.compared:,} figures: {again.outcome}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 5000)
