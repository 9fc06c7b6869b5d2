"""Lesson 05 says what its cells show, and survives edits."""

from lesson_runs import run, run_edited

# The total and the longest route of each of the village's plans, in the order of the text's table.
SEVEN_PLANS = [(36, 28), (43, 31), (47, 31), (45, 24), (41, 26), (49, 28), (48, 30)]


def test_the_text_holds():
    lesson = run("05_balance")
    village = lesson.village
    plans = [plan for plan in lesson.all_plans(village) if lesson.allowed(village, plan)]
    lengths = [[lesson.length(village, route) for route in plan] for plan in plans]
    assert {(sum(each), max(each)) for each in lengths} == set(SEVEN_PLANS)
    assert [result.objective for result in lesson.by_force.values()] == [36, 41, 24]
    assert "optimum in 15 of 15 cases" in lesson.printed
    assert len(lesson.all_plans(village)) == 16 and lesson.says("The village has 16")

    limited = lesson.rules["stop limits"]
    assert (limited.min_stops, limited.max_stops) == (6, 9) and lesson.says("allows 6 to 9")
    assert sorted(map(len, lesson.by_search["min-sum"].stops)) == [1, 1, 1, 27]
    for rule, split in lesson.by_split.items():
        behind = split.objective / lesson.by_search[rule].objective - 1
        assert behind >= 0 and (behind < 0.05) == (rule == "min-sum")

    prices = lesson.prices
    assert prices["central: longest"][22] < prices["central: longest"]["no limit"] / 2
    assert prices["central: extra total (%)"][22] < 5 and lesson.says("under 5% more")
    assert prices["central: shortest"][22] < 20 < 80 < prices["central: shortest"][18]
    assert 8 < prices["central: extra total (%)"][18] < 12 and lesson.says("about 10%")
    assert 17 < prices["corner: extra total (%)"][18] < 23 and lesson.says("about 20%")
    for depot in lesson.solved:
        assert prices[f"{depot}: longest"]["min-max"] < prices[f"{depot}: longest"][15]

    race = lesson.race
    behind = race.loc["patches"] / race.loc["sectors"] - 1
    assert list(round(100 * behind)) == [2, 16]
    assert lesson.says("differ by 2%") and lesson.says("16% longer")

    answers = lesson.after_answers
    assert lesson.length(village, [0, 1, 3, 2, 0]) == 23
    recut = lesson.value(lesson.rules["min-max"], answers["recut"])
    assert recut <= lesson.by_search["min-max"].objective + 1e-9
    assert answers["at_work"] == {None: 1, 12: 3}
    assert 0.08 < answers["extra_total"] < 0.1 and lesson.says("about 9% more")


def test_it_survives_other_seeds_and_fleets():
    edits = {
        "vehicles=2": "vehicles=3",
        "seed=0": "seed=1",
        'seed=3, problem="mtsp", vehicles=4': 'seed=4, problem="mtsp", vehicles=3',
        "uniform(2000": "uniform(200",  # this edit and the next save time
        "60_000": "1000",
    }
    lesson = run_edited("05_balance", edits)
    assert lesson.by_force["min-sum"].objective == 46
    assert list(lesson.prices.index) == ["no limit", 45, 28, 22, "min-max"]
