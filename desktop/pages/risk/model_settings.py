"""Which models to run, which of them is official, and their options."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from desktop.pages.models.options_form import OptionsForm
from desktop.pages.risk.fields import Choice
from desktop.session import Session
from desktop.widgets.basic import card, column, label, row
from engine.i18n import _
from engine.models.registry import MODELS

_TICKED, _UNTICKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class ModelSettings(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._ids = session, list(MODELS)
        self._shown: object = None
        self.official = Choice({id_: str(model.title) for id_, model in MODELS.items()})
        self.official.setAccessibleName(_("Official model"))
        self.models, self.options = QListWidget(), OptionsForm()
        self.models.setAccessibleName(_("Models to compare"))
        self.models.setFixedWidth(340)
        self.models.setSpacing(1)
        for model in MODELS.values():
            QListWidgetItem(str(model.title), self.models).setCheckState(_UNTICKED)
        self._title, self._about = label(role="heading"), label()
        self._lay_out()
        self.models.setCurrentRow(0)
        self.official.edited.connect(self._store_models)
        self.models.itemChanged.connect(self._store_models)
        self.models.currentRowChanged.connect(self._show_options)
        self.options.changed.connect(self._store_options)

    def _lay_out(self) -> None:
        advice = _("It leads the report, and the limits and contributions are taken from it.")
        top = row(label(_("Official model"), wrap=False), self.official, label(advice, "muted"))
        top.setStretch(2, 1)
        others = column(label(_("Tick the models to show beside it."), "muted"), self.models)
        lower = row(others, card(self._title, self._about, self.options, None))
        lower.setStretch(1, 1)
        self.setLayout(column(card(top), lower))

    def refresh(self) -> None:
        chosen = self._session.settings.models
        self.official.put(chosen[0])
        with QSignalBlocker(self.models):
            for index, id_ in enumerate(self._ids):
                item = self.models.item(index)
                item.setCheckState(_TICKED if id_ in chosen else _UNTICKED)
                flags = item.flags() | Qt.ItemFlag.ItemIsUserCheckable
                item.setFlags(
                    flags ^ Qt.ItemFlag.ItemIsUserCheckable if id_ == chosen[0] else flags
                )
        self._show_options()

    def _store_models(self) -> None:
        """Ids that the list lacks, such as Strategic VaR's, stay as they are."""
        ticks = {
            id_: self.models.item(i).checkState() == _TICKED for i, id_ in enumerate(self._ids)
        }
        kept = [id_ for id_ in self._session.settings.models if ticks.get(id_, True)]
        added = [id_ for id_, ticked in ticks.items() if ticked]
        self._session.update_settings(models=(self.official.get(), *kept, *added))

    def _show_options(self) -> None:
        id_ = self._ids[self.models.currentRow()]
        values = self._session.settings.model_options.get(id_, {})
        if self._shown != (id_, values):
            self._shown = id_, values
            self._title.setText(str(MODELS[id_].title))
            self._about.setText(str(MODELS[id_].description))
            self.options.set_model(id_, values)

    def _store_options(self) -> None:
        id_, values = self._ids[self.models.currentRow()], self.options.values()
        self._shown = id_, values
        options = {**self._session.settings.model_options, id_: values}
        self._session.update_settings(model_options={k: v for k, v in options.items() if v})
