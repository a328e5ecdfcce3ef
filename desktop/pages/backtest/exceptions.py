"""The exceptions of one backtest, and the officer's explanation of each."""

import datetime as dt

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit, QTableView, QWidget

from desktop.session import Session
from desktop.widgets.basic import column, label, row
from desktop.widgets.table_view import TableView
from engine.backtest.results import Backtest
from engine.i18n import _
from reports.content.backtests_tables import exceptions_of, exceptions_table
from reports.content.blocks import Table

_PAUSE_MS = 600


class ExceptionsTab(QWidget):
    """An explanation belongs to its date, and is kept as soon as the typing pauses."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._backtest: Backtest | None = None
        self._date: dt.date | None = None
        self.table = TableView()
        self.table.view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.table.selected.connect(self._select)
        self.editor = QLineEdit(
            placeholderText=_("What happened on that day? The report prints it.")
        )
        self.editor.setAccessibleName(_("Explanation"))
        self.table.activated.connect(lambda _row: self.editor.setFocus())
        self._pause = QTimer(self, interval=_PAUSE_MS, singleShot=True)
        self._pause.timeout.connect(self._keep)
        self.editor.textEdited.connect(lambda _text: self._pause.start())
        self.editor.editingFinished.connect(self._keep)
        session.restored.connect(self._forget)
        self._prompt = label(wrap=False)
        self._none = label(_("There is no exception to explain."), "muted")
        self._list = QWidget()
        self._list.setLayout(column(self.table, row(self._prompt, self.editor)))
        layout = column(self._none, self._list, None)
        layout.setStretch(1, 1)
        layout.setContentsMargins(0, 10, 0, 0)
        self.setLayout(layout)

    def show_backtest(self, backtest: Backtest) -> None:
        self._keep()
        explanations = self._session.settings.report.explanations
        table = exceptions_table(backtest, explanations)
        if backtest is not self._backtest:
            self._backtest, self._date = backtest, None
            self.table.set_table(table)
            self._list.setVisible(bool(table.rows))
            self._none.setVisible(not table.rows)
            if table.rows:
                self.table.view.setCurrentIndex(self.table.model.index(0, 0))
        elif table != self.table.model.table:
            self._replace(table)
        self.editor.setEnabled(not self._session.read_only)

    def _replace(self, table: Table) -> None:
        """The same exceptions with other explanations: the order and the selection stay."""
        view, model = self.table.view, self.table.model
        header = view.horizontalHeader()
        order = header.sortIndicatorSection(), header.sortIndicatorOrder()
        self.table.set_table(table)
        view.sortByColumn(*order)
        for place in range(model.rowCount()):
            if model.cells(place)[0] == self._date:
                view.setCurrentIndex(model.index(place, 0))

    def _select(self, index: int) -> None:
        self._keep()
        date = exceptions_of(self._backtest)[index].date if self._backtest else None
        if date and date != self._date:
            self._date = date
            self._prompt.setText(_("Explanation for {date}", date=date.isoformat()))
            self.editor.setText(self._session.settings.report.explanations.get(date, ""))

    def _keep(self) -> None:
        self._pause.stop()
        if self._date is None or not self.editor.isModified():
            return
        self.editor.setModified(False)
        old = self._session.settings.report.explanations
        new = {**old, self._date: self.editor.text().strip()}
        self._session.update_report(explanations={d: new[d] for d in sorted(new) if new[d]})

    def _forget(self) -> None:
        """Words half typed for one workspace must not land in the next."""
        self._backtest, self._date = None, None
