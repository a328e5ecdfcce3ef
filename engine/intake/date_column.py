"""A table's column of dates."""

import datetime as dt
from collections.abc import Callable

import numpy as np

from engine.findings import InputError
from engine.i18n import msg
from engine.intake.choices import DateOrder
from engine.intake.dates import Readings, possible_orders, serial_readings
from engine.intake.grid import unwrapped
from engine.intake.table import Table
from engine.intake.vocabulary import is_missing
from engine.values import Dates

Parser = Callable[[str], Readings]


def read_dates(table: Table, column: int, parse: Parser = serial_readings) -> Dates:
    """NaT for a blank. Refuses a cell that is no date, and an order that stays in doubt."""
    codes, cells = table.coded(column)
    cells = [unwrapped(cell) for cell in cells]
    readings = [parse(cell) for cell in cells]

    def place(index: int) -> dict[str, object]:
        return table.place(int(np.argmax(codes == index)), column)

    for index, cell in enumerate(cells):
        if not readings[index] and not is_missing(cell):
            raise not_a_date(table, cell, place(index))
    orders = possible_orders(cells, readings)
    if not orders:
        raise _mixed(table, cells, readings, place)
    order = table.reading.choices.date_order
    if order is None or order not in orders:
        order = orders[0]
        if len(orders) > 1:
            index = next(i for i, each in enumerate(readings) if each and _differ(each, orders))
            raise ambiguous(table, cells[index], readings[index], orders, place(index))
    days = [each.get(order) for each in readings]
    days = _unswapped(table, column, cells, days)
    return np.array(days, dtype="datetime64[D]")[codes]


def _differ(readings: Readings, orders: list[DateOrder]) -> bool:
    return len({readings[order] for order in orders}) > 1


def not_a_date(table: Table, cell: str, place: dict[str, object]) -> InputError:
    cause = msg("“{text}” is not a date.", text=cell[:60])
    remedy = msg("Correct the cell. A date such as 2019-12-31 is always understood.")
    return table.reading.refusal("not-a-date", cause, remedy, **place)


def ambiguous(
    table: Table, cell: str, readings: Readings, orders: list[DateOrder], place: dict[str, object]
) -> InputError:
    days = " / ".join(dict.fromkeys(str(readings[order]) for order in orders))
    return table.reading.refusal(
        "date-ambiguous",
        msg(
            "“{text}” may be any of {days}, and nothing in the file tells which.",
            text=cell,
            days=days,
        ),
        table.reading.settle(*(f"date-order={order}" for order in orders)),
        **place,
    )


def _mixed(
    table: Table,
    cells: list[str],
    readings: list[Readings],
    place: Callable[[int], dict[str, object]],
) -> InputError:
    left, witness, index = {"dmy", "mdy", "ymd"}, 0, 0
    for index, each in enumerate(readings):
        if each and not left & set(each):
            break
        if each and left - set(each):
            left, witness = left & set(each), index
    cause = msg(
        "The dates put day and month in different orders: “{first}” and “{second}”.",
        first=cells[witness],
        second=cells[index],
    )
    remedy = msg("Write all of the dates in one way, such as 2019-12-31.")
    return table.reading.refusal("date-mixed", cause, remedy, **place(index))


def _unswapped(
    table: Table, column: int, cells: list[str], days: list[dt.date | None]
) -> list[dt.date | None]:
    """Undoes what Excel does to foreign dates: it swaps day and month where it can, and leaves
    the others as text. Only where that alone puts the column in order.
    """
    converted = [cell[4:5] == "-" for cell in cells]
    known = [(day, native) for day, native in zip(days, converted, strict=True) if day]
    split = all((day.day <= 12) == native for day, native in known)
    if not split or len({native for _day, native in known}) < 2 or _in_order(days):
        return days
    swapped = [
        day.replace(month=day.day, day=day.month) if day and native else day
        for day, native in zip(days, converted, strict=True)
    ]
    if not _in_order(swapped):
        return days
    cause = msg(
        "Excel has swapped day and month in the dates up to the 12th, and left the others as "
        "text. They were swapped back, which puts the column in order."
    )
    remedy = msg("Load the original export, not a copy saved from Excel.")
    table.reading.note("dates-swapped", "warning", cause, remedy, **table.place(None, column))
    return swapped


def _in_order(days: list[dt.date | None]) -> bool:
    known = [day for day in days if day]
    return sorted(known) in (known, known[::-1])
