"""Files in, clean inputs out. Each reader returns its findings, or raises `InputError`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar, get_args

from engine.findings import Finding, InputError, listed, refusal
from engine.holdings import Holdings
from engine.i18n import msg
from engine.inputs import Inputs, Role
from engine.intake.files import InputFile
from engine.intake.holdings import holdings_in
from engine.intake.prices import assemble
from engine.intake.quotes import Quote, read_quotes
from engine.intake.rates import assemble_rates, rate_quotes
from engine.intake.reading import Reading
from engine.intake.records import (
    NumberTable,
    Records,
    macro_series,
    number_table,
    plain_table,
    reported_series,
)
from engine.market import MacroSeries, PriceSeries, RateSeries, ReportedSeries
from engine.progress import SILENT, Progress

Findings = tuple[Finding, ...]
_T = TypeVar("_T")


def read_inputs(files: Iterable[InputFile], progress: Progress = SILENT) -> Inputs:
    """All the files of a run. A refusal names every file that cannot be read, not just the
    first.
    """
    files = tuple(files)
    by_role = _by_role(files)
    errors: list[Finding] = []
    findings: list[Finding] = []

    def attempt(read: Callable[[], tuple[_T, Findings]]) -> _T | None:
        try:
            value, found = read()
        except InputError as error:
            errors.extend(error.findings)
            return None
        findings.extend(found)
        return value

    progress.step(0, msg("Reading the files"))
    holdings = attempt(lambda: read_holdings(by_role["holdings"][0]))
    prices = attempt(lambda: read_all_prices(by_role["prices"], progress.part(0.03, 0.97)))
    rates = attempt(lambda: read_all_rates(by_role["rates"]))
    reported = (
        attempt(lambda: read_reported(by_role["reported"][0])) if by_role["reported"] else None
    )
    macro = attempt(lambda: read_macro(by_role["macro"][0])) if by_role["macro"] else None
    if errors or holdings is None:
        raise InputError(*errors)
    return Inputs(
        holdings=holdings,
        prices=prices or (),
        rates=rates or (),
        reported=reported,
        macro=macro,
        sources=tuple(file.source for file in files),
        findings=tuple(findings),
    )


def _by_role(files: Sequence[InputFile]) -> dict[Role, list[InputFile]]:
    by_role = {role: [file for file in files if file.role == role] for role in get_args(Role)}
    if not by_role["holdings"] or not by_role["prices"]:
        cause = msg("A calculation needs a file of holdings and at least one of prices.")
        raise refusal("files-missing", cause, msg("Add the missing file."))
    for role in ("holdings", "reported", "macro"):
        if len(by_role[role]) > 1:
            names = listed([file.name for file in by_role[role]])
            cause = msg("Only one of these files can be used: {names}.", names=names)
            raise refusal("files-several", cause, msg("Remove the others, or join them into one."))
    return by_role


def _reading(file: InputFile, role: Role, progress: Progress = SILENT) -> Reading:
    return Reading(file if file.role == role else replace(file, role=role), progress)


def _once(findings: Iterable[Finding]) -> Findings:
    return tuple(dict.fromkeys(findings))


def read_holdings(file: InputFile) -> tuple[Holdings, Findings]:
    reading = _reading(file, "holdings")
    return holdings_in(reading), _once(reading.findings)


def read_prices(
    file: InputFile, progress: Progress = SILENT
) -> tuple[tuple[PriceSeries, ...], Findings]:
    return read_all_prices([file], progress)


def read_all_prices(
    files: Sequence[InputFile], progress: Progress = SILENT
) -> tuple[tuple[PriceSeries, ...], Findings]:
    """An instrument that stands in several files becomes one series."""
    quotes, findings = _quotes(files, "prices", read_quotes, progress.part(0, 0.9))
    series, more = assemble(quotes, progress.part(0.9, 1))
    return series, _once((*findings, *more))


def read_rates(file: InputFile) -> tuple[tuple[RateSeries, ...], Findings]:
    return read_all_rates([file])


def read_all_rates(files: Sequence[InputFile]) -> tuple[tuple[RateSeries, ...], Findings]:
    quotes, findings = _quotes(files, "rates", rate_quotes, SILENT)
    rates, more = assemble_rates(quotes)
    return rates, _once((*findings, *more))


def _quotes(
    files: Sequence[InputFile],
    role: Role,
    read: Callable[[Reading], list[Quote]],
    progress: Progress,
) -> tuple[list[Quote], list[Finding]]:
    quotes: list[Quote] = []
    findings: list[Finding] = []
    errors: list[Finding] = []
    done, total = 0, sum(len(file.data) + 1 for file in files)
    for file in files:
        start, done = done, done + len(file.data) + 1
        reading = _reading(file, role, progress.part(start / total, done / total))
        try:
            quotes += read(reading)
        except InputError as error:
            errors += error.findings
        findings += reading.findings
    if errors:
        raise InputError(*errors)
    return quotes, findings


def read_reported(file: InputFile) -> tuple[ReportedSeries, Findings]:
    """The VaR that was reported for each day and that day's P&L, with their signs as written."""
    reading = _reading(file, "reported")
    return reported_series(reading), _once(reading.findings)


def read_macro(file: InputFile, column: str | None = None) -> tuple[MacroSeries, Findings]:
    reading = _reading(file, "macro")
    return macro_series(reading, column), _once(reading.findings)


def read_numbers(file: InputFile) -> NumberTable:
    """Every column of numbers, with or without dates."""
    return number_table(Reading(file))[1]


def read_records(file: InputFile) -> Records:
    """A table with a header and a row for each thing, such as firms' indicators."""
    return Records(plain_table(Reading(file)))


def read_cells(file: InputFile) -> dict[str, list[list[str]]]:
    """Every sheet that is not empty, hidden ones too, as rows of text from cell A1 on."""
    grids = Reading(file).sheets.grids
    return {grid.name or "": [grid.texts(row) for row in range(grid.height)] for grid in grids}
