"""How a line of the holdings is to be treated: as a security, cash, a bond or a derivative."""

import math
import re
from typing import get_args

from engine.holdings import PositionKind
from engine.intake.identifiers import code_of, looks_like_code
from engine.intake.lines import Line
from engine.intake.vocabulary import currency_of, folded, is_one_of, mentions, words

_OPTION_CODE = re.compile(
    r"-?[A-Z]{1,6} *\d{6}[CP]\d[\d.]{0,7}|[A-Z]{1,6} \d\d/\d\d/\d{2,4} [\d.]+ [CP]"
    r"|[A-Z]{1,2}\d{3,4}-?[CP]-?\d+|\d{6}[CP]\d{4}[MA-C]\d{5}"
    r"|[A-Z]{1,6} \d\d[A-Z]{3}\d\d [\d.]+ [CP]"
)
_OPTION_NAME = re.compile(r"ETF[购沽]\d+月")
_FUTURE_CODE = re.compile(r"([A-Z]{2})[1-3]\d(0[1-9]|1[0-2])")
_FUTURES_EXCHANGES = ("CFE", "SHF", "DCE", "CZC")


def kind_in(text: str) -> PositionKind | None:
    """By the words of an asset class or of a section's title."""
    for kind in get_args(PositionKind):
        if folded(text) == folded(kind):
            return kind
    text = re.sub("负债|負債", "", text)  # A liability, though it ends in the word for a bond.
    return next((kind for kind in words("kinds") if text and mentions(text, "kinds", kind)), None)


def is_cash_label(text: str) -> bool:
    parts = [part for part in re.split(r"[\s()（）_:-]+", text) if not currency_of(part)]
    return is_one_of(" ".join(parts), "kinds_by_name", "cash")


def kind_of(line: Line) -> PositionKind:
    texts, numbers = line.texts, line.numbers
    if stated := kind_in(texts.get("kind", "")):
        return stated
    id_, name = texts.get("id", ""), texts.get("name", "")
    classed = kind_in(texts.get("asset_class", ""))
    if _is_cash(line, id_, name, classed):
        return "cash"
    if _OPTION_CODE.fullmatch(id_.upper()) or _OPTION_NAME.search(name):
        return "option"
    classed = classed or (kind_in(line.section) if len(line.section) < 40 else None)
    classed = None if classed == "cash" else classed
    if classed and classed != "security":
        return classed
    if classed is None and numbers.get("delta") and "underlying" in texts:
        return "option"
    code = code_of(id_)
    unvalued = bool(numbers.get("notional")) and not numbers.get("value")
    contract = _FUTURE_CODE.fullmatch(code.symbol)
    listed = code.exchange in _FUTURES_EXCHANGES or (
        contract and is_one_of(contract[1], "kinds_by_name", "future")
    )
    geared = numbers.get("multiplier", 1) > 1 and (
        "underlying" in texts or not numbers.get("value")
    )
    if unvalued or (classed is None and (listed or geared)):
        return "future"
    if classed is None and numbers.get("duration"):
        return "bond"
    return "money_fund" if classed is None and re.search("货币[A-E]?$|余额宝", name) else "security"


def _is_cash(line: Line, id_: str, name: str, classed: PositionKind | None) -> bool:
    """Cash is riskless, so the word alone is not enough: brokers also call an account "Cash"."""
    uncoded = not looks_like_code(id_) or bool(currency_of(id_)) or is_cash_label(id_)
    at_par = _is_at_par(line, uncoded)
    if classed == "cash":
        return at_par or bool(currency_of(id_))
    if is_cash_label(id_):
        # CASH is also a bank's ticker.
        named = not name or id_ != "CASH" or mentions(name, "kinds", "cash") or currency_of(name)
        return at_par and classed != "security" and bool(named)
    if is_cash_label(name) or (uncoded and classed is None and currency_of(name)):
        return at_par
    in_cash_section = classed is None and kind_in(line.section) == "cash"
    own_currency = bool(id_) and classed is None and id_ == line.texts.get("currency") and not name
    return at_par and (own_currency or (in_cash_section and uncoded))


def _is_at_par(line: Line, uncoded: bool) -> bool:
    quantity, price, value = (line.numbers.get(name) for name in ("quantity", "price", "value"))
    if quantity and value and math.isclose(quantity, value, rel_tol=0.01):
        return True
    return price == 1 or not quantity or (uncoded and (not price or price == 100))
