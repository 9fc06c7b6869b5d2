"""What a process does only once is off the clock, so that its first run is like any other."""

import sys
from functools import cache
from importlib import import_module
from types import ModuleType

import numba
import numpy as np

from toplib.runtime._hooks import optional
from toplib.runtime.stopwatch import _paused


def imported(name: str) -> ModuleType:
    """A module, whose loading is off the clock."""
    if name in sys.modules:
        return import_module(name)  # which waits, if another thread is still loading it
    with _paused():
        return import_module(name)


@cache
def start_libraries() -> None:
    """Do what NumPy and numba put off until their first use, outside the compiler's lock."""
    with _paused(), optional():
        # Typing an array loads numpy.ma, as `np.unique` does.
        numba.typeof((np.zeros(1), np.random.default_rng(0)))
        from numba.core import entrypoints

        entrypoints.init_all()  # looks through every installed package for extensions
