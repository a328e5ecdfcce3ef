"""The scale and the currency that a header's note, a title or a footer gives to amounts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from engine.intake.grid import plain
from engine.intake.vocabulary import currency_of, folded, is_one_of, mentions, words

_THOUSANDS = re.compile(r"(?<![\d,])'?000'?s?(?!\d)|\b1[,.]?000\b")
#: Without the bare 1000, which in a title is an index.
_THOUSANDS_IN_TITLE = re.compile(
    r"(?:(?<!\d)'|[$€£¥]|(?<=\b[A-Z]{3}) ?|(?<=\bin )|\()000(?![\d,.]?\d)"
)
_TOKENS = re.compile(r"[A-Z]{0,2}[$€£¥]|[\u3400-\u9fff]+|[^\W\d_\u3400-\u9fff]+")
_AFTER_NUMBER = re.compile(r"\d ?$")
_LONGEST_NAME = 6
_MINOR_UNITS = {"p": "GBX"}


@dataclass(frozen=True)
class Units:
    """`counts` says that the scale is of shares, not of money; `unknown` that a word is unread."""

    power: int = 0
    percent: bool = False
    currency: str | None = None
    lots: bool = False
    counts: bool = False
    unknown: bool = False

    def __bool__(self) -> bool:
        return bool(self.power or self.percent or self.currency or self.lots)


def units_in(text: str) -> Units:
    """Of a note that is about units, such as "人民币万元" or "in thousands of EUR"."""
    text = plain(text).strip()
    power = 3 if _THOUSANDS.search(text) else 0
    currency = _MINOR_UNITS.get(text) or (currency_of(text) if " " in text else None)
    named, lots, counts, unknown = bool(currency), is_one_of(text, "numbers", "lots"), False, False
    for token in _TOKENS.findall(_THOUSANDS.sub(" ", text)):
        scale, rest = _scale_of(token)
        # Of "万股、万元", the money's.
        if scale and (not power or counts):
            power, counts = scale, _is_counter(rest)
        code = currency_of(rest)
        if not rest.isascii() or not rest.islower() or len(rest) > 3:
            currency = currency or code
        lots |= bool(scale) and is_one_of(rest, "numbers", "lots")
        filler = is_one_of(rest, "numbers", "fillers") or is_one_of(rest, "numbers", "linking")
        unknown |= bool(rest) and not (code or filler or _is_counter(rest))
    return Units(power, "%" in text, currency, lots, counts, unknown and not (named or lots))


def units_in_sentence(text: str) -> Iterator[Units]:
    """Of a title or a footer, where a scale counts only beside a currency or after "in".

    So "Russell 1000", "万家基金" and "规模12亿元" state no unit.
    """
    text = plain(text)
    tokens = list(_TOKENS.finditer(text))
    texts = [token[0] for token in tokens]
    if _THOUSANDS_IN_TITLE.search(text):
        yield _about(text, Units(3, currency=_currency_among(texts)))
    for index, token in enumerate(tokens):
        lead, (power, rest) = text[: token.start()], _scale_of(token[0])
        # A year may stand before TEUR, but any other scale after a number is that number's.
        if _AFTER_NUMBER.search(lead) and not rest.isupper():
            continue
        before, after = texts[max(index - 1, 0) : index], texts[index + 1 : index + 4]
        led = lead.endswith("(") or any(is_one_of(word, "numbers", "linking") for word in before)
        beside = _currency_among([rest, *before, *after[:1]])
        if units := _in_eastern(token[0]):
            yield units
        elif (
            power
            and (len(token[0]) > 1 or token[0].islower())
            and (beside or (led and len(token[0]) > 2))
        ):
            yield _about(text, Units(power, currency=beside or _currency_among(after)))


def _about(text: str, units: Units) -> Units:
    """Shares in thousands are not money, but a note "in thousands, except shares" is about it."""
    subject = re.split(r"(?i)\b(?:except|sauf|außer|excepto)\b|除", text)[0]
    counts = not units.currency and mentions(subject, "numbers", "quantities")
    return Units(units.power, currency=units.currency, counts=counts)


def _currency_among(tokens: list[str]) -> str | None:
    named = (each for each in tokens if not each.islower() or len(each) > 3)
    return next(filter(None, map(currency_of, named)), None)


def _is_counter(text: str) -> bool:
    return bool(text) and (is_one_of(text, "numbers", "counters") or text == "手")


def _in_eastern(token: str) -> Units:
    """A scale with its currency at the end of a run of characters: 金额单位为人民币万元."""
    for name, power in _scales():
        before, found, rest = ("", "", "") if name.isascii() else token.rpartition(name)
        rest = re.sub("(列示|计|計|表示)$", "", rest)
        if found and _is_counter(rest):
            return Units(power, counts=True)
        if found and (currency := currency_of(rest)):
            ends = (currency_of(before[-size:]) for size in range(_LONGEST_NAME, 1, -1))
            return Units(power, currency=next(filter(None, ends), currency))
    return Units()


@cache
def _scales() -> list[tuple[str, int]]:
    pairs = [(name, int(p)) for p, names in words("numbers", "scales").items() for name in names]
    return sorted(pairs, key=lambda pair: -len(pair[0]))


def _scale_of(token: str) -> tuple[int, str]:
    """The power of ten in a word, and what is left of the word."""
    for name, power in _scales():
        if folded(token) == folded(name):
            return power, ""
        before, found, rest = token.partition(name)
        if found and not name.isascii():
            if before and currency_of(before):
                return power, before
            if not before and (currency_of(rest) or _is_counter(rest)):
                return power, rest
    if token[0] in "TkKM" and token[1:].isupper() and currency_of(token[1:], by_name=False):
        return 6 if token[0] == "M" else 3, token[1:]
    return 0, token
