"""Short positions that a file lists with positive amounts, and without a column for the side."""

from engine.findings import listed
from engine.i18n import msg
from engine.intake.kinds import kind_of
from engine.intake.lines import Line
from engine.intake.listing import Listing
from engine.intake.vocabulary import is_missing, is_one_of, mentions

_SIGNED = ("quantity", "value", "weight", "notional")


def mark_shorts(listing: Listing, lines: list[Line]) -> None:
    """By a column that says only long or short, or by the title of a section."""
    table = listing.table
    if "side" in listing.fields:
        return
    column = _column_of_sides(listing, lines)
    cells = [] if column is None else table.texts(column)
    worded = [
        (line, cells[line.at] if cells else line.section or line.texts.get("asset_class", ""))
        for line in lines
        if kind_of(line) != "cash"
    ]
    shorts = [(line, text) for line, text in worded if _says_short(text, bool(cells))]
    # A file that signs one of its short positions signs them all.
    if not shorts or any(
        line.numbers.get(name, 0) < 0 for line, _text in shorts for name in _SIGNED
    ):
        return
    for line, _text in shorts:
        line.texts["side"] = "short"
    cause = msg(
        "The file says “{text}” of these, so they are read as short positions: {names}.",
        text=shorts[0][1],
        names=listed([line.label for line, _text in shorts]),
    )
    remedy = msg("If they are not short, change those words, or mark their column as not used.")
    table.reading.note(
        "side-guessed", "warning", cause, remedy, **table.place(shorts[0][0].at, column)
    )
    if column is not None:
        table.roles[column] = "side"


def _says_short(text: str, in_column: bool) -> bool:
    alone = (in_column or len(text) > 1) and is_one_of(text, "labels", "short")
    return alone or (
        mentions(text, "labels", "short_section") and not mentions(text, "labels", "both_sides")
    )


def _column_of_sides(listing: Listing, lines: list[Line]) -> int | None:
    table = listing.table
    for column, header in enumerate(listing.headers):
        free = header.field in (None, "ignore", "asset_class", "group") and header.rank >= 0
        # A tax lot's holding period is long or short too, and a rating or a share class B or S.
        if not free or mentions(table.names[column], "labels", "not_a_side"):
            continue
        cells = table.texts(column)
        said = {cells[line.at] for line in lines if kind_of(line) != "cash"}
        said = {text for text in said if not is_missing(text)}
        shorts = {text for text in said if is_one_of(text, "labels", "short")}
        longs = {text for text in said if is_one_of(text, "labels", "long")}
        if shorts and said == shorts | longs and (longs or shorts - {"S", "s"}):
            return column
    return None
