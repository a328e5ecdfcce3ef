"""What stands on the pages around the content: margins, running heads, numbers, signature boxes."""

import io
from dataclasses import dataclass

from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate

from engine.i18n import _
from engine.settings import SIGNING_ROLES, SigningRole
from reports.content.report import Report
from reports.content.roles import role_title
from reports.palette import LIGHT
from reports.pdf.text import base_font, draw_line, shortened

PAGE_WIDTH, PAGE_HEIGHT = A4
MARGIN = 46
ROOM = PAGE_WIDTH - 2 * MARGIN
_FOOT = 48
_BOX_HEIGHT = 58
_BOX_GAP = 8
_FIRST_FOOT = _FOOT + _BOX_HEIGHT + 20
FIRST_HEIGHT = PAGE_HEIGHT - 38 - _FIRST_FOOT


@dataclass(frozen=True)
class Box:
    """A rectangle in points from the lower left corner of a page. The first page is 0."""

    page: int
    left: float
    bottom: float
    right: float
    top: float


def signature_boxes() -> dict[SigningRole, Box]:
    step = (ROOM + _BOX_GAP) / len(SIGNING_ROLES)
    lefts = {role: MARGIN + index * step for index, role in enumerate(SIGNING_ROLES)}
    return {
        role: Box(0, left, _FOOT, left + step - _BOX_GAP, _FOOT + _BOX_HEIGHT)
        for role, left in lefts.items()
    }


class Bookmark(Flowable):
    """Marks its place in the PDF's outline."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self._title = title

    def draw(self) -> None:
        key = f"{self.canv.getPageNumber()} {self._title}"
        self.canv.bookmarkHorizontal(key, 0, 12)
        self.canv.addOutlineEntry(self._title, key)


class Document(BaseDocTemplate):
    """A4 pages. The first keeps its foot free for the signatures."""

    def __init__(self, stream: io.BytesIO, report: Report) -> None:
        super().__init__(
            stream,
            pagesize=A4,
            title=report.running_title,
            author=report.entity,
            subject=report.identity,
            creator="Tailmark",
            lang=report.language,
            initialFontName=base_font(),
        )
        self._report = report
        first = _frame(_FIRST_FOOT, _FIRST_FOOT + FIRST_HEIGHT)
        later = _frame(_FOOT, PAGE_HEIGHT - 54)
        self.addPageTemplates(
            [
                PageTemplate("first", first, onPageEnd=self._dress, autoNextPageTemplate="later"),
                PageTemplate("later", later, onPageEnd=self._dress),
            ]
        )

    def lay_out(self, story: list[Flowable]) -> None:
        # The number of pages is known last, so each page refers to a form that is drawn now.
        self._doSave = 0
        self.build(story)
        count = self.canv.getPageNumber() - 1
        for page in range(1, count + 1):
            self.canv.beginForm(f"number{page}")
            self.canv.setFillColor(LIGHT.muted)
            text = _("Page {page} of {count}", page=page, count=count)
            draw_line(self.canv, (PAGE_WIDTH - MARGIN, 28), text, 7, side="right")
            self.canv.endForm()
        self.canv.showOutline()
        self.canv.save()

    def _dress(self, canvas: Canvas, document: BaseDocTemplate) -> None:
        report, page = self._report, canvas.getPageNumber()
        canvas.saveState()
        canvas.setFillColor(LIGHT.muted)
        canvas.setStrokeColor(LIGHT.rule)
        canvas.setLineWidth(0.5)
        draw_line(canvas, (MARGIN, 28), report.identity, 7)
        canvas.doForm(f"number{page}")
        if page == 1:
            self._draw_boxes(canvas)
        else:
            draw_line(
                canvas, (MARGIN, PAGE_HEIGHT - 36), shortened(report.running_title, ROOM, 7), 7
            )
            canvas.line(MARGIN, PAGE_HEIGHT - 41, PAGE_WIDTH - MARGIN, PAGE_HEIGHT - 41)
        if report.draft:
            _draw_watermark(canvas)
        canvas.restoreState()

    def _draw_boxes(self, canvas: Canvas) -> None:
        for role, box in signature_boxes().items():
            title = role_title(role)
            if role not in self._report.required_roles:
                title = _("{role} (not required)", role=title)
            draw_line(canvas, (box.left, box.top + 4), title, 7.4)
            canvas.rect(box.left, box.bottom, box.right - box.left, box.top - box.bottom)


def _frame(bottom: float, top: float) -> Frame:
    return Frame(MARGIN, bottom, ROOM, top - bottom, 0, 0, 0, 0)


def _draw_watermark(canvas: Canvas) -> None:
    canvas.translate(PAGE_WIDTH / 2, PAGE_HEIGHT / 2)
    canvas.rotate(35)
    canvas.setFillColor(LIGHT.levels["bad"], alpha=0.08)
    draw_line(canvas, (-170, -35), _("DRAFT"), 96, bold=True)
