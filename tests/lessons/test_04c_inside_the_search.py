"""Lesson 04c says what its cells show."""

from lesson_runs import run


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("04c_inside_the_search")
    lake, cost = lesson.lake, lesson.cost
    way = [lesson.north, lesson.middle, lesson.south]
    assert [round(cost(lake, route), 2) for route in way] == [-38.3, -38.56, -48.3]
    assert lesson.says("−38.56")
    assert min(lesson.gains.values()) < 0 < max(lesson.gains.values())
    mother, father = (lesson.parents[each] for each in lesson.worst_couple)
    his = lesson.crossover(mother, father, keep=1)[1]
    assert [len(route) - len(his) for route in father if set(his) <= set(route)] == [2]

    fresh, copies, children, long_chain = lesson.spent.loc["mean"]
    assert children > 1.03 * fresh and copies - fresh > 0.9 * (children - fresh)
    assert long_chain > 0.99 * children

    effects, lost = lesson.effects, lesson.lost
    assert lesson.by_map.shape == (64, 7) and lesson.says("64 random maps")
    assert round(lost["tiny ruins"]) == 2 and effects["worse on"]["tiny ruins"] > 32
    assert 0 < effects["from"]["one long chain"] < 0.3 and lost["one long chain"] < 1
    for variant in ("no annealing", "hard Tmax", "length is free"):
        assert effects["from"][variant] < 0 < effects["to"][variant]
    assert lesson.low > 0 and round(lost["one long chain"], 1) == 0.8
    assert lost["one chain, no annealing"] > lost["one long chain"] + 1

    assert "[['s', 'A', 'D', 'e'], ['s', 'B', 'C', 'e']]" in lesson.printed
    too_long = [0, 1, 3, 4, 5, 6]
    assert cost(lake, way[1], penalty=2.11) < cost(lake, way[0]) < cost(lake, way[1], penalty=2.13)
    assert cost(lake, too_long, penalty=1.87) < cost(lake, way[2])
    assert cost(lake, way[2]) < cost(lake, too_long, penalty=1.89)
    found = lesson.after_answers["found"]
    assert found["from"] > 0.5 and 1.5 < found["mean loss (%)"] < 2
