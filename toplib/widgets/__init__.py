"""Live controls. `explore`, `Player` and the notebooks' own panels are all built on `Panel`."""

from toplib.widgets.controls import choose, slider
from toplib.widgets.editing import edit
from toplib.widgets.explorer import explore
from toplib.widgets.game import beat_the_solver
from toplib.widgets.panel import Job, Panel, View
from toplib.widgets.player import Player
from toplib.widgets.workbench import Workbench

__all__ = [
    "Job",
    "Panel",
    "Player",
    "View",
    "Workbench",
    "beat_the_solver",
    "choose",
    "edit",
    "explore",
    "slider",
]
