"""The one way in which a kernel is compiled and cached."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

from engine import __version__
from engine.folders import cache_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])

#: No GIL, so that backtests run in threads. No fastmath, so that every processor agrees.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def kernel_folder() -> Path:
    """A folder named after all the kernels' source or, in a frozen build, after the program.

    numba watches only a function's own file, and would keep a caller whose callee has changed.
    """
    digest = hashlib.sha256(f"{__version__} {numba.__version__}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    if getattr(sys, "frozen", False):
        # The window and the console are two programs in one folder, and share their kernels.
        programs = {Path(sys.executable), *Path(sys.executable).parent.glob("tailmark*")}
        digest.update(str(sorted(p.stat().st_size for p in programs if p.is_file())).encode())
    return cache_folder() / "kernels" / digest.hexdigest()[:12]


class _Locator(caching._CacheLocator):
    """numba's own locators need a source file, which a frozen build lacks."""

    def __init__(self, file: str) -> None:
        self._py_file = file

    @classmethod
    def from_function(cls, py_func: object, py_file: str) -> "_Locator":
        return cls(py_file)

    def get_cache_path(self) -> str:
        return str(kernel_folder())

    def get_source_stamp(self) -> str:
        return kernel_folder().name

    def get_disambiguator(self) -> str:
        return "0"


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes: Any = (_Locator,)


class _Cache(caching.FunctionCache):
    """A cache that is damaged or cannot be written costs a compilation, and nothing more."""

    _impl_class = _Storage

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


def kernel(function: _Function) -> _Function:
    """A function that only other kernels call. Without a Python wrapper it compiles sooner."""
    options = {**_OPTIONS, "no_cpython_wrapper": True}
    return cast(_Function, numba.njit(**options)(function))


def entry(function: _Function) -> _Function:
    """A kernel that Python calls: compiled on first use, and kept in the user's cache."""
    compiled = numba.njit(**_OPTIONS)(function)
    compiled._cache = _Cache(function)
    return cast(_Function, compiled)
