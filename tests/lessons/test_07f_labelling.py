from lesson_runs import run
from pytest import approx

A, B, C, D, F = range(1, 6)


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("07f_labelling")
    table = lesson.table
    assert [table[2][C][0], table[3][B][0], table[5][A][0]] == [5, 2, 10]
    assert table[7][B] == (12, (0, B, A, B))
    for line in [
        "value 30 from SDFE × 0.5, SCFE × 0.5, SCDE × 0.5, SBABE × 0.5",
        "SAB   time  7  value 10  memory AB",
        "SCB   time  7  value  7  memory BC",
        "SCDB  time  8  value 12  memory BCD",
        "SDCB  time 11  value 12  memory BCD",
        "['SB', 'SDB', 'SCB', 'SAB', 'SCDB', 'SDAB', 'SCAB']",
        "['SB', 'SDB', 'SAB', 'SCDB', 'SDAB']",
        "Over all 3,140 routes: 512. toplib: 512.",
    ]:
        assert line in lesson.printed
    bargain = lesson.bargain
    assert bargain.routes[150] > 10 * bargain.entries[150]
    assert list(bargain["over routes"]) == approx(list(bargain.optimum))
    assert lesson.says(f"between {lesson.excess.min():.0f}% and {lesson.excess.max():.0f}%")
    assert len(set(lesson.longest[1:-1])) == 2 and len(lesson.longest) > 43
    assert lesson.over_walks.weights[lesson.longest] == approx(0.04)
    assert "SCAB" not in [lesson.spell(label.path) for label in lesson.made]
    assert lesson.near == {A: {B}, B: {A}, C: {D}, D: {B}, F: {D}}
    bounds, labels = lesson.bounds, lesson.labels
    assert bounds[3] > bounds[5] == approx(bounds[17]) and lesson.says("five give the same bound")
    assert max(labels[1], labels[2], labels[3]) <= labels[0] < bargain.entries[130]
    assert 2 * labels[5] < labels[17] < 3140 / 2

    answers = lesson.after_answers
    boxes = [(B, 3), (A, 5), (B, 6), (D, 6), (B, 7)]
    assert [answers["dearer"][t][place][0] for place, t in boxes] == [1, 9, 6, 6, 10]
    assert lesson.says("at {hasty:g}, under the optimum of {optimum:g}".format(**answers))
    assert answers["by_ticks"] == [720, 619, 610]
