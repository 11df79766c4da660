"""Sparing a command the work that Python and its libraries would do for nothing as they start."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager


def collect_seldom() -> None:
    """A short command makes little garbage, and looking for it is a fifth of its time."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


@contextmanager
def lasting() -> Iterator[None]:
    """For imports, which last for ever: the collector never walks them, as when a tab closes."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def warm_up() -> None:
    """Pay for xarray's first Dataset and Numba's first kernel, both of which are slow."""
    import xarray as xr

    from qccore.memo import memo_of

    memo_of(xr.Dataset({"first": ("obs", [0.0])}))
