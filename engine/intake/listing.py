"""A table of positions, and what each of its columns is."""

from dataclasses import dataclass, field

from engine.intake.headers import Header
from engine.intake.table import Table
from engine.intake.vocabulary import is_missing, is_one_of

VALUE_FIELDS = ("base_value", "market_value", "local_value")
#: The long and the short column that together can give each amount.
SIDES = {"quantity": ("long_quantity", "short_quantity"), "value": ("long_value", "short_value")}
AMOUNTS = (*VALUE_FIELDS, "quantity", "weight", "notional", *SIDES["quantity"], *SIDES["value"])
LABELS = ("account_code", "id", "name")


@dataclass
class Listing:
    """A table of positions. `fields` has each field's columns, the likeliest first."""

    table: Table
    headers: list[Header]
    fields: dict[str, list[int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        stated = [header.field for header in self.headers]
        if stated.count("name") > 1 or {"delta", "duration", "multiplier"} & set(stated):
            for column, name in enumerate(self.table.names):
                if is_one_of(name, "labels", "name_or_underlying"):
                    self.headers[column] = Header("underlying", rank=100)
        self.headers = [self.table.with_choice(c, each) for c, each in enumerate(self.headers)]
        for column, header in sorted(enumerate(self.headers), key=lambda pair: pair[1].rank):
            if header.field and (header.field in AMOUNTS or self.table.sample(column)):
                self.fields.setdefault(header.field, []).append(column)

    def column(self, *fields: str) -> int | None:
        """The likeliest column of the first of these fields that has one."""
        return next((self.fields[each][0] for each in fields if each in self.fields), None)

    @property
    def value_field(self) -> str | None:
        """Of the market values in several currencies, the one that counts."""
        present = [name for name in VALUE_FIELDS if name in self.fields]
        chosen = [name for name in present[:2] if self.headers[self.fields[name][0]].rank < 0]
        return next((name for name in chosen if name != "local_value"), next(iter(present), None))

    def assign(self, column: int, name: str) -> None:
        self.headers[column] = Header(name, percent=self.headers[column].percent)
        self.fields[name] = [column]

    @property
    def merit(self) -> tuple[bool, bool, int, int]:
        """A list of trades has quantities too, but is no list of positions."""
        valued = self.column(*VALUE_FIELDS) is not None
        known = len(self.fields.keys() & {*AMOUNTS, *LABELS, "price"})
        return "trade" not in self.fields, valued, known, len(self.table.rows)

    def labels(self) -> set[str]:
        column = self.column(*LABELS)
        texts = set() if column is None else set(self.table.texts(column))
        return {
            text
            for text in texts
            if not is_missing(text) and not is_one_of(text, "labels", "total")
        }
