"""The report as a workbook: a sheet for each section, and one for each long table."""

import io
import re
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.drawing.image import Image
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from engine.i18n import _, msg, speaking
from engine.progress import SILENT, Progress
from engine.result import RunResult
from reports.content.blocks import Block, Chart, Heading, Notice, Paragraph, Section, Table, Tiles
from reports.content.report import Report, report_of
from reports.excel.cells import storable
from reports.excel.charts import CHART_ROWS, ChartData, native_chart
from reports.excel.check_sheet import add_check_sheet
from reports.excel.sheet import Sheet, column_widths
from reports.palette import LIGHT

#: A table with more rows than this gets a sheet of its own, with its header frozen.
_LONG = 24
_TILE_WIDTHS = (34, 22, 14)
_LOGO_HEIGHT = 56
_LONGEST_NAME = 31


def write_workbook(result: RunResult, draft: bool, progress: Progress = SILENT) -> bytes:
    """In the report's own language, with every row of every table."""
    with speaking(result.settings.report.language):
        report, writer = report_of(result, draft), _Writer()
        for index, section in enumerate(report.sections):
            progress.step(0.6 * index / len(report.sections), msg("Writing the workbook"))
            writer.add(section, None if index else report)
        add_check_sheet(writer.book, result)
        properties = writer.book.properties
        properties.title, properties.identifier = storable(report.running_title), result.run_id
        progress.step(0.6)
        return writer.finish()


def write_sections(sections: Sequence[Section]) -> bytes:
    """Any content as a workbook, such as a table that a page exports."""
    writer = _Writer()
    for section in sections:
        writer.add(section)
    return writer.finish()


class _Writer:
    def __init__(self) -> None:
        self.book = Workbook()
        self.book.remove(self.book.active)
        self.book.properties.creator = "Tailmark"
        self._data: ChartData | None = None

    def add(self, section: Section, cover: Report | None = None) -> None:
        """`cover` puts the report's own heading above the section."""
        blocks = section.blocks
        tables = [block for block in blocks if isinstance(block, Table)]
        if len(tables) == len(blocks) == 1 and cover is None:
            self._table_sheet(tables[0], section.title)
            return
        has_tiles = any(isinstance(block, Tiles) for block in blocks)
        short = [table for table in tables if len(table.rows) <= _LONG]
        widths = column_widths(short, _TILE_WIDTHS if has_tiles else ())
        sheet = Sheet(self._new_sheet(section.title), widths)
        if cover is None:
            sheet.title(section.title)
        else:
            _masthead(sheet, cover, len(widths))
        sheet.freeze()
        for block, before in zip(blocks, (None, *blocks), strict=False):
            if not (isinstance(block, Notice) and isinstance(before, Notice)):
                sheet.skip(0 if isinstance(before, Heading) else 1)
            self._write(sheet, block)

    def finish(self) -> bytes:
        if self._data is not None:
            self.book.move_sheet(self._data.sheet, len(self.book.sheetnames))
        stream = io.BytesIO()
        self.book.save(stream)
        return stream.getvalue()

    def _write(self, sheet: Sheet, block: Block) -> None:
        if isinstance(block, Heading):
            sheet.title(block.text, 13)
        elif isinstance(block, Paragraph):
            sheet.text(block.text)
        elif isinstance(block, Notice):
            sheet.notice(block.level, block.text)
        elif isinstance(block, Tiles):
            sheet.tiles(block)
        elif isinstance(block, Chart):
            self._data = self._data or ChartData(self._new_sheet(_("Chart data")))
            sheet.sheet.add_chart(native_chart(block, self._data), f"A{sheet.row}")
            sheet.skip(CHART_ROWS)
            sheet.text(block.note, LIGHT.muted)
        elif len(block.rows) > _LONG:
            name = self._table_sheet(block, block.title)
            sheet.title(block.title, 11, LIGHT.ink)
            where = _(
                "All {count:,} rows are on the sheet “{name}”.", count=len(block.rows), name=name
            )
            sheet.link(where, name)
        else:
            if block.title:
                sheet.title(block.title, 11, LIGHT.ink)
            sheet.header(block.columns)
            _body(sheet, block)

    def _table_sheet(self, table: Table, name: str) -> str:
        sheet = Sheet(self._new_sheet(name), column_widths([table]))
        sheet.title(table.title or name, 13)
        header = sheet.row
        sheet.header(table.columns)
        sheet.freeze(columns=1)
        last = get_column_letter(len(table.columns))
        sheet.sheet.auto_filter.ref = f"A{header}:{last}{header + len(table.rows)}"
        sheet.sheet.print_title_rows = f"{header}:{header}"
        _body(sheet, table)
        return str(sheet.sheet.title)

    def _new_sheet(self, title: str) -> Worksheet:
        plain = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title).split()) or _("Table")
        taken = {name.casefold() for name in self.book.sheetnames} | {"history"}
        endings = ("", *(f" ({number})" for number in range(2, len(taken) + 2)))
        names = (_cut(plain, _LONGEST_NAME - len(ending)) + ending for ending in endings)
        return self.book.create_sheet(next(n for n in names if n.casefold() not in taken))


def _cut(name: str, length: int) -> str:
    return name if len(name) <= length else name[: length - 1].rstrip() + "…"


def _body(sheet: Sheet, table: Table) -> None:
    for row in table.rows:
        sheet.cells(row, table.columns)
    if table.total:
        sheet.cells(table.total, table.columns, total=True)
    sheet.text(table.note, LIGHT.muted)


def _masthead(sheet: Sheet, report: Report, columns: int) -> None:
    sheet.title(report.title, 18)
    sheet.title("  ·  ".join(filter(None, (report.entity, report.subtitle))), 11, LIGHT.ink)
    sheet.text(report.identity, LIGHT.muted)
    if report.logo is not None:
        logo = Image(io.BytesIO(report.logo))
        scale = min(_LOGO_HEIGHT / logo.height, 3 * _LOGO_HEIGHT / logo.width)
        logo.width, logo.height = logo.width * scale, logo.height * scale
        sheet.sheet.add_image(logo, f"{get_column_letter(columns - 1)}1")
