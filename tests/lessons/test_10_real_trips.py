"""Lesson 10: its text agrees with its cells, and it survives being edited."""

import pytest
from lesson_runs import run, run_edited

STEM = "10_real_trips"


def check_the_village(lesson):
    village, morning, chapel = lesson.village, lesson.morning, lesson.CHAPEL
    earliest = lesson.earliest_times(village, morning)
    assert earliest == [0, 12, 60, 112, 158]
    assert list(lesson.schedule.arrival + lesson.schedule.wait) == earliest
    assert [round(time) for time in lesson.latest_times(village, morning)] == [18, 30, 68, 120, 180]
    assert lesson.slow_insertions(village, morning, [chapel]) == [(4, 2)]
    assert lesson.fast_insertions(village, morning, [chapel]) == [(4, 2)]
    assert "Chapel 42, Museum 67, Tower 119, Hotel 165" in lesson.printed
    assert "Chapel 152" in lesson.printed

    longer = lesson.after_answers["longer"]
    assert lesson.fast_insertions(longer, morning, [chapel]) == []
    assert lesson.earliest_times(longer, lesson.inserted(morning, chapel, 2))[3:5] == [72, 124]
    assert lesson.latest_times(village, [0, lesson.MUSEUM, lesson.TOWER, 0])[:3] == [48, 68, 120]


def check_the_town(lesson):
    assert "Palace > Bistro > Castle" in lesson.best.report().split("route 1")[0]
    assert list(lesson.totals) == [360, 325, 263, 288, 282]
    assert lesson.says("falls by only 6")
    first, second = ({lesson.town.names[p] for p in route} for route in lesson.detoured.routes)
    assert {"Cathedral", "Gallery"} <= first and {"Observatory", "Vineyard"} <= second
    assert not {"Museum", "Palace"} & (first | second)
    assert lesson.after_answers["with_mill"].objective == 267 and lesson.says("from 288 to 267")
    assert lesson.after_answers["by_hour"] == [240, 288, 302, 302]
    assert lesson.says("240, 288, 302 and 302")
    assert lesson.plan(lesson.town.replace(speed=5.5 / 60)).objective == 302
    assert lesson.says("either change lifts the score from 288 to 302")
    assert round(lesson.walk(lesson.town, 0, lesson.town.names.index("Tavern"))) == 36
    assert lesson.says("36 minutes from the Station Hotel")


def test_the_text_agrees_with_the_cells():
    lesson = run(STEM)
    check_the_village(lesson)
    check_the_town(lesson)


def test_it_runs_with_another_tmax_seed_and_fleet():
    edits = {"tmax=180": "tmax=160", "seed=0": "seed=1", "reporters = 2": "reporters = 3"}
    lesson = run_edited(STEM, edits)
    assert lesson.fast_insertions(lesson.village, lesson.morning, [lesson.CHAPEL]) == []
    assert len(lesson.best.routes) == 3 and lesson.best.objective > 288


OWN_DAYS = {
    "a night shift": (
        "name,x,y,score,open,close\n"
        "Depot,0,0,0,22:00,06:00\nBar,3,0,5,23:00,01:00\nBakery,0,3,20,02:00,04:00\n",
        "06:00",
        ["22:00", "23:00", "02:00"],
    ),
    "one stop, from 08:30": (
        "Ort;lat;lon;Punkte;Dauer;Öffnungszeiten\n"
        "Depot;50,0;10,0;0;5;8.30-16.30\nAbtei;50,01;10,0;9;30;10-12\n",
        "16:30",
        ["08:30", "10:00"],
    ),
}


@pytest.mark.parametrize("day", OWN_DAYS)
def test_it_plans_the_readers_own_day_on_its_clock(tmp_path, day):
    table, home_by, begins = OWN_DAYS[day]
    (tmp_path / "mine.csv").write_text(table, encoding="utf-8")
    edits = {
        "path = example": f"path = {str(tmp_path / 'mine.csv')!r}",
        "reporters = 2": "reporters = 1",
        '["Station Hotel", "Harbour Hotel"]': '["Depot"]',
        '"17:00"': repr(home_by),
        'book.figure(ax, "town_timeline"': 'timeline = ax\nbook.figure(ax, "town_timeline"',
    }
    lesson = run_edited(STEM, edits)
    assert lesson.says("To plan your own day")
    assert list(lesson.best.to_frame().begin_clock[:-1]) == begins
    marks = {
        label.get_text(): label.get_position()[0] for label in lesson.timeline.get_xticklabels()
    }
    assert marks[begins[1]] == lesson.town.time_windows[1, 0]
