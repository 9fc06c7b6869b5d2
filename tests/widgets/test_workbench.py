import shutil

import pytest
from figure_faults import faults
from support import ROOT

from toplib import plots, widgets


@pytest.mark.parametrize("file", ["islands.csv", "town_day.csv"])
def test_the_map_is_first_and_large_with_the_account_under_it(file, tmp_path):
    shutil.copy(ROOT / "data" / "examples" / file, tmp_path)
    with plots.style():
        panel = widgets.Workbench(tmp_path)
        assert faults(panel.view.figure) == []
    big, *small = (ax.get_position().width for ax in panel.view.figure.axes)
    assert small and big > max(0.5, 2 * max(small))
    assert panel.stage.children == (panel.picture, panel.text)
    assert f"Read {file}" in panel.text.value and panel.text not in panel.side.children
