"""The report as a PDF, ready to be signed."""

import io
from dataclasses import dataclass, replace

from PIL import Image
from reportlab import rl_config
from reportlab.platypus import CondPageBreak, Flowable, HRFlowable, PageBreak, Spacer
from reportlab.platypus import Table as Grid

from engine.i18n import msg, speaking
from engine.progress import SILENT, Progress
from engine.result import RunResult
from engine.settings import SigningRole
from reports.content.blocks import Chart, Heading, Section, Table
from reports.content.report import Report, report_of
from reports.palette import LIGHT
from reports.pdf.blocks import Picture, flowables
from reports.pdf.pages import FIRST_HEIGHT, ROOM, Bookmark, Box, Document, signature_boxes
from reports.pdf.paragraphs import paragraph
from reports.pdf.tables import padded

__all__ = ["Box", "PdfFile", "write_pdf"]

_LOGO = (130, 48)
#: A section starts on a new page where less than this many points are left.
_LEAST_START = 260
_LEAST_HEADED = 150
#: The least and the greatest height of the first page's chart, and the room for its title and note.
_CHART_HEIGHTS = (105, 230)
_AROUND_CHART = 52


@dataclass(frozen=True)
class PdfFile:
    """The unsigned file, and where each role's signature belongs."""

    data: bytes
    boxes: dict[SigningRole, Box]


def write_pdf(result: RunResult, draft: bool, progress: Progress = SILENT) -> PdfFile:
    """In the report's own language. Raises `InputError` if no font can draw its Chinese."""
    with speaking(result.settings.report.language):
        return PdfFile(lay_out(report_of(result, draft), progress), signature_boxes())


def lay_out(report: Report, progress: Progress = SILENT) -> bytes:
    # Text-encoded streams would only make the file a quarter larger.
    rl_config.useA85 = 0
    summary, *chapters = report.sections
    story = [Bookmark(summary.title), *_first_page(report, summary)]
    for index, chapter in enumerate(chapters):
        progress.step(0.8 * index / len(chapters), msg("Drawing the PDF"))
        story.append(CondPageBreak(_LEAST_START) if index else PageBreak())
        story += [Bookmark(chapter.title), *_title(index + 1, chapter.title), *_content(chapter)]
    progress.step(0.8)
    stream = io.BytesIO()
    Document(stream, report).lay_out(story)
    return stream.getvalue()


def _content(section: Section) -> list[Flowable]:
    story: list[Flowable] = []
    for block in section.blocks:
        if isinstance(block, Heading):
            story.append(CondPageBreak(_LEAST_HEADED))
        elif isinstance(block, Table) and block.title == section.title:
            block = replace(block, title="")
        story += flowables(block, ROOM)
    return story


def _first_page(report: Report, summary: Section) -> list[Flowable]:
    """The chart takes the room that the words leave. Its chapter has it too, so it may give way."""
    words = [b for b in summary.blocks if not isinstance(b, Chart | Table)]
    parts = [*_masthead(report), *(part for block in words for part in flowables(block, ROOM))]
    used = sum(
        p.wrap(ROOM, FIRST_HEIGHT)[1] + p.getSpaceBefore() + p.getSpaceAfter() for p in parts
    )
    height = min(FIRST_HEIGHT - used - _AROUND_CHART, _CHART_HEIGHTS[1])
    blocks = [b for b in summary.blocks if height >= _CHART_HEIGHTS[0] or not isinstance(b, Chart)]
    return [*_masthead(report), *(part for b in blocks for part in flowables(b, ROOM, height))]


def _masthead(report: Report) -> list[Flowable]:
    words = [
        paragraph(report.entity, 10, LIGHT.muted),
        paragraph(report.title, 19, LIGHT.accent, bold=True),
        paragraph(report.subtitle, 10),
    ]
    logo = None if report.logo is None else _logo(report.logo)
    beside = 0 if logo is None else logo.width + 12
    style = padded(0, 0, ("ALIGN", (1, 0), (1, 0), "RIGHT"))
    return [Grid([[words, logo]], [ROOM - beside, beside], style=style), _rule(1.2)]


def _logo(data: bytes) -> Picture:
    image = Image.open(io.BytesIO(data)).convert("RGBA")
    scale = min(_LOGO[0] / image.width, _LOGO[1] / image.height)
    return Picture(image, image.width * scale, image.height * scale)


def _title(number: int, title: str) -> list[Flowable]:
    return [Spacer(0, 6), paragraph(f"{number}  {title}", 14, LIGHT.accent, bold=True), _rule(0.8)]


def _rule(thickness: float) -> Flowable:
    return HRFlowable("100%", thickness, color=LIGHT.accent, spaceBefore=4, spaceAfter=9)
