import json
import os
import shutil
import site
import subprocess
import sys

import pytest
from support import INPUTS, ROOT

import toplib
from toplib.cli import STYLES, main
from toplib.runtime.cache import PACKAGE

STOPS = str(INPUTS / "stops_clean.csv")


def test_solve_prints_and_saves(tmp_path, capsys):
    out, plot = tmp_path / "r.json", tmp_path / "map.svg"
    flags = ["--vehicles", "2", "--tmax", "14", "--out", str(out), "--plot", str(plot)]
    assert main(["solve", STOPS, *flags]) == 0
    assert "score 100" in capsys.readouterr().out
    assert toplib.load_result(out).objective == 100 and plot.stat().st_size > 0
    assert main(["solve", "p5.2.e", "--json", "--method", "grasp", "--option", "alpha=0.5"]) == 0
    assert json.loads(capsys.readouterr().out)["options"] == {"alpha": 0.5}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "p9.9.z"], "no instance"),
        (["solve", "missing.csv"], "missing.csv: cannot be read"),
        (["solve", STOPS], "needs tmax="),
        (["solve", str(INPUTS / "stops_text_in_score.csv"), "--tmax", "9"], "line 4"),
        (["solve", STOPS, "--tmax", "9", "--out", STOPS], "would overwrite the input"),
        (["solve", "p5.2.e", "--out", "r.xyz"], "suffix"),
        (["solve", "p5.2.e", "--plot", "r.gif"], "must end in"),
        (["solve", "p5.2.e", "--max-stops", "3"], "does not apply"),
        (["fetch"], "TOPLIB_OFFLINE"),
        (["figures", "77"], "no notebook"),
    ],
)
def test_bad_input_is_one_line_on_stderr(no_files, capsys, monkeypatch, arguments, message):
    monkeypatch.chdir(ROOT)
    assert main(arguments) == 2
    out, err = capsys.readouterr()
    assert out == "" and message in err and err.count("\n") == 1


def test_the_flags_offer_every_style():
    assert set(STYLES) == set(toplib.plots.look.STYLES)


def test_init_leaves_a_students_work_alone(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    (edited := tmp_path / "notebooks" / "00_start_here.ipynb").write_text("my notes")
    assert main(["init", str(tmp_path)]) == 0
    assert edited.read_text() == "my notes" and (tmp_path / "data" / "results").is_dir()


def test_one_figure_or_table_alone_and_repeatably(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    for folder in "ab":
        assert (
            main(
                [
                    "figures",
                    "00",
                    "top",
                    "--format",
                    "svg",
                    "--style",
                    "print",
                    "--out",
                    str(tmp_path / folder),
                ]
            )
            == 0
        )
    (first,), (second,) = (list((tmp_path / folder).rglob("*.svg")) for folder in "ab")
    assert first.name == "top.svg" and first.read_bytes() == second.read_bytes()
    assert (
        main(["figures", "05", "table_4_1_bounded", "--format", "tex", "--out", str(tmp_path)]) == 0
    )
    assert (
        r"\midrule" in (tmp_path / "05b_bounds_and_records" / "table_4_1_bounded.tex").read_text()
    )


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_installed_outside_the_checkout(tmp_path, no_files, origin):
    def run(*command, cwd=tmp_path):
        env = os.environ | {"PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}"}
        env.setdefault("NUMBA_CACHE_DIR", str(PACKAGE / "__pycache__"))  # the same text, compiled
        done = subprocess.run(
            list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip = (sys.executable, "-m", "pip")
    source = tmp_path / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "saved"))
    if origin == "git":
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for step in (("init", "-q"), ("add", "."), (*identity, "commit", "-qm", "Copy")):
            run("git", *step, cwd=source)
    wanted = f"git+{source.as_uri()}" if origin == "git" else source
    run(*pip, "wheel", "--no-deps", "--no-build-isolation", "--no-index", "-w", "dist", wanted)
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    run(
        *pip,
        "--python",
        "env",
        "install",
        "--no-deps",
        "--no-index",
        *(tmp_path / "dist").iterdir(),
    )
    # Only the dependencies are borrowed from this environment.
    packages = run(
        scripts / "python", "-c", "import site; print(site.getsitepackages()[-1])"
    ).strip()
    (tmp_path / packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    shutil.rmtree(source, ignore_errors=True)

    assert packages in run(scripts / "python", "-c", "import toplib; print(toplib.__file__)")
    assert "score 180" in run(scripts / "toplib", "solve", "p5.2.e")
    run(scripts / "toplib", "init", "course")
    for shelf in ("notebooks/*.ipynb", "notebooks/further/*.ipynb"):
        assert len(list(tmp_path.glob(f"course/{shelf}"))) == len(list(ROOT.glob(shelf)))
    wanted = ["09"] if origin == "wheel" else ["05b", "shortest_edges"]
    assert "written to" in run(scripts / "toplib", "figures", *wanted, cwd=tmp_path / "course")
