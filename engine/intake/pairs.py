"""Which two currencies the name of a series stands for."""

import re

from engine.intake.grid import plain
from engine.intake.vocabulary import currency_of, words


def typical_rate(base: str, quote: str) -> float | None:
    """Roughly how many `quote` one `base` buys."""
    per_dollar = words("currencies", "per_dollar")
    return per_dollar[quote] / per_dollar[base] if {base, quote} <= per_dollar.keys() else None


def pair_in(name: str) -> tuple[str, str | None, int] | None:
    """The base, the quote if it is named, and how many units of the base the rate is for."""
    text = plain(name).strip()
    text = words("currencies", "pairs").get(text.upper(), text)
    if yahoo := re.fullmatch(r"([A-Z]{3})=X", text):
        text = f"USD{yahoo[1]}"
    units = 100 if re.search(r"(?<![\d.])100(?!\d)", text) else 1
    found = []
    for token in re.findall(r"[A-Za-z]+|[\u3400-\u9fff]+", text):
        halves = [token[:3], token[3:]] if token.isascii() and len(token) == 6 else [token]
        if not token.isascii():
            halves = re.split("[兑兌对對]", re.sub("中间价|即期|汇率|匯率", "", token))
        codes = [currency_of(half) for half in halves]
        found += [code for code in codes if code and len(code) == 3] if all(codes) else []
    if not found and (whole := currency_of(text)) and len(whole) == 3:
        found = [whole]
    if (
        len(found) == 2
        and re.search(r"\b(per|pro|je|par)\b|_per_|每", text, re.IGNORECASE)
        and text.find("每") != 0
    ):
        found.reverse()
    if len(found) == 1:
        return found[0], None, units
    return (found[0], found[1], units) if len(found) == 2 and found[0] != found[1] else None
