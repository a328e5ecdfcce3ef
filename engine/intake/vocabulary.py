"""The words that files use, from resources/headers.toml."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from typing import Any

from engine.intake.grid import plain, unwrapped
from resources import resource_path

_NOT_A_WORD = re.compile(r"[^\w%]|_")
_CHINESE = re.compile(r"[\u3400-\u9fff]")


@cache
def _everything() -> dict[str, Any]:
    return tomllib.loads(resource_path("headers.toml").read_text(encoding="utf-8"))


def _lists(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _lists(inner) for key, inner in value.items()}
    if isinstance(value, str) and "|" in value:
        return [word.strip() for word in re.split(r"[|\n]", value) if word.strip()]
    return value


@cache
def words(*path: str) -> Any:
    """An entry of the file. A text with bars in it comes as the list of words between them."""
    entry = _everything()
    for key in path:
        entry = entry[key]
    return _lists(entry)


@cache
def _simplified() -> dict[int, str]:
    return {ord(pair[0]): pair[1] for pair in words("letters", "simplified").split()}


@lru_cache(maxsize=100_000)
def folded(text: str) -> str:
    """Without case, accents, spaces or punctuation, and in simplified characters."""
    text = text.casefold()
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.translate(_simplified()))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _NOT_A_WORD.sub("", text)


@cache
def folded_words(*path: str) -> frozenset[str]:
    return frozenset(map(folded, words(*path)))


def is_one_of(text: str, *path: str) -> bool:
    return folded(text) in folded_words(*path)


@cache
def _mention(*path: str) -> re.Pattern[str]:
    def pattern(word: str) -> str:
        escaped = re.escape(_spaced(word))
        return escaped if is_chinese(word) else rf"(?<![a-z]){escaped}(?![a-z])"

    return re.compile("|".join(map(pattern, words(*path))))


def _spaced(text: str) -> str:
    return " ".join(map(folded, re.split(r"[\s_\-/&.,:()]+", plain(text)))).strip()


def mentions(text: str, *path: str) -> bool:
    """Whether one of the words stands in the text, as a whole word where words have spaces."""
    return _mention(*path).search(_spaced(text[:300])) is not None


def is_chinese(text: str) -> bool:
    return not text.isascii() and _CHINESE.search(text) is not None


@cache
def _missing() -> frozenset[str]:
    return frozenset(word.casefold() for word in words("numbers", "missing"))


@lru_cache(maxsize=10_000)
def is_missing(cell: str) -> bool:
    """A blank, or a vendor's mark for "no value"."""
    text = plain(unwrapped(cell)).strip().casefold()
    return (
        not text.strip("-./ $€£¥%") or text in _missing() or text.startswith(("#n/a", "$$er", "<0"))
    )


@cache
def _currency_names() -> dict[str, str]:
    names = words("currencies", "names")
    return {folded(name): code for code, each in names.items() for name in each}


@lru_cache(maxsize=10_000)
def currency_of(text: str, by_name: bool = True) -> str | None:
    """The ISO code for a code, a sign or a name. `$` and `¥` come back as they are."""
    text = plain(text).strip()
    if sign := words("currencies", "signs").get(text):
        return str(sign)
    if text.upper() in words("currencies", "per_dollar") or text.upper() in _other_codes():
        return text.upper()
    return _currency_names().get(folded(text)) if by_name else None


@cache
def _other_codes() -> frozenset[str]:
    return frozenset(words("currencies", "other_codes").split())
