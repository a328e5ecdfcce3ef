"""What a user says about how to read a file, in the import dialog or with `--read`."""

import codecs
import datetime as dt
from collections.abc import Iterable
from typing import Any, Literal

from pydantic import Field, ValidationError, field_validator

from engine.findings import InputError, refusal
from engine.i18n import Message, msg
from engine.values import Frozen

DateOrder = Literal["dmy", "mdy", "ymd"]
Decimal = Literal["point", "comma"]

#: As the choice of a sheet: all that hold a table of the right kind.
EVERY_SHEET = "*"

#: The powers of ten that amounts can be said to be in, by their size.
UNIT_POWERS = {10**power: power for power in range(10)}

_SERIES = ("date", "id", "name", "series", "close")
#: What a column can be, in each role of file.
COLUMN_ROLES: dict[str, tuple[str, ...]] = {
    "holdings": (
        *("id", "name", "quantity", "price", "market_value", "base_value", "local_value"),
        *("weight", "currency", "listing_currency", "fx_rate", "date", "nav", "asset_class"),
        *("kind", "side", "multiplier", "notional", "delta", "duration", "underlying"),
        *("long_quantity", "short_quantity", "long_value", "short_value"),
        *("exchange", "account_code", "group", "ignore"),
    ),
    "prices": (
        *_SERIES,
        *("adjusted", "previous_close", "dividend", "split", "factor", "cumulative"),
        *("income", "yield", "currency", "exchange", "ignore"),
    ),
    "rates": (*_SERIES, "base", "quote", "ignore"),
    "reported": ("date", "var", "actual", "hypothetical", "ignore"),
    "macro": ("date", "series", "ignore"),
}
_SEPARATORS = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class Choices(Frozen):
    """None leaves a thing to be worked out. What the file itself proves outranks a choice.

    `header_row` counts from 1, and 0 says that there is none. `columns` gives a role to a header's
    text or a column's letter. `values_in` is the currency of the file's amounts or prices, and
    `rate_base` the currency of which each rate buys one. `as_of` dates the holdings, and picks one
    day from a file of several. `instrument` names the series of a file that has only one. `unit`
    is what 1 stands for among the amounts of holdings whose header gives no scale, such as 1000.
    """

    encoding: str | None = None
    separator: str | None = Field(default=None, pattern=r'^[^"\r\n]$')
    sheet: str | None = None
    header_row: int | None = Field(default=None, ge=0)
    decimal: Decimal | None = None
    date_order: DateOrder | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    weights: Literal["percent", "fraction"] | None = None
    unit: int | None = None
    values_in: str | None = Field(default=None, pattern="^[A-Z]{3}$")
    rate_base: str | None = Field(default=None, pattern="^[A-Z]{3}$")
    as_of: dt.date | None = None
    instrument: str | None = None
    content: Literal["close", "adjusted", "previous_close", "income", "yield"] | None = None

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        try:
            # Encoding a letter tells a text encoding from a codec such as base64.
            return codecs.lookup(name).name if name and "a".encode(name) else None
        except (LookupError, UnicodeError):
            raise ValueError("unknown encoding") from None

    @field_validator("unit")
    @classmethod
    def _is_power_of_ten(cls, unit: int | None) -> int | None:
        if unit is not None and unit not in UNIT_POWERS:
            raise ValueError("a unit is a power of ten")
        return unit

    def lasting(self) -> "Choices":
        """Those that hold for next month's file of the same layout too."""
        return self.replace(as_of=None, instrument=None)


def choices_from(flags: Iterable[str], role: str, name: str) -> Choices:
    """The choices in `--read [SCOPE:]KEY=VALUE` flags; a scope is a role or a file's name."""
    choices = Choices()
    for flag in flags:
        left, equals, value = flag.partition("=")
        scope, _colon, key = left.rpartition(":")
        key = key.strip().replace("-", "_")
        if not equals or not value or key not in _keys():
            raise _unusable(flag)
        if scope and scope not in COLUMN_ROLES and "." not in scope:
            raise _unusable(flag)
        if scope.casefold() in ("", role, name.casefold()):
            try:
                choices = choices.replace(**_change(choices, role, key, value))
            except ValidationError:
                raise _unusable(flag) from None
    return choices


def settle_with(role: str, *settings: str) -> Message:
    """The remedy for what a choice settles, naming the flags that would."""
    flags = " | ".join(f"--read {role}:{setting}" for setting in settings)
    return msg("Choose in the import dialog, or give {flags}.", flags=flags)


def _keys() -> list[str]:
    columns = (key for keys in COLUMN_ROLES.values() for key in keys)
    return list(dict.fromkeys((*(k for k in Choices.model_fields if k != "columns"), *columns)))


def _change(choices: Choices, role: str, key: str, value: str) -> dict[str, Any]:
    if key == "separator":
        return {key: _SEPARATORS.get(value, value)}
    if key in ("values_in", "rate_base"):
        return {key: value.upper()}
    if key in Choices.model_fields:
        return {key: value.replace("-", "_") if key == "content" else value}
    return {"columns": {**choices.columns, value: key}} if key in COLUMN_ROLES[role] else {}


def _unusable(flag: str) -> InputError:
    return refusal(
        "read-flag",
        msg("--read {flag} is not understood.", flag=flag),
        msg(
            "Write [ROLE:]KEY=VALUE, such as date-order=dmy, decimal=comma or "
            "holdings:quantity=HEADER. The keys are: {keys}.",
            keys=", ".join(key.replace("_", "-") for key in _keys()),
        ),
    )
