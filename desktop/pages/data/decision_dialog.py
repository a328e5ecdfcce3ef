"""Taking one decision on one or more findings, with the evidence in view."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLocale, QSortFilterProxyModel, QStringListModel, Qt
from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QLineEdit, QListView, QRadioButton, QWidget

from desktop.widgets.basic import Item, button, column, label, notice, row
from desktop.widgets.chart_view import ChartView
from engine.findings import Finding
from engine.i18n import _
from engine.quality.settings import Action, Decision
from reports.content.blocks import Chart, Trace
from reports.content.decisions import decision_text

if TYPE_CHECKING:
    from engine.market import PriceSeries
    from engine.quality.prepared import Prepared

_JUMPS = ("corporate-action", "large-move")
_PRICED = ("spike", "conflicting-dates", "unreadable-price", "price-not-positive", "rate-spike")
_DAYS_AROUND = 40


def action_titles() -> dict[Action, str]:
    return {
        "accept": _("Accept"),
        "adjust": _("Adjust"),
        "link": _("Choose its prices"),
        "proxy": _("Use a proxy"),
        "exclude": _("Exclude"),
    }


def _explanation(action: Action) -> str:
    return {
        "accept": _("The data is used as it is. The report says that you accepted it."),
        "adjust": _("Your file is not changed. The report says what was adjusted."),
        "link": _("Choose the series that is this very instrument, under another code."),
        "proxy": _(
            "Choose a series that moves like the position, such as an index. It gives all of "
            "the position's returns, but not its value."
        ),
        "exclude": _(
            "The position is still valued, but VaR leaves it out. The report gives the share "
            "that VaR covers."
        ),
    }[action]


class _NumberBox(QDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        return f"{value:.{self.decimals()}f}".rstrip("0").removesuffix(".")


class DecisionDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        action: Action,
        findings: Sequence[Finding],
        prepared: "Prepared | None",
        done: Callable[[list[Decision]], object],
    ) -> None:
        super().__init__(parent)
        self._action, self._findings, self._prepared, self._done = action, findings, prepared, done
        self.setWindowTitle(action_titles()[action])
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.reason = QLineEdit(placeholderText=_("Optional. It is printed in the report."))
        self.reason.setAccessibleName(_("Reason"))
        self.by_value: QRadioButton | None = None
        self.value = _NumberBox(decimals=6, minimum=1e-6, maximum=1e12)
        self.value.setLocale(QLocale.c())
        self.series = QListView()
        self._ids: list[str] = []
        self._filtered = QSortFilterProxyModel(self)
        self._confirm = button(action_titles()[action], self._finish, primary=True)
        first = str(findings[0].message)
        more = _(
            "{first} Others that get the same decision: {count:,}.",
            first=first,
            count=len(findings) - 1,
        )
        layout = column(
            notice("neutral", more if len(findings) > 1 else first),
            *self._evidence(),
            label(_explanation(action)),
            *(
                self._chooser()
                if action in ("proxy", "link")
                else self._adjustment()
                if action == "adjust"
                else ()
            ),
            *self._caveat(),
            row(label(_("Reason"), wrap=False), self.reason),
            row(None, self._confirm, button(_("Cancel"), self.reject)),
        )
        layout.setContentsMargins(16, 14, 16, 14)
        self.setLayout(layout)
        self.setMinimumWidth(680)
        # Left to itself, Qt stops at two thirds of the screen's height and cuts the chart short.
        self.resize(680, layout.totalHeightForWidth(680))

    def _caveat(self) -> list[Item]:
        if self._action != "adjust" or self._findings[0].code != "corporate-action":
            return []
        text = _(
            "Only large jumps are found. In unadjusted prices, the smaller drops for dividends "
            "still count as losses. If you can, add a file of adjusted prices instead."
        )
        return [notice("warning", text)]

    def _subject(self) -> "PriceSeries | None":
        if self._prepared is None or len(self._findings) > 1:
            return None
        id_ = self._findings[0].instrument
        return next((one for one in self._prepared.prices if one.id == id_), None)

    def _evidence(self) -> list[Item]:
        series, day = self._subject(), self._findings[0].date
        if series is None or day is None or self._action not in ("accept", "adjust"):
            return []
        at = min(int(np.searchsorted(series.dates, np.datetime64(day))), len(series.dates) - 1)
        near = slice(max(at - _DAYS_AROUND, 0), at + _DAYS_AROUND)
        traces = [
            Trace(series.id, series.dates[near], series.levels[near]),
            Trace(
                str(series.dates[at]),
                series.dates[at : at + 1],
                series.levels[at : at + 1],
                "marks",
                "bad",
            ),
        ]
        return [ChartView(Chart(_("Prices around that day"), traces), height=190)]

    def _adjustment(self) -> list[Item]:
        code = self._findings[0].code
        if code == "price-needed":
            return self._price_entry()
        texts = dict.fromkeys(decision_text(each) for each in self._decisions(None, None))
        if len(self._findings) > 1 or code not in (*_JUMPS, *_PRICED):
            return [label(" ".join(texts), "heading")]
        plainly = QRadioButton(next(iter(texts)))
        plainly.setChecked(True)
        title = _("New shares for each old one:") if code in _JUMPS else _("The right price:")
        self.by_value = QRadioButton(title)
        self.value.setAccessibleName(title)
        self.value.setEnabled(False)
        self.value.setValue(self._suggestion(code))
        self.by_value.toggled.connect(self.value.setEnabled)
        hint = [
            label(_("2 for a two-for-one split; 1.3 for three bonus shares in ten."), "muted"),
            label(_("The number shown is only an estimate. Use the announced one."), "muted"),
        ]
        return [plainly, row(self.by_value, self.value, None), *(hint if code in _JUMPS else ())]

    def _price_entry(self) -> list[Item]:
        self.by_value = QRadioButton(_("Its price on the as-of date:"))
        self.by_value.setChecked(True)
        self.value.setAccessibleName(self.by_value.text())
        # Blank until a price is entered: any that was offered would be made up.
        self.value.setMinimum(0)
        self.value.setSpecialValueText(" ")
        self.value.setValue(0)
        self._confirm.setEnabled(False)
        self.value.valueChanged.connect(lambda price: self._confirm.setEnabled(price > 0))
        return [row(self.by_value, self.value, None)]

    def _suggestion(self, code: str) -> float:
        series = self._subject()
        if series is None:
            return 1.0
        at = int(np.searchsorted(series.dates, np.datetime64(self._findings[0].date, "D")))
        if code not in _JUMPS:
            return float(series.close[max(at - 1, 0)])
        ratio = float(series.levels[at - 1] / series.levels[at])
        return round(ratio, 1) if ratio > 1 else 1 / round(1 / ratio)

    def _chooser(self) -> list[Item]:
        from engine.quality.matching import likeliest_first

        id_ = self._findings[0].instrument
        offered = [one for one in self._prepared.prices if one.id != id_] if self._prepared else []
        positions = self._prepared.holdings.positions if self._prepared else ()
        if position := next((each for each in positions if each.id == id_), None):
            offered = likeliest_first(position, offered)
        self._ids = [one.id for one in offered]
        lines = [f"{one.id}  {one.name}  ({one.dates[0]} – {one.dates[-1]})" for one in offered]
        self._filtered.setSourceModel(QStringListModel(lines, self))
        self._filtered.setFilterCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        search = QLineEdit(placeholderText=_("Filter"), clearButtonEnabled=True)
        search.setAccessibleName(_("Filter"))
        search.textChanged.connect(self._filtered.setFilterFixedString)
        self.series.setModel(self._filtered)
        self.series.setUniformItemSizes(True)
        self.series.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.series.setAccessibleName(_("Price series"))
        self._confirm.setEnabled(False)
        self.series.selectionModel().selectionChanged.connect(
            lambda: self._confirm.setEnabled(bool(self.series.selectedIndexes()))
        )
        return [
            search,
            self.series,
            label(_("If it is not listed, add its price file first."), "muted"),
        ]

    def _decisions(self, value: float | None, series: str | None) -> list[Decision]:
        answers = self._action in ("accept", "adjust")
        return [
            Decision(
                instrument=finding.instrument or "",
                action=self._action,
                code=finding.code if answers else None,
                date=finding.date if answers else None,
                value=value,
                series=series,
                note=self.reason.text().strip(),
            )
            for finding in self._findings
        ]

    def _finish(self) -> None:
        chosen = self.series.selectedIndexes()
        series = self._ids[self._filtered.mapToSource(chosen[0]).row()] if chosen else None
        value = self.value.value() if self.by_value and self.by_value.isChecked() else None
        decisions = self._decisions(value, series)
        self.accept()
        self._done(decisions)
