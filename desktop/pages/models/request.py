"""What the bench is asked for, and the work that answers it. Nothing here touches a widget."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from engine.findings import Finding, InputError, refusal
from engine.i18n import msg
from engine.models.bench.results import BenchPlan, Examination
from engine.models.registry import build_model
from engine.models.sample import Sample
from engine.progress import Progress
from engine.series import Fill, SeriesChoice, load_samples, samples_of, sector_of
from engine.settings import OptionValue, Settings
from reports.content.blocks import Table
from reports.content.models_comparison import comparison_table

if TYPE_CHECKING:
    from engine.inputs import Inputs
    from engine.models.base import Model
    from engine.models.bench.curves import Curves

_Samples = tuple[list[Sample], tuple[Finding, ...]]


@dataclass(frozen=True)
class SeriesFile:
    path: Path
    input: Literal["prices", "returns"]

    def names(self) -> list[str]:
        return [s.name for s in load_samples(self.path, SeriesChoice(input=self.input))[0]]


@dataclass(frozen=True)
class Selection:
    """Series of `file`, or else of the session. `every` says that `names` leaves none out."""

    file: SeriesFile | None = None
    portfolio: bool = False
    names: tuple[str, ...] = ()
    every: bool = False
    start: dt.date | None = None
    end: dt.date | None = None
    fill: Fill = "carry"
    sector_weights: Path | None = None
    macro: Path | None = None
    macro_column: str | None = None


@dataclass(frozen=True, eq=False)
class Request:
    selection: Selection
    model: str
    options: Mapping[str, OptionValue]
    plan: BenchPlan
    inputs: "Inputs | None"
    settings: Settings

    def build(self) -> "Model":
        return build_model(self.model, self.options, self.settings.seed)


@dataclass(frozen=True, eq=False)
class Detail:
    """One series in full."""

    examination: Examination
    curves: "Curves"


@dataclass(frozen=True, eq=False)
class Answer:
    """`examined` runs parallel to `samples`, and `findings` are those made while reading them."""

    request: Request
    samples: list[Sample]
    examined: tuple[Examination, ...]
    findings: tuple[Finding, ...]
    comparison: Table

    def detail(self, index: int, progress: Progress) -> Detail:
        from engine.models.bench.curves import curves_of
        from engine.models.bench.examine import examine

        model, sample, plan = self.request.build(), self.samples[index], self.request.plan
        examination = self.examined[index]
        if len(self.samples) > 1:
            examination = examine(model, sample, plan, progress.part(0, 0.5))
        return Detail(examination, curves_of(model, sample, plan, progress.part(0.5, 1)))


def answer(request: Request, progress: Progress) -> Answer:
    """Orders are compared for one series at a time, since that takes many fits."""
    from engine.models.bench.examine import examine_all

    model = request.build()
    samples, findings = _samples(request, progress.part(0, 0.2))
    if not model.uses_parts:
        samples = [replace(sample, parts=None) for sample in samples]
    plan = replace(request.plan, compare_orders=len(samples) == 1)
    examined = examine_all(model, samples, plan, progress.part(0.2, 1))
    return Answer(request, samples, examined, findings, comparison_table(examined, findings))


def macro_columns(path: Path) -> list[str]:
    from engine.intake.files import open_files
    from engine.intake.load import read_numbers

    return list(read_numbers(open_files(path, "macro")[0]).names)


def _samples(request: Request, progress: Progress) -> _Samples:
    from engine.intake.files import open_files
    from engine.intake.load import read_macro, read_numbers

    selection, inputs = request.selection, request.inputs
    names = () if selection.every else selection.names
    choice = SeriesChoice(names, start=selection.start, end=selection.end, fill=selection.fill)
    portfolio: list[Sample] = []
    if selection.file is not None:
        found, findings = load_samples(
            selection.file.path, replace(choice, input=selection.file.input)
        )
        samples = list(found)
    else:
        portfolio, (samples, findings) = _of_session(request, choice, progress)
    if selection.sector_weights is not None and samples:
        weights = read_numbers(open_files(selection.sector_weights, "prices")[0])
        samples.append(sector_of(samples, weights, selection.sector_weights.name))
        findings += weights.findings
    macro = inputs.macro if inputs is not None and selection.file is None else None
    if selection.macro is not None:
        macro, of_macro = read_macro(
            open_files(selection.macro, "macro")[0], selection.macro_column
        )
        findings += of_macro
    return [replace(sample, macro=macro) for sample in (*portfolio, *samples)], findings


def _of_session(
    request: Request, choice: SeriesChoice, progress: Progress
) -> tuple[list[Sample], _Samples]:
    """The portfolio, and the instruments, with the Data page's decisions applied."""
    from engine.portfolio.valuation import build_book
    from engine.quality.prepare import prepare

    assert request.inputs is not None
    portfolio, prices = [], request.inputs.prices
    findings: tuple[Finding, ...] = ()
    try:
        prepared = prepare(request.inputs, request.settings, progress)
    except InputError:
        if request.selection.portfolio:
            raise
        cause = msg("The Data page has errors to settle, so the prices are used as they were read.")
        findings += (Finding(code="bench-raw-prices", severity="warning", message=cause),)
    else:
        prices = prepared.prices
        if request.selection.portfolio:
            portfolio = [_between(build_book(prepared, request.settings).sample, choice)]
    if not request.selection.names:
        return portfolio, ([], findings)
    samples, noted = samples_of(prices, choice)
    return portfolio, (list(samples), findings + noted)


def _between(sample: Sample, choice: SeriesChoice) -> Sample:
    assert sample.dates is not None
    days = sample.dates.tolist()
    first = sum(day < (choice.start or dt.date.min) for day in days)
    stop = sum(day <= (choice.end or dt.date.max) for day in days)
    if stop <= first:
        cause = msg("The portfolio has no history between those dates.")
        raise refusal("series-too-short", cause, msg("Widen the range of dates."))
    return replace(sample.before(stop, stop - first), name=str(msg("Portfolio")))
