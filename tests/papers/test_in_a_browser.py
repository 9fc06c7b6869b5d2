"""A new user's main job in real JupyterLab: change alpha, watch Table I, save, and come back."""

import os
import shutil
import subprocess

import pytest
from lab import CHROMIUM, jupyterlab
from paper_runs import FOLDER

PAGE = r"\documentclass{article}\usepackage{graphicx,booktabs}\begin{document}"
PAGE += r"\input{captions}\end{document}"


def test_browser_changing_alpha_saving_and_reopening(tmp_path):
    if not CHROMIUM and not os.environ.get("TOPLIB_REQUIRE_BROWSER"):
        pytest.skip("needs chromium on the PATH")
    from playwright.sync_api import expect

    expect.set_options(timeout=90_000)
    notebooks = tmp_path / "course" / "notebooks"
    with jupyterlab(tmp_path) as open_notebook:
        shutil.copy(FOLDER / "grasp.ipynb", notebooks)
        tab = open_notebook("grasp.ipynb")
        tab.command("notebook:run-all-cells")
        tab.ask("None")
        cell = tab.page.locator(".jp-CodeCell:has(.toplib-toolbar:has-text('alpha'))")
        results = cell.locator(".jp-OutputArea")
        expect(results).to_contain_text("The text does better")

        cell.locator(".widget-slider:has-text('alpha') .noUi-handle").press("ArrowLeft")
        expect(results).to_contain_text("alpha = 0.85")
        expect(results).to_contain_text("all: previous")
        expect(results).not_to_contain_text("The text does better")
        (stop := cell.get_by_role("button", name="Stop")).click()
        expect(stop).to_be_disabled()
        expect(results).to_contain_text("Unfinished")

        which = cell.locator("select:has(option:text('table_1_by_map'))")
        for name, kind in [("table_1", "tex"), ("table_1_by_map", "pdf")]:
            which.select_option(name)
            expect(cell.locator("select:has(option:text('csv'))")).to_have_value(kind)
            cell.get_by_role("button", name="Save").click()
            tab.page.wait_for_function(
                "([box, file]) => box.value.includes(file)",
                arg=[cell.locator("textarea").element_handle(), f"{name}.{kind}"],
            )
        tab.command("docmanager:save")
        assert tab.faults == []
        tab.close()

        tab = open_notebook("grasp.ipynb")
        cell = tab.page.locator(".jp-CodeCell:has(th:text('all: previous'))")
        expect(cell).to_contain_text("alpha = 0.85")
        expect(cell.locator(".jp-RenderedImage img")).to_have_count(1)
        tab.close()

    saved = notebooks / "saved" / "grasp"
    assert (saved / "commands.txt").read_text("utf-8").count("--set alpha=0.85") == 4
    if shutil.which("pdflatex"):
        (saved / "page.tex").write_text(PAGE)
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
        done = subprocess.run(command, cwd=saved, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-1500:]
