"""A real JupyterLab on loopback, driven by Chromium. benchmarks/live_map.py uses it too."""

import ast
import contextlib
import json
import os
import secrets
import shutil
import subprocess
import sys
import time

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
LAPTOP = {"width": 1366, "height": 768}
NOTEBOOK = "window.jupyterapp?.shell.currentWidget"
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # keep every cell in the page
    "apputils-extension/notification": {"fetchNews": "false"},  # or its question covers a corner
}
EMPTY = {"cells": [], "nbformat": 4, "nbformat_minor": 5}
EMPTY["metadata"] = {"kernelspec": {"display_name": "Python 3", "name": "python3"}}


@contextlib.contextmanager
def jupyterlab(home):
    """Serve `home`/course, and give a function that opens one of its notebooks, or a new one."""
    from playwright.sync_api import sync_playwright

    token, notebooks = secrets.token_hex(), home / "course" / "notebooks"
    notebooks.mkdir(parents=True, exist_ok=True)
    for name, settings in SETTINGS.items():
        path = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(settings))
    folders = {"JUPYTER_RUNTIME_DIR": "run", "JUPYTERLAB_SETTINGS_DIR": "settings"}
    folders |= {"JUPYTERLAB_WORKSPACES_DIR": "workspaces", "JUPYTER_CONFIG_DIR": "config"}
    folders |= {"XDG_STATE_HOME": "state"}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += ["--port=0", f"--IdentityProvider.token={token}", "--expose-app-in-browser"]
    command += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    env = os.environ | {name: str(home / folder) for name, folder in folders.items()}
    with (home / "log").open("w") as log:
        server = subprocess.Popen(command, cwd=home / "course", env=env, stdout=log, stderr=log)
    try:
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
            for _ in range(600):
                if "is running at" in (home / "log").read_text():
                    break
                time.sleep(0.1)
            port = json.loads(next((home / "run").glob("jpserver-*.json")).read_text())["port"]

            def open_notebook(name="new.ipynb"):
                if not (notebooks / name).exists():
                    (notebooks / name).write_text(json.dumps(EMPTY))
                page = browser.new_page(viewport=LAPTOP)
                return Tab(page, f"http://127.0.0.1:{port}", f"{name}?token={token}&reset")

            yield open_notebook
    finally:
        server.terminate()
        server.wait(60)


class Tab:
    """A notebook with a running kernel. `faults` has script errors and requests to other hosts."""

    def __init__(self, page, host, path):
        self.page, self.faults = page, []
        page.set_default_timeout(120_000)
        page.goto(f"{host}/lab/tree/notebooks/{path}")
        page.wait_for_function(f"{NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'")
        own = (host, "blob:", "data:")
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("request", lambda sent: sent.url.startswith(own) or self.faults.append(sent.url))

    def reload(self):
        """Load the page again, with the same kernel."""
        self.page.reload()
        self.page.wait_for_function(f"{NOTEBOOK}?.sessionContext?.session?.kernel")

    def run_cell(self, place, added=""):
        """Run the cell at a place, after adding some code to its end."""
        self.page.evaluate(
            f"""([place, added]) => {{
                const book = {NOTEBOOK}.content;
                const cell = book.widgets[place].model.sharedModel;
                cell.setSource(cell.getSource() + added);
                book.deselectAll();
                book.activeCellIndex = place;
            }}""",
            [place, added],
        )
        self.command("notebook:run-cell")

    def command(self, name, **arguments):
        script = "async ([name, args]) => void await jupyterapp.commands.execute(name, args)"
        self.page.evaluate(script, [name, arguments])

    def run(self, code):
        """Run code in a new last cell, and return the panel that it shows."""
        self.page.evaluate(
            f"""source => {{
                const book = {NOTEBOOK}.content;
                book.model.sharedModel.addCell({{cell_type: "code", source}});
                book.deselectAll();
                book.activeCellIndex = book.widgets.length - 1;
            }}""",
            code,
        )
        self.command("notebook:run-cell")
        panel = self.page.locator(".jp-CodeCell").nth(self.page.locator(".jp-CodeCell").count() - 1)
        panel.locator(".toplib-panel, [data-mime-type$='stderr']:has-text('Traceback')").wait_for()
        assert panel.locator(".toplib-panel").count(), panel.inner_text()
        return panel.locator(".toplib-panel")

    def ask(self, expression):
        """The value of an expression in the kernel, which must print as a literal."""
        reply = self.page.evaluate(
            f"""async value => {{
                const request = {{code: "", silent: true, user_expressions: {{value}}}};
                const kernel = {NOTEBOOK}.sessionContext.session.kernel;
                return (await kernel.requestExecute(request).done).content.user_expressions.value;
            }}""",
            f"repr({expression})",
        )
        assert reply["status"] == "ok", reply["evalue"]
        return ast.literal_eval(ast.literal_eval(reply["data"]["text/plain"]))

    def close(self):
        self.page.evaluate(f"{NOTEBOOK}.sessionContext.shutdown()")
        self.page.close()


class Map:
    """The live map of a panel, as it was last drawn."""

    def __init__(self, panel):
        self.panel, self.page, self.canvas = panel, panel.page, panel.locator(".toplib-map canvas")
        self.canvas.wait_for()
        panel.evaluate("panel => panel.scrollIntoView({block: 'start'})")
        self.settle()

    def read(self, expression):
        """The value of an expression in `frame`, once the next frame has been drawn."""
        script = f"const frame = canvas.frame; return {expression}"
        return self.canvas.evaluate(
            f"async canvas => {{ await new Promise(requestAnimationFrame); {script} }}"
        )

    def until(self, condition):
        self.read("null")
        script = f"({{frame}}) => frame && ({condition})"
        self.page.wait_for_function(script, arg=self.canvas.element_handle())

    def settle(self):
        self.until("frame.settled")

    @property
    def routes(self):
        """The routes on the screen, as the names of their points, in the order of their colours."""
        return self.read("frame.routes.map(route => route.dots.map(dot => dot.name))")

    def at(self, name, dx=0, dy=0):
        """Where a point is on the page."""
        px, py = self.read(f"frame.dots.map(d => d.name == {name!r} && [d.px, d.py]).find(Boolean)")
        box = self.canvas.bounding_box()
        return box["x"] + px + dx, box["y"] + py + dy

    def click(self, place, **options):
        self.page.mouse.click(*place, **options)
        self.settle()

    def drag(self, start, end, steps=4):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=steps)
        self.page.mouse.up()
        self.settle()

    def press(self, label):
        self.panel.get_by_role("button", name=label).click()
        self.settle()
