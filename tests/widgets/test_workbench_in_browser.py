"""The workbench in real JupyterLab, with files that need its controls."""

import os
import shutil

import openpyxl
import pytest
from lab import CHROMIUM, jupyterlab
from support import INPUTS

import toplib

pytestmark = pytest.mark.slow


def test_awkward_files_are_solved_without_code(tmp_path):
    if not CHROMIUM and not os.environ.get("TOPLIB_REQUIRE_BROWSER"):
        pytest.skip("needs chromium on the PATH")
    from playwright.sync_api import expect

    expect.set_options(timeout=60_000)
    with jupyterlab(tmp_path) as open_notebook:
        folder = tmp_path / "course" / "notebooks"
        shutil.copy(INPUTS / "night_depot_blank.csv", folder)
        tab = open_notebook()
        panel = tab.run("import toplib.widgets\nbench = toplib.widgets.Workbench()\nbench")
        for steps in (a_night_shift, an_uploaded_workbook):
            steps(tab, panel, folder, expect)
        assert tab.faults == []
        tab.close()


def type_in(panel, label, text):
    box = panel.get_by_label(label, exact=True)
    box.fill(text)
    box.press("Enter")


def a_night_shift(tab, panel, folder, expect):
    warnings = panel.locator(".toplib-reading-warning")
    expect(warnings.first).to_contain_text("“leave at”")
    type_in(panel, "leave at", "10 pm")
    expect(panel.get_by_label("leave at")).to_have_value("22:00")
    type_in(panel, "Tmax", "6:00")
    expect(panel.locator(".toplib-text")).to_contain_text("tmax=480")
    expect(warnings).to_have_count(0)
    type_in(panel, "speed", "brisk")
    expect(panel.locator(".toplib-reading-error")).to_contain_text("'brisk' is not a number")
    type_in(panel, "speed", "5/60")
    expect(panel.locator(".toplib-line")).to_contain_text("speed=0.0833")
    expect(panel.locator(".toplib-reading-error")).to_have_count(0)
    panel.get_by_role("button", name="Save routes").click()
    expect(panel).to_contain_text("routes-1.csv")
    saved = toplib.load_result(folder / "saved" / "routes-1.json").instance
    assert (saved.tmax, saved.speed, saved.windows[3].tolist()) == (480, 5 / 60, [360, 420])


def an_uploaded_workbook(tab, panel, folder, expect):
    book = openpyxl.Workbook()
    for sheet, rating in ((book.active, 5), (book.create_sheet("Tuesday"), 9)):
        for row in (("Place", "X", "Y", "Rating"), ("Home", 0, 0, 0), ("Mill", 3, 4, rating)):
            sheet.append(row)
    book.save(path := folder.parent / "week.xlsx")

    def upload():
        with tab.page.expect_file_chooser() as dialogue:
            panel.get_by_role("button", name="Upload").click()
        dialogue.value.set_files(path)
        expect(panel.locator(".toplib-text")).to_contain_text("Read week.xlsx")

    upload()
    panel.get_by_label("file", exact=True).select_option("night_depot_blank.csv")
    expect(panel.locator(".toplib-text")).to_contain_text("Read night_depot_blank.csv")
    upload()  # the very same file
    expect(panel).not_to_contain_text("routes-1.csv")
    panel.get_by_label("sheet").select_option("Tuesday")
    expect(panel.locator(".toplib-text")).to_contain_text("sheet 'Tuesday'")
    panel.locator(".widget-hbox", has_text="Rating 9").last.locator("select").select_option("score")
    expect(panel.locator(".toplib-text")).to_contain_text("score 9 (optimal)")
    assert tab.ask(f"float({panel.locator('.toplib-line').inner_text()}.objective)") == 9
