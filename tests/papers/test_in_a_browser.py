"""A new user's main job in real JupyterLab and Voila: the screen, a file and a command agree."""

import contextlib
import json
import os
import shlex
import shutil
import socket
import subprocess
import sys
import time

import pandas as pd
import pytest
from lab import CHROMIUM, QUIET, jupyterlab
from paper_runs import FOLDER
from support import INPUTS

from toplib.cli import main

if not CHROMIUM and not os.environ.get("TOPLIB_REQUIRE_BROWSER"):
    pytest.skip("needs chromium on the PATH", allow_module_level=True)

from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=45_000)
PARAMETERS, SET_UP, TABLE = range(3)  # the places of the cells


def table_1(path, quick=True):
    """Write the GRASP notebook, cut down to its parameters, its set-up and Table I."""
    book = json.loads((FOLDER / "grasp.ipynb").read_bytes())
    code = [cell | {"outputs": []} for cell in book["cells"] if cell["cell_type"] == "code"]
    (table,) = [cell for cell in code if '"table_1"' in "".join(cell["source"])]
    if quick:
        code[0]["source"].append("\ninstances = ['p5.4.h']\nruns = 2\niterations = 10")
    path.write_text(json.dumps(book | {"cells": [*code[:2], table]}))


class Result:
    """The live panel of a page."""

    def __init__(self, page):
        self.page = page
        self.panel = page.locator(".toplib-live")
        self.caption = self.panel.locator(".toplib-caption").first

    def knob(self, label):
        return self.panel.locator(f".toplib-knob:has(.toplib-label:has-text('{label}'))")

    def button(self, label):
        return self.panel.get_by_role("button", name=label, exact=True)

    def nudge_alpha(self):
        self.knob("alpha").locator(".noUi-handle").press("ArrowLeft")

    def type(self, label, text):
        self.knob(label).locator("input").fill(text)
        self.knob(label).locator("input").press("Enter")

    def shows(self, words):
        expect(self.caption).to_contain_text(words)
        expect(self.caption).to_be_visible()

    def save(self):
        """Press Save, and return the arguments of the command that it gives."""
        self.button("Save").click()
        expect(command := self.panel.locator(".toplib-note code")).to_be_visible()
        return shlex.split(command.inner_text())[1:]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    with jupyterlab(home) as open_notebook:
        yield open_notebook, home / "course" / "notebooks"


@pytest.fixture
def ran(lab, request):
    """A function that writes Table I's notebook under the test's name, opens it and runs it."""
    open_notebook, folder = lab
    tabs = []

    def run(quick=True):
        name = f"{request.node.name}.ipynb"
        table_1(folder / name, quick)
        tabs.append(tab := open_notebook(name))
        tab.command("notebook:run-all-cells")
        (result := Result(tab.page)).shows("alpha = 0.86")
        return tab, result, folder / name

    yield run
    for tab in tabs:
        assert tab.faults == []
        if not tab.page.is_closed():
            tab.close()


def test_cells_controls_and_a_reloaded_page_all_move_the_one_result(ran, monkeypatch):
    tab, result, notebook = ran()
    expect(tab.page.locator("table:visible")).to_have_count(1)  # and not its still copy too

    tab.run_cell(PARAMETERS, "\nalpha = 0.5\nruns = 3")
    result.shows("alpha = 0.5; iterations = 10; runs = 3")
    expect(result.knob("alpha").locator("input")).to_have_value("0.5")
    tab.run_cell(SET_UP)
    result.nudge_alpha()
    result.shows("alpha = 0.49; iterations = 10; runs = 3")

    result.type("runs", "many")
    expect(result.panel.locator(".toplib-error")).to_contain_text("runs must be a whole number")
    expect(result.panel.locator("table")).to_have_count(0)
    result.type("runs", "1")
    result.shows("runs = 1")
    expect(result.panel.locator(".toplib-error")).to_have_count(0)

    tab.command("docmanager:save")
    tab.reload()
    result.shows("alpha = 0.49")
    result.nudge_alpha()
    result.shows("alpha = 0.48")
    expect(tab.page.locator("table:visible")).to_have_count(1)
    result.save()
    assert "alpha = 0.48" in (notebook.parent / "saved/grasp/captions.tex").read_text("utf-8")
    result.nudge_alpha()
    expect(result.panel.locator(".toplib-note")).to_be_hidden()


def test_a_reopened_notebook_shows_its_results_and_the_way_back_to_them(lab, ran):
    tab, result, notebook = ran()
    result.type("alpha", "0,25")
    result.shows("alpha = 0.25")
    expect(tab.page.locator(".toplib-still")).to_contain_text("alpha = 0.25")
    expect(result.button("Stop")).to_be_hidden()
    tab.command("docmanager:save")
    tab.close()
    shutil.copy(notebook, notebook.with_name("mailed.ipynb"))  # which has no history of its own

    tab = lab[0]("mailed.ipynb")
    expect(tab.page.locator(".toplib-still pre")).to_be_visible()
    expect(tab.page.locator(".toplib-still pre")).to_contain_text("alpha = 0.25")
    expect(tab.page.locator("table:visible")).to_have_count(1)
    expect(tab.page.locator(".jp-OutputArea img:visible")).to_have_count(1)
    expect(tab.page.get_by_text("Error displaying widget")).to_be_hidden()

    tab.command("notebook:run-all-cells")
    (result := Result(tab.page)).shows("alpha = 0.86")
    tab.command("docmanager:save")  # even so, the settings are not lost
    tab.command("notebook:run-all-cells")
    result.button("Restore").click()
    result.shows("alpha = 0.25")
    expect(result.button("Restore")).to_have_count(0)
    tab.close()


def test_a_stopped_table_is_saved_as_it_stands_and_can_go_on(ran):
    _, result, notebook = ran(quick=False)
    expect(result.panel).to_contain_text("does better")
    result.nudge_alpha()
    expect(
        result.panel.get_by_text("minutes left").or_(result.panel.get_by_text("s left"))
    ).to_be_visible()
    result.shows("alpha = 0.85")
    result.button("Stop").click()
    expect(result.button("Continue")).to_be_visible()
    result.shows("Unfinished")
    expect(result.panel).not_to_contain_text("does better")

    command = result.save()
    stem = json.loads(open(command[-1]).read())["stem"]  # noqa: SIM115
    files = [notebook.parent / "saved" / "grasp" / f"{stem}.{kind}" for kind in ("tex", "csv")]
    saved = [file.read_bytes() for file in files]
    result.button("Continue").click()
    expect(result.button("Stop")).to_be_visible()
    result.button("Stop").click()
    for file in files:
        file.unlink()
    assert main(command) == 0
    assert [file.read_bytes() for file in files] == saved


def test_an_upload_is_solved_with_no_typing_and_read_again_when_edited(ran):
    _, result, notebook = ran()
    with result.page.expect_file_chooser() as dialogue:
        result.knob("instances").locator(".widget-upload").click()
    dialogue.value.set_files(INPUTS / "stops_clean.csv")
    result.shows("instances = stops_clean.csv")
    expect(result.knob("instances").locator("option:checked").first).to_contain_text("stops_clean")
    expect(result.panel.locator(".toplib-knobs img")).to_be_visible()  # its points

    file = notebook.with_name("stops_clean.csv")
    stops = pd.read_csv(file)
    stops.assign(score=stops.score * 0 + 1111).iloc[[0, 1, -1]].to_csv(file, index=False)
    expect(result.panel.locator("table")).to_contain_text("1111")


@contextlib.contextmanager
def voila(notebook):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "voila", "--no-browser", "--Voila.ip=127.0.0.1"]
    env = os.environ | {"XDG_STATE_HOME": str(notebook.parent)}
    log = notebook.with_name("log")
    with log.open("w") as file:
        server = subprocess.Popen([*command, f"--port={port}", notebook], env=env, stderr=file)
    try:
        for _ in range(600):
            if "is running at" in log.read_text():
                break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        server.wait(60)


def in_voila(notebook):
    with voila(notebook) as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET).new_page()
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.goto(address, timeout=120_000)
        (result := Result(page)).shows("alpha = 0.86")
        result.nudge_alpha()
        result.shows("alpha = 0.85")
        expect(page.locator("table:visible")).to_have_count(1)


def test_the_result_follows_its_controls_in_voila(tmp_path):
    from concurrent.futures import ThreadPoolExecutor

    table_1(tmp_path / "grasp.ipynb")
    with ThreadPoolExecutor(1) as apart:  # a thread can hold only one playwright
        apart.submit(in_voila, tmp_path / "grasp.ipynb").result()
