"""Each private hook of numba's, removed or broken in a new process: one warning, and no harm."""

import os
import subprocess
import sys

import pytest
from numba.core.errors import TypingError
from support import ROOT

from toplib.runtime import _hooks
from toplib.runtime.compiler import kernel

PROGRAM = """
import builtins, gc, warnings
import numba
from numba.core import compiler, event

def broken(*_, **__):
    raise TypeError("changed")

def hide(name):
    '''numba keeps its own use of the name, but toplib cannot import it.'''
    def load(module, scope=None, local=None, names=(), level=0, load=builtins.__import__):
        if name in (names or ()) and scope["__name__"].startswith("toplib"):
            raise ImportError(name)
        return load(module, scope, local, names, level)
    builtins.__import__ = load

def on_njit(change):
    '''Change what numba.njit does for toplib's options.'''
    njit = numba.njit
    numba.njit = lambda *a, **k: change(njit, *a, **k) if "_nrt" in k else njit(*a, **k)

def unknown(option):
    on_njit(lambda njit, f, **k: njit(f, **{option + "_": k.pop(option)}, **k))

def without_cache(njit, function, **options):
    made = njit(function, **options)
    del made._cache
    return made

warnings.simplefilter("always")
exec(input())
from toplib.runtime.compiler import clock, kernel

@kernel
def double(x): return 2 * x
@kernel
def first(x): return double(x) + 1
@kernel
def second(x): return double(x) + 2

began = clock()
assert first(1) == 3
gc.collect()  # what has been compiled must outlive the dispatcher that compiled it
assert (second(1), first(1)) == (4, 3) and clock() >= began
"""


@pytest.fixture
def warnings_after(tmp_path):
    """Runs the program after a change to numba, and gives its warnings."""
    (tmp_path / "program.py").write_text(PROGRAM)
    folders = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}

    def run(change, **env):
        done = subprocess.run(
            [sys.executable, tmp_path / "program.py"],
            input=change + "\n",
            env=os.environ | folders | env,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return [line for line in done.stderr.splitlines() if "Warning: " in line]

    return run


FAILURES = {
    "import the events": "hide('event')",
    "import the lock": "hide('global_compiler_lock')",
    "ask the lock": "import toplib.runtime.stopwatch as s; s.global_compiler_lock = None",
    "register a listener": "r = event.register; event.register = lambda kind, who: "
    "(broken if 'toplib' in who.__module__ else r)(kind, who)",
    "decorate": "on_njit(broken)",
    "replace the cache": "on_njit(without_cache)",
    "compile with _nrt": "unknown('_nrt')",
    "compile with no_cfunc_wrapper": "unknown('no_cfunc_wrapper')",
    "compile with forceinline": "unknown('forceinline')",
    "be asked to load": "import toplib.runtime.cache as c; del c.KernelCache.load_overload",
    "be asked to save": "import toplib.runtime.cache as c; del c.KernelCache.save_overload",
    "import CompileResult": "hide('CompileResult')",
    "import trailing_zeros": "hide('trailing_zeros'); import toplib.top.bcp.labelling as bcp; "
    "assert all(bcp.lowest_bit(bcp.Bits(5 << k)) == k for k in range(61))",
    "import dumps": "hide('dumps')",
    "save": "del compiler.CompileResult._reduce",
}


@pytest.mark.parametrize("failure", FAILURES)
def test_a_failing_hook_gives_one_warning(warnings_after, failure):
    (warning,) = warnings_after(FAILURES[failure])
    assert "falls back on plain numba" in warning


def test_a_failure_to_load_warns_but_a_missing_or_damaged_file_does_not(warnings_after, tmp_path):
    assert warnings_after("") == []
    (warning,) = warnings_after("compiler.CompileResult._rebuild = broken")
    assert "falls back on plain numba" in warning and "changed" in warning

    files = list(tmp_path.glob("cache/kernels/*"))
    assert len(files) == 3
    for path in files:  # one wrong byte in the compiled code, which pickle would not notice
        content = bytearray(path.read_bytes())
        content[content.index(b"BC\xc0\xde")] ^= 1
        path.write_bytes(content)
    assert warnings_after("") == []


def test_running_without_the_compiler_is_no_failure(warnings_after):
    assert warnings_after("", NUMBA_DISABLE_JIT="1") == []


def test_a_mistake_in_a_kernel_is_raised_and_not_blamed_on_numba(monkeypatch, recwarn):
    monkeypatch.setattr(_hooks, "_warned", False)
    with pytest.raises(TypingError, match="no_such_thing"):
        kernel(lambda x: x.no_such_thing)(1)
    assert not recwarn
