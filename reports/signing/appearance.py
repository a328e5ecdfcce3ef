"""What a signature shows in its box on the first page."""

import datetime as dt
import io
from dataclasses import dataclass

from pyhanko.pdf_utils import content, layout
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.stamp import StaticStampStyle
from reportlab.pdfgen.canvas import Canvas

from engine.i18n import _
from reports.palette import LIGHT
from reports.pdf.text import base_font, draw_line, shortened, width
from reports.signing import certificates
from reports.signing.keys import Signer

_MARGIN = 7


@dataclass
class _Drawing(content.PdfContent):
    """A one-page PDF as content. reportlab draws it, since it embeds the report's own fonts."""

    page: bytes
    size: tuple[float, float]

    def __post_init__(self) -> None:
        super().__init__(box=layout.BoxConstraints(*self.size))

    def render(self) -> bytes:
        form = self._ensure_writer.import_page_as_xobject(PdfFileReader(io.BytesIO(self.page)))
        self.resources.xobject["/Signature"] = form
        return b"/Signature Do"


def signature_style(signer: Signer, size: tuple[float, float]) -> StaticStampStyle:
    """In the current language. Raises `InputError` if no font can draw a Chinese name."""
    filling = layout.SimpleBoxLayoutRule(
        layout.AxisAlignment.ALIGN_MIN, layout.AxisAlignment.ALIGN_MIN
    )
    drawing = _Drawing(_draw(signer, size), size)
    return StaticStampStyle(border_width=0, background=drawing, background_layout=filling)


def _draw(signer: Signer, size: tuple[float, float]) -> bytes:
    stream = io.BytesIO()
    canvas = Canvas(stream, size, initialFontName=base_font())
    canvas.setFillColor(LIGHT.tints["neutral"])
    canvas.setStrokeColor(LIGHT.accent)
    canvas.rect(0, 0, *size, fill=1)
    room, top = size[0] - 2 * _MARGIN, size[1] - 16
    points = max(6.5, min(10, 10 * room / max(1, width(signer.name, 10, bold=True))))
    # `shortened` measures regular type, which is up to a sixth narrower than bold.
    fits = width(signer.name, points, bold=True) <= room + 0.01
    name = signer.name if fits else shortened(signer.name, room / 1.2, points)
    canvas.setFillColor(LIGHT.ink)
    draw_line(canvas, (_MARGIN, top), name, points, bold=True)
    canvas.setFillColor(LIGHT.muted)
    for number, line in enumerate(_details(signer)):
        draw_line(canvas, (_MARGIN, top - 11 - 8.4 * number), shortened(line, room, 6.5), 6.5)
    canvas.save()
    return stream.getvalue()


def _details(signer: Signer) -> list[str]:
    now = dt.datetime.now().astimezone().isoformat(" ", "minutes")
    lines = (
        certificates.organisation(signer.certificate.subject),
        _("Signed digitally"),
        f"{now[:16]} UTC{now[16:]}",
        _("Certificate {fingerprint} …", fingerprint=certificates.spaced(signer.fingerprint[:16])),
    )
    return [line for line in lines if line]
