"""The building blocks of every stored or returned value: unchangeable, and checked when built."""

from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

Floats = NDArray[np.float64]
#: Calendar days, as `datetime64[D]`.
Dates = NDArray[np.datetime64]

_Array = TypeVar("_Array", bound=np.ndarray)


class Frozen(BaseModel):
    """A value that round-trips through JSON. It refuses NaN, infinity and unknown fields."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        protected_namespaces=(),
    )

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        return type(self)(**{**dict(self), **changes})


def read_only(array: _Array) -> _Array:
    """A view of the array that cannot be written to."""
    view = array.view()
    view.flags.writeable = False
    return view
