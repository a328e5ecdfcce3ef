"""The bar that always shows the portfolio, the date, the progress and Calculate."""

from PySide6.QtWidgets import QFrame, QProgressBar, QSizePolicy

from desktop.session import Session
from desktop.widgets.basic import button, column, label, notice, row, set_notice, tooltip
from engine.i18n import _
from reports.content.formats import in_currency

_TICKS = 1000


class Header(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setProperty("role", "bar")
        self._name, self._date = label(role="heading", wrap=False), label(role="muted", wrap=False)
        self._doing, self._stale = label(role="muted", wrap=False), notice()
        self._stale.setWordWrap(False)
        for text in (self._name, self._date):
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar = QProgressBar(maximum=_TICKS, textVisible=False)
        self._bar.setFixedSize(150, 8)
        self._bar.setAccessibleName(_("Progress"))
        self._cancel = button(_("Cancel"), session.tasks.cancel)
        self.calculate = button(_("Calculate"), session.calculate, primary=True)
        self.calculate.setToolTip(tooltip(_("Calculate the risk figures and the backtests (F5)")))
        names = column(self._name, self._date)
        names.setSpacing(0)
        layout = row(names, self._stale, self._doing, self._bar, self._cancel, self.calculate)
        layout.setStretch(0, 1)
        layout.setContentsMargins(18, 6, 18, 6)
        self.setLayout(layout)
        session.tasks.progressed.connect(self._show_progress)
        for signal in (session.inputs_changed, session.result_changed, session.tasks.busy_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _show_progress(self, done: float, text: str) -> None:
        self._bar.setValue(round(done * _TICKS))
        self._doing.setText(text)

    def _refresh(self) -> None:
        session, busy = self._session, self._session.tasks.busy
        self._name.setText(self._portfolio())
        self._date.setText(self._as_of())
        for widget in (self._doing, self._bar, self._cancel):
            widget.setVisible(busy)
        stale = _("The figures are out of date") if session.stale and not busy else ""
        set_notice(self._stale, "warning", stale)
        self.calculate.setEnabled(session.has_files and not session.read_only and not busy)

    def _portfolio(self) -> str:
        named = self._session.settings.report.portfolio
        holdings = (file.name for file in self._session.files if file.role == "holdings")
        unnamed = _("Portfolio") if self._session.result else _("No portfolio is loaded")
        return named or next(holdings, unnamed)

    def _as_of(self) -> str:
        session, inputs = self._session, self._session.inputs
        if session.result is not None and not session.stale:
            day = _("As of {date}", date=session.result.as_of.isoformat())
            return in_currency(day, session.result.base_currency)
        stated = session.settings.as_of or (inputs.holdings.as_of if inputs else None)
        if stated is not None:
            return _("As of {date}", date=stated.isoformat())
        return _("As of the last day in the prices") if inputs else _("Start on the Data page")
