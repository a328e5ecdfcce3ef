"""Whether two codes name the same instrument. Where that takes a guess, they do not."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache

from engine.intake.grid import plain, tidy
from engine.intake.vocabulary import folded, words

_YELLOW_KEY = re.compile(r" (EQUITY|INDEX|COMDTY|CURNCY|CORP|GOVT)$")
_SUFFIXED = re.compile(r"(.+?)[. :_-]([A-Z][A-Z0-9]{0,7})|(\d{4,6})([A-Z]{2})")
_PREFIXED = re.compile(r"([A-Z]{2,8})(?::\s*(.+)|[.#_ -]?(\d{5,6}))")
_SHARE_CLASS = re.compile(r"([A-Z]{1,5})[-./ ]([A-Z])")
_CODE = re.compile(
    r"[\^$]?[A-Z0-9][A-Z0-9.:#/=_&-]{0,23}( [A-Z0-9]{1,2})?( Equity| Index| Comdty)?"
    r"|[a-z]{1,2}\.?\d{3,6}"
)
_IN_THOUSANDS = re.compile(r"\d{1,3},\d{3}")
_MAINLAND = ("SH", "SZ", "BJ")
#: The digits that a market's codes have, once any lost zeros are back.
_DIGITS = {"HK": 5, **dict.fromkeys((*_MAINLAND, "CN", "OF", "KS"), 6)}


@dataclass(frozen=True)
class Code:
    """A symbol in capitals, and its exchange where the code gives one."""

    symbol: str
    exchange: str | None = None

    @property
    def root(self) -> str:
        return self.symbol.lstrip("0") if self.symbol.isdecimal() else self.symbol

    def fits(self, other: "Code") -> bool:
        """Whether nothing in the two tells them apart."""
        exchanges = {self.exchange, other.exchange} - {None}
        if len(exchanges) > 1 and not ("CN" in exchanges and exchanges & set(_MAINLAND)):
            return False
        if self.symbol == other.symbol:
            return True
        short, long = sorted((self, other), key=lambda code: len(code.symbol))
        # 1 may be 000001 without its zeros, but 00001 is a code of another market.
        lost = not short.symbol.startswith("0") or (long.exchange, len(short.symbol)) == ("HK", 4)
        return self.root == other.root and lost and short.exchange not in _DIGITS


@cache
def _exchanges() -> dict[str, str]:
    return {folded(name): code for code, names in words("exchanges").items() for name in names}


def exchange_of(text: str) -> str | None:
    return _exchanges().get(folded(text))


def tidy_id(cell: str) -> str:
    """A code as it is shown: as written, less padding and what formatting it as a number added."""
    text = tidy(cell)
    narrow = plain(text)
    if _IN_THOUSANDS.fullmatch(narrow):
        return narrow.replace(",", "")
    return re.sub(r"^(\d+)\.00?$", r"\1", narrow) if narrow.isascii() else text


def looks_like_code(text: str) -> bool:
    return _CODE.fullmatch(text) is not None


@lru_cache(maxsize=200_000)
def code_of(text: str) -> Code:
    symbol, exchange = _split(_YELLOW_KEY.sub("", tidy_id(text).upper()))
    if symbol.isdecimal():
        if exchange is None and re.fullmatch(r"6[08]\d{4}", symbol):
            exchange = "SH"
        if exchange in _DIGITS and (exchange == "HK" or len(symbol) < 6):
            symbol = symbol.zfill(_DIGITS[exchange])
    elif found := _SHARE_CLASS.fullmatch(symbol):
        symbol = f"{found[1]}.{found[2]}"
    return Code(symbol, exchange)


def _split(text: str) -> tuple[str, str | None]:
    found = _PREFIXED.fullmatch(text)
    if found and (exchange := exchange_of(found[1])) and (found[2] or exchange in _DIGITS):
        return found[2] or found[3], exchange
    if (found := _SUFFIXED.fullmatch(text)) and (exchange := exchange_of(found[2] or found[4])):
        symbol = found[1] or found[3]
        if symbol.isdecimal() or text[len(symbol)] not in "-_":
            return symbol, exchange
    return text, None


def candidates_for(wanted: Iterable[str], available: Iterable[str]) -> dict[str, list[str]]:
    """For each wanted code, those that it may be; only the exact one where there is one."""
    known = dict.fromkeys(available)
    by_root: dict[str, list[str]] = defaultdict(list)
    for name in known:
        by_root[code_of(name).root].append(name)
    found = {}
    for name in wanted:
        code = code_of(name)
        fitting = [other for other in by_root.get(code.root, ()) if code.fits(code_of(other))]
        same = [other for other in fitting if code_of(other) == code]
        found[name] = [name] if name in known else same or fitting
    return found


def match_ids(wanted: Iterable[str], available: Iterable[str]) -> dict[str, str]:
    """The available code for each wanted one. The unmatched and the ambiguous are absent."""
    found = candidates_for(wanted, available)
    matches = {name: each[0] for name, each in found.items() if len(each) == 1}
    claims: dict[str, set[Code]] = defaultdict(set)
    for name, match in matches.items():
        claims[match].add(code_of(name))
    return {
        name: match
        for name, match in matches.items()
        if code_of(name) == code_of(match) or all(map(code_of(name).fits, claims[match]))
    }
