"""The kernel cache. tests/test_solver.py edits a callee between two processes."""

import importlib
import os
import subprocess
import sys

import pytest
from numba.core import config

from toplib.runtime import cache
from toplib.runtime.compiler import kernel

SOURCE = """from toplib.runtime.compiler import kernel
@kernel
def a_kernel_with_a_name_that_would_make_a_long_path(x): return x + {}
f = a_kernel_with_a_name_that_would_make_a_long_path"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Imports a small kernel anew. The installation's folder is hub/, and the user's is home/."""
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "hub"))
    monkeypatch.setattr(cache, "user_cache_path", lambda _: tmp_path / "home")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "small.py").write_text(SOURCE.format(1))

    def load():
        sys.modules.pop("small", None)
        return importlib.import_module("small").f

    yield load
    sys.modules.pop("small", None)


def call(function, x):
    return function(x), "loaded" if function.stats.cache_hits else "compiled"


def test_a_kernel_adds_41_characters_to_the_packages_path(fresh, tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setattr(cache, "PACKAGE", package := tmp_path / "toplib")
    monkeypatch.setattr(cache, "_imported", cache._imported.__wrapped__)  # remember nothing
    paths, replace = [], os.replace
    monkeypatch.setattr(os, "replace", lambda *both: (paths.extend(both), replace(*both)))
    assert call(fresh(), 1) == (2, "compiled")
    assert [len(str(path)) - len(str(package)) for path in paths] == [38, 41]  # draft, file


def test_an_edit_while_python_runs_is_compiled(fresh, tmp_path):
    assert [call(fresh(), 1), call(fresh(), 1)] == [(2, "compiled"), (2, "loaded")]
    (tmp_path / "small.py").write_text(SOURCE.format(2))
    assert call(fresh(), 1) == (3, "compiled")


def test_a_damaged_file_is_compiled_again(fresh, tmp_path):
    fresh()(1)
    (path,) = tmp_path.glob("hub/kernels/*")
    path.write_bytes(path.read_bytes()[:200])
    assert [call(fresh(), 1), call(fresh(), 1)] == [(2, "compiled"), (2, "loaded")]


@pytest.mark.skipif(os.name != "posix", reason="needs file modes")
def test_students_read_a_teachers_kernels_and_keep_further_ones(fresh, tmp_path, monkeypatch):
    umask = os.umask(0o077)
    try:
        fresh()(1)
    finally:
        os.umask(umask)
    modes = [path.stat().st_mode & 0o777 for path in sorted(tmp_path.glob("hub/**/*"))]
    assert modes == [0o755, 0o644] and (tmp_path / "hub").stat().st_mode & 0o777 == 0o755

    def write_at_home(path, content, write=cache._write):  # modes would not stop root
        if not path.is_relative_to(tmp_path / "home"):
            raise PermissionError
        write(path, content)

    monkeypatch.setattr(cache, "_write", write_at_home)
    assert call(fresh(), 1) == (2, "loaded")
    assert [call(fresh(), 0.5), call(fresh(), 0.5)] == [(1.5, "compiled"), (1.5, "loaded")]


def test_processes_that_compile_at_once_do_not_mix_their_kernels(fresh, tmp_path):
    code = "from small import f; print(flush=True); input(); f({}), f(True)"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": tmp_path}
    env = os.environ | {"NUMBA_CACHE_DIR": config.CACHE_DIR}
    both = [
        subprocess.Popen([sys.executable, "-c", code.format(x)], env=env, **pipes) for x in (1, 0.5)
    ]
    for process in both:
        process.stdout.readline()
    for process in both:
        os.write(process.stdin.fileno(), b"\n")
    for process in both:
        process.communicate()
    assert len(list(tmp_path.glob("hub/kernels/*"))) == 3
    assert [call(fresh(), x) for x in (1, 0.5, True)] == [(y, "loaded") for y in (2, 1.5, 2)]


def test_a_kernel_typed_at_a_prompt_is_not_kept(fresh, tmp_path):
    assert [kernel(eval(f"lambda x: x + {step}"))(1) for step in (1, 2)] == [2, 3]
    assert not (tmp_path / "hub").exists()


HEAD = "from toplib.runtime.compiler import kernel\n"
CALLEE = HEAD + "@kernel\ndef g(): return {}"


@pytest.fixture
def project(fresh, tmp_path, monkeypatch):
    """Writes a user's files, and calls `f` of layered/outer.py as a new process would."""

    def forget():
        for name in [name for name in sys.modules if name.split(".")[0] == "layered"]:
            del sys.modules[name]

    def run(**files):
        (tmp_path / "layered").mkdir(exist_ok=True)
        for name, text in files.items():
            (tmp_path / "layered" / f"{name}.py").write_text(text)
        forget()
        importlib.invalidate_caches()
        monkeypatch.setattr(cache, "_first_seen", {})
        return call(importlib.import_module("layered.outer").f, 0)

    yield run
    forget()


@pytest.mark.parametrize(
    ("imports", "use", "inner"),
    [
        ("import layered.inner", "layered.inner.g()", CALLEE),
        ("import os, layered.inner as other", "other.g()", CALLEE),
        ("from layered import g", "g()", CALLEE),
        ("if True:\n    from .inner import g as h", "h()", CALLEE),
        ("from . import inner", "(lambda: inner.g())()", CALLEE),
        ("from .inner import *", "g()", "import numba\ng = numba.njit(lambda: {})"),
        ("from .inner import g", "g", "g = {}"),
        ("from . import inner", "inner.g[0][0]", "import numpy\ng = (numpy.full(2000, {}),)"),
    ],
)
def test_an_edit_is_seen_however_it_is_imported(project, imports, use, inner):
    outer = f"{HEAD}{imports}\n@kernel\ndef f(x): return {use}"
    files = {"__init__": "from .inner import g", "outer": outer, "inner": inner.format(1)}
    assert [project(**files), project()] == [(1, "compiled"), (1, "loaded")]
    assert project(inner=inner.format(2)) == (2, "compiled")


def test_an_edit_is_seen_through_a_closure_and_a_callee_in_an_init(project):
    outer = f"{HEAD}def make():\n from layered import h\n return kernel(lambda x: h())\nf = make()"
    init = f"{HEAD}from .inner import g\n@kernel\ndef h(): return 10 * g()"
    assert project(__init__=init, outer=outer, inner=CALLEE.format(1)) == (10, "compiled")
    assert project() == (10, "loaded")
    assert project(inner=CALLEE.format(2)) == (20, "compiled")
    assert project(__init__=init.replace("10", "30")) == (60, "compiled")


@pytest.mark.parametrize(
    ("imports", "use"),
    [("from toplib.rng import below", "below"), ("import toplib", "toplib.rng.below")],
)
def test_another_callee_behind_an_old_path_is_seen(project, monkeypatch, imports, use):
    outer = f"{HEAD}{imports}\n@kernel\ndef f(x): return {use}()"
    for callee, value in ((lambda: 1, 1), (lambda: 2, 2)):
        monkeypatch.setattr("toplib.runtime.rng.below", kernel(callee))
        assert [project(outer=outer), project()] == [(value, "compiled"), (value, "loaded")]
