"""Do two platforms give the same figures? The Wine check's `exchange` step calls this.

`python -m desktop.packaging.exchange FOLDER` writes a job that uses every model.
`python -m desktop.packaging.exchange REPORT REPORT` prints how far two runs' figures are apart.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from engine.models.registry import MODELS
from engine.samples.market import market_sample


def write_job(folder: Path) -> None:
    """The market sample, as `holdings.csv`, `prices.csv` and `settings.toml`."""
    folder.mkdir(parents=True, exist_ok=True)
    for role, data in market_sample().files.values():
        (folder / f"{role}.csv").write_bytes(data)
    settings = f'base_currency = "USD"\nmodels = {json.dumps(list(MODELS))}\n'
    (folder / "settings.toml").write_text(settings, encoding="utf-8")


def largest_differences(one: dict[str, Any], other: dict[str, Any]) -> dict[str, float]:
    """By model, the largest relative difference in any VaR or ES, reported or backtested."""
    largest: dict[str, float] = {}
    for (model, first), (_model, second) in zip(_figures(one), _figures(other), strict=True):
        if first is None or second is None:
            if first != second:
                raise SystemExit(f"{model} gives a figure in one run only.")
            continue
        apart = abs(first - second) / max(abs(first), abs(second)) if first != second else 0.0
        largest[model] = max(largest.get(model, 0.0), apart)
    return largest


def _figures(results: dict[str, Any]) -> Iterator[tuple[str, float | None]]:
    for entry in results["risk"]:
        yield from ((entry["model"], entry[name]) for name in ("var", "es"))
    for backtest in results["backtests"]:
        for day in backtest["days"]:
            yield from ((backtest["model"], day[name]) for name in ("var", "es"))


def main(folders: list[Path]) -> None:
    if len(folders) == 1:
        write_job(folders[0])
        return
    one, other = (json.loads((folder / "results.json").read_bytes()) for folder in folders)
    for model, apart in largest_differences(one, other).items():
        print(f"{model:18} {apart:.1e}")


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
