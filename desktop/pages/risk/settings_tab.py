"""Every setting that shapes the figures, in four parts."""

from typing import Any, Literal, get_args

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QListWidget, QStackedWidget, QWidget

from desktop.pages.risk.fields import MOST_MONEY, Choice, Currency, Number, Numbers, OptionalDay
from desktop.pages.risk.form import SettingsForm
from desktop.pages.risk.model_settings import ModelSettings
from desktop.pages.risk.rule_settings import RuleSettingsForm, regime_effect
from desktop.pages.risk.stress_settings import StressSettings
from desktop.session import Session
from desktop.widgets.basic import card, column, label, notice, row, scrolled, set_notice
from engine.i18n import _

Topic = Literal["general", "models", "stress", "rules"]
_TOPICS: tuple[Topic, ...] = get_args(Topic)


class SettingsTab(QWidget):
    """A part is built when it is first shown: all four at once would stall the window."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._parts: dict[Topic, Any] = {}
        self._areas = [scrolled(QWidget()) for _each in _TOPICS]
        self.topics, self._stack = QListWidget(), QStackedWidget()
        self.topics.setProperty("role", "steps")
        self.topics.setAccessibleName(_("Kind of setting"))
        self.topics.addItems([_("General"), _("Models"), _("Stress tests"), _("Rules and limits")])
        self.topics.setFixedWidth(160)
        for index, area in enumerate(self._areas):
            self.topics.item(index).setSizeHint(QSize(0, self.fontMetrics().height() + 22))
            self._stack.addWidget(area)
        self.topics.setCurrentRow(0)
        self.topics.currentRowChanged.connect(self.refresh)
        layout = row(self.topics, self._stack)
        layout.setContentsMargins(0, 10, 0, 0)
        self.setLayout(layout)

    def refresh(self) -> None:
        index = self.topics.currentRow()
        topic = _TOPICS[index]
        if topic not in self._parts:
            kinds = (GeneralSettings, ModelSettings, StressSettings, RuleSettingsForm)
            self._parts[topic] = kinds[index](self._session)
            self._areas[index].setWidget(self._parts[topic])
        self._parts[topic].refresh()
        self._parts[topic].setEnabled(not self._session.read_only)
        self._stack.setCurrentIndex(index)

    def show_part(self, topic: Topic) -> Any:
        """Turn to a part, and give its form."""
        self.topics.setCurrentRow(_TOPICS.index(topic))
        self.refresh()
        return self._parts[topic]


class GeneralSettings(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._forms = [SettingsForm(session) for _each in range(3)]
        self._regime = notice()
        self._add_portfolio(self._forms[0])
        self._add_levels(self._forms[1])
        self._add_method(self._forms[2])
        portfolio = card(label(_("Portfolio"), "heading"), self._forms[0])
        levels = card(label(_("What to measure"), "heading"), self._forms[1], self._regime)
        method = card(label(_("Method"), "heading"), self._forms[2])
        self.setLayout(column(portfolio, levels, method, None))

    def refresh(self) -> None:
        for form in self._forms:
            form.refresh()
        if day := self._session.coming_day:
            self.as_of.suggest(day)
        set_notice(self._regime, "neutral", regime_effect(self._session.settings.rules))

    def _add_portfolio(self, form: SettingsForm) -> None:
        day = OptionalDay(_("As-of date"), _("From the files"))
        self.as_of = form.add("as_of", _("As-of date"), day, _("No later price is used."))
        self.currency = form.add(
            "base_currency", _("Base currency"), Currency(), _("The currency of every figure.")
        )
        self.nav = form.add(
            "nav",
            _("NAV"),
            Number(0, MOST_MONEY, 2, absent=_("From the files")),
            _("In the base currency. It turns weights into money, and limits are a share of it."),
        )

    def _add_levels(self, form: SettingsForm) -> None:
        first = _("Several may be given, with commas between them. The first leads the report.")
        percents = _("Give percentages above 50 and below 100, such as 99, 97.5.")
        days = _("Give whole days from 1 to 250, such as 1, 10.")
        usual = ("99, 97.5, 95", "99", "97.5", "95", "95, 99", "99.9, 99")
        self.confidences = form.add(
            "confidences", _("Confidence in percent"), Numbers(usual, 100, percents), first
        )
        spans = ("1, 10", "1", "10, 1", "20, 1", "1, 5, 10, 20")
        self.horizons = form.add("horizons", _("Horizon in days"), Numbers(spans, 1, days), first)
        self.days = form.add(
            "window",
            _("Window in days"),
            Number(19, 100_000, absent=_("Each model's default")),
            _("By default 250 days for the simple models, and 1,000 for the fitted ones."),
        )

    def _add_method(self, form: SettingsForm) -> None:
        choices = {"shorten": _("Shorten the whole history"), "estimate": _("Estimate their days")}
        self.late_listings = form.add(
            "analysis.late_listings",
            _("Recent listings"),
            Choice(choices),
            _("An estimate gives a position the others' mean move before its first price."),
        )
        form.add(
            "analysis.refits",
            _("Lines to refit"),
            Number(0, 100_000),
            _("A fitted model is fitted anew for this many of the largest contributions."),
        )
        seed = _("Simulations give the same figures for the same seed.")
        form.add("seed", _("Random seed"), Number(0, 2**32), seed)
