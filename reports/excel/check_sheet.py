"""The Check sheet: a few of the report's figures again, as formulas that a reviewer can follow."""

from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.utils import get_column_letter, quote_sheetname

from engine.backtest.results import Backtest
from engine.i18n import _, msg
from engine.models.registry import model_title
from engine.result import RunResult
from engine.risk import RiskFigure
from reports.content.blocks import Cell, Column, Kind, Missing, Status
from reports.content.formats import cell_text, level_text
from reports.excel.cells import aligned, font, number_format, put, put_text
from reports.excel.sheet import Sheet, fit_to_paper
from reports.palette import LIGHT

_WIDTHS = (40, 13, 11, 22, 22, 16)
_USUAL_WINDOW = 250
#: The share by which money may differ, and the amount by which a statistic may: near a statistic
#: of 0, the p-value moves with the square root of its rounding error.
_MONEY_AGREEMENT, _AGREEMENT = "0.000000001", "0.000001"


def add_check_sheet(workbook: Workbook, result: RunResult) -> None:
    """Add the sheet, and another with the days that its formulas read. In the current language."""
    checks = _Checks(workbook)
    checks.heading(_("Historical simulation"))
    _historical(checks, result)
    official = result.settings.official_model
    backtests = [b for b in result.backtests if b.model == official and b.observations]
    if backtests:
        checks.heading(_("Backtest of {model}", model=model_title(official)))
    for backtest in backtests:
        _backtest(checks, backtest)
    for reported in (each for each in result.reported if each.backtest.observations):
        checks.heading(
            _("Reported VaR against actual P&L")
            if reported.basis == "actual"
            else _("Reported VaR against hypothetical P&L")
        )
        _backtest(checks, reported.backtest)


class _Checks:
    """Rows of: figure, confidence (B), days (C), the report's value (D), formula (E), verdict."""

    def __init__(self, workbook: Workbook) -> None:
        self._sheet = sheet = Sheet(workbook.create_sheet(_("Check")), _WIDTHS)
        self._data = workbook.create_sheet(_("Check data"))
        fit_to_paper(self._data)
        self._data.freeze_panes = "A2"
        self._columns = 0
        sheet.title(_("Check"))
        sheet.text(
            _(
                "Every other sheet holds plain values. Here, the spreadsheet works some of them "
                "out again from the days on the sheet “{name}”. Select a cell to read its formula.",
                name=self._data.title,
            )
        )
        sheet.text(
            _(
                "If the last two columns are empty, leave Protected View. Do not save the "
                "workbook: saving removes its signatures."
            ),
            LIGHT.muted,
        )

    @property
    def row(self) -> int:
        return self._sheet.row

    def heading(self, text: str) -> None:
        self._sheet.skip()
        self._sheet.title(text, 12)
        self._sheet.header(self._titles("money"))

    def days(self, title: str, cells: Sequence[Cell], kind: Kind) -> str:
        """Put a column on the data sheet, and return its range."""
        self._columns += 1
        letter, head = get_column_letter(self._columns), self._data.cell(1, self._columns)
        self._data.column_dimensions[letter].width = 18
        put_text(head, title)
        head.font, head.alignment = font(bold=True), aligned("right")
        for row, cell in enumerate(cells, 2):
            put(self._data.cell(row, self._columns), cell, kind)
        return f"{quote_sheetname(self._data.title)}!${letter}$2:${letter}${len(cells) + 1}"

    def add(self, cells: tuple[str, float, int, Cell], kind: Kind, formula: str) -> None:
        row, sheet = self.row, self._sheet.sheet
        self._sheet.cells((*cells, None, None), self._titles(kind))
        worked = sheet.cell(row, 5, f"={formula}")
        worked.number_format = sheet.cell(row, 4).number_format = number_format(kind, _digits(kind))
        if not isinstance(cells[3], Missing):
            same, other = (
                cell_text(Status("good", _("Agrees"))),
                cell_text(Status("bad", _("Differs"))),
            )
            room = f"{_MONEY_AGREEMENT}*MAX(1,ABS(D{row}))" if kind == "money" else _AGREEMENT
            close = f"ABS(E{row}-D{row})<={room}"
            sheet.cell(row, 6, f'=IF({close},"{same}","{other}")')

    @staticmethod
    def _titles(kind: Kind) -> list[Column]:
        return [
            Column(_("What is checked")),
            Column(_("Confidence"), "percent"),
            Column(_("Days"), "integer"),
            Column(_("In the report"), kind),
            Column(_("By formula"), kind),
            Column(_("Result")),
        ]


def _digits(kind: Kind) -> int | None:
    return 6 if kind == "number" else None


def _historical(checks: _Checks, result: RunResult) -> None:
    figures = [figure for figure in result.risk if figure.model == "historical"] or _unrun(result)
    count = figures[0].observations or result.settings.window or _USUAL_WINDOW
    checks.days(_("Date"), result.scenarios.dates[-count:], "date")
    pnl = checks.days(_("Scenario P&L"), result.scenarios.pnl[-count:], "money")
    for figure in figures:
        level, row = (figure.confidence, figure.horizon), checks.row
        var = Missing(str(figure.reason)) if figure.var is None else figure.var
        checks.add((_("VaR"), *level, var), "money", f"-PERCENTILE({pnl},1-B{row})*SQRT(C{row})")
        if figure.es is not None:
            # The mean of the worst n·p days, the last of them counted by its fraction.
            tail = f"ROUND(COUNT({pnl})*(1-B{row + 1}),9)"
            edge = f"SMALL({pnl},ROUNDUP({tail},0))"
            mean = f"{edge}+SUMPRODUCT(({pnl}<{edge})*({pnl}-{edge}))/{tail}"
            checks.add((_("ES"), *level, figure.es), "money", f"-({mean})*SQRT(C{row + 1})")


def _unrun(result: RunResult) -> list[RiskFigure]:
    reason = msg("This model was not chosen.")
    return [
        RiskFigure(
            model="historical", confidence=level, horizon=1, var=None, es=None, reason=reason
        )
        for level in result.settings.confidences
    ]


def _backtest(checks: _Checks, backtest: Backtest) -> None:
    days, level, row = backtest.days, (backtest.confidence, backtest.observations), checks.row
    checks.days(_("Date"), [day.date for day in days], "date")
    pnl = checks.days(_("P&L"), [day.pnl for day in days], "money")
    title = _("VaR at {level}", level=level_text(backtest.confidence))
    var = checks.days(title, [day.var for day in days], "money")
    beyond = f"-{pnl}>{var}"
    if any(day.pnl is None or day.var is None for day in days):
        beyond = f'({pnl}="")+({var}="")+({beyond})>0'
    checks.add(
        (_("Exceptions"), *level, backtest.exceptions), "integer", f"SUMPRODUCT(--({beyond}))"
    )
    kupiec = backtest.tests.get("kupiec")
    if kupiec is None or kupiec.statistic is None:
        return
    x, n, c = f"E{row}", f"C{row + 1}", f"B{row + 1}"
    terms = f"IF({x}=0,0,{x}*LN({x}/({n}*(1-{c}))))+IF({x}={n},0,({n}-{x})*LN(({n}-{x})/({n}*{c})))"
    checks.add((_("Kupiec's statistic"), *level, kupiec.statistic), "number", f"MAX(0,2*({terms}))")
    tail = f"CHIDIST(E{row + 1},1)"
    checks.add((_("Kupiec's p-value"), *level, kupiec.chi2_p_value), "number", tail)
