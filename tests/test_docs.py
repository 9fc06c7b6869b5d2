import re
import subprocess
import sys

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_CODE = [page for page in PAGES if "```python" in page.read_text("utf-8")]


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, no_files, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    code = "\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    "page",
    [*PAGES, ROOT / "figures" / "README.md", ROOT / "notebooks" / "00_start_here.ipynb"],
    ids=lambda page: page.name,
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+)\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_tables_of_the_works_name_real_files_and_real_code():
    names = re.findall(r"`(\w+)`", (ROOT / "docs" / "papers.md").read_text("utf-8"))
    known = {path.stem for path in (ROOT / "figures").glob("*/*")}
    for folder in ("toplib/top", "toplib/mtsp", "toplib/core", "notebooks/papers"):
        for file in (ROOT / folder).rglob("*.py"):
            known.update(re.findall(r"(?:def |class |^ *)(\w+)[(:]", file.read_text("utf-8"), re.M))
    assert set(names) - known == set()
