"""How kernels are compiled: lazily, cached on disk, never stale, and off the clock."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numba

from toplib.runtime._hooks import listen, optional, warn_once
from toplib.runtime.cache import KernelCache
from toplib.runtime.stopwatch import clock

__all__ = ["NOTICE", "clock", "kernel", "long_kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])
NOTICE = "toplib: compiling this method's kernels; this happens once and takes a few seconds."

_PUBLIC_OPTIONS = {"nogil": True, "error_model": "numpy"}
_notice_shown = False


def kernel(function: Function, inline: bool = True) -> Function:
    """Compile a function on its first call.

    Kernels work in arrays that the caller allocates. That lets numba leave out reference
    counting (`_nrt=False`), which otherwise costs more than the arithmetic in short steps.
    Inlining (`forceinline`) makes the calls between small, named steps free.
    Those options and our cache are private hooks of numba's, so each has a way back to plain numba.
    """
    if not numba.config.DISABLE_JIT:
        with optional():
            return _tuned_jit(function, inline)
    return numba.njit(function, **_PUBLIC_OPTIONS)


def long_kernel(function: Function) -> Function:
    """A kernel that is not inlined: a copy at each of its calls would only slow compiling."""
    return kernel(function, inline=False)


def _tuned_jit(function: Callable[..., Any], inline: bool) -> Any:
    """A numba dispatcher with our options and our cache."""
    dispatcher = numba.njit(
        function, **_PUBLIC_OPTIONS, _nrt=False, no_cfunc_wrapper=True, forceinline=inline
    )
    del dispatcher._cache  # fails if numba no longer keeps its cache here
    dispatcher._cache = KernelCache(function)
    compile_tuned = dispatcher.compile

    def compile_tuned_or_plain(signature: Any) -> Any:
        """numba looks at the options only when it compiles, so they may still fail here."""
        try:
            return compile_tuned(signature)
        except Exception as error:
            plain = numba.njit(function, **_PUBLIC_OPTIONS)
            plain.compile(signature)  # a mistake in the kernel itself is raised again
            warn_once(error)
        types, compiled = plain.overloads.popitem()  # what `plain` keeps is unloaded with it
        if types not in dispatcher.overloads:
            dispatcher.add_overload(compiled)
        return compiled.entry_point

    dispatcher.compile = compile_tuned_or_plain
    return dispatcher


def _show_notice(compiling: Any) -> None:
    """Say, once, why nothing seems to happen."""
    global _notice_shown
    module = compiling.data["dispatcher"].py_func.__module__ or ""
    if not _notice_shown and module.startswith("toplib."):
        _notice_shown = True
        print(NOTICE, file=sys.stderr, flush=True)


listen("numba:compile", _show_notice)
