"""The league table, from which the officer may choose another official model."""

from PySide6.QtWidgets import QTableView, QWidget

from desktop.session import Session
from desktop.widgets.basic import button, column, label, notice, row, set_notice
from desktop.widgets.table_view import TableView
from engine.backtest.results import League
from engine.i18n import _
from engine.models.registry import model_title
from reports.content.backtests import advice
from reports.content.backtests_tables import league_table


class LeagueTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._league: League | None = None
        self.table = TableView()
        self.table.view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.table.view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.table.selected.connect(lambda _row: self._offer())
        self._advice = notice()
        self._promote = button(_("Make the selected model official"), self._make_official)
        self._pending = label(role="muted", wrap=False)
        self._ranking = QWidget()
        self._ranking.setLayout(column(self.table, row(self._promote, self._pending, None)))
        layout = column(self._advice, self._ranking, None)
        layout.setStretch(1, 1)
        layout.setContentsMargins(0, 10, 0, 0)
        self.setLayout(layout)

    def show_league(self, confidence: float) -> None:
        result = self._session.result
        leagues = result.leagues if result else ()
        league = next((one for one in leagues if one.confidence == confidence), None)
        self._ranking.setVisible(league is not None)
        if result is None or league is None:
            text = _("A league needs two or more models. Choose them on the Risk page.")
            set_notice(self._advice, "neutral", text)
        elif league is not self._league:
            set_notice(self._advice, "neutral", advice(league).text)
            official = result.settings.official_model
            self.table.set_table(league_table(league, result.backtests, official))
        self._league = league
        self._offer()

    def _selected(self) -> str | None:
        index = self.table.current_row()
        if self._league is None or index is None:
            return None
        return self._league.standings[index].model

    def _offer(self) -> None:
        session, official = self._session, self._session.settings.official_model
        self._promote.setEnabled(self._selected() not in (None, official) and not session.read_only)
        changed = session.result is not None and session.result.settings.official_model != official
        text = _("{model} is now official. Press Calculate.", model=model_title(official))
        self._pending.setText(text if changed else "")

    def _make_official(self) -> None:
        if (model := self._selected()) is not None:
            self._session.update_settings(models=(model, *self._session.settings.models))
