"""How much of the recomputation's tolerance is used up by rounding alone.

    python -m tests.benchmarks.tolerance [SEEDS]

Runs every model twice, the second time with each price moved in its last binary place, as another
processor or mathematics library would move the steps between.
"""

import sys
from collections import Counter
from pathlib import Path

from desktop.cli.job import Job
from desktop.samples import sample_job
from engine.intake.files import open_files
from engine.models.registry import MODELS
from engine.run import run
from engine.settings import Settings
from reports.signing.comparison import compare
from tests.support.signing import jittered

BANKS = Path(__file__).resolve().parents[3] / "shared" / "data" / "banks"
EVERY_MODEL = ("gjr-fhs", *MODELS)


def cases():
    market, simulated = sample_job("market"), sample_job("simulated")
    yield "market sample", market.inputs(), market.settings.replace(models=EVERY_MODEL)
    yield "simulated sample", simulated.inputs(), simulated.settings
    if BANKS.is_dir():
        files = (
            *open_files(BANKS / "holdings.csv", "holdings"),
            *open_files(BANKS / "adjusted_close.csv", "prices"),
        )
        settings = Settings(models=EVERY_MODEL)
        yield "bank fund", Job(files, settings).inputs(), settings


def main(seeds):
    for name, inputs, settings in cases():
        result = run(inputs, settings)
        ids = {"run_id": result.run_id, "inputs_digest": result.inputs_digest}
        for seed in range(1, seeds + 1):
            found = compare(result, run(jittered(inputs, seed), settings).replace(**ids))
            print(
                f"{name}, seed {seed}: {len(found.differences)} of {found.compared:,} differ; "
                f"the rest use at most {found.closest_call:.1%} of their tolerance",
                flush=True,
            )
            places = Counter(each.place.partition("]")[0] + "]" for each in found.differences)
            for place, count in places.most_common(10):
                print(f"    {count} in {place}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1)
