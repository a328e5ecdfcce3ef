"""How large an input may be. A table of 5,000 instruments by 5,000 days has 25 million cells."""

from engine.findings import InputError, refusal
from engine.i18n import msg

MOST_BYTES = 2 * 2**30
MOST_CELLS = 200_000_000
MOST_UNPACKED_BYTES = 4 * 2**30


def too_many_cells() -> InputError:
    return refusal(
        "too-many-cells",
        msg("The table spans more than the limit of {count:,} cells.", count=MOST_CELLS),
        msg("Delete any stray cell far from the table, or split the file into smaller ones."),
    )
