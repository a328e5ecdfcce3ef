"""Made-up files for the readers, and clicks for the Data page."""

import datetime as dt
import io

import numpy as np

from engine.intake.choices import Choices
from engine.intake.files import InputFile
from engine.intake.load import read_holdings, read_inputs, read_prices


def text_file(text, role="prices", name="made-up.csv", encoding="utf-8", **choices):
    data = text if isinstance(text, bytes) else text.encode(encoding)
    return InputFile(role, name, data, Choices(**choices))


def workbook(**sheets):
    """The bytes of an xlsx file with these rows in each sheet."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def holdings_of(text, **more):
    return read_holdings(text_file(text, "holdings", **more))


def prices_of(text, **more):
    """The series by id, and the findings."""
    series, findings = read_prices(text_file(text, "prices", **more))
    return {one.id: one for one in series}, findings


def codes(findings, severity=None):
    return [finding.code for finding in findings if severity in (None, finding.severity)]


def weekdays(count, last=dt.date(2019, 12, 31)):
    return np.busday_offset(last, np.arange(1 - count, 1))


def walk(count, seed=0, start=20.0, sd=0.01):
    steps = np.random.default_rng(seed).normal(0, sd, count)
    return np.round(start * np.exp(np.cumsum(steps)), 4)


def wide_csv(days, **columns):
    """NaN is a blank; a text stands as it is."""
    rows = zip(days, *columns.values(), strict=True)
    lines = (",".join("" if cell != cell else str(cell) for cell in row) for row in rows)
    return "\n".join([",".join(["date", *columns]), *lines]) + "\n"


def inputs_of(holdings, prices, rates=None):
    files = [text_file(holdings, "holdings", "holdings.csv"), text_file(prices, name="history.csv")]
    return read_inputs(files + ([text_file(rates, "rates", "fx.csv")] if rates else []))


def open_dialog(qtbot, widget, kind):
    """The one visible dialog of this class, once the background work is done."""
    from tests.support.window import settle

    settle(qtbot, widget)
    (dialog,) = [each for each in widget.window().findChildren(kind) if each.isVisible()]
    return dialog


def confirm_import(qtbot, widget):
    """Press Import in the dialog that choosing or dropping files has opened."""
    from desktop.pages.data.import_dialog import ImportDialog
    from engine.i18n import _
    from tests.support.window import click, settle

    click(qtbot, open_dialog(qtbot, widget, ImportDialog), _("Import"))
    settle(qtbot, widget)
