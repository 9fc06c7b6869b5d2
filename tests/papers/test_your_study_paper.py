import shlex
import shutil

import pandas as pd
import pytest
from paper_runs import cells_of, open_paper
from support import INPUTS
from your_study_paper.plan import INSTANCES

import toplib
from toplib import _runner
from toplib.cli import main

SMALL = {"instances": ["p5.2.k", "p6.2.j"], "settings": {"iterations": 5}, "runs": 2}
ONE_STOP = """
def one_stop(top, *, rng, among=3):
    while True:
        yield [[top.start, 1 + rng.integers(among), top.terminal]]
"""


def opened(*only, **settings):
    return open_paper("your_study", only=only or None, **SMALL | settings)


@pytest.fixture
def made(monkeypatch):
    """The method and the options of each run that is made."""
    calls = []
    outcome = _runner._outcome

    def counted(series, *arguments):
        calls.append((_runner.named(series.method), dict(series.options)))
        return outcome(series, *arguments)

    monkeypatch.setattr(_runner, "_outcome", counted)
    return calls


def objectives(name, method, **options):
    top = toplib.load(name)
    return [toplib.solve(top, method, seed=seed, **options).objective for seed in (0, 1)]


def mean_gap(method, **options):
    gaps = [
        100 * (1 - objective / toplib.best_known(name))
        for name in SMALL["instances"]
        for objective in objectives(name, method, **options)
    ]
    return pytest.approx(sum(gaps) / len(gaps))


def test_the_results_are_those_of_plain_solves_and_share_their_runs(made, tmp_path):
    variables = opened(vary={"alpha": [0.2, 0.5]}, folder=tmp_path)
    paper, my_ils = variables["paper"], variables["my_ils"]
    in_the_example = 2 * 5
    assert len(made) == 2 * 2 * (2 + 2) + in_the_example
    assert list(tmp_path.iterdir()) == []

    gaps = paper["summary"].numbers.loc["all", "mean gap (%)"]
    assert gaps["my_ils"] == mean_gap(my_ils, iterations=5)
    assert gaps["grasp"] == mean_gap("grasp", iterations=5)
    row = paper["by_instance"].numbers.loc["p6.2.j"]
    assert row["my_ils", "best"] == max(objectives("p6.2.j", my_ils, iterations=5))
    assert set(paper["tests"].numbers.index.get_level_values(0)) == {"my_ils"}
    points = paper["sweep"].numbers
    assert points.method.tolist() == ["grasp", "grasp", "my_ils"]
    assert points["mean gap (%)"].tolist() == [
        mean_gap("grasp", iterations=5, alpha=0.2),
        mean_gap("grasp", iterations=5, alpha=0.5),
        mean_gap(my_ils, iterations=5),
    ]


def test_the_example_gives_the_first_row_of_the_table(capsys):
    variables = open_paper("your_study", only=("by_instance",), instances=INSTANCES[:1])
    (example,) = [c for c in cells_of("your_study") if "example" in c["metadata"].get("tags", ())]
    exec("".join(example["source"]), variables)
    row = variables["paper"]["by_instance"].numbers.loc["p5.2.k"]
    assert str(row.xs("best", level=1).to_dict()) in capsys.readouterr().out


def test_a_setting_goes_to_the_methods_that_have_it_and_a_methods_own_come_first(made):
    settings = {"iterations": 5, "strength": 3, "alpha": 0.1, "grasp": {"iterations": 9}}
    paper = opened("summary", settings=settings | {"grsap": {"alpha": 1}}, runs=1)["paper"]
    assert made[:2] == [
        ("my_ils", {"iterations": 5, "strength": 3}),
        ("grasp", {"iterations": 9, "alpha": 0.1}),
    ]
    assert "The budgets were unequal" in paper["summary"].caption
    assert "The settings of grsap are not used" in paper["summary"].caption


def test_two_options_of_one_method_give_a_heat_map(made):
    vary = {"alpha": [0.2, 0.9], "relinking": ["none", "both"]}
    points = opened("sweep", vary=vary)["paper"]["sweep"].numbers.set_index(list(vary))
    assert {method for method, _ in made} == {"grasp"}
    wanted = mean_gap("grasp", iterations=5, alpha=0.9, relinking="none")
    assert points["mean gap (%)"][0.9, "none"] == wanted


@pytest.mark.parametrize(
    ("vary", "words"),
    [(None, "until vary has"), ({"alpha": 0.5}, "two values"), ({"k": [1, 2]}, "no method has k")],
)
def test_a_sweep_that_cannot_be_made_says_why_and_runs_nothing(vary, words, made):
    assert words in opened("sweep", vary=vary)["paper"]["sweep"]
    assert made == []


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"settings": {"alhpa": 0.5}}, "an option in settings.*alhpa"),
        ({"settings": 5}, "settings must be a dict"),
        ({"vary": ["alpha"]}, "vary must be a dict"),
        ({"vary": dict.fromkeys("abc", (1, 2))}, "one option, or two"),
        ({"methods": []}, "methods is empty"),
        ({"methods": "grsap"}, "grsap"),
        ({"methods": "two_phase"}, "two_phase is left out"),
        ({"methods": "grasp", "settings": {"alpha": 2}}, "every run failed.*p5.2.k.*alpha"),
        ({"runs": 0}, "runs must be"),
        ({"published": "SRP"}, "no published method 'SRP'"),
    ],
)
def test_a_bad_parameter_is_named(settings, words):
    with pytest.raises(ValueError, match=words):
        opened("summary", "sweep", **settings)


def test_a_method_that_fails_costs_only_its_own_rows(tmp_path):
    (tmp_path / "bug.py").write_text("def buggy(top):\n    return 1 / 0\n")
    paper = opened("summary", folder=tmp_path, methods=f"{tmp_path}/bug.py:buggy, grasp")["paper"]
    assert paper["summary"].numbers.loc["all", "failed"][["buggy", "grasp"]].tolist() == [4, 0]
    assert "buggy failed on p5.2.k" in paper["summary"].note and "line 2" in paper["summary"].note


def test_mtsp_cases_and_own_files(tmp_path):
    (tmp_path / "stops.csv").write_text("x,y\n0,0\n3,0\n3,4\n-3,0\n")
    shutil.copy(INPUTS / "chao_clean.txt", tmp_path / "mine.txt")
    variables = opened("by_instance", folder=tmp_path, instances=["appendix_b/4", "stops.csv/2"])
    paper = variables["paper"]
    table = paper["by_instance"]
    assert "grasp is left out" in table.caption
    assert table.numbers["my_ils", "best"]["stops.csv/2"] == pytest.approx(3 + 4 + 5 + 2 * 3)

    paper.set(instances=["appendix_b/4", str(tmp_path / "mine.txt")], methods="two_phase, grasp")
    best = paper["by_instance"].numbers.xs("best", level=1, axis=1)
    assert best[["two_phase", "grasp"]].notna().values.tolist() == [[True, False], [False, True]]


def test_instances_without_their_files_are_named_and_left_out(no_files):
    paper = opened("summary", instances=["p5.2.k", "p4.2.a"])["paper"]
    assert "for want of the files (see toplib fetch): p4.2.a" in paper["summary"].caption
    paper.set(instances="p4.2.a, eil51/3")
    assert "toplib fetch" in paper["summary"]


def rows_of(paper, name, key):
    """The lines of a control, by their labels."""
    box = paper._desk.results[name].panel.knobs[key].widget
    labels = [row.children[0].value.partition(">")[2].partition("<")[0] for row in box.children]
    return dict(zip(labels, (row.children[1:] for row in box.children)))


def test_the_controls_follow_the_methods_and_set_their_options():
    variables = opened("summary", "sweep", instances="p5.2.k", runs=1, vary=None)
    paper = variables["paper"]
    rows = rows_of(paper, "summary", "settings")
    assert {"iterations", "time_limit", "my_ils strength", "grasp relinking"} <= set(rows)
    rows["my_ils strength"][0].value = 3
    rows["grasp alpha"][0].value = 0.5
    rows["grasp alpha"][0].value = 0.86
    assert variables["settings"] == {"iterations": 5, "my_ils": {"strength": 3}}

    (menu,) = rows_of(paper, "sweep", "vary")["vary"]
    menu.label = "alpha"
    rows_of(paper, "sweep", "vary")["its values"][0].value = (0.2, 0.8)
    assert paper["sweep"].numbers.alpha.dropna().tolist() == [0.2, 0.4, 0.6, 0.8]
    paper.set(methods=["grasp"])
    assert "my_ils strength" not in rows_of(paper, "summary", "settings")


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*.*")}


@pytest.mark.slow
def test_a_saved_folder_has_it_all_and_its_command_makes_it_again(tmp_path, monkeypatch, made):
    shutil.copy(INPUTS / "chao_clean.txt", tmp_path / "mine.txt")
    instances = ["p5.2.k", "mine.txt"]
    variables = opened(folder=tmp_path, instances=instances, vary={"strength": [2, 4]})
    monkeypatch.chdir(tmp_path)
    made.clear()
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "summary.tex").write_text("mine")
    folder, command = variables["folder"].save("out", ["md", "png"], "column", decimal=",")
    assert folder.name == "out-2" and (tmp_path / "out" / "summary.tex").read_text() == "mine"

    names = {file.name for file in folder.iterdir()}
    assert {"summary.md", "tests.csv", "sweep.png", "time_to_target.png", "words.csv"} <= names
    assert f"toplib {toplib.__version__}" in (folder / "versions.txt").read_text()
    assert len(toplib.load_experiment(folder / "sweep_runs.csv")) == 2 * 2 * 3
    again = toplib.Study(folder / "runs.csv", ["SPR", "HALNS"]).summary()
    pd.testing.assert_frame_equal(again, variables["paper"]["summary"].numbers)
    (code,) = folder.glob("code/*/my_ils.py")
    assert objectives("p5.2.k", f"{code}:my_ils", iterations=5) == objectives(
        "p5.2.k", variables["my_ils"], iterations=5
    )

    saved = contents(folder)
    for file in [tmp_path / "mine.txt", *folder.glob("*.png"), *folder.glob("*runs.csv")]:
        file.unlink()
    assert main(shlex.split(command)[1:]) == 0
    assert made == []
    assert [name for name, data in contents(folder).items() if saved.get(name) != data] == []
    assert contents(folder).keys() == saved.keys()


@pytest.mark.slow
def test_the_command_line_takes_a_function_from_a_file_outside_any_course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ils.py").write_text(ONE_STOP)
    command = ["figures", "your_study", "--set", "methods=ils.py:one_stop,grasp"]
    command += ["--set", "instances=old_town", "--set", "runs=2"]
    assert main([*command, "--set", 'vary={"among": [1, 3]}']) == 0
    folder = tmp_path / "saved" / "your_study"
    first = toplib.load_experiment(folder / "runs.csv")
    assert first.method.tolist() == ["one_stop"] * 2 + ["grasp"] * 2
    assert pd.read_csv(folder / "sweep.csv").among.dropna().tolist() == [1, 3]

    (tmp_path / "ils.py").unlink()
    anew = (folder / "README.txt").read_text().splitlines()[-1]
    assert main(shlex.split(anew)[1:]) == 0
    second = toplib.load_experiment(tmp_path / "again" / "your_study" / "runs.csv")
    assert second.objective.tolist() == first.objective.tolist()
    assert second.seconds.tolist() != first.seconds.tolist()


def test_a_stopped_study_compares_equal_numbers_of_runs_and_saves_no_more(tmp_path, monkeypatch):
    paper = (variables := opened("summary", runs=1))["paper"]
    outcome = _runner._outcome

    def stopping(*arguments):
        row = outcome(*arguments)
        paper._desk.worker.stop()
        return row

    monkeypatch.setattr(_runner, "_outcome", stopping)
    paper.set(runs=3)
    assert paper["summary"].numbers.loc["all", "runs"][["my_ils", "grasp"]].tolist() == [2, 2]
    assert "rests on the 4 runs that all methods have made. Unfinished: 5 of 12" in (
        paper["summary"].caption
    )
    panel = variables["folder"]._panel
    panel.place.value = str(tmp_path)
    panel.save_button.click()
    assert "Saved everything" in panel.note.value
    assert len(toplib.load_experiment(tmp_path / "runs.csv")) == 4
