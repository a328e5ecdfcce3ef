"""Where the fonts are. Latin text uses DejaVu, which matplotlib ships; Chinese, the system's."""

import os
from functools import cache
from pathlib import Path

from engine.findings import InputError, refusal
from engine.i18n import msg

# TrueType outlines only: reportlab cannot embed CFF fonts such as Noto Sans CJK.
_CHINESE = ("msyh.ttc", "msyh.ttf", "simsun.ttc", "simhei.ttf", "msjh.ttc", "wqy-microhei.ttc")
_CHINESE_BOLD = {"msyh.ttc": "msyhbd.ttc", "msyh.ttf": "msyhbd.ttf", "msjh.ttc": "msjhbd.ttc"}


def latin_font(bold: bool = False) -> Path:
    import matplotlib

    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return Path(matplotlib.get_data_path(), "fonts", "ttf", name)


@cache
def chinese_font(bold: bool = False) -> Path | None:
    """A TrueType font with Chinese characters; in a collection, the first face is meant."""
    folders = (
        Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts"),
        Path(os.environ.get("LOCALAPPDATA", "C:/"), "Microsoft", "Windows", "Fonts"),
        Path("/usr/share/fonts/truetype/wqy"),
        Path("/usr/share/fonts/wqy-microhei-fonts"),
        Path.home() / ".local" / "share" / "fonts",
    )
    candidates = (folder / name for name in _CHINESE for folder in folders)
    regular = next((path for path in candidates if path.is_file()), None)
    if regular is None or not bold:
        return regular
    heavier = regular.with_name(_CHINESE_BOLD.get(regular.name, regular.name))
    return heavier if heavier.is_file() else regular


def is_chinese(character: str) -> bool:
    return "\u2e80" <= character <= "\u9fff" or "\uff00" <= character <= "\uffef"


def chinese_font_missing(text: str) -> InputError:
    return refusal(
        "font-missing",
        msg("No font on this computer can draw “{text}” in the PDF.", text=text[:40]),
        msg(
            "On Windows, add the font Microsoft YaHei or SimSun. "
            "On Debian or Ubuntu, install the package fonts-wqy-microhei."
        ),
    )
