"""The look that the questionnaires and the template share."""

import io
from collections.abc import Iterable

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from reports.palette import LIGHT

RULED = Border(bottom=Side("thin", color=LIGHT.rule[1:]))
TO_FILL = PatternFill("solid", fgColor=LIGHT.tints["warning"][1:])


def put(sheet: Worksheet, row: int, column: int, value: str | float | None) -> Cell:
    """Write a cell. Text stays text, even if it starts as a formula would."""
    cell = sheet.cell(row, column)
    if isinstance(value, str):
        cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
        cell.data_type = "s"
    else:
        cell.value = value
    return cell


def put_header(sheet: Worksheet, row: int, column: int, titles: Iterable[tuple[str, int]]) -> None:
    """Titles with their columns' widths, from `column` on."""
    for place, (title, width) in enumerate(titles, column):
        cell = put(sheet, row, place, title)
        cell.font = Font("Calibri", 11, bold=True, color=LIGHT.paper[1:])
        cell.fill = PatternFill("solid", fgColor=LIGHT.accent[1:])
        cell.alignment = Alignment(horizontal="center", vertical="center", wrap_text=True)
        sheet.column_dimensions[cell.column_letter].width = width
    sheet.row_dimensions[row].height = 34


def validate(sheet: Worksheet, cells: str, rule: DataValidation, advice: str) -> None:
    rule.allow_blank, rule.showErrorMessage, rule.error = True, True, advice
    rule.add(cells)
    sheet.add_data_validation(rule)


def saved(workbook: Workbook) -> bytes:
    workbook.properties.creator = "Tailmark"
    stream = io.BytesIO()
    workbook.save(stream)
    return stream.getvalue()
