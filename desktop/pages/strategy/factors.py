"""Step 1: the indicators and their groups."""

from itertools import count

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QFormLayout, QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem

from desktop.pages.strategy.form import Form
from desktop.pages.strategy.step import Choice, Step
from desktop.widgets.basic import card, column, label, row, tooltip
from engine.i18n import _
from engine.strategy.assessment import Factor
from engine.strategy.entries import show_entry
from engine.strategy.hierarchy import Tree, add_factor, change_factor, remove_factor
from engine.strategy.preset import preset_factors
from reports.content.strategy_panel import direction_text

_ID = Qt.ItemDataRole.UserRole


class FactorsStep(Step):
    def __init__(self, form: Form) -> None:
        super().__init__(form)
        self._shape: list[tuple[str, str | None]] = []
        self._items: dict[str, QTreeWidgetItem] = {}
        self._shown: Factor | None = None
        self.tree = self._build_tree()
        self.name, self.weight = QLineEdit(), QLineEdit()
        self.group = Choice(_("Group"), lambda parent: self._change(parent=parent))
        self.better = Choice(_("Better when"), lambda more: self._change(more_is_better=more))
        self.name.editingFinished.connect(self.commit)
        self.weight.editingFinished.connect(self.commit)
        fields = QFormLayout()
        for title, widget in (
            (_("Name"), self.name),
            (_("Group"), self.group),
            (_("Better when"), self.better),
            (_("Stated weight"), self.weight),
        ):
            widget.setAccessibleName(title)
            fields.addRow(title, widget)
        hint = _(
            "A stated weight applies until the experts compare that group in step 3. The weights "
            "in use are scaled to add up to 1."
        )
        self._detail = card(
            label(_("The selected factor"), "heading"), fields, label(hint, "muted")
        )
        self._detail.setFixedWidth(350)
        self._remove = self.action(_("Remove"), self.remove)
        self.lay_out(
            _(
                "Firms are scored on these indicators. The 23 built-in ones come with published "
                "weights: to use them as they are, go straight to step 4."
            ),
            row(
                self.action(_("Add an indicator"), lambda: self.add(group=False)),
                self.action(_("Add a group"), lambda: self.add(group=True)),
                self._remove,
                None,
                self.action(_("Back to the built-in indicators"), self.restore),
            ),
            row(self.tree, column(self._detail, None)),
        )

    def _build_tree(self) -> QTreeWidget:
        tree = QTreeWidget()
        tree.setAlternatingRowColors(True)
        tree.setAccessibleName(_("Factors"))
        tree.setHeaderLabels(
            [_("Factor"), _("Better when"), _("Stated weight"), _("Weight in use")]
        )
        tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        tree.header().setStretchLastSection(False)
        tree.header().setDefaultSectionSize(140)
        tree.currentItemChanged.connect(lambda: self._show_detail())
        return tree

    @property
    def selected(self) -> Factor | None:
        item, tree = self.tree.currentItem(), Tree(self.form.assessment.factors)
        return tree[item.data(0, _ID)] if item and item.data(0, _ID) in tree else None

    def select(self, id: str) -> None:
        self.tree.setCurrentItem(self._items[id])

    def refresh(self) -> None:
        super().refresh()
        tree = Tree(self.form.assessment.factors)
        self._arrange(tree)
        in_use = {weight.factor: weight.weight for weight in self.form.steps.weighing[1]}
        for factor in tree.walk():
            below = tree.indicators(factor.id)
            used = [in_use[indicator.id] for indicator in below if indicator.id in in_use]
            texts = (
                str(tree.name(factor.id)),
                "" if factor.group else direction_text(factor.more_is_better),
                f"{sum(indicator.weight for indicator in below):.4f}",
                f"{sum(used):.4f}" if used else _("Dropped in step 2") if below else _("Empty"),
            )
            for place, text in enumerate(texts):
                self._items[factor.id].setText(place, text)
            self._items[factor.id].setToolTip(0, tooltip(texts[0]))
        self._show_detail()

    def add(self, group: bool) -> None:
        """Add a factor beside the selected indicator, or in the selected group."""
        beside, tree = self.selected, Tree(self.form.assessment.factors)
        parent = None if beside is None else beside.id if beside.group else beside.parent
        taken = {str(tree.name(factor.id)) for factor in tree.walk()}
        stem = _("New group") if group else _("New indicator")
        name = next(name for number in count(1) if (name := f"{stem} {number}") not in taken)
        if self.form.edit(lambda assessment: add_factor(assessment, name, parent, group=group)):
            self.refresh()
            self.select(self.form.assessment.factors[-1].id)
            self.name.setFocus()
            self.name.selectAll()

    def remove(self) -> None:
        if factor := self.selected:
            self.form.edit(lambda assessment: remove_factor(assessment, factor.id))

    def restore(self) -> None:
        self.form.edit(lambda assessment: assessment.replace(factors=preset_factors()))

    def _arrange(self, tree: Tree) -> None:
        shape = [(factor.id, factor.parent) for factor in tree.walk()]
        if shape == self._shape:
            return
        selected, self._shape, self._items = self.selected, shape, {}
        with QSignalBlocker(self.tree):
            self.tree.clear()
            for id, parent in shape:
                above = self.tree.invisibleRootItem() if parent is None else self._items[parent]
                item = self._items[id] = QTreeWidgetItem(above)
                item.setData(0, _ID, id)
                font = item.font(0)
                font.setBold(tree[id].group)
                for place in range(self.tree.columnCount()):
                    item.setFont(place, font)
            self.tree.expandAll()
            if shape:
                self.select(selected.id if selected else shape[0][0])

    def _show_detail(self) -> None:
        factor, tree = self.selected, Tree(self.form.assessment.factors)
        editable = factor is not None and not self.form.session.read_only
        self._detail.setEnabled(editable)
        self._remove.setEnabled(editable)
        if factor is not None:
            groups = [
                (f.id, str(tree.name(f.id)))
                for f in tree.walk()
                if f.group and factor not in tree.path(f.id)
            ]
            self.group.offer([(None, _("(the top)")), *groups], factor.parent)
            self.better.offer(
                ((more, direction_text(more)) for more in (True, False)), factor.more_is_better
            )
            self.better.setEnabled(not factor.group)
            self.weight.setEnabled(not factor.group)
        if factor != self._shown:
            self._shown = factor
            self.name.setText(str(tree.name(factor.id)) if factor else "")
            self.weight.setText(show_entry(factor.weight) if factor and not factor.group else "")

    def commit(self) -> None:
        """Take what has been typed into the two fields."""
        for name, field in (("name", self.name), ("weight", self.weight)):
            if field.isModified():
                field.setModified(False)
                self._change(**{name: field.text()})

    def _change(self, **changes: object) -> None:
        assessment = self.form.session.assessment
        if assessment and (factor := self._shown) and factor.id in Tree(assessment.factors):
            self.form.edit(lambda assessment: change_factor(assessment, factor.id, **changes))
