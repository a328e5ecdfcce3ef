"""Step 3: each expert's pairwise judgements, group by group."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QListWidget, QWidget

from desktop.pages.strategy.exchange import ExportDialog, choose_answers
from desktop.pages.strategy.form import Form
from desktop.pages.strategy.grid import Field, Grid, Place
from desktop.pages.strategy.step import Choice, Step, caption, filling
from desktop.widgets.basic import (
    button,
    card,
    clear,
    column,
    label,
    notice,
    row,
    scrolled,
    set_notice,
)
from engine.i18n import _
from engine.strategy.assessment import Assessment
from engine.strategy.fahp import ARITHMETIC, WORDS, Value
from engine.strategy.judgements import Pair, in_words, judge, judge_matrix, judged, pairs_of
from engine.strategy.panel import add_experts
from engine.strategy.results import MatrixResult, NodeResult
from engine.strategy.weights import blame_advice
from reports.content.blocks import Notice
from reports.content.formats import SYMBOLS

_CELL_WIDTHS = {"complementary": 80, "triangular": 116}


class FahpStep(Step):
    def __init__(self, form: Form) -> None:
        super().__init__(form)
        self._members: list[str] = []
        self._asked: list[tuple[Pair, str, str]] = []
        #: What was typed and refused, by expert and pair. It stays in its cell to be corrected.
        self._drafts: dict[tuple[str, Pair], str] = {}
        self.answers: dict[Pair, Choice] = {}
        self.expert = Choice(_("Expert"), lambda _expert: self.refresh())
        self.scale = Choice(
            _("Scale of the judgements"), lambda s: self.form.edit(lambda a: a.replace(scale=s))
        )
        self.editors.append(self.scale)
        self.groups = QListWidget()
        self.groups.setAccessibleName(_("Groups"))
        self.groups.setSpacing(2)
        self.groups.setFixedWidth(240)
        self.groups.currentRowChanged.connect(lambda: self.refresh())
        self.grid = Grid(_("Matrix of judgements"), self._typed, self._pasted)
        self._verdict, self._questions = notice(), QGridLayout()
        self._work = self._build_work()
        form.session.restored.connect(self._drafts.clear)
        self.lay_out(
            _(
                "Optional. Each expert compares the members of each group, two at a time, and the "
                "answers become the weights. A group that nobody compares keeps its stated weights."
            ),
            row(
                caption(_("Expert")),
                self.expert,
                self.action(_("Add an expert"), self.add_expert),
                self.scale,
                None,
                button(_("Export questionnaires…"), lambda: ExportDialog(self, form, None).open()),
                self.action(_("Import answers…"), lambda: choose_answers(self, form)),
            ),
            self._verdict,
            filling(self._work),
        )

    def _build_work(self) -> QWidget:
        hint = _(
            "The same answers as numbers: each row's factor against each column's. You may type "
            "or paste here instead; the opposite cell fills itself."
        )
        self._card = card(self._questions)
        inner, work = QWidget(), QWidget()
        inner.setLayout(column(self._card, label(hint, "muted"), self.grid, None))
        work.setLayout(row(self.groups, scrolled(inner)))
        return work

    def refresh(self) -> None:
        super().refresh()
        self.grid.locked = self.form.session.read_only
        self._card.setEnabled(not self.grid.locked)
        assessment, nodes = self.form.assessment, self.form.steps.weighing[0]
        self.scale.offer(((s, str(a.title)) for s, a in ARITHMETIC.items()), assessment.scale)
        self.expert.offer(((code, code) for code in assessment.experts), self.expert.value)
        self._work.setVisible(bool(assessment.experts and nodes))
        if not assessment.experts or not nodes:
            advice = (
                _("Add an expert to begin.") if nodes else _("There are no two factors to compare.")
            )
            set_notice(self._verdict, "neutral", advice)
            return
        self._show_groups(nodes)
        node, given = nodes[self.groups.currentRow()], judged(assessment, self.expert.value)
        self._show_questions(node, given)
        self._show_matrix(node, given)
        verdict = self._judgement_of(node)
        set_notice(self._verdict, verdict.level, verdict.text)

    def add_expert(self) -> None:
        if self.form.edit(lambda assessment: add_experts(assessment, 1)):
            codes = self.form.assessment.experts
            self.expert.offer(((code, code) for code in codes), codes[-1])

    def _own(self, node: NodeResult) -> MatrixResult | None:
        return next((m for m in node.matrices if m.expert == self.expert.value), None)

    def _judgement_of(self, node: NodeResult) -> Notice:
        matrix, scale = self._own(node), self.form.assessment.scale
        if matrix is None:
            return Notice(
                "neutral", _("Answer every pair in this group to see this expert's weights.")
            )
        figures = {"value": matrix.inconsistency, "limit": ARITHMETIC[scale].limit}
        if matrix.blame is None:
            return Notice(
                "good",
                _(
                    "These answers are consistent (inconsistency {value:.3f}, limit {limit:g}).",
                    **figures,
                ),
            )
        text = _(
            "These answers contradict each other (inconsistency {value:.3f}, limit {limit:g}).",
            **figures,
        )
        return Notice("warning", f"{text} {blame_advice(scale, node.members, matrix.blame)}")

    def _show_groups(self, nodes: tuple[NodeResult, ...]) -> None:
        current = min(max(self.groups.currentRow(), 0), len(nodes) - 1)
        self.groups.blockSignals(True)
        if self.groups.count() != len(nodes):
            self.groups.clear()
            self.groups.addItems([""] * len(nodes))
        for place, node in enumerate(nodes):
            own, depth = self._own(node), len(self.form.steps.tree.path(node.node))
            symbol = "○" if own is None else SYMBOLS["good" if own.consistent else "warning"]
            self.groups.item(place).setText(f"{'   ' * depth}{symbol} {node.name}")
        self.groups.setCurrentRow(current)
        self.groups.blockSignals(False)

    def _add_line(self, line: int, first: QLabel, *rest: QWidget) -> None:
        # Each line reads as one sentence, so its first factor stands next to the answer.
        first.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        for place, widget in enumerate((first, *rest)):
            self._questions.addWidget(widget, line, place)

    def _show_questions(self, node: NodeResult, given: Mapping[Pair, Value]) -> None:
        tree = self.form.steps.tree
        asked = [(p, str(tree.name(p[0])), str(tree.name(p[1]))) for p in pairs_of(tree, node.node)]
        if asked != self._asked:
            self._asked, self.answers = asked, {}
            clear(self._questions)
            titles = (_("This factor"), _("Is"), _("Compared with"))
            self._add_line(0, *(label(title, "muted") for title in titles))
            for place in range(len(titles)):
                self._questions.setColumnStretch(place, 1)
            for line, (pair, first, second) in enumerate(asked, 1):
                name = _("{first} against {second}", first=first, second=second)
                self.answers[pair] = Choice(name, partial(self._answer, pair))
                self._add_line(line, label(first), self.answers[pair], label(second))
        phrases = ["", *map(str, WORDS.values())]
        for pair, choice in self.answers.items():
            text = str(in_words(self.form.assessment, given[pair])) if pair in given else ""
            choice.offer(((p, p or _("Choose…")) for p in dict.fromkeys((*phrases, text))), text)

    def _show_matrix(self, node: NodeResult, given: Mapping[Pair, Value]) -> None:
        members = [child.id for child in self.form.steps.tree.children(node.node)]
        arithmetic, own, expert = (
            ARITHMETIC[self.form.assessment.scale],
            self._own(node),
            self.expert.value,
        )
        blamed = {own.blame.first, own.blame.second} if own and own.blame else set()

        def field(row: int, column: int) -> Field:
            if column >= len(members):
                weights = node.weights if column > len(members) else own.weights if own else None
                return Field(f"{weights[row]:.4f}" if weights else "")
            if row == column:
                return Field(arithmetic.show(arithmetic.of_grade(0)))
            pair = members[row], members[column]
            if (expert, pair) in self._drafts:
                return Field(self._drafts[expert, pair], True, "bad", str(arithmetic.allowed))
            text = arithmetic.show(given[pair]) if pair in given else ""
            return Field(
                text, True, "warning" if {row, column} == blamed else None, str(arithmetic.allowed)
            )

        names = [str(name) for name in node.members]
        shared = _("Panel's weight") if node.pooled else _("Stated weight")
        numbers = [str(place) for place in range(1, len(names) + 1)]
        rows = [f"{number}  {name}" for number, name in zip(numbers, names, strict=True)]
        self.grid.present(rows, [*numbers, _("This expert's weight"), shared], field)
        for place in range(len(members)):
            self.grid.setColumnWidth(place, _CELL_WIDTHS[self.form.assessment.scale])
        self._members = members
        self.grid.setFixedHeight(self.grid.rowHeight(0) * (len(members) + 1) + 22)

    def _answer(self, pair: Pair, text: str) -> None:
        expert = self.expert.value
        for side in (pair, (pair[1], pair[0])):
            self._drafts.pop((expert, side), None)
        if not self.form.edit(lambda assessment: judge(assessment, expert, pair, text)):
            self._drafts[expert, pair] = text
        self.grid.viewport().update()

    def _typed(self, cells: dict[Place, str]) -> None:
        for (first, second), text in cells.items():
            self._answer((self._members[first], self._members[second]), text)

    def _pasted(self, block: list[list[str]], at: Place) -> None:
        def change(assessment: Assessment) -> Assessment:
            return judge_matrix(assessment, self.expert.value, self._members, block)

        if len(block) == len(block[0]) == 1:
            self.grid.fill(block[0][0])
        elif self.form.edit(change):
            self._drafts.clear()
