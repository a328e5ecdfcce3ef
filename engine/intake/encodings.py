"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass

from engine.findings import InputError, refusal
from engine.i18n import msg
from engine.intake.choices import settle_with
from engine.intake.headers import is_known

#: Those that are tried, and offered in the import dialog, the likeliest first.
LEGACY = ("gb18030", "cp950", "cp1252", "cp932", "cp949", "cp1250", "cp1251")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK = 2**20
_SAMPLE = 2**15
_DECLARED = re.compile(rb"<(?:\?xml|meta)[^>]{0,200}?(?:encoding|charset)=[\"']?([\w-]+)", re.I)
_WIDER = {"gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950", "iso8859-1": "cp1252"}
#: For a double-byte code: its standard core, and the range of its everyday characters there.
_EVERYDAY = {
    "gb18030": ("gb2312", b"\xb0\xa1", b"\xd7\xfe"),
    "cp950": ("big5", b"\xa4\x40", b"\xc6\x7e"),
    "cp932": ("shift_jis", b"\x82\x9f", b"\x98\x72"),
    "cp949": ("euc_kr", b"\xb0\xa1", b"\xc8\xfe"),
}
_WESTERN = frozenset("àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÀÁÂÄÅÆÇÈÉÊÍÎÑÓÔÖØÚÜ€£¥’‘“”–—®™©°·\xa0")
_CENTRAL = frozenset("ąćęłńóśźżčďěňřšťůžáéíúýőűöüĄĆĘŁŃÓŚŹŻČŘŠŽ€–\xa0")
_SURE = 0.75


@dataclass(frozen=True)
class Encoding:
    """`proven` is by a mark, by valid UTF-8 or by the user; `doubtful` is a weak guess."""

    name: str
    proven: bool = True
    doubtful: bool = False


def detect_encoding(data: bytes, chosen: str | None, role: str) -> Encoding:
    """An encoding in which all of the bytes can be read."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked := marked or _unmarked_utf16(data[:4096]):
        return _checked(data, marked, role)
    if (fault := _first_fault(data, "utf-8")) is None:
        return Encoding("utf-8")
    if chosen:
        return _checked(data, _WIDER.get(chosen, chosen), role)
    sample = _lines_beyond_ascii(data)
    lenient = sample.decode("utf-8", "replace")
    if sum(letter > "\x7f" for letter in lenient) > 5 * lenient.count("\ufffd"):
        raise _unreadable(data, "utf-8", fault, role)
    scores = {name: _score(sample, name) for name in LEGACY}
    if declared := _declared(data):
        scores[declared] = 10
    for name in sorted(scores, key=lambda name: -scores[name]):
        if scores[name] >= _SURE and _first_fault(data, name) is None:
            rivals = [other for other in scores if other != name and scores[other] >= scores[name]]
            differs = any(sample.decode(r, "replace") != sample.decode(name) for r in rivals)
            return Encoding(name, proven=name == declared, doubtful=differs and scores[name] <= 1)
    return _last_guess(data, sample, scores, role)


def _last_guess(data: bytes, sample: bytes, scores: dict[str, float], role: str) -> Encoding:
    from charset_normalizer import from_bytes

    guess = from_bytes(sample).best()
    likely = [name for name in sorted(scores, key=lambda name: -scores[name]) if scores[name] > 0.4]
    for name in (*likely, *([guess.encoding] if guess else []), "cp1252"):
        if not name.startswith("utf") and _first_fault(data, name) is None:
            return Encoding(name, proven=False, doubtful=True)
    raise _unreadable(data, "utf-8", _first_fault(data, "utf-8") or 0, role)


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _declared(data: bytes) -> str | None:
    found = _DECLARED.search(data[:4096])
    try:
        name = codecs.lookup(found[1].decode()).name if found else None
        return _WIDER.get(name, name) if name and "a".encode(name) == b"a" else None
    except LookupError:
        return None


def _chunks(data: bytes) -> Iterator[tuple[int, bytes]]:
    return ((start, data[start : start + _CHUNK]) for start in range(0, len(data), _CHUNK))


def _first_fault(data: bytes, name: str) -> int | None:
    decoder = codecs.getincrementaldecoder(name)()
    for start, chunk in _chunks(data):
        try:
            decoder.decode(chunk, final=start + _CHUNK >= len(data))
        except UnicodeError as error:
            return start + getattr(error, "start", 0)
    return None


def _checked(data: bytes, name: str, role: str) -> Encoding:
    if (fault := _first_fault(data, name)) is not None:
        raise _unreadable(data, name, fault, role)
    return Encoding(name)


def _lines_beyond_ascii(data: bytes) -> bytes:
    lines: dict[bytes, None] = {}
    size = 0
    for start, chunk in _chunks(data):
        if not chunk.isascii():
            whole = chunk.splitlines()[bool(start) : None if start + _CHUNK >= len(data) else -1]
            for line in whole:
                if not line.isascii() and size < _SAMPLE:
                    lines[line] = None
                    size += len(line)
        if size >= _SAMPLE:
            break
    return b"\n".join(lines)


def _score(sample: bytes, name: str) -> float:
    """The share of letters that are everyday ones, and a point more for each known header."""
    try:
        text = sample.decode(name)[:_SAMPLE]
    except UnicodeError:
        return 0.0
    runs = list(re.finditer(r"[^\x00-\x7f]+", text))
    usual = sum(_usual_letters(run, text, name) for run in runs)
    cells = [cell.strip("\"' ") for cell in re.split(r"[,;|\t\n<>]", text[:4000])]
    headers = {cell for cell in cells if not cell.isascii() and is_known(cell)}
    share = usual / max(1, sum(len(run[0]) for run in runs))
    return share + (min(len(headers), 3) if share > 0.4 else 0)


def _usual_letters(run: re.Match[str], text: str, name: str) -> int:
    letters = run[0]
    neighbours = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
    in_a_word = any(letter.islower() for letter in neighbours)
    if name in _EVERYDAY:
        if len(letters) == 1 and in_a_word:
            return 0
        core, first, last = _EVERYDAY[name]
        coded = (letter.encode(core, "ignore") for letter in letters)
        marks = sum(letter in "，：（）％　、。－" for letter in letters)
        return marks + sum(len(code) == 2 and first <= code <= last for code in coded)
    if name == "cp1251":
        words = re.findall("[А-Я]?[а-я]{2,}", letters)
        return 0 if in_a_word else sum(map(len, words))
    usual = _WESTERN if name == "cp1252" else _CENTRAL
    return sum(letter in usual for letter in letters) if len(letters) <= 3 else 0


def _unreadable(data: bytes, name: str, fault: int, role: str) -> InputError:
    return refusal(
        "encoding",
        msg("The text is not valid {name}: it is damaged, or mixes encodings.", name=name),
        msg(
            "Export the file again as UTF-8. {otherwise}",
            otherwise=settle_with(role, "encoding=NAME"),
        ),
        row=data.count(b"\n", 0, fault) + 1,
    )
