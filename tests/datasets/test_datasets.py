import json
import re

import pytest
from lesson_runs import CORE, FURTHER
from support import ROOT, benchmark, data_folder, published

import toplib
from toplib import datasets
from toplib.datasets import files


def test_the_lattices_equal_the_real_files():
    names = [name for name in datasets.names("built_in") if name[:2] in ("p5", "p6")]
    assert len(names) == 78 + 42
    for name in names:
        assert toplib.load(name) == toplib.read(data_folder("chao") / f"{name}.txt"), name


@pytest.mark.parametrize(("dataset", "count"), [("chao", 387), ("dang", 82)])
def test_every_top_benchmark_loads_and_has_a_best_known_value(dataset, count):
    instances = [benchmark(name) for name in datasets.names(dataset)]
    assert len(instances) == count
    assert all(toplib.best_known(top) <= top.scores.sum() for top in instances)


def test_overrides_and_best_known_values():
    assert toplib.best_known(toplib.load("p5.2.e")) == 180
    assert toplib.best_known(toplib.load("p5.2.e", tmax=13)) is None
    assert toplib.best_known(benchmark("berlin52", rounding="tsplib")) == 7542
    assert toplib.best_known(benchmark("berlin52", vehicles=3, objective="minmax")) == 3069.59
    assert toplib.best_known(benchmark("berlin52", vehicles=3)) is None


def test_generators_are_seeded():
    for generate in (datasets.uniform, datasets.clustered):
        assert generate(30, seed=1) == generate(30, seed=1) != generate(30, seed=2)
        assert generate(30, problem="mtsp", vehicles=4).vehicles == 4


def test_offline_says_which_file_to_put_where(no_files):
    assert toplib.load("appendix_b").n == 31
    with pytest.raises(ValueError, match=r"berlin52\.tsp.*TOPLIB_OFFLINE.*tsplib/.*TOPLIB_DATA"):
        toplib.load("berlin52")
    with pytest.raises(ValueError, match="Did you mean 'berlin52'"):
        toplib.load("berlin25")


def test_one_file_of_each_set_gives_all_of_chaos(monkeypatch, tmp_path):
    real, own = data_folder("chao"), tmp_path / "own" / "chao"
    own.mkdir(parents=True)
    for name in ("p1.2.a", "p2.4.k", "p3.3.c", "p4.2.a", "p5.2.a", "p6.2.a", "p7.4.t"):
        (own / f"{name}.txt").write_text((real / f"{name}.txt").read_text())  # with LF line ends
    monkeypatch.setenv("TOPLIB_DATA", str(own.parent))
    monkeypatch.setenv("TOPLIB_CACHE", str(tmp_path / "cache"))
    for name in datasets.names("chao"):
        ours, theirs = toplib.load(name), toplib.read(real / f"{name}.txt")
        assert datasets.available(name) and ours == theirs, name
        assert (ours.name, ours.fingerprint) == (name, theirs.fingerprint)
        assert files.derive(files.catalogue()[name]) == (real / f"{name}.txt").read_bytes()
    assert not (tmp_path / "cache").exists()


def test_a_users_own_copy_wins_and_stands_for_no_other(no_files, monkeypatch, tmp_path):
    (tmp_path / "chao").mkdir()
    (tmp_path / "chao" / "p4.3.k.txt").write_text("n;3\nm;2\ntmax;9\n0;0;0\n1;1;5\n2;0;0")
    monkeypatch.setenv("TOPLIB_DATA", str(tmp_path))
    assert toplib.load("p4.3.k").n == 3 and not datasets.available("p4.3.j")


def test_the_default_files_cover_the_notebooks():
    words = set(published("two_phase_table4_1").instance)
    words |= set(toplib.load_experiment(ROOT / "data" / "results" / "two_phase_tsp.csv").instance)
    for path in CORE + FURTHER:
        for cell in json.loads(path.read_text("utf-8"))["cells"]:
            code = "".join(cell["source"]) if cell["cell_type"] == "code" else ""
            words |= set(re.findall(r"\w[\w.]*\w", code))
    assert {"p5.2.e", "pr2392"} <= words & set(files.catalogue()) <= set(datasets.course_names())
