"""The forms for the stressed period, the user's shocks and the user's own past periods."""

import datetime as dt

from PySide6.QtWidgets import QWidget

from desktop.pages.risk.entries import EntryDialog, EntryList
from desktop.pages.risk.fields import Choice, Day, Number, OptionalDay, Picker, Unusable, Words
from desktop.pages.risk.form import SettingsForm, change_setting
from desktop.pages.risk.names import names_in
from desktop.session import Session
from desktop.widgets.basic import card, column, label
from engine.i18n import _
from engine.portfolio.groups import CURRENCY
from engine.portfolio.settings import Period, Scenario, Shock
from reports.content.blocks import Cell, Column
from reports.content.contributions import column_title
from reports.content.stress import shock_text

#: A shock, with the name of its scenario.
Entry = tuple[str, Shock]


def _targets() -> dict[str, str]:
    return {
        "all": _("All prices"),
        "instrument": _("An instrument"),
        "group": _("A group"),
        "currency": _("A currency"),
        "yield": _("Yields"),
    }


class StressSettings(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.form = SettingsForm(session)
        title = _("Start of the 12 months")
        self.start = self.form.add(
            "analysis.stress_start",
            title,
            OptionalDay(title, _("Find the worst")),
            _("Stressed VaR uses the 250 trading days from this date."),
        )
        self.shocks, self.periods = ShockList(session), PeriodList(session)
        stressed = card(label(_("Stressed VaR"), "heading"), self.form)
        self.setLayout(column(card(self.shocks), card(self.periods), stressed, None))

    def refresh(self) -> None:
        for part in (self.form, self.shocks, self.periods):
            part.refresh()
        result = self._session.result
        if result and result.analysis and result.analysis.stress.stressed:
            self.start.suggest(result.analysis.stress.stressed.start)


class ShockList(EntryList):
    def __init__(self, session: Session) -> None:
        about = _(
            "Shocks with the same scenario name happen together. A position takes the price shock "
            "that names it most closely: its instrument, then its group, then all prices."
        )
        columns = (Column(_("Scenario")), Column(_("What moves")), Column(_("Shock")))
        super().__init__(_("Your scenarios"), about, _("Add a shock…"), columns)
        self._session = session

    def entries(self) -> list[Entry]:
        scenarios = self._session.settings.analysis.scenarios
        return [(scenario.name, shock) for scenario in scenarios for shock in scenario.shocks]

    def store(self, entries: list[Entry]) -> None:
        shocks: dict[str, list[Shock]] = {}
        for name, shock in entries:
            shocks.setdefault(name, []).append(shock)
        scenarios = [Scenario(name=name, shocks=tuple(each)) for name, each in shocks.items()]
        change_setting(self._session, "analysis.scenarios", scenarios)

    def cells(self, entry: Entry) -> tuple[Cell, ...]:
        name, shock = entry
        what = column_title(shock.column) if shock.target == "group" else _targets()[shock.target]
        return name, what, shock_text(shock)

    def dialog(self, entry: Entry | None) -> EntryDialog:
        return ShockDialog(self, self._session, entry)


class ShockDialog(EntryDialog):
    def __init__(self, parent: QWidget, session: Session, entry: Entry | None) -> None:
        about = _(
            "A fall is negative. A currency moves against the base currency, and a yield moves "
            "bonds by their duration."
        )
        super().__init__(parent, _("Shock"), about)
        self._names = names_in(session)
        known = [scenario.name for scenario in session.settings.analysis.scenarios]
        name, shock = entry or (known[-1] if known else "", Shock(target="all", size=-0.1))
        columns = filter(None, (*self._names.groups, shock.column))
        self.scenario = self.add(_("Scenario"), Picker(known))
        self.target = self.add(_("What moves"), Choice(_targets()))
        self.column = self.add(_("Column"), Choice({each: column_title(each) for each in columns}))
        self.name = self.add(_("Name"), Picker())
        self.amount = self.add(_("Move"), Number(-100, 1000, 2, 100))
        self.scenario.put(name)
        self.target.put(shock.target)
        self.column.put(shock.column)
        self._arrange()
        self.name.put(shock.name)
        self.amount.put(shock.size)
        self.target.edited.connect(self._arrange)
        self.column.edited.connect(self._arrange)

    def _arrange(self) -> None:
        target, names = self.target.get(), self._names
        offers = {
            "instrument": names.underlyings | names.held,
            "group": names.groups.get(self.column.get(), {}),
            "currency": names.groups.get(CURRENCY, {}),
            "yield": {"": _("All yields")} | names.yields,
        }.get(target, {})
        self.name.offer(offers)
        self.name.put(next(iter(offers), ""))
        self.form.setRowVisible(self.column, target == "group")
        self.form.setRowVisible(self.name, target != "all")
        if target == "yield":
            self.amount.measure(-10_000, 10_000, 1, 10_000, " " + _("basis points"))
        else:
            self.amount.measure(-99.99 if target == "currency" else -100, 1000, 2, 100)
        self.amount.put(0.01 if target == "yield" else -0.1)

    def entry(self) -> Entry:
        target, name = self.target.get(), self.name.get()
        if not self.scenario.get():
            raise Unusable(_("Give the scenario a name."))
        if target == "group" and self.column.get() is None:
            raise Unusable(_("The holdings have no column to group by."))
        if not name and target not in ("all", "yield"):
            raise Unusable(_("Name what the shock moves."))
        shock = Shock(
            target=target,
            name=name.upper() if target == "currency" else name,
            column=self.column.get() if target == "group" else "",
            size=self.amount.get(),
        )
        return self.scenario.get(), shock


class PeriodList(EntryList):
    def __init__(self, session: Session) -> None:
        about = _("Well-known crises are replayed wherever the prices cover them. Add any others.")
        columns = (Column(_("Name")), Column(_("From"), "date"), Column(_("To"), "date"))
        super().__init__(_("Your periods to replay"), about, _("Add a period…"), columns)
        self._session = session

    def entries(self) -> list[Period]:
        return list(self._session.settings.analysis.periods)

    def store(self, entries: list[Period]) -> None:
        change_setting(self._session, "analysis.periods", entries)

    def cells(self, entry: Period) -> tuple[Cell, ...]:
        return entry.name, entry.start, entry.end

    def dialog(self, entry: Period | None) -> EntryDialog:
        result = self._session.result
        return PeriodDialog(self, entry, result.as_of if result else dt.date.today())


class PeriodDialog(EntryDialog):
    def __init__(self, parent: QWidget, period: Period | None, as_of: dt.date) -> None:
        about = _("Today's exposures, bought at the close of the first date and held to the last.")
        super().__init__(parent, _("Period to replay"), about)
        self.name = self.add(_("Name"), Words())
        self.start, self.end = self.add(_("From"), Day()), self.add(_("To"), Day())
        self.name.put(period.name if period else "")
        self.start.put(period.start if period else as_of - dt.timedelta(30))
        self.end.put(period.end if period else as_of)

    def entry(self) -> Period:
        if not self.name.get():
            raise Unusable(_("Give the period a name."))
        if self.end.get() <= self.start.get():
            raise Unusable(_("The period must end after it starts."))
        return Period(name=self.name.get(), start=self.start.get(), end=self.end.get())
