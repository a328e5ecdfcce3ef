"""Reading the papers' samples and tables from a data folder, and fitting a model to them."""

from collections.abc import Mapping
from pathlib import Path

from engine.estimation.diagnostics import statistics_of
from engine.findings import refusal
from engine.i18n import msg
from engine.intake.files import open_files
from engine.intake.load import read_records
from engine.models.base import Fit, NoFigure
from engine.models.registry import build_model
from engine.models.sample import Sample
from engine.series import SeriesChoice, load_samples


def only_sample(path: Path, choice: SeriesChoice) -> Sample:
    return load_samples(path, choice)[0][0]


def rows_of(
    path: Path, keys: tuple[str, ...], numbers: list[str]
) -> dict[tuple[str, ...], dict[str, float]]:
    """The file's `numbers` columns, by the texts in its `keys` columns."""
    records = read_records(open_files(path, "prices")[0])
    for name in (*keys, *numbers):
        if name not in records.names:
            cause = msg("The table of published figures has no column {name}.", name=name)
            remedy = msg("The manual's page “Validation” lists what the folder must hold.")
            raise refusal("published-column-missing", cause, remedy, file=str(path))
    labels = zip(*(records.texts(key) for key in keys), strict=True)
    values = zip(*(records.numbers(name).tolist() for name in numbers), strict=True)
    return {
        label: dict(zip(numbers, row, strict=True))
        for label, row in zip(labels, values, strict=True)
    }


def fitted(model: str, sample: Sample, options: Mapping[str, object] | None = None) -> Fit:
    try:
        return build_model(model, options).fit(sample)
    except NoFigure as failure:
        remedy = msg("The manual's page “Validation” lists what the folder must hold.")
        place = {"instrument": sample.name, "model": model}
        raise refusal("published-sample-unfit", failure.reason, remedy, **place) from None


def moments_of(sample: Sample) -> dict[str, float]:
    return statistics_of(sample.returns).model_dump()
