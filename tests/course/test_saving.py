"""A saved file, its caption and its command tell of the same numbers, whatever happens."""

import errno
import json
import shlex
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import docx
import openpyxl
import pandas as pd
import pytest
import toy_paper
from support import INPUTS, ROOT
from toy_paper import Gate, opened

import toplib
from toplib.cli import main
from toplib.course import _folder
from toplib.course._exhibit import Exhibit
from toplib.course._look import Look
from toplib.course._prose import caption_in, figure_words
from toplib.course._recipe import command_for
from toplib.course._records import read_records
from toplib.course._writing import Order, write_exhibit


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    toy_paper.course(root := tmp_path / "my course")
    monkeypatch.chdir(root / "notebooks" / "papers")
    monkeypatch.setattr(toy_paper, "gate", Gate())
    return root


def run(command):
    return main(shlex.split(command)[1:])


def files_of(folder):
    return {file.name: file.read_bytes() for file in folder.glob("*.*") if file.name[0] != "."}


def test_two_saves_come_back_where_they_were_with_their_own_seconds(tmp_path, monkeypatch):
    paper, _ = opened("table")
    first, one = paper.save("table", "tex")
    paper.set(runs=3)
    _, two = paper.save("table", "tex")
    _, three = paper.save("chart", "pdf", "column")
    folder = first.resolve().parent
    saved = files_of(folder)
    for file in [*folder.glob("table*.*"), *folder.glob("chart.*")]:
        file.unlink()
    monkeypatch.chdir(tmp_path)  # no course is here, and the notebook has no outputs
    assert [run(command) for command in (one, two, three)] == [0, 0, 0]
    assert files_of(folder) == saved and len(toy_paper.gate.made) == 3
    assert len(list(folder.glob("settings/*"))) == 3
    assert [len(pd.read_csv(folder / name)) for name in ("table.csv", "table-2.csv")] == [2, 3]


def test_a_stopped_result_comes_back_as_it_was_saved():
    paper, _ = opened("table")
    toy_paper.gate.passing = 5
    paper._desk.change({"runs": 1000})
    assert toy_paper.gate.holding.wait(60)
    paper._desk.worker.stop()
    file, command = paper.save("table", "md")
    saved = files_of(file.parent)
    assert b"Unfinished: 5 of 1,000 runs." in saved["captions.md"]
    file.unlink()
    assert run(command) == 0 and files_of(file.parent) == saved


def test_a_mailed_folder_needs_neither_its_place_nor_the_users_files(root, monkeypatch):
    own = Path(shutil.copy(INPUTS / "stops_clean.csv", "."))
    instances = [own.name, toplib.load("p5.2.e", tmax=11)]
    paper, _ = opened("table", instances=instances, reading={"tmax": 14})
    file, command = paper.save("table", "csv")
    saved = file.read_bytes()
    file.unlink()
    own.unlink()
    monkeypatch.chdir(shutil.move(file.parent, root / "mailed"))
    assert run(command) == 0 and Path(file.name).read_bytes() == saved


@pytest.mark.parametrize("folder", ["plain", "my report", "João's (2)"])
def test_a_command_needs_no_quotes_that_windows_lacks(folder, tmp_path):
    file = tmp_path / folder / "t.json"
    command = command_for(file)
    words = [word.strip('"') for word in shlex.split(command, posix=False)]  # as cmd.exe cuts it
    assert words == shlex.split(command) == ["toplib", "figures", "--from", str(file)]


def test_released_commands_work_with_cleared_outputs_and_outside_a_course(tmp_path, monkeypatch):
    command = ["figures", "grasp", "held_out", "--format", "tex", "--style", "report"]
    monkeypatch.chdir(tmp_path)
    assert main(command) == 0 and (tmp_path / "saved" / "grasp" / "held_out.tex").exists()

    toy_paper.course(root := tmp_path / "cleared")
    book = json.loads((ROOT / "notebooks" / "papers" / "grasp.ipynb").read_bytes())
    for cell in book["cells"]:
        cell |= {"outputs": [], "execution_count": None} if "outputs" in cell else {}
    (root / "notebooks" / "papers" / "grasp.ipynb").write_text(json.dumps(book))
    monkeypatch.chdir(root)
    assert main(command) == 0 and (root / "saved" / "grasp" / "held_out.tex").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "its format version is 2"),
        ({"format": "x"}, "not one of the files in an export's settings/"),
        ({"stem": "../t"}, "'../t' is no plain name"),
        ({"notebook": "gone"}, "needs the notebook gone"),
    ],
)
def test_a_bad_recipe_says_why(change, message, capsys):
    _, command = opened("table")[0].save("table", "csv")
    recipe = Path(shlex.split(command)[-1])
    recipe.write_text(json.dumps(json.loads(recipe.read_text()) | change))
    assert run(command) == 2 and message in capsys.readouterr().err


def test_other_numbers_than_were_saved_get_a_warning(capsys):
    _, command = opened("table")[0].save("table", "csv")
    recipe = Path(shlex.split(command)[-1])
    recipe.write_text(json.dumps(json.loads(recipe.read_text()) | {"runs": []}))
    assert run(command) == 0 and "not those that were saved" in capsys.readouterr().err


def test_the_look_of_a_report_is_part_of_the_command(tmp_path):
    paper, _ = opened("table")
    listed = paper.save("chart", "svg")[0].with_name("words.csv")
    words = pd.read_csv(listed, encoding="utf-8-sig", index_col=0, dtype=str)
    assert {"score", "run", "The same scores.", "Settings: runs = 2."} <= set(words.index)
    words.loc[["score", "The same scores."], "replacement"] = ["puntuación", "Lo mismo."]
    words.to_csv(listed, sep=";", encoding="cp1252")
    style = tmp_path / "mine.mplstyle"
    style.write_text("axes.prop_cycle: cycler(color=['123456'])\nsvg.fonttype: none")

    look = {"width": 4.8, "decimal": ",", "decimals": 1, "words": listed}
    chart, command = paper.save("chart", "svg", ["report", style], **look)
    picture = chart.read_text("utf-8")
    assert "puntuación" in picture and "#123456" in picture and 'width="345.6pt"' in picture
    assert read_records(chart.parent)[chart.name].caption == "Lo mismo. Settings: runs = 2."
    table = paper.save("table", "md", **look)[0].read_text("utf-8")
    assert "puntuación" in table and "| 0,0 |" in table
    assert "puntuación" in listed.read_text("utf-8-sig") and "instance" in listed.read_text("utf-8")

    for file in (chart, style, listed):
        file.unlink()
    assert run(command) == 0 and chart.read_text("utf-8") == picture
    assert run(f"{command} --format png --width 3") == 0 and chart.with_suffix(".png").exists()


def test_a_decimal_comma_reaches_our_sentences_but_no_name_or_cited_number():
    said = "Alpha 0.86, 3,540 runs of p5.2.e and v1.5.csv. After Figures 2.6 to 2.9 of toplib 0.3."
    look = Look(decimal=",", words={"After Figures 2.6 to 2.9 of toplib 0.3.": ""})
    wanted = said.replace("0.86, 3,540", "0,86, 3 540")
    assert caption_in(look, Exhibit(b"", said)) == wanted
    texts = ["×76.5 per vehicle", "Km 3.2", "report's Fig. 4.1"]
    words = figure_words(Look(decimal=","), texts, {"stops.csv": b"name\nKm 3.2"})
    assert words == {"×76.5 per vehicle": "×76,5 per vehicle"}


def test_word_gathers_what_was_saved_and_excel_has_numbers():
    paper, _ = opened("table")
    paper.save("chart", "docx")
    folder = paper.save("table", "docx")[0].parent
    gathered = docx.Document(folder / "captions.docx")
    assert (len(gathered.inline_shapes), len(gathered.tables)) == (1, 1)
    assert sum("Settings: runs = 2." in each.text for each in gathered.paragraphs) == 2
    sheet = openpyxl.load_workbook(paper.save("table", "xlsx")[0]).active
    scores = [row[2] for row in sheet.values if row[0] == "p5.2.e"]
    assert scores == list(paper["table"].content.score)


def export(folder, number, name="table"):
    exhibit = Exhibit(pd.DataFrame({"n": [number]}), f"It is {number}.")
    return write_exhibit(exhibit, Order("toy", name, ["tex", "csv"], Look(), folder, name))


def numbers_told(folder):
    """What the table's files, and all that is said of them, give as its number."""
    told = []
    for kind in ("csv", "tex"):
        if (file := folder / f"table.{kind}").exists():
            told.append(next(n for n in (111, 222) if str(n) in file.read_text()))
    for name in ("commands.txt", "captions.tex", "captions.md") if told else ():
        told += [n for n in (111, 222) if f"It is {n}." in (folder / name).read_text()] or [None]
    return set(told)


@pytest.mark.parametrize("moves", range(6))
def test_a_kill_leaves_no_table_under_another_caption(moves, tmp_path):
    export(folder := tmp_path / "out", 111)
    replace = Path.replace
    left = [moves]

    def until_killed(source, target):
        if ".ready" in source.parts:
            left[0] -= 1
            if left[0] < 0:
                raise SystemExit
        return replace(source, target)

    with mock.patch.object(Path, "replace", until_killed), pytest.raises(SystemExit):
        export(folder, 222)
    assert numbers_told(folder) <= {222}
    export(folder, 0, "other")
    assert numbers_told(folder) == {222} and (folder / "table.tex").exists()


@pytest.mark.parametrize("writes", range(6))
def test_a_full_disk_changes_nothing(writes, tmp_path):
    export(folder := tmp_path / "out", 111)
    before = files_of(folder)
    outcomes = [mock.DEFAULT] * writes + [OSError(errno.ENOSPC, "No space left on device")]
    with (
        mock.patch.object(_folder, "write_atomically", wraps=_folder.write_atomically) as write,
        pytest.raises(OSError, match=r"No space left on device: '.*out/\w"),
    ):
        write.side_effect = outcomes
        export(folder, 222)
    assert files_of(folder) == before and not (folder / ".draft").exists()


def test_exports_at_once_all_keep_their_captions(tmp_path):
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda n: export(tmp_path, n, f"table_{n % 4}"), range(12)))
    records = read_records(tmp_path)
    assert len(records) == 8
    for name in (f"table_{n}.csv" for n in range(4)):
        assert records[name].caption == f"It is {pd.read_csv(tmp_path / name).n[0]}."


def test_a_folder_of_format_1_keeps_all_that_it_said(tmp_path):
    old = ROOT / "tests" / "released" / "2e6e129" / "figures" / "viana"
    folder = Path(shutil.copytree(old, tmp_path / "viana"))
    (folder / "crossover.png").write_bytes(b"")
    export(folder, 1)
    lines = set((folder / "commands.txt").read_text("utf-8").splitlines())
    assert set((old / "commands.txt").read_text("utf-8").splitlines()[1:]) <= lines
    assert r"\includegraphics{crossover}" in (folder / "captions.tex").read_text("utf-8")
