"""Finding the tables that list positions, among a file's sheets and other tables."""

from itertools import combinations

import numpy as np

from engine.findings import listed
from engine.i18n import msg
from engine.intake.choices import EVERY_SHEET
from engine.intake.grid import Grid
from engine.intake.guesses import complete
from engine.intake.headers import Header, header_of, is_known, stacked_header
from engine.intake.identifiers import looks_like_code
from engine.intake.listing import AMOUNTS, LABELS, Listing
from engine.intake.numbers import is_number
from engine.intake.reading import Reading
from engine.intake.records import no_rows
from engine.intake.table import Table
from engine.intake.vocabulary import is_missing, is_one_of

_MOST_CELLS = 20_000_000
_HEAD_ROWS = 100


def find_listings(reading: Reading) -> list[Listing]:
    """The tables that together are the portfolio."""
    grids = reading.grids()
    by_sheet = {grid.name: found for grid in grids if (found := _headed(reading, grid))}
    if by_sheet:
        listings = [
            each for found in _sheets(reading, by_sheet) for each in _tables(reading, found)
        ]
    else:
        listings = [_unrecognised(reading, max(grids, key=lambda grid: int(grid.filled.sum())))]
    reading.tables[:] = [each.table for each in listings]
    for listing in listings:
        listing.table.roles = {c[0]: name for name, c in listing.fields.items()}
        complete(listing)
    listings[0].table.note_unused_choices()
    return listings


def _headers(reading: Reading, rows: list[list[str]]) -> list[Header]:
    upper = list(rows[0])
    for column in range(1, len(upper) if len(rows) > 1 else 0):
        if not upper[column] and rows[1][column] and rows[1][column - 1]:
            upper[column] = upper[column - 1]
    chosen = reading.choices.columns
    headers = []
    for texts in zip(upper, *rows[1:], strict=True):
        header = stacked_header(list(dict.fromkeys(texts)), "holdings")
        role = next((chosen[text] for text in texts if text in chosen), None)
        headers.append(
            Header(role, -1, header.power, header.percent, header.currency) if role else header
        )
    return headers


def _score(headers: list[Header]) -> int:
    """0 unless there is something to name a position by, and something to size it by."""
    fields = {header.field for header in headers} - {None, "ignore"}
    return len(fields) if fields & set(LABELS) and fields & set(AMOUNTS) else 0


def _headed(reading: Reading, grid: Grid) -> list[Listing]:
    """The tables under a header that is recognised."""
    if reading.choices.header_row is not None or grid.height * grid.width > _MOST_CELLS:
        return []
    worded = _worded_rows(reading, grid)
    starts: list[tuple[list[int], list[Header]]] = []
    for row, cells in worded.items():
        if starts and row in starts[-1][0]:
            continue
        rows, headers = [row], _headers(reading, [cells])
        if (lower := worded.get(row + 1)) is not None and _continues(headers, cells, lower):
            stacked = _headers(reading, [cells, lower])
            adds = _score(stacked) >= _score(headers) and stacked != headers
            if adds and _score(stacked) > _score(_headers(reading, [lower])):
                rows, headers = [row, row + 1], stacked
        if _score(headers) or (starts and _is_other_header(cells, starts[-1][1])):
            starts.append((rows, headers))
    return _cut(reading, grid, starts)


def _worded_rows(reading: Reading, grid: Grid) -> dict[int, list[str]]:
    """Those that may be headers. One near the top may have a number in it, such as a year."""
    worded = {}
    for index, row in enumerate(np.flatnonzero(grid.filled > 1).tolist()):
        numbered = any(cell and is_number(cell) for cell in grid.row(row))
        if not numbered or (
            index < _HEAD_ROWS and _score(_headers(reading, [grid.texts(row)])) > 1
        ):
            worded[row] = grid.texts(row)
    return worded


def _continues(headers: list[Header], upper: list[str], lower: list[str]) -> bool:
    """A second row of a header names no instrument, as a position without numbers would."""
    return all(
        is_missing(below) or below == above or is_known(below) or not _score(headers)
        for header, above, below in zip(headers, upper, lower, strict=True)
        if header.field in LABELS
    )


def _is_other_header(cells: list[str], current: list[Header]) -> bool:
    """The header of a table of something else, which ends the one before it."""
    known = sum(header_of(cell, "holdings").field is not None for cell in cells)
    pairs = zip(current, cells, strict=True)
    over_amounts = any(header.field in AMOUNTS and not is_missing(cell) for header, cell in pairs)
    # IBKR's statements say so in so many words.
    return known >= 2 and (over_amounts or "Header" in cells)


def _cut(
    reading: Reading, grid: Grid, starts: list[tuple[list[int], list[Header]]]
) -> list[Listing]:
    filled = np.flatnonzero(grid.filled)
    listings, titled_from = [], 0
    for index, (rows, headers) in enumerate(starts):
        stop = starts[index + 1][0][0] if index + 1 < len(starts) else grid.height
        body = filled[(filled > rows[-1]) & (filled < stop)]
        above = filled[(filled >= titled_from) & (filled < rows[0])]
        # A lone cell just above the next header is that table's title.
        titled = (
            index + 1 < len(starts)
            and len(body)
            and grid.filled[body[-1]] == 1
            and body[-1] == stop - 1
        )
        body, titled_from = (body[:-1], stop - 1) if titled else (body, stop)
        if _score(headers) and len(body):
            table = Table(reading, grid, rows, body)
            table.titles = [grid.texts(row) for row in above[-_HEAD_ROWS:].tolist()]
            listings.append(Listing(table, headers))
        elif not _score(headers) and len(body):
            cause = msg("The table that starts here lists no positions, and was left out.")
            reading.note(
                "table-skipped",
                "warning",
                cause,
                msg("Check that it holds none."),
                sheet=grid.name,
                row=rows[0] + 1,
            )
        elif _score(headers):
            titled_from = int(above[0]) if len(above) else titled_from
    return listings


def _sheets(reading: Reading, by_sheet: dict[str | None, list[Listing]]) -> list[list[Listing]]:
    if len(by_sheet) == 1 or reading.choices.sheet == EVERY_SHEET:
        return list(by_sheet.values())
    names = [name or "" for name, found in by_sheet.items() if any(each.merit[0] for each in found)]
    named = [name for name in names if is_one_of(name, "labels", "holdings_sheet")]
    if len(likely := named or names) == 1:
        others = listed([name for name in by_sheet if name != likely[0]])
        cause = msg(
            "The sheet {name} was read as the holdings. Left out: {others}.",
            name=likely[0],
            others=others,
        )
        reading.note(
            "sheet-guessed", "warning", cause, reading.settle("sheet=NAME", f"sheet={EVERY_SHEET}")
        )
        return [by_sheet[likely[0]]]
    reading.tables += [each.table for found in by_sheet.values() for each in found]
    cause = msg(
        "Several sheets list positions: {names}. Choose one, or all of them together.",
        names=listed(list(by_sheet)),
    )
    raise reading.refusal(
        "sheet-ambiguous", cause, reading.settle("sheet=NAME", f"sheet={EVERY_SHEET}")
    )


def _tables(reading: Reading, found: list[Listing]) -> list[Listing]:
    """The best table, those like it, and those that add other instruments."""
    best = max(found, key=lambda listing: listing.merit)
    taken = [each for each in found if each.headers == best.headers]
    seen = set().union(*(each.labels() for each in taken)) if len(found) > len(taken) else set()
    for each in found:
        if any(each is other for other in taken):
            continue
        if each.merit[0] and each.merit[1] == best.merit[1] and not seen & each.labels():
            taken.append(each)
            seen |= each.labels()
        else:
            cause = msg(
                "The table that starts here lists trades, or repeats positions, and was left out."
            )
            remedy = reading.settle("header-row=NUMBER")
            reading.note(
                "table-skipped",
                "warning",
                cause,
                remedy,
                sheet=each.table.grid.name,
                row=each.table.header_rows[0] + 1,
            )
    taken.sort(key=lambda listing: listing.table.header_rows)
    if len(taken) > 1:
        rows = listed([each.table.header_rows[0] + 1 for each in taken])
        repeats = any(
            a.labels() & b.labels()
            for a, b in combinations(taken[:20], 2)
            if not _cash_only(a.labels() & b.labels())
        )
        cause = msg("The tables that start in rows {rows} are added together.", rows=rows)
        remedy = msg("If they are different days or funds, keep one of them in the file.")
        reading.note(
            "tables-joined",
            "warning" if repeats else "info",
            cause,
            remedy,
            sheet=best.table.grid.name,
        )
    return taken


def _cash_only(labels: set[str]) -> bool:
    return not any(map(looks_like_code, labels))


def _unrecognised(reading: Reading, grid: Grid) -> Listing:
    """The table under the chosen header, under unknown names, or without a header."""
    filled = np.flatnonzero(grid.filled)
    head = {row: grid.texts(row) for row in filled[:_HEAD_ROWS].tolist()}
    full = [row for row, cells in head.items() if sum(map(bool, cells)) > 1] or list(head)
    chosen = reading.choices.header_row
    if chosen is None:
        widest = max(sum(map(bool, head[row])) for row in full)
        full = [row for row in full if 2 * sum(map(bool, head[row])) > widest]
        first = next((row for row in full if any(map(is_number, head[row]))), None)
        above = [row for row in full if first is None or row < first]
        chosen = (above[0 if first is None else -1] + 1) if above else 0
    header = [chosen - 1] if 0 < chosen <= grid.height else []
    start = chosen or (full[0] if full else 0)
    table = Table(reading, grid, header, filled[filled >= start])
    table.titles = [cells for row, cells in head.items() if row < start - len(header)]
    reading.tables.append(table)
    if not len(table.rows):
        raise no_rows(reading)
    return Listing(table, _headers(reading, table.stack) if header else [Header()] * grid.width)
