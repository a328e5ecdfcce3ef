"""The entity's logo, brought to one format and a modest size."""

import base64
import io
from pathlib import Path

from engine.files import read_bytes
from engine.findings import refusal
from engine.i18n import msg

_LARGEST_FILE = 20 * 2**20
_PIXELS = (720, 270)


def read_logo(path: Path) -> str:
    """A PNG in Base64, as the settings hold it."""
    from PIL import Image, ImageOps

    data, stream = read_bytes(path, _LARGEST_FILE), io.BytesIO()
    try:
        with Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "BMP", "GIF")) as opened:
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise refusal(
            "logo-unreadable",
            msg("The logo is not a picture that can be read."),
            msg("Choose a PNG or JPEG file."),
            file=str(path),
        ) from None
    image.thumbnail(_PIXELS)
    image.save(stream, "PNG")
    return base64.b64encode(stream.getvalue()).decode("ascii")
