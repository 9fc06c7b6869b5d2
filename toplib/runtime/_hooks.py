"""numba's private hooks may change in any release. Where one fails, we go on with plain numba."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba

_warned = False


def warn_once(error: Exception) -> None:
    """Say that a hook has failed, unless this process has said so already."""
    global _warned
    if not _warned:
        _warned = True
        warnings.warn(
            f"toplib cannot use a private part of numba {numba.__version__} ({error!r:.200}), and "
            "falls back on plain numba. The methods still work, but they may be slower, compile "
            "in every new process, and count compiling as part of a time limit. "
            "Upgrade toplib, or install an older numba.",
            RuntimeWarning,
            stacklevel=2,
        )


@contextmanager
def optional() -> Iterator[None]:
    """A block that we can do without. If it fails, the rest of it is skipped, with a warning."""
    try:
        yield
    except Exception as error:
        warn_once(error)


def listen(kind: str, callback: Callable[[Any], None]) -> None:
    """Have numba pass each of its events of one kind to `callback`, as it starts and as it ends."""
    with optional():
        from numba.core import event

        class Listener(event.Listener):
            def on_start(self, happening: Any) -> None:
                with optional():
                    callback(happening)

            on_end = on_start

        event.register(kind, Listener())
