"""Single series as models see them: 100 × log returns, or percent returns as they stand."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from engine.findings import Finding, InputError, refusal
from engine.i18n import Message, msg
from engine.market import PriceSeries
from engine.models.sample import Sample
from engine.values import Dates, Floats

if TYPE_CHECKING:
    from engine.intake.files import InputFile
    from engine.intake.load import NumberTable

Fill = Literal["carry", "interpolate"]
Samples = tuple[tuple[Sample, ...], tuple[Finding, ...]]

#: The name of the weighted mean of a file's series.
SECTOR = "sector"
#: Daily returns in percent rarely vary less than this; the same returns as fractions do.
_SMALLEST_PERCENT_SD = 0.05


@dataclass(frozen=True)
class SeriesChoice:
    """Which series to take from a file, and how. No `columns` means all of them.

    `start` and `end` bound the rows that are read, so the first return from prices falls on the
    day after `start`. `sector_weights` is a file of market capitalisations, and adds the series
    `sector`. `interpolate` looks ahead, so it is for describing a sample and never for a backtest.
    `read` holds the `KEY=VALUE` choices that settle an ambiguous file.
    """

    columns: Sequence[str] = ()
    input: Literal["prices", "returns"] = "prices"
    start: dt.date | None = None
    end: dt.date | None = None
    fill: Fill = "carry"
    sector_weights: Path | None = None
    read: Sequence[str] = ()


_EVERYTHING = SeriesChoice()


def load_samples(path: Path, choice: SeriesChoice = _EVERYTHING) -> Samples:
    """The chosen series of a file, or of a folder of price files, in the order asked for."""
    from engine.intake.files import open_files
    from engine.intake.load import read_all_prices

    weights = None if choice.sector_weights is None else _read_table(choice.sector_weights)
    if choice.input == "returns":
        table = _read_table(path, choice.read)
        samples, findings = _samples_of_returns(table, choice, weights, path.name)
        return samples, (*table.findings, *findings)
    files = open_files(path, "prices", choice.read)
    try:
        series, of_files = read_all_prices(files)
    except InputError as error:
        remedy = msg("If the file holds returns, add --input returns.")
        raise InputError(*(_with_remedy(f, "no-dates", remedy) for f in error.findings)) from None
    if len(files) == len(series) == 1:
        series, of_files = _with_named_columns(files[0], choice.columns, series[0], of_files)
    samples, findings = samples_of(series, choice, weights, path.name)
    wanted = {sample.name for sample in samples}
    noted = [f for f in of_files if f.instrument is None or {f.instrument, SECTOR} & wanted]
    return samples, (*noted, *findings)


def samples_of(
    series: Sequence[PriceSeries],
    choice: SeriesChoice = _EVERYTHING,
    weights: "NumberTable | None" = None,
    file: str | None = None,
) -> Samples:
    """The chosen ones of several series, whose prices share the days on which any has traded."""
    days = [one.dates for one in series if one.kind == "price"]
    calendar = np.unique(np.concatenate(days)) if days else None
    by_name = {one.id: one for one in series}

    def build(name: str) -> tuple[Sample, tuple[Finding, ...]]:
        return sample_of(by_name[name], choice.start, choice.end, choice.fill, calendar)

    return _chosen(list(by_name), build, choice, weights, file)


def sample_of(
    series: PriceSeries,
    start: dt.date | None = None,
    end: dt.date | None = None,
    fill: Fill = "carry",
    calendar: Dates | None = None,
) -> tuple[Sample, tuple[Finding, ...]]:
    """100 × log returns; for a yield, its change in percentage points.

    A day of `calendar` without a price is filled. `carry` puts the move on the day that trading
    resumes, and leaves out the days before the first price and after the last. `interpolate` is
    the MIDAS paper's: linear in price, with the first and last price held to the ends.
    """
    inside = _between(series.dates, start, end)
    dates, levels = series.dates[inside], series.levels[inside]
    if len(dates) < 2:
        raise _too_short(series.id, series.file)
    findings = _on_kind(series, dates, levels)
    if calendar is not None and series.kind == "price":
        days = np.union1d(calendar[_between(calendar, start, end)], dates)
        dates, levels = _filled(dates, levels, days, fill)
        findings += _on_gaps(series, len(dates) - int(inside.sum()), fill)
    returns = np.diff(levels) if series.kind == "yield" else 100 * np.diff(np.log(levels))
    return Sample(returns, dates[1:], name=series.id), findings


def sector_of(members: Sequence[Sample], weights: "NumberTable", file: str | None = None) -> Sample:
    """The mean of the members' returns, weighted by each day's market capitalisation.

    A weight is carried over gaps, and a leading gap takes the first value.
    """
    from engine.intake.identifiers import match_ids

    dated = [member.dates for member in members if member.dates is not None]
    if weights.dates is None or len(dated) < len(members):
        cause = msg("A sector needs dates, both for its series and for their weights.")
        raise refusal("sector-undated", cause, msg("Add a date column."), file=file)
    columns = match_ids([member.name for member in members], list(weights.names))
    calendar = np.unique(np.concatenate(dated))
    weighted, total = np.zeros(len(calendar)), np.zeros(len(calendar))
    for member, dates in zip(members, dated, strict=True):
        column = np.full(len(weights.dates), np.nan)
        if member.name in columns:
            column = weights.values[:, list(weights.names).index(columns[member.name])]
        known = column > 0
        if not known.any():
            cause = msg("The sector weights have no value for {name}.", name=member.name)
            remedy = msg("Add its market capitalisation, or take the series out of the prices.")
            raise refusal("sector-weight-missing", cause, remedy, instrument=member.name)
        weight = _carried(weights.dates[known], column[known], dates)
        rows = np.searchsorted(calendar, dates)
        weighted[rows] += weight * member.returns
        total[rows] += weight
    return Sample(weighted / total, calendar, name=SECTOR)


def _chosen(
    names: list[str],
    build: Callable[[str], tuple[Sample, tuple[Finding, ...]]],
    choice: SeriesChoice,
    weights: "NumberTable | None",
    file: str | None,
) -> Samples:
    """A series that cannot be used stops the job if it was asked for, or if no other is left."""
    wanted = _resolved(choice.columns, names if weights is None else [*names, SECTOR], file)
    with_sector = weights is not None and SECTOR in wanted
    samples: dict[str, Sample] = {}
    findings: list[Finding] = []
    refused: list[Finding] = []
    for name in names if with_sector else wanted:
        try:
            samples[name], noted = build(name)
            findings += noted
        except InputError as error:
            if choice.columns and name in wanted:
                raise
            refused += error.findings
    if not samples:
        raise InputError(*refused)
    if weights is not None and with_sector:
        samples[SECTOR] = sector_of(list(samples.values()), weights, file)
        findings += weights.findings
    findings += [
        finding.replace(
            severity="warning",
            message=msg("{cause} The series is left out.", cause=finding.message),
        )
        for finding in refused
    ]
    return tuple(samples[name] for name in wanted if name in samples), tuple(findings)


def _resolved(columns: Sequence[str], names: list[str], file: str | None) -> list[str]:
    from engine.intake.identifiers import match_ids

    matched = match_ids([column for column in columns if column not in names], names)
    folded = {name.casefold(): name for name in names}
    resolved = []
    for column in columns:
        name = column if column in names else matched.get(column, folded.get(column.casefold()))
        if name is None:
            listed = ", ".join(names[:20]) + (", …" if len(names) > 20 else "")
            cause = msg("There is no series named {name}.", name=column)
            remedy = msg("Choose from: {names}.", names=listed)
            raise refusal("series-unknown", cause, remedy, file=file)
        resolved.append(name)
    return list(dict.fromkeys(resolved or names))


def _with_remedy(finding: Finding, code: str, remedy: Message) -> Finding:
    if finding.code != code:
        return finding
    return finding.replace(remedy=msg("{first} {second}", first=remedy, second=finding.remedy))


def _with_named_columns(
    file: "InputFile", columns: Sequence[str], series: PriceSeries, findings: tuple[Finding, ...]
) -> tuple[tuple[PriceSeries, ...], tuple[Finding, ...]]:
    """One instrument's series bears its file's name, but a user may ask for a header: `close`."""
    from engine.intake.load import read_numbers, read_prices

    asked = {column.casefold() for column in columns} - {series.id.casefold()}
    headers = (
        [name for name in read_numbers(file).names if name.casefold() in asked] if asked else []
    )
    if not headers:
        return (series,), findings
    roles = {**file.choices.columns, **dict.fromkeys(headers, "series")}
    named, noted = read_prices(file.with_choices(columns=roles))
    return (series, *(one for one in named if one.id in headers)), noted


def _read_table(path: Path, read: Sequence[str] = ()) -> "NumberTable":
    from engine.intake.files import open_files
    from engine.intake.load import read_numbers

    if path.is_dir():
        cause = msg("Returns and sector weights are read from one file, and this is a folder.")
        raise refusal("file-expected", cause, msg("Choose a file."), file=str(path))
    return read_numbers(open_files(path, "prices", read)[0])


def _samples_of_returns(
    table: "NumberTable", choice: SeriesChoice, weights: "NumberTable | None", file: str
) -> Samples:
    if table.dates is None and (choice.start or choice.end):
        cause = msg("The file has no dates, so a range of dates cannot be taken from it.")
        remedy = msg("Add a date column, or leave out the range.")
        raise refusal("series-undated", cause, remedy, file=file)
    inside = slice(None) if table.dates is None else _between(table.dates, choice.start, choice.end)
    dates = None if table.dates is None else table.dates[inside]
    names = list(table.names)

    def build(name: str) -> tuple[Sample, tuple[Finding, ...]]:
        returns = table.values[inside, names.index(name)]
        known = np.flatnonzero(~np.isnan(returns))
        if not len(known):
            raise _too_short(name, file)
        sample = Sample(returns[known], None if dates is None else dates[known], name=name)
        return sample, _on_returns(sample, int(known[-1] - known[0]) + 1 - len(known), file)

    return _chosen(names, build, choice, weights, file)


def _on_returns(sample: Sample, blanks: int, file: str) -> tuple[Finding, ...]:
    def warning(code: str, cause: Message, remedy: Message) -> Finding:
        return Finding(
            code=code,
            severity="warning",
            message=cause,
            remedy=remedy,
            file=file,
            instrument=sample.name,
        )

    findings = []
    if blanks:
        cause = msg(
            "Blank returns of {name} are left out: {count:,}.", name=sample.name, count=blanks
        )
        findings.append(warning("returns-blank", cause, msg("Fill them in if it traded then.")))
    if sample.returns.min() > 0:
        cause = msg("{name} is never negative, which is unusual for returns.", name=sample.name)
        findings.append(
            warning("returns-positive", cause, msg("If these are prices, read them as prices."))
        )
    elif 0 < sample.returns.std() < _SMALLEST_PERCENT_SD:
        cause = msg("The returns of {name} are very small for percentages.", name=sample.name)
        findings.append(
            warning("returns-small", cause, msg("If 0.01 means 1%, multiply them by 100."))
        )
    return tuple(findings)


def _between(dates: Dates, start: dt.date | None, end: dt.date | None) -> np.ndarray:
    first, last = np.datetime64(start or dt.date.min), np.datetime64(end or dt.date.max)
    return (dates >= first) & (dates <= last)


def _filled(dates: Dates, levels: Floats, days: Dates, fill: Fill) -> tuple[Dates, Floats]:
    if fill == "interpolate":
        return days, np.interp(np.arange(len(days)), np.searchsorted(days, dates), levels)
    listed = days[(days >= dates[0]) & (days <= dates[-1])]
    return listed, _carried(dates, levels, listed)


def _carried(dates: Dates, values: Floats, days: Dates) -> Floats:
    return values[np.maximum(np.searchsorted(dates, days, side="right") - 1, 0)]


def _too_short(name: str, file: str | None) -> InputError:
    cause = msg("{name} has too few values to give a return.", name=name)
    remedy = msg("Widen the range of dates, or supply a longer history.")
    return refusal("series-too-short", cause, remedy, file=file, instrument=name)


def _on_kind(series: PriceSeries, dates: Dates, levels: Floats) -> tuple[Finding, ...]:
    """Says what the returns of an income or a yield are, and refuses what has no logarithm."""
    place = {"file": series.file, "instrument": series.id}
    if series.kind != "yield" and np.any(levels <= 0):
        date = dates[np.argmax(levels <= 0)].item()
        cause = msg(
            "{name} is zero or less on {date}, and such a value has no logarithm.",
            name=series.id,
            date=date,
        )
        remedy = msg("Correct the value, or choose a range of dates without it.")
        raise refusal("series-not-positive", cause, remedy, date=date, **place)
    if series.kind == "income":
        label = msg(
            "{name} is modelled as the log change of its daily income per 10,000 units. "
            "The figures are the risk of the income, not of the capital.",
            name=series.id,
        )
        return (Finding(code="income-risk", severity="warning", message=label, **place),)
    if series.kind == "yield":
        label = msg(
            "{name} is a yield, and is modelled as its daily change in percentage points. "
            "A loss here means a fall in the yield.",
            name=series.id,
        )
        return (Finding(code="yield-changes", severity="warning", message=label, **place),)
    return ()


def _on_gaps(series: PriceSeries, count: int, fill: Fill) -> tuple[Finding, ...]:
    if not count:
        return ()
    if fill == "interpolate":
        cause = msg(
            "Missing prices of {name} are interpolated, which looks ahead: {count:,}.",
            name=series.id,
            count=count,
        )
    else:
        cause = msg(
            "Missing prices of {name} are carried forward: {count:,}.", name=series.id, count=count
        )
    place = {"file": series.file, "instrument": series.id}
    return (Finding(code="series-filled", severity="info", message=cause, **place),)
