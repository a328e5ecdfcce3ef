"""A Chinese fund's valuation table (估值表): a tree of accounts whose leaves are the positions."""

import re
from dataclasses import replace

from engine.findings import listed
from engine.i18n import msg
from engine.intake.grid import plain
from engine.intake.identifiers import exchange_of
from engine.intake.kinds import kind_in
from engine.intake.lines import Line
from engine.intake.listing import Listing
from engine.intake.numbers import is_number, read_number
from engine.intake.sorting import Sorted, agrees, note_total
from engine.intake.vocabulary import is_one_of, mentions, words

_ACCOUNT = re.compile(r"\d{4}[\dA-Za-z ._-]*")
#: The levels above a security take four, two and two digits.
_LEVELS_LENGTH = 8


def sort_ledger(listing: Listing, lines: list[Line]) -> Sorted:
    accounts = [line for line in lines if _ACCOUNT.fullmatch(_code(line))]
    names = {_key(line): line.texts.get("name", "") for line in accounts}
    parents = {key[:length] for key in names for length in range(4, len(key))}
    result, others = Sorted(), []
    for line in accounts:
        key = _key(line)
        is_security = bool(line.numbers.get("quantity") and line.numbers.get("price"))
        if key in parents and not (is_security and len(key) > _LEVELS_LENGTH + 2):
            continue
        if line.faults:
            raise listing.table.not_a_number(line.at, line.faults[0])
        above = [key[:length] for length in range(4, len(key)) if key[:length] in names]
        position = _position(line, above, [names[each] for each in above])
        if position is not None:
            result.positions.append(position)
        elif line.numbers.get("value") and not _is_contra([*map(names.get, above), names[key]]):
            others.append(names[above[0]] if above else names[key])
    _read_footer(listing, [line for line in lines if not _ACCOUNT.fullmatch(_code(line))], result)
    if others:
        cause = msg(
            "Receivables, payables and other accounts without market risk are not positions: "
            "{names}.",
            names=listed(list(dict.fromkeys(others))),
        )
        listing.table.reading.note("accounts-skipped", "info", cause, **listing.table.place())
    return result


def _code(line: Line) -> str:
    return plain(line.texts.get("account_code", ""))


def _key(line: Line) -> str:
    return re.sub(r"[ ._-]", "", _code(line))


def _is_contra(names: list[str | None]) -> bool:
    return any(name and mentions(name, "ledger", "contra") for name in names)


def _position(line: Line, above: list[str], names: list[str]) -> Line | None:
    key, numbers = _key(line), dict(line.numbers)
    top, path = key[:4], [*names, line.texts.get("name", "")]
    texts = {**line.texts, "asset_class": line.texts.get("asset_class") or path[0]}
    if top in words("ledger", "cash"):
        cash: dict[str, float] = {
            name: numbers[name] for name in ("value", "weight", "fx_rate") if name in numbers
        }
        texts.update(id=_code(line), kind="cash")
        return replace(line, texts=texts, numbers=cash) if numbers.get("value") else None
    held = bool(numbers.get("quantity"))
    if _is_contra([*path]) or top[0] in "456":
        return None
    if not held and (
        key.startswith(tuple(words("ledger", "no_market_risk"))) or not numbers.get("value")
    ):
        return None
    texts["id"] = line.texts.get("id") or _tail(line, above)
    named = next(
        (
            kind
            for name in reversed(names)
            if (kind := kind_in(name)) in ("option", "future", "money_fund")
        ),
        None,
    )
    if top in words("ledger", "derivative"):
        texts["kind"] = named or kind_in(path[-1]) or "future"
    elif named or top in words("ledger", "bond"):
        texts["kind"] = named or "bond"
    if top[0] == "2" or any(mentions(name, "ledger", "short") for name in names):
        texts["side"] = "short"
    if texts.get("kind") == "future" and "value" in numbers:
        # The table carries a future at its contract value, which a contra account cancels.
        numbers.update(notional=numbers["value"], value=0.0)
        if numbers["notional"] < 0:
            texts["side"] = "short"
    return replace(line, texts=texts, numbers=numbers)


def _tail(line: Line, above: list[str]) -> str:
    """The security's own code, with its exchange where the table adds one."""
    parts = re.split(r"[ ._-]+", _code(line))
    market = parts.pop() if len(parts) > 1 and parts[-1].isalpha() else ""
    if len(parts) > 1 and len(parts[-1]) > 2:
        tail = parts[-1]
    else:
        digits = "".join(parts)
        cut = (
            max([_LEVELS_LENGTH, *map(len, above)])
            if len(digits) > _LEVELS_LENGTH + 3
            else len(above[-1])
            if above
            else 0
        )
        tail = digits[cut:] if len(digits) - cut > 3 else digits
    if market and not exchange_of(market):
        return market if len(parts[-1]) <= 2 else tail
    return f"{tail}.{market}" if market else re.sub(r"^H(\d{5})$", r"\1.HK", tail)


def _read_footer(listing: Listing, lines: list[Line], result: Sorted) -> None:
    for line in lines:
        label = line.label or line.cells[0]
        bare = re.sub(r"[(（].*?[)）]", "", label)
        beside = (
            read_number(line.texts.get("name", ""))
            if is_number(line.texts.get("name", ""))
            else None
        )
        if (value := line.numbers.get("value", beside)) is None:
            continue
        if is_one_of(bare, "labels", "nav") and result.nav is None:
            result.nav = value
        elif is_one_of(bare, "ledger", "securities_total"):
            held = [each for each in result.positions if each.texts.get("kind") != "cash"]
            values = [each.numbers.get("value", 0.0) for each in held if _key(each)[0] == "1"]
            if agrees(value, values, "value"):
                result.totals.append(line)
            else:
                note_total(
                    listing, replace(line, numbers={"value": value}), label, "value", sum(values)
                )
