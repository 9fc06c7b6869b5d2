"""Turns at matplotlib, which has one set of settings for all threads.

There are two locks, always taken in this order. `_SETTINGS` is held by a `style` block, and by
drawing that must not see another thread's block. `PAINTING` is held while text is laid out, which
is not safe in two threads at once. Saving takes only the second, so that a user's own threads can
save figures during a block.
"""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl

Settings = dict[str, Any]

_SETTINGS = threading.RLock()
PAINTING = threading.RLock()


@dataclass(eq=False)
class Watch:
    """Whether a thread that holds no lock may have drawn under another thread's style."""

    disturbed: bool = False
    drawing: bool = False  # whether it has begun a figure


class _Held(threading.local):
    """What the present thread holds."""

    def __init__(self) -> None:
        self.locks: list[threading.RLock] = []
        self.before: list[Settings] = []  # the settings outside each of its open blocks
        self.watch: Watch | None = None


_held = _Held()
_watches: set[Watch] = set()
_styled = threading.Event()  # whether a block's settings are in force


class _Drawing:
    """A `with` block in which no other thread draws or has a style in force. It can be nested."""

    def __enter__(self) -> None:
        _take(_SETTINGS)
        try:
            _take(PAINTING)
        except KeyboardInterrupt:
            _give_back()
            raise

    def __exit__(self, *_: object) -> None:
        _give_back()
        _give_back()


DRAWING = _Drawing()


@contextmanager
def swapped(settings: Mapping[str, Any]) -> Iterator[None]:
    """Like `rc_context`, but drawing in the background waits until the block ends."""
    _take(_SETTINGS)
    try:
        with PAINTING:
            before = _present()
        _held.before.append(before)
        try:
            _put(settings, styled=True)
            yield
        finally:
            _held.before.pop()
            _put(before, styled=bool(_held.before))
    finally:
        _give_back()


@contextmanager
def stepping_aside() -> Iterator[None]:
    """A block in which to wait for a thread that draws. Any style of ours is lifted meanwhile."""
    locks = _held.locks
    before = _held.before
    if not locks:
        yield
        return
    with PAINTING:
        own = _present()
    if before:
        _put(before[0], styled=False)
    _held.locks = []
    _held.before = []
    for lock in reversed(locks):
        lock.release()
    try:
        yield
    finally:
        interrupted = False
        while len(_held.locks) < len(locks):  # the blocks around this one count on having them
            try:
                _take(locks[len(_held.locks)])
            except KeyboardInterrupt:
                interrupted = True
        _held.before = before
        if before:
            _put(own, styled=True)
        if interrupted:
            raise KeyboardInterrupt


@contextmanager
def watching() -> Iterator[Watch]:
    """A block that computes for long and then draws, so that it cannot hold `DRAWING`."""
    outer = _held.watch
    watch = _held.watch = Watch()
    _watches.add(watch)
    if _styled.is_set() and not _held.before:
        watch.disturbed = True
    try:
        yield watch
    finally:
        _watches.remove(watch)
        _held.watch = outer


def before_a_figure() -> None:
    """In a watched thread, wait with its first figure until other threads' blocks have ended."""
    watch = _held.watch
    if watch and not watch.drawing:
        with DRAWING:
            watch.drawing = True
            watch.disturbed = False


@contextmanager
def briefly(settings: Mapping[str, Any]) -> Iterator[None]:
    """Change a few settings and put only those back, so that no other change is undone."""
    rc: Any = mpl.rcParams
    with PAINTING:
        before = {key: rc[key] for key, value in settings.items() if rc[key] != value}
        try:
            rc.update({key: settings[key] for key in before})
            yield
        finally:
            rc.update(before)


def _take(lock: "threading.RLock") -> None:
    lock.acquire()
    _held.locks.append(lock)


def _give_back() -> None:
    _held.locks.pop().release()


def _present() -> Settings:
    """All of matplotlib's settings but the backend, which a block may choose for good."""
    settings: Settings = dict(dict.items(mpl.rcParams))  # type: ignore[arg-type]
    settings.pop("backend", None)
    return settings


def _put(settings: Mapping[str, Any], styled: bool) -> None:
    """Put settings in force that matplotlib has already checked."""
    with PAINTING:
        if styled:
            _styled.set()
            for watch in _watches.copy() - {_held.watch}:
                watch.disturbed = True
        rc: dict[Any, Any] = mpl.rcParams
        dict.update(rc, settings)
        if not styled:
            _styled.clear()
