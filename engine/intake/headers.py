"""What a column's header says it is. A header matches a known name whole, never in part."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from engine.intake.grid import plain
from engine.intake.units import units_in
from engine.intake.vocabulary import folded, is_one_of, mentions, words

_BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_TWO_SCRIPTS = re.compile(r"([^A-Za-z]*[\u3400-\u9fff][^A-Za-z]*)([A-Za-z][^\u3400-\u9fff]*)")
_SCRIPTS_REVERSED = re.compile(r"([A-Za-z][^\u3400-\u9fff]{2,})([\u3400-\u9fff][^A-Za-z]*)")
_UNIT_AFTER = re.compile(
    r"(.*?\S)(?:\s+(?:in|en|em|w)\s+|\s*[-_/,:]\s*|\s+|(?=[%$€£¥]))([^\s_/-]+)"
)
_DATED = re.compile(
    r"(?i)\s*(?:\b(?:as of|as at|at|on|per|zum|am|au)\s+)?\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}"
)
_TABLES = {"rates": ("rates", "prices"), "macro": ()}
_LONGEST = 80
_AMOUNTS = ("market_value", "base_value", "local_value")


@dataclass(frozen=True)
class Header:
    """`field` is None for an unknown name. Of two columns of a field, the lower `rank` is used.

    Values are to be multiplied by 10^`power`. `lots` says that a quantity counts board lots.
    """

    field: str | None = None
    rank: int = 0
    power: int = 0
    percent: bool = False
    currency: str | None = None
    lots: bool = False


@cache
def _names(role: str) -> dict[str, tuple[str, int]]:
    names: dict[str, tuple[str, int]] = {}
    for table in (*_TABLES.get(role, (role,)), "common"):
        for field, spellings in words("columns", table).items():
            for rank, spelling in enumerate(spellings):
                names.setdefault(folded(spelling), (field, rank))
    return names


@lru_cache(maxsize=50_000)
def header_of(text: str, role: str) -> Header:
    """The meaning of one header in a file of this role."""
    text = " ".join(plain(text).split()).strip("<>*#: ")
    if not text or len(text) > _LONGEST:
        return Header()
    text = _DATED.sub("", text).strip() or text
    notes = _BRACKETS.findall(text)
    bare = _BRACKETS.sub(" ", text).strip()
    if known := _names(role).get(folded(text)):
        # "Market value ($)" folds to a known name, and so may a name with its currency.
        signs = re.findall(r"[$€£¥]", bare)
        return _with_units(Header(*known), [*notes, *signs, "%" * ("%" in text)])
    for name, more in _shortenings(bare):
        if known := _names(role).get(folded(name)):
            header = _with_units(Header(*known), [*notes, *more])
            return _qualified(header, [*notes, *more], role)
    return _with_units(Header(), notes)


def stacked_header(texts: Sequence[str], role: str) -> Header:
    """The meaning of a header in several rows, top first: 市值 over 本币."""
    texts = [text for text in texts if text]
    if len(texts) < 2:
        return header_of(texts[0], role) if texts else Header()
    upper, lower = texts[-2:]
    for joined in (f"{upper} {lower}", f"{upper} ({lower})"):
        header = header_of(joined, role)
        if header.field and ("(" not in joined[len(upper) :] or not header_of(lower, role).field):
            return header
    return header_of(f"{lower} ({upper})", role) if header_of(lower, role).field else Header()


def is_known(text: str) -> bool:
    """Whether the text is a header in any role."""
    return any(header_of(text, role).field for role in ("holdings", "rates", "reported"))


def unread_note(text: str, role: str) -> str | None:
    """What a header has in brackets that is not understood, and may be a unit."""
    text = _DATED.sub("", plain(text))
    if folded(text) in _names(role):
        return None
    for note in _BRACKETS.findall(text):
        qualifies = any(mentions(note, "qualifiers", kind) for kind in words("qualifiers"))
        if units_in(note).unknown and not qualifies and not header_of(note, role).field:
            return str(note)
    return None


def _shortenings(bare: str) -> Iterator[tuple[str, list[str]]]:
    """The name alone: without its units, or in one of the two languages that it is written in."""
    yield bare, []
    rest, units = bare, list[str]()
    while (found := _UNIT_AFTER.fullmatch(rest)) and _is_note(found[2]):
        rest, units = found[1], [*units, found[2]]
        yield rest, units
    for halves in (_TWO_SCRIPTS.fullmatch(bare), _SCRIPTS_REVERSED.fullmatch(bare)):
        if halves:
            chinese, latin = sorted(halves.groups(), key=str.isascii)
            yield chinese, [latin] if _is_note(latin) else []
            # An unknown Chinese half may be a look-alike, whose Latin half is a vendor's code.
            if ("_" in bare or " " in latin.strip()) and not mentions(
                chinese, "qualifiers", "other"
            ):
                yield latin, []


def _is_note(text: str) -> bool:
    qualifies = any(is_one_of(text, "qualifiers", kind) for kind in words("qualifiers"))
    return qualifies or bool(units_in(text)) or re.fullmatch(r"9\d(\.\d)?%?|1d", text) is not None


def _with_units(header: Header, notes: Sequence[str]) -> Header:
    for units in map(units_in, filter(None, notes)):
        header = replace(
            header,
            power=header.power or units.power,
            percent=header.percent or units.percent,
            currency=header.currency or units.currency,
            lots=header.lots or units.lots,
        )
    return header


def _qualified(header: Header, notes: Sequence[str], role: str) -> Header:
    def says(kind: str) -> bool:
        return any(mentions(note, "qualifiers", kind) for note in notes)

    field = header.field
    if field in ("close", "adjusted") and says("unadjusted"):
        field = "close"
    elif field == "close" and says("adjusted"):
        field = "adjusted"
    elif field in (*_AMOUNTS, "quantity", "price", "close", "weight", "notional", "nav") and says(
        "other"
    ):
        field = "ignore"
    elif field in _AMOUNTS and header.percent:
        field = "weight"
    elif field in ("price", "close", "quantity", "nav") and header.percent and role != "rates":
        field = {"close": "yield", "price": "price", "nav": "weight"}.get(field, "ignore")
    elif field in _AMOUNTS and (says("local") or says("base")):
        field = "local_value" if says("local") else "base_value"
    elif field == "actual" and says("hypothetical"):
        field = "hypothetical"
    return replace(header, field=field)
