"""SciPy's special functions, loaded on first use, since the first window imports the models."""

from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    from scipy import special

    globals()[name] = function = getattr(special, name)
    return function
