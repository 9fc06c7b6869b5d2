"""Lesson 06: the numbers of its text, and that its pictures follow an edit."""

from lesson_runs import run, run_edited


def test_the_text_has_the_numbers_of_the_cells():
    lesson = run("06_formulations")
    assert "LP:  35.0 at {'a': 2.5, 'b': 3.0}" in lesson.printed
    assert "MIP: 34.0 at {'a': 3.0, 'b': 2.0}" in lesson.printed
    assert lesson.day_tree == {(): 35, ("a ≥ 3",): 34, ("a ≤ 2",): 32.666667}
    assert lesson.says("for 32⅔") and lesson.says("The same three LPs")
    assert list(lesson.choice_tree.values()) == [58, 57, None, 51, 56, 54, None, 34, 50]
    assert lesson.best_choice == 51 and lesson.says("from 58 to 51")
    assert lesson.fates(lesson.choice_tree)[1] == ("museum ≥ 1", "castle ≤ 0")
    splits = lesson.fractions(lesson.choice, lesson.y, lesson.choice_tree)
    assert "".join(splits.values()).split()[2::3] == ["0.667", "0.75", "0.667", "0.75"]
    assert "HiGHS goes to ['museum', 'tower']" in lesson.printed

    answers = lesson.after_answers
    assert "bound 35.5 and optimum 34.0" in lesson.printed
    assert "with the tower inside: 50.0" in lesson.printed
    assert len(answers["longer"]) == 5 and lesson.says("it takes five LPs")
    assert len(answers["tipped"]) == 9 and lesson.says("The tip saves nothing")
    assert answers["smaller"] == {(): 51}
    assert lesson.says("falls to 51, and one LP is the whole proof")


def test_other_budgets_give_other_trees():
    lesson = run_edited("06_formulations", {"euros=14": "euros=12", "tmax=6": "tmax=8"})
    assert lesson.day_tree == {(): 34}
    assert lesson.best_choice == 67
    _, winner = lesson.fates(lesson.choice_tree)
    assert lesson.choice_tree[winner] == 67
