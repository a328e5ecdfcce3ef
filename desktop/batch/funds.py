"""The list of funds: a sheet with a row for each."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from desktop.cli.job import Job, read_previous
from desktop.cli.settings_file import load_settings, with_flags
from engine.files import read_bytes
from engine.findings import Finding, InputError, refusal
from engine.i18n import Message, msg
from engine.inputs import Role
from engine.intake.files import InputFile, open_files
from engine.intake.load import read_cells
from engine.settings import Settings
from engine.strategy.assessment import load_assessment

SUMMARY_NAME = "summary.xlsx"

#: Each column, and the other headers that it is known by.
COLUMNS = {
    "fund": ("name", "portfolio", "基金", "组合", "产品", "名称"),
    "holdings": ("持仓",),
    "prices": ("价格", "行情"),
    "fx": ("rates", "汇率"),
    "reported": ("已报告",),
    "macro": ("宏观",),
    "settings": ("设置",),
    "assessment": ("战略评估",),
    "previous": ("上期报告",),
    "as-of": ("date", "估值日"),
    "base-currency": ("currency", "本位币"),
    "nav": ("资产净值",),
    "note": ("notes", "comment", "备注"),
}
_ROLES: dict[str, Role] = {
    "holdings": "holdings",
    "prices": "prices",
    "fx": "rates",
    "reported": "reported",
    "macro": "macro",
}
_SETTINGS = {"as-of": "as_of", "base-currency": "base_currency", "nav": "nav"}
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST_FOLDER = 80
_LARGEST = 16 * 2**20


@dataclass(frozen=True)
class Shared:
    """What the command line gives to every fund. `previous` is an earlier batch's folder."""

    paths: Mapping[str, Sequence[Path]]
    settings: Path | None
    flags: Mapping[str, tuple[str, object]]
    previous: Path | None = None
    read: Sequence[str] = ()


@dataclass(frozen=True)
class Fund:
    """A row of the list `source`. `cells` holds those that are filled, by column.

    `fault` is why the fund cannot be run at all.
    """

    source: Path
    row: int
    cells: Mapping[str, str]
    fault: Finding | None = None

    @property
    def name(self) -> str:
        return self.cells.get("fund", "")

    @property
    def folder_name(self) -> str:
        """The name, as far as Windows allows it for a folder."""
        name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", self.name)[:_LONGEST_FOLDER].strip(" .")
        is_taken = not name or _DEVICE.match(name) or name.casefold() == SUMMARY_NAME
        return f"_{name}" if is_taken else name

    def paths(self, column: str) -> list[Path]:
        """The files in a cell, which semicolons part, as seen from the list's own folder."""
        names = re.split("[;；\n]", self.cells.get(column, "").replace("\\", "/"))
        return [self.source.parent / name.strip(' "') for name in names if name.strip(' "')]

    def path(self, column: str) -> Path | None:
        paths = self.paths(column)
        if len(paths) > 1:
            cause = msg("This cell names several files, and takes only one.")
            raise InputError(self.finding(cause, msg("Name only one."), column))
        return paths[0] if paths else None

    def finding(self, cause: Message, remedy: Message, column: str | None = None) -> Finding:
        return Finding(
            code="batch-row",
            severity="error",
            message=cause,
            remedy=remedy,
            file=self.source.name,
            row=self.row,
            column=column,
        )


def read_funds(path: Path) -> list[Fund]:
    """Raises `InputError` if the list as a whole is unusable. A bad row only gets a `fault`."""
    rows = _rows_from_header(path)
    columns = _columns_of([row for _number, row in rows], path)
    funds: list[Fund] = []
    taken: dict[str, int] = {}
    for number, row in rows[1:]:
        fund = Fund(path, number, {name: row[at] for name, at in columns.items() if row[at]})
        first = taken.setdefault(
            unicodedata.normalize("NFC", fund.folder_name).casefold(), fund.row
        )
        funds.append(replace(fund, fault=_fault_of(fund, first)))
    if not funds:
        cause, remedy = msg("The list names no fund."), msg("Add a row for each fund.")
        raise refusal("batch-empty", cause, remedy, file=str(path))
    return funds


def job_of(fund: Fund, shared: Shared) -> tuple[Job, tuple[Finding, ...]]:
    """A cell outranks a flag. The findings say what the fund must do without."""
    if fund.fault is not None:
        raise InputError(fund.fault)
    paths = {column: fund.paths(column) or shared.paths.get(column, ()) for column in _ROLES}
    for column in ("holdings", "prices"):
        if not paths[column]:
            cause = msg("No file of {kind} is named for this fund.", kind=column)
            raise InputError(fund.finding(cause, msg("Fill in the cell."), column))
    files = (f for c, role in _ROLES.items() for f in open_files(paths[c], role, shared.read))
    assessment = fund.path("assessment")
    previous, findings = _previous_of(fund, shared)
    job = Job(
        tuple(files),
        _settings_of(fund, shared),
        load_assessment(assessment) if assessment else None,
        read_previous(previous) if previous else None,
    )
    return job, findings


def _rows_from_header(path: Path) -> list[tuple[int, list[str]]]:
    """Every row that is not blank, with its number, of the first sheet that has a header."""
    for sheet in read_cells(InputFile("holdings", path.name, read_bytes(path, _LARGEST))).values():
        rows = [(number, [cell.strip() for cell in row]) for number, row in enumerate(sheet, 1)]
        for number, row in rows:
            if {"fund", "holdings"} <= set(map(_column_named, row)):
                return [each for each in rows[number - 1 :] if any(each[1])]
    cause = msg("The list has no header with the columns “fund” and “holdings”.")
    raise refusal("batch-column", cause, msg("Add a header above the funds."), file=str(path))


def _column_named(header: str) -> str | None:
    name = re.sub(r"[\s_]+", "-", header.casefold())
    return next((column for column, others in COLUMNS.items() if name in (column, *others)), None)


def _columns_of(rows: Sequence[Sequence[str]], path: Path) -> dict[str, int]:
    """A column that is not understood is refused, since it may be a setting that is misspelt."""
    remedy = msg("The columns of a list are: {names}.", names=", ".join(COLUMNS))
    found: dict[str, int] = {}
    for at, header in enumerate(rows[0]):
        if not any(row[at] for row in rows):
            continue
        column = _column_named(header)
        if column is None or column in found:
            cause = msg("This column is not known, or it is there twice.")
            raise refusal(
                "batch-column", cause, remedy, file=str(path), column=header or str(at + 1)
            )
        found[column] = at
    return found


def _fault_of(fund: Fund, first_with_its_folder: int) -> Finding | None:
    if not fund.name:
        return fund.finding(msg("The fund has no name."), msg("Fill in the cell."), "fund")
    if first_with_its_folder != fund.row:
        cause = msg("The fund in row {row} would use the same folder.", row=first_with_its_folder)
        return fund.finding(cause, msg("Give each fund a name of its own."), "fund")
    return None


def _settings_of(fund: Fund, shared: Shared) -> Settings:
    own = fund.path("settings")
    settings = load_settings(own or shared.settings)
    if own is None or not settings.report.portfolio:
        settings = settings.replace(report=settings.report.replace(portfolio=fund.name))
    settings = with_flags(settings, shared.flags)
    for column, key in _SETTINGS.items():
        try:
            settings = with_flags(settings, {column: (key, _value(fund.cells.get(column), key))})
        except InputError as error:
            remedy = msg("Write a date as 2019-12-31, a currency as CNY and a NAV as 1250000.50.")
            raise InputError(fund.finding(error.findings[0].message, remedy, column)) from None
    return settings


def _value(text: str | None, key: str) -> str | None:
    """Only spellings that can mean one thing: 2019/12/31, 20191231, 1,250,000.50."""
    if text is None:
        return None
    if key == "nav":
        is_grouped = re.fullmatch(r"\d{1,3}((,\d{3}){2,}(\.\d*)?|,\d{3}\.\d*)", text)
        return text.replace(",", "") if is_grouped else text
    if key == "as_of":
        day = re.fullmatch(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?", text)
        day = day or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text)
        # In quotes, since a bare number would pass for seconds from 1970.
        return f"{day[1]}-{day[2]:0>2}-{day[3]:0>2}" if day else f"“{text}”"
    return text.upper()


def _previous_of(fund: Fund, shared: Shared) -> tuple[Path | None, tuple[Finding, ...]]:
    own = fund.path("previous")
    if own is not None or shared.previous is None:
        return own, ()
    folder = shared.previous / fund.folder_name
    if folder.is_dir():
        return folder, ()
    absent = Finding(
        code="no-previous-report",
        severity="warning",
        message=msg("The earlier batch has no report of this fund, so no change is shown."),
        remedy=msg("If the fund was renamed, name its last report in the column “previous”."),
    )
    return None, (absent,)
