"""The benchmarks: GARCH (Fiorentini, Calzolari and Panattoni, 1996) and APARCH (Laurent, 2004)."""

import math
from collections.abc import Mapping
from pathlib import Path

from engine.findings import refusal
from engine.i18n import msg
from engine.models.published.figures import Comparison, Figure, Rule
from engine.models.published.sources import fitted, only_sample, rows_of
from engine.progress import Progress
from engine.series import SeriesChoice

FILES = (
    "series/dmbp_returns.csv",
    "series/nikkei_returns.csv",
    "series/benchmark_coefficients.csv",
)


def compare(folder: Path, progress: Progress) -> list[Comparison]:
    sterling, nikkei, table = (folder / name for name in FILES)
    columns = ["coefficient", "se_hessian", "se_qml"]
    rows = rows_of(table, ("benchmark", "parameter"), columns)
    returns = SeriesChoice(input="returns")
    garch = fitted("garch-normal", only_sample(sterling, returns)).estimates()
    aparch = fitted("aparch-normal", only_sample(nikkei, returns)).estimates()

    def figures(
        benchmark: str, column: str, ours: Mapping[str, float | None], share: float | None
    ) -> list[Figure]:
        """A `share` of the published figure is the tolerance; None checks nothing."""
        published = {
            name.rstrip("1"): row[column]
            for (source, name), row in rows.items()
            if source == benchmark and math.isfinite(row[column])
        }
        if published.keys() != ours.keys():
            cause = msg("The published figures of {name} are missing.", name=benchmark)
            remedy = msg("The manual's page “Validation” lists what the folder must hold.")
            raise refusal("published-row-missing", cause, remedy, file=str(table))
        rule: Rule = "shown" if share is None else "within"
        return [
            Figure(
                series=column,
                name=name,
                reference=value,
                ours=ours[name],
                rule=rule,
                tolerance=abs(value) * (share or 0),
            )
            for name, value in published.items()
        ]

    return [
        Comparison(
            id="garch-benchmark",
            title=msg("GARCH benchmark: Deutschmark against sterling"),
            standard=msg("Estimates to 4 significant digits; Hessian and robust errors within 2%"),
            figures=(
                *figures("FCP1996_GARCH11", "coefficient", garch.parameters, 1e-4),
                *figures("FCP1996_GARCH11", "se_hessian", garch.standard_errors, 0.02),
                *figures("FCP1996_GARCH11", "se_qml", garch.robust_standard_errors, 0.02),
            ),
        ),
        Comparison(
            id="aparch-benchmark",
            title=msg("APARCH benchmark: Nikkei"),
            standard=msg("Estimates to 3 significant digits"),
            figures=(
                *figures("Laurent2004_APARCH11", "coefficient", aparch.parameters, 1e-3),
                *figures("Laurent2004_APARCH11", "se_hessian", aparch.standard_errors, None),
            ),
        ),
    ]
