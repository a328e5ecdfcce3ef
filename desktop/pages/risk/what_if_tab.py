"""Try trades, and see the leading figure after them. Nothing here changes the report."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from desktop.pages.risk.fields import MOST_MONEY, Choice, Number, Picker
from desktop.pages.risk.names import names_in
from desktop.session import Session
from desktop.widgets.basic import button, column, label, notice, row, set_notice
from desktop.widgets.blocks_view import BlocksView
from engine.findings import InputError
from engine.i18n import _
from engine.portfolio.what_if import Trade, WhatIf, subject_for, what_if
from engine.progress import Progress
from reports.content import what_if as content
from reports.content.blocks import Paragraph

if TYPE_CHECKING:
    from engine.portfolio.subject import Subject


class WhatIfTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._trades: list[Trade] = []
        self._subject: Subject | None = None
        self._figures: object = None
        self.instrument, self.side = Picker(), Choice({-1: _("Sell"), 1: _("Buy")})
        self.amount = Number(0, MOST_MONEY, 2)
        units = {"fraction": _("percent of the position"), "amount": _("of exposure, in money")}
        self.unit = Choice(units | {"quantity": _("shares or contracts")})
        self.amount.setValue(100)
        self._undo = button(_("Undo the last"), lambda: self._try(self._trades[:-1]))
        self._clear = button(_("Clear"), lambda: self._try([]))
        self._controls, self._problem, self.outcome = QWidget(), notice(), BlocksView()
        self._lay_out()

    def _lay_out(self) -> None:
        for field, name in (
            (self.instrument, _("Instrument")),
            (self.side, _("Buy or sell")),
            (self.amount, _("Size of the trade")),
            (self.unit, _("Unit")),
        ):
            field.setAccessibleName(name)
        self.amount.setFixedWidth(150)
        fields = (self.instrument, self.side, self.amount, self.unit)
        add = button(_("Try the trade"), self._add, primary=True)
        title = label(_("Instrument"), wrap=False)
        self._controls.setLayout(row(title, *fields, add, self._undo, self._clear, None))
        layout = column(self._controls, self._problem, self.outcome)
        layout.setContentsMargins(0, 10, 0, 0)
        self.setLayout(layout)

    def refresh(self) -> None:
        session = self._session
        ready = session.result is not None and session.inputs is not None and not session.stale
        figures = session.result.risk if session.result and ready else None
        self._controls.setEnabled(ready)
        if figures is not self._figures or not ready:
            self._figures, self._subject = figures, None
            names = names_in(session)
            self.instrument.offer({**names.held, **names.prices, **names.held})
            if not self.instrument.get():
                self.instrument.put(next(iter(names.held), ""))
            self._show([], None)
        if not ready:
            advice = _("Trades are tried on up-to-date figures and their files. Press Calculate.")
            set_notice(self._problem, "neutral", advice)

    def _add(self) -> None:
        size = self.side.get() * self.amount.get() / (100 if self.unit.get() == "fraction" else 1)
        if not size or not self.instrument.get():
            set_notice(self._problem, "bad", _("Choose an instrument, and a size above zero."))
            return
        self._try([*self._trades, Trade(id=self.instrument.get(), unit=self.unit.get(), size=size)])

    def _try(self, trades: list[Trade]) -> None:
        result, inputs, known = self._session.result, self._session.inputs, self._subject
        if not trades or result is None or inputs is None:
            self._show([], None)
            return

        def work(progress: Progress) -> "tuple[Subject, WhatIf]":
            subject = known or subject_for(inputs, result.settings, progress)
            return subject, what_if(subject, trades)

        def done(outcome: "tuple[Subject, WhatIf]") -> None:
            if self._figures is result.risk:
                self._subject = outcome[0]
                self._show(trades, outcome[1])

        def failed(error: InputError) -> None:
            set_notice(self._problem, "bad", str(error))

        self._session.tasks.start(_("Trying the trades"), work, done, failed)

    def _show(self, trades: list[Trade], outcome: WhatIf | None) -> None:
        self._trades = trades
        set_notice(self._problem, "neutral", "")
        for widget in (self._undo, self._clear):
            widget.setEnabled(bool(trades))
        advice = _(
            "Choose a position, or any other series in the price files, and a trade. The VaR after "
            "it appears here. Trades add up, and change neither the holdings nor the report."
        )
        self.outcome.set_blocks([Paragraph(advice)] if outcome is None else content.blocks(outcome))
