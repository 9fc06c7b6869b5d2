"""The widgets' tests again on ipywidgets 7.7.1, which Colab has."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

FOLDER = Path(sys.prefix) / "ipywidgets7"
FILES = [f"tests/widgets/test_{name}.py" for name in ("widgets", "live_map", "game", "panel")]
FILES += ["tests/widgets/test_chooser.py", "tests/course/test_live_result.py"]


def test_the_widgets_work_on_colabs_ipywidgets():
    if not FOLDER.is_dir() and not os.environ.get("TOPLIB_REQUIRE_IPYWIDGETS7"):
        pytest.skip("needs ipywidgets 7.7.1, which `make test` installs")
    chosen = "gap_pin or impossible or hints or workbench or (players and grasp) or stay_text"
    chosen += " or undo or match_the_optimum or closing or upload or night or menus"
    chosen += " or every_panel or ticks or chosen_file"
    arguments = [*FILES, "-k", chosen, "-p", "no:cacheprovider"]
    code = f"""
import sys; sys.path.insert(0, {str(FOLDER)!r})
import ipywidgets, pytest
assert ipywidgets.__version__ == "7.7.1"
sys.exit(pytest.main({arguments!r}))"""
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
