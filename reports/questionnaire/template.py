"""A sheet in which to enter the firms' indicators, in the current language."""

from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from engine.i18n import _
from engine.strategy.assessment import Firm
from engine.strategy.hierarchy import Tree
from reports.questionnaire.sheet import put, put_header, saved, validate

_SPARE_ROWS = 200


def indicator_template(tree: Tree, firms: Sequence[Firm]) -> bytes:
    """A column for each indicator and a row for each firm, with the values that it has."""
    workbook, indicators = Workbook(), tree.indicators()
    sheet = workbook.worksheets[0]
    sheet.title = _("Indicators")
    titles = [(str(tree.name(factor.id)), 15) for factor in indicators]
    put_header(sheet, 1, 1, [(_("Code"), 14), (_("Name"), 26), *titles])
    for row, firm in enumerate(firms, 2):
        values = (firm.id, firm.name or None, *(firm.values.get(f.id) for f in indicators))
        for column, value in enumerate(values, 1):
            put(sheet, row, column, value)
    last_row = 1 + len(firms) + _SPARE_ROWS
    for row in range(2, last_row + 1):
        # Or Excel would strip the zeros from a code such as 000001.
        sheet.cell(row, 1).number_format = "@"
    if indicators:
        rule = DataValidation(
            type="decimal", operator="between", formula1="-1E+30", formula2="1E+30"
        )
        cells = f"C2:{get_column_letter(2 + len(indicators))}{last_row}"
        validate(sheet, cells, rule, _("Enter a number, or leave the cell blank."))
    sheet.freeze_panes = "C2"
    return saved(workbook)
