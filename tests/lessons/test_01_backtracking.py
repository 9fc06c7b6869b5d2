from lesson_runs import run, run_edited

from toplib.core.network import Network
from toplib.runtime.run import Run
from toplib.scenes.backtracking import watch
from toplib.top.backtracking.listing import list_routes

LINES = {
    "enter": "[*path, point], arrival)",
    "reject": "search.fits(arrival)",
    "record": "routes.append",
    "prune": "return",
    "blame": "return culprit",
    "jump": "return reported",
}


def captions(scenes):
    return [scene.caption for scene in scenes]


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("01_backtracking")
    assert lesson.printed.count("Routes: ['SABE', 'SAE', 'SBE', 'SE']") == 3
    for work in ("12 nodes and 27 checks", "9 nodes and 17 checks", "11 nodes and 37 checks"):
        assert work in lesson.printed
    assert lesson.says("The 17 checks") and lesson.says("one node fewer than BT, but ten checks")
    assert len(lesson.feasible) == 7 and lesson.says("21 pairs")
    assert "['SABE', 'SCBE'] score 50" in lesson.printed and lesson.says("collects all 50")
    assert_the_kernels_take_the_same_steps(lesson)

    assert "Tmax 15: 30,117 routes" in lesson.printed and 30_117 // 461 == 65
    assert lesson.says("65 times the routes, and over 4,000 times the pairs")

    assert [holds.sum() for holds in lesson.agreements.values()] == [71, 70, 71]
    nodes, checks = lesson.totals.nodes.unstack(), lesson.totals.checks.unstack()
    assert (nodes.fc < nodes.cbj).all() and (nodes.cbj < nodes.bt).all()
    assert (checks.idxmin(axis="columns") == "fc").all()
    dearer = checks.cbj / checks.bt
    assert dearer.drop("p7").between(2, 4).all() and dearer["p7"] < 1
    assert lesson.says("two to four times as many checks")
    assert lesson.says(f"spare it {1 - nodes.cbj.p7 / nodes.bt.p7:.0%}")

    answers = lesson.after_answers
    assert "10.01 20.0\n10.02 30.0\n10.173 40.0\n10.174 50.0" in lesson.printed
    early, thrifty = (lesson.run(answers[f], lesson.chao) for f in ("early_fc", "thrifty_cbj"))
    assert early.routes == thrifty.routes == lesson.mine.routes
    assert early.nodes == len(early.routes) == 461 and lesson.says("the routes: 461")
    for checks in (thrifty.checks, 607_351, 32_421):
        assert lesson.says(f"{checks:,}")
    assert "607,351 checks" in lesson.printed and "32,421 checks" in lesson.printed
    assert "[[0, 1, 2, 3], [0, 3]] [[0, 3]]" in lesson.printed


def assert_the_kernels_take_the_same_steps(lesson):
    for variant in lesson.VARIANTS:
        mine = lesson.run(getattr(lesson, variant), lesson.chao)
        counts = list_routes(Network.of(lesson.chao), lesson.chao.limit, Run(), variant).counts
        assert (mine.nodes, mine.checks) == (counts["nodes"], counts["checks"])
        for tmax in (4, 8, 10.5, 14):
            scenes = lesson.steps(variant, tmax)
            assert captions(scenes) == captions(watch(lesson.five.replace(tmax=tmax), variant))
            for scene in scenes:
                marked = scene.code.source.split("\n")[scene.code.lines[0]]
                assert LINES.get(scene.kind, "") in marked
        assert "reject" not in {scene.kind for scene in scenes}


def test_it_survives_being_edited_and_the_player_follows():
    edits = {
        "vehicles=1, tmax=8": "vehicles=3, tmax=11",
        "vehicles=2, tmax=10.1": "vehicles=1, tmax=6",
        "if reported is not None and reported in path:": "if False:",
    }
    lesson = run_edited("01_backtracking", edits)
    assert "'SACBE'" in lesson.printed and "['SAE'] score 10" in lesson.printed
    kinds = [scene.kind for scene in lesson.steps("cbj", 8)]
    assert "jump" not in kinds and len(kinds) == len(lesson.steps("bt", 8))
