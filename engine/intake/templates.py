"""Blank workbooks for a user who has no export to start from."""

import io
from collections.abc import Sequence
from typing import Literal

from engine.i18n import Message, _, current_language, msg

Template = Literal["holdings", "prices", "rates", "reported"]

#: A column's header in English and in Chinese, which must be names that are read back; its
#: format in Excel; and what to write in it.
_Column = tuple[str, str, str, Message]
_TEXT, _NUMBER, _DATE = "@", "General", "yyyy-mm-dd"
_DAY: _Column = ("Date", "日期", _DATE, msg("One row for each trading day."))
_COLUMNS: dict[Template, Sequence[_Column]] = {
    "holdings": (
        ("Code", "证券代码", _TEXT, msg("As in the prices, such as 600036.SH.")),
        ("Name", "证券名称", _TEXT, msg("Optional.")),
        ("Quantity", "数量", _NUMBER, msg("Negative for a short position.")),
        (
            "Market value",
            "市值",
            _NUMBER,
            msg("In the row's currency. Optional beside a quantity."),
        ),
        ("Currency", "币种", _TEXT, msg("A three-letter code, such as CNY.")),
        ("Sector", "行业", _TEXT, msg("Optional. Any column of words can be grouped by.")),
        (
            "Kind",
            "种类",
            _TEXT,
            msg("Blank for a share or a fund. Else cash, future, bond, option or money fund."),
        ),
        (
            "Multiplier",
            "合约乘数",
            _NUMBER,
            msg("For a future or an option: the units in one contract."),
        ),
        (
            "Underlying",
            "标的代码",
            _TEXT,
            msg("The series that moves a derivative, or the yield series of a bond."),
        ),
        ("Delta", "Delta", _NUMBER, msg("For an option: between −1 and 1.")),
        (
            "Modified duration",
            "修正久期",
            _NUMBER,
            msg("For a bond that follows a yield series: in years."),
        ),
    ),
    "prices": (
        _DAY,
        ("Code", "证券代码", _TEXT, msg("As in the holdings. Rows may come in any order.")),
        ("Close", "收盘价", _NUMBER, msg("The traded price, unadjusted.")),
        ("Adjusted close", "复权收盘价", _NUMBER, msg("Optional. Returns are taken from it.")),
    ),
    "rates": (
        _DAY,
        *(
            (
                pair,
                pair,
                _NUMBER,
                msg("Units of the second currency for one of the first. Rename it as needed."),
            )
            for pair in ("USDCNY", "HKDCNY")
        ),
    ),
    "reported": (
        _DAY,
        (
            "VaR",
            "在险价值",
            _NUMBER,
            msg("The VaR that was forecast for this day, as a positive amount."),
        ),
        ("Actual P&L", "实际损益", _NUMBER, msg("Negative for a loss.")),
        (
            "Hypothetical P&L",
            "假设损益",
            _NUMBER,
            msg("Optional. The P&L with the positions held fixed."),
        ),
    ),
}


def template_titles() -> dict[Template, str]:
    return {
        "holdings": _("Holdings"),
        "prices": _("Prices"),
        "rates": _("Exchange rates"),
        "reported": _("Reported VaR"),
    }


def template(kind: Template) -> bytes:
    """An xlsx file in the current language. Codes are text, so Excel keeps their zeros."""
    from openpyxl import Workbook
    from openpyxl.comments import Comment
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.active
    sheet.title = template_titles()[kind]
    for index, (english, chinese, number_format, advice) in enumerate(_COLUMNS[kind], 1):
        cell = sheet.cell(1, index, chinese if current_language() == "zh" else english)
        cell.font = Font(bold=True)
        cell.comment = Comment(str(advice), "Tailmark", height=90, width=260)
        column = sheet.column_dimensions[cell.column_letter]
        column.width, column.number_format = 19, number_format
    sheet.freeze_panes = "A2"
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
