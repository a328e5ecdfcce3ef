"""How a cell reads as text, the same in the window, the PDF and the terminal."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Real

from engine.i18n import _, current_language
from reports.content.blocks import Amount, Cell, Column, Kind, Level, Missing, Status, Table

#: A verdict never relies on colour alone.
SYMBOLS: dict[Level, str] = {"good": "✓", "warning": "▲", "bad": "✕", "neutral": "•"}
NUMERIC: frozenset[Kind] = frozenset({"money", "percent", "number", "general", "integer"})

_DIGITS: dict[Kind, int] = {"money": 2, "percent": 2, "number": 2, "general": 4, "integer": 0}
_CENTS_MATTER_BELOW = 10_000


def digits_of(kind: Kind, digits: int | None) -> int:
    return _DIGITS.get(kind, 2) if digits is None else digits


def cell_text(cell: Cell, kind: Kind = "text", digits: int | None = None) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Status):
        return f"{SYMBOLS[cell.level]} {cell.label}"
    if isinstance(cell, Missing):
        return _("No figure: {reason}", reason=cell.reason)
    if isinstance(cell, Amount):
        if cell.currency:
            return money(cell.value, cell.currency)
        places = _money_digits([cell.value]) if cell.kind == "money" else None
        return cell_text(cell.value, cell.kind, places if cell.digits is None else cell.digits)
    if isinstance(cell, dt.date):
        return cell.isoformat()
    return _number(cell, kind, digits_of(kind, digits))


def _number(value: float, kind: Kind, digits: int) -> str:
    if kind == "percent":
        return f"{value:z,.{digits}%}"
    if kind == "text":
        return f"{value:g}" if isinstance(value, float) else str(value)
    if kind == "general":
        return f"{value:z,.0f}" if abs(value) >= 10**digits else f"{value:z.{digits}g}"
    return f"{value:z,.{digits}f}"


def money(value: float, currency: str) -> str:
    """An amount for a sentence or a headline; in Chinese, in 万 or 亿."""
    plain = f"{value:z,.{_money_digits([value])}f}"
    if current_language() != "zh":
        return f"{currency} {plain}".lstrip()
    from babel.numbers import get_currency_name

    unit = "元" if currency == "CNY" else get_currency_name(currency, locale="zh_CN")
    for size, name in ((1e8, "亿"), (1e4, "万")):
        if abs(value) >= size:
            return f"{value / size:,.2f} {name}{unit}"
    return f"{plain} {unit}".rstrip()


def tick_text(value: float, kind: Kind) -> str:
    """A short label for a chart's axis."""
    if kind == "percent":
        return f"{round(value * 100, 8):zg}%"
    if kind == "money":
        chinese = current_language() == "zh"
        steps = ((1e8, "亿"), (1e4, "万")) if chinese else ((1e9, "bn"), (1e6, "m"), (1e3, "k"))
        for size, name in steps:
            if abs(value) >= size:
                return f"{value / size:,g}{name}"
    return f"{round(value, 10):z,g}"


def level_text(confidence: float) -> str:
    """A confidence as people say it: 99%, 97.5%."""
    return f"{round(confidence * 100, 8):g}%"


def in_currency(title: str, currency: str) -> str:
    """The title of some amounts. There is no currency where no file names one."""
    return _("{title}, in {currency}", title=title, currency=currency) if currency else title


def days_text(days: int) -> str:
    return _("1 day") if days == 1 else _("{days:,} days", days=days)


def settled_columns(table: Table) -> list[Column]:
    """The columns, with one number of decimals chosen for each column of money."""
    return [
        replace(column, digits=_money_digits(row[index] for row in table.rows))
        if column.kind == "money" and column.digits is None
        else column
        for index, column in enumerate(table.columns)
    ]


def _money_digits(cells: Iterable[Cell]) -> int:
    large = any(isinstance(c, Real) and abs(float(c)) >= _CENTS_MATTER_BELOW for c in cells)
    return 0 if large else 2


class Footnotes:
    """Numbers the reasons for missing figures, where a cell is too narrow to hold one."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def row_texts(self, row: Sequence[Cell], columns: Sequence[Column]) -> list[str]:
        return [self.text(cell, column) for cell, column in zip(row, columns, strict=True)]

    def text(self, cell: Cell, column: Column) -> str:
        if not isinstance(cell, Missing):
            return cell_text(cell, column.kind, column.digits)
        number = self._numbers.setdefault(cell.reason, len(self._numbers) + 1)
        return _("none [{number}]", number=number)

    def lines(self) -> list[str]:
        return [f"[{number}] {reason}" for reason, number in self._numbers.items()]
