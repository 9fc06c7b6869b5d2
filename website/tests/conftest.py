"""The site that `make site` built, a small course of hard cases, and Chromium to read them."""

import base64
import io
import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

from toplib.formats.escaping import to_markdown
from website.build import build

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
QUIET += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]  # so nothing can get out
NAME = r"<b>Inn</b> $5 or $6 \(x\) *a* ```"  # a user's text, which must stay as it is
PROSE = r"""# Hard cases: do they survive?

A list needs no blank line before it:
- one
  - nested by two spaces
- two

% is no comment. It costs \$3 or \$4, and `$HOME/$USER` is code.

| set | size |
|---|---:|
| $|S| \le 2$ | $x_{ij} * y_{ij} * z$ |

$$\begin{aligned}
a &= b \\
- c &= d
\end{aligned}$$

## Table 4.1

[Here](#Table-4.1), [source](../toplib/top), [data](../data/runs.csv),
[guide](../docs/guide.md#a-b).

<details>
<summary>Answer</summary>

It is **bold** and $\lambda_r$.

```python
print("$a$")
```

</details>"""


def png(*colours):
    """A picture with a frame of each colour, under a black band of 10 pixels."""
    frames = [Image.new("RGB", (300, 110), colour) for colour in colours]
    for frame in frames:
        frame.paste("black", (0, 0, 300, 10))
    frames[0].save(file := io.BytesIO(), "png", save_all=True, append_images=frames[1:])
    return base64.b64encode(file.getvalue()).decode()


def shown(data, **metadata):
    return new_output("display_data", data, metadata=metadata)


def write_course(root):
    frames = [
        {"step": 0, "caption": NAME, "code": 0, "lines": [0, 0]},
        {"step": 1, "caption": "Second.", "code": 1, "lines": [1, 2]},
        {"step": 8, "caption": "Last.", "code": None, "lines": None},
    ]
    film = {"frames": frames, "codes": ["a = 1", '"""b\nc"""\nd < 2\ne'], "steps": 9, "band": 10}
    film["settings"] = "first_angle 40"
    outputs = [
        new_output("stream", text=NAME),
        shown({"image/png": png("grey")}, toplib={"figure": "map", "caption": NAME}),
        shown({"text/markdown": f"*{to_markdown(NAME)}*"}),
        shown({"image/png": png("grey")}, toplib_panel={}),
        shown({"text/markdown": to_markdown(NAME)}),
        shown({"text/html": "<table><tr><td>$1 to $2 \\(y\\)</td></tr></table>"}),
        shown({"image/png": png("red", "lime", "blue")}, toplib_panel=film),
        shown({"text/markdown": "*Live controls: run this notebook to use them.*"}),
    ]
    books = {
        "01_hard": [new_markdown_cell(PROSE), new_code_cell("'```'", outputs=outputs)],
        "further/01b_deeper": [new_markdown_cell("# Deeper: why?")],
        "02_next": [new_markdown_cell("# Next")],
        "assignments/week_1": [new_markdown_cell("# Assignment 1: try")],
        "assignments/worked/week_1": [new_markdown_cell("# Assignment 1: the secret answer")],
    }
    files = {
        f"notebooks/{k}.ipynb": nbformat.writes(new_notebook(cells=v)) for k, v in books.items()
    }
    files |= {"README.md": "# toplib\n\nWelcome.\n", "docs/guide.md": "# Guide\n\n## A, b\n"}
    files |= {"toplib/top/tree.py": "depth = 1 < 2\n", "data/runs.csv": "a,b\n"}
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, "utf-8")
    return root


@pytest.fixture
def users_text():
    return NAME


@pytest.fixture
def course(tmp_path):
    return write_course(tmp_path / "course")


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """The site of the hard cases."""
    folder = tmp_path_factory.mktemp("small")
    build(write_course(folder / "course"), folder / "site")
    return folder / "site"


@pytest.fixture(scope="session")
def site():
    folder = Path(__file__).parents[2] / "site"
    assert folder.is_dir(), "run `make site` first"
    return folder


@pytest.fixture(scope="session")
def served(site, tmp_path_factory):
    """The site's address on loopback, two folders down in a web space."""

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    space = tmp_path_factory.mktemp("space")
    (space / "~teacher").mkdir()
    (space / "~teacher" / "routing").symlink_to(site)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=space)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/~teacher/routing/"
        server.shutdown()


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path and not os.environ.get("TOPLIB_REQUIRE_BROWSER"):
        pytest.skip("needs chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(chromium):
    """Opens a page of a site on a phone. No script may fail, and no request fail or leave it."""
    page, faults, homes = chromium.new_page(viewport={"width": 390, "height": 800}), [], []

    page.on("request", lambda sent: sent.url.startswith(homes[-1]) or faults.append(sent.url))
    page.on("response", lambda answer: answer.status < 400 or faults.append(answer.url))
    page.on("pageerror", lambda error: faults.append(error))

    def go(home, name):
        homes.append(home if isinstance(home, str) else f"{home.as_uri()}/")
        page.goto(homes[-1] + name)
        page.evaluate("window.MathJax?.startup.promise")
        return page

    yield go
    page.close()
    assert faults == []
