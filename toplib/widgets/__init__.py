"""Live controls. `explore`, `Player` and the notebooks' own panels are all built on `Panel`."""

from toplib.widgets.controls import choose, slider
from toplib.widgets.explorer import explore
from toplib.widgets.panel import Job, Panel, View
from toplib.widgets.player import Player
from toplib.widgets.workbench import Workbench

__all__ = ["Job", "Panel", "Player", "View", "Workbench", "choose", "explore", "slider"]
