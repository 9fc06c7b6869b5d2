"""The Makefile, run with stand-ins for Python, pip and Jupyter; the pins; `toplib prepare`."""

import os
import shutil
import subprocess
import threading
import tomllib

import pytest
from packaging.requirements import Requirement
from support import ROOT

from toplib import datasets
from toplib.cli import main
from toplib.course import prepare
from toplib.solver import METHODS

needs_make = pytest.mark.skipif(os.name != "posix" or not shutil.which("make"), reason="needs make")

# One script plays every program. `prepare` cannot end before JupyterLab has opened.
STAND_IN = """#!/bin/sh
name=$(basename "$0"); echo "$name $*" >> calls
case "$name $*" in
  *"import pip") [ -f "$(dirname "$0")/pip" ] ;;
  *ensurepip*) [ ! -f no-ensurepip ] ;;
  *"-m venv"*) mkdir -p "$3/bin"; touch "$3/pyvenv.cfg"
    for program in python pip toplib jupyter; do cp "$0" "$3/bin/$program" || exit; done ;;
  *"pip install"*) [ ! -f no-network ] ;;
  "toplib prepare") read -r line < opened; echo "toplib: error: HTTP 429" >&2; exit 2 ;;
  "jupyter lab"*) command -v toplib > found; echo > opened ;;
esac"""


@pytest.fixture
def clone(tmp_path):
    folder = tmp_path / "My Courses" / "toplib"
    folder.mkdir(parents=True)
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    (folder / "python3").write_text(STAND_IN)
    (folder / "python3").chmod(0o755)
    os.mkfifo(folder / "opened")
    return folder


def make_lab(clone, *settings):
    env = {"PATH": os.environ["PATH"]}  # without the settings of a make that runs these tests
    command = ["make", "lab", "PYTHON=./python3", *settings]
    return subprocess.run(command, cwd=clone, env=env, capture_output=True, text=True, timeout=120)


def calls(clone, words):
    return (clone / "calls").read_text().count(words)


@needs_make
@pytest.mark.parametrize("venv", [".venv", "{}/my env"])
def test_lab_opens_first_and_a_failure_behind_it_is_readable(clone, venv):
    venv = venv.format(clone.parent)
    for _ in range(2):
        done = make_lab(clone, f"VENV={venv}")
        assert done.returncode == 0 and "toplib: error: HTTP 429\nThe notebooks run" in done.stderr
    assert [calls(clone, words) for words in ("-m venv", "pip install", "jupyter lab")] == [1, 1, 2]
    assert "HTTP 429" in (clone / venv / "prepare.log").read_text()
    assert (clone / "found").read_text().strip() == str(clone / venv / "bin" / "toplib")


@needs_make
@pytest.mark.parametrize("python", ["../../python3", "uninstalled"])
def test_a_half_built_environment_is_mended(clone, python):
    (clone / ".venv" / "bin").mkdir(parents=True)
    (clone / ".venv" / "bin" / "python").symlink_to(python)
    for name in (".venv/pyvenv.cfg", ".venv/.installed", "no-ensurepip", "no-network"):
        (clone / name).touch()
    done = make_lab(clone)
    assert done.returncode and "sudo apt install python3-venv" in done.stderr
    (clone / "no-ensurepip").unlink()
    assert make_lab(clone).returncode and calls(clone, "jupyter") == 0
    (clone / "no-network").unlink()
    assert make_lab(clone).returncode == 0 and calls(clone, "pip install") == 2


def allows(name, version, **machine):
    lines = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    pins = [pin for pin in map(Requirement, lines) if pin.name == name]
    assert pins, name
    return all(version in p.specifier for p in pins if not p.marker or p.marker.evaluate(machine))


def test_the_pins_leave_colab_alone_and_keep_out_what_breaks():
    colab = (  # from pip-freeze.txt in googlecolab/backend-info
        "highspy=1.15.1 ipykernel=6.17.1 ipywidgets=7.7.1 joblib=1.6.0 matplotlib=3.10.0 "
        "nbclient=0.10.4 numba=0.61.2 numpy=2.1.3 openpyxl=3.1.5 pandas=2.2.3 pooch=1.9.0 "
        "scipy=1.16.3 tqdm=4.67.3"
    )
    assert [pair for pair in colab.split() if not allows(*pair.split("="))] == []
    assert not allows("ipykernel", "7.0.0") and allows("ipykernel", "7.1.0")
    for chip in ("x86_64", "arm64"):
        mac = {"sys_platform": "darwin", "platform_machine": chip}
        assert allows("numba", "0.62.1", **mac)
        assert allows("numba", "0.63.0", **mac) == (chip == "arm64")


def test_a_failed_download_neither_holds_up_nor_stops_the_compiling(no_files, monkeypatch, capsys):
    compiled = threading.Event()

    def compile_methods():
        yield from METHODS
        compiled.set()

    def fetch(names, real=datasets.fetch):
        assert compiled.wait(120)
        return real(names)

    monkeypatch.setattr(prepare, "compile_methods", compile_methods)
    monkeypatch.setattr(datasets, "fetch", fetch)
    assert main(["prepare"]) == 2
    out, err = capsys.readouterr()
    assert out.count("is ready") == len(METHODS) and "TOPLIB_OFFLINE" in err
