"""The forms for the regime, the reference portfolio and the house limits."""

from PySide6.QtWidgets import QWidget

from desktop.pages.risk.entries import EntryDialog, EntryList
from desktop.pages.risk.fields import MOST_MONEY, Choice, Number, Picker, Unusable, Words
from desktop.pages.risk.form import SettingsForm, change_setting
from desktop.pages.risk.names import names_in
from desktop.session import Session
from desktop.widgets.basic import card, column, label, notice, set_notice
from engine.i18n import _
from engine.regulation.limits import MEASURES, WITH_LEVEL, limit_title
from engine.regulation.regimes import TITLES, prescription
from engine.regulation.settings import HouseLimit, RuleSettings
from reports.content.blocks import Amount, Cell, Column
from reports.content.contributions import column_title
from reports.content.formats import days_text, level_text

#: A price series of the reference portfolio, and its weight.
Weight = tuple[str, float]


def regime_effect(rules: RuleSettings) -> str:
    """What the chosen regime overrides; empty with none."""
    if (wanted := prescription(rules)) is None:
        return ""
    return _(
        "Under {regime} the leading figure is at {confidence} over {days}, on a window of at least "
        "{window} days. Your other levels are reported beside it.",
        regime=TITLES[rules.regime],
        confidence=level_text(wanted.confidence),
        days=days_text(wanted.horizon),
        window=wanted.window,
    )


class RuleSettingsForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        form = self.form = SettingsForm(session)
        regimes = Choice({regime: str(title) for regime, title in TITLES.items()})
        self.regime = form.add(
            "rules.regime", _("Regime"), regimes, _("The report shows this regime alone.")
        )
        rescales = _("Another value rescales the limit of 20% of NAV.")
        form.add("rules.ucits_confidence", _("Confidence"), Number(95, 99.99, 2, 100), rescales)
        form.add("rules.ucits_horizon", _("Horizon in days"), Number(1, 20), rescales)
        warns = _("The share of the regime's limit at which the report warns.")
        form.add("rules.warning", _("Warning from"), Number(1, 100, 0, 100), warns)
        self._effect = notice()
        self.reference, self.limits = ReferenceList(session), LimitList(session)
        self._reference_card = card(self.reference)
        regime = card(label(_("Regulation"), "heading"), form, self._effect)
        self.setLayout(column(regime, self._reference_card, card(self.limits), None))

    def refresh(self) -> None:
        rules = self._session.settings.rules
        for part in (self.form, self.reference, self.limits):
            part.refresh()
        for key in ("rules.ucits_confidence", "rules.ucits_horizon"):
            self.form.show_field(key, rules.regime == "ucits")
        self.form.show_field("rules.warning", rules.regime in ("frtb", "ucits", "sec"))
        self._reference_card.setVisible(rules.regime in ("ucits", "sec"))
        set_notice(self._effect, "neutral", regime_effect(rules))


class ReferenceList(EntryList):
    def __init__(self, session: Session) -> None:
        about = _(
            "Without one, VaR is tested against NAV. With one, it is tested against twice the "
            "reference's VaR. Its prices must be among the price files."
        )
        columns = (Column(_("Price series")), Column(_("Share of the reference"), "percent"))
        super().__init__(_("Reference portfolio"), about, _("Add a series…"), columns)
        self._session = session

    def entries(self) -> list[Weight]:
        return list(self._session.settings.rules.reference.items())

    def store(self, entries: list[Weight]) -> None:
        if len(dict(entries)) < len(entries):
            raise Unusable(_("That series is already in the reference portfolio."))
        change_setting(self._session, "rules.reference", dict(entries))

    def cells(self, entry: Weight) -> tuple[Cell, ...]:
        return entry[0], entry[1] / sum(self._session.settings.rules.reference.values())

    def dialog(self, entry: Weight | None) -> EntryDialog:
        return ReferenceDialog(self, self._session, entry or ("", 1.0))


class ReferenceDialog(EntryDialog):
    def __init__(self, parent: QWidget, session: Session, entry: Weight) -> None:
        about = _("Weights are scaled to add up to 100%.")
        super().__init__(parent, _("Reference portfolio"), about)
        self.series = self.add(_("Price series"), Picker())
        self.weight = self.add(_("Weight"), Number(0.01, 10_000, 2, 100))
        self.series.offer(names_in(session).prices)
        self.series.put(entry[0])
        self.weight.put(entry[1])

    def entry(self) -> Weight:
        if not self.series.get():
            raise Unusable(_("Choose a price series."))
        return self.series.get(), self.weight.get()


class LimitList(EntryList):
    def __init__(self, session: Session) -> None:
        about = _("Your own ceilings, for the portfolio, a group or an instrument.")
        columns = (
            Column(_("Check")),
            Column(_("Limit"), "number"),
            Column(_("Unit")),
            Column(_("Warning from"), "percent", 0, _("A share of the limit.")),
        )
        super().__init__(_("House limits"), about, _("Add a limit…"), columns)
        self._session = session

    def entries(self) -> list[HouseLimit]:
        return list(self._session.settings.rules.limits)

    def store(self, entries: list[HouseLimit]) -> None:
        change_setting(self._session, "rules.limits", entries)

    def cells(self, entry: HouseLimit) -> tuple[Cell, ...]:
        amount = Amount(entry.limit, "percent" if entry.unit == "nav" else "money")
        return str(limit_title(entry)), amount, _units()[entry.unit], entry.warning

    def dialog(self, entry: HouseLimit | None) -> EntryDialog:
        return LimitDialog(self, self._session, entry)


def _units() -> dict[str, str]:
    return {"money": _("Base currency"), "nav": _("Share of NAV")}


class LimitDialog(EntryDialog):
    """The scope is None for the whole portfolio, empty for an instrument, or else a column."""

    def __init__(self, parent: QWidget, session: Session, limit: HouseLimit | None) -> None:
        about = _("A limit on a group or an instrument applies to those positions on their own.")
        super().__init__(parent, _("House limit"), about)
        self._names = names_in(session)
        start = limit or HouseLimit(limit=1)
        columns = filter(None, (*self._names.groups, start.column))
        scopes = {None: _("The whole portfolio"), "": _("An instrument")}
        scopes |= {each: column_title(each) for each in columns}
        self.name = self.add(_("Name (optional)"), Words())
        self.measure = self.add(_("Measure"), Choice({k: str(v) for k, v in MEASURES.items()}))
        self.confidence = self.add(_("Confidence"), Number(50.01, 99.99, 2, 100))
        self.horizon = self.add(_("Horizon in days"), Number(1, 250))
        self.scope = self.add(_("Applies to"), Choice(scopes))
        self.group = self.add(_("Which"), Picker())
        self.unit = self.add(_("Unit"), Choice(_units()))
        self.limit = self.add(_("Limit"), Number(0, MOST_MONEY, 2))
        self.warning = self.add(_("Warning from"), Number(1, 100, 0, 100))
        for key in ("name", "measure", "confidence", "horizon", "unit", "warning"):
            getattr(self, key).put(getattr(start, key))
        self.scope.put(start.column if start.group else None)
        self._list_groups()
        self._change_unit()
        self.group.put(start.group)
        self.limit.put(limit.limit if limit else 0)
        self.measure.edited.connect(self._arrange)
        self.scope.edited.connect(self._list_groups)
        self.unit.edited.connect(self._change_unit)

    def _arrange(self) -> None:
        measure = self.measure.get()
        for field in (self.confidence, self.horizon):
            self.form.setRowVisible(field, measure in WITH_LEVEL)
        self.form.setRowVisible(self.scope, measure != "stress_loss")
        self.form.setRowVisible(self.group, self._is_scoped())

    def _is_scoped(self) -> bool:
        return self.scope.get() is not None and self.measure.get() != "stress_loss"

    def _list_groups(self) -> None:
        scope = self.scope.get()
        offers = self._names.groups.get(scope, {}) if scope else self._names.held
        self.group.offer(offers)
        self.group.put(next(iter(offers), ""))
        self._arrange()

    def _change_unit(self) -> None:
        if self.unit.get() == "nav":
            self.limit.measure(0, 10_000, 3, 100)
        else:
            self.limit.measure(0, MOST_MONEY, 2, 1)
        self.limit.put(0)

    def entry(self) -> HouseLimit:
        scoped = self._is_scoped()
        if not self.limit.get():
            raise Unusable(_("Give a limit above zero."))
        if scoped and not self.group.get():
            raise Unusable(_("Choose what the limit applies to."))
        keys = ("name", "measure", "confidence", "horizon", "unit", "limit", "warning")
        return HouseLimit(
            **{key: getattr(self, key).get() for key in keys},
            column=self.scope.get() if scoped else "",
            group=self.group.get() if scoped else "",
        )
