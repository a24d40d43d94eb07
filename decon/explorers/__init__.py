"""Interactive figures that work under a kernel, on a static site and in print."""

from decon.explorers.controls import Choice, Slider
from decon.explorers.explorer import explore
from decon.explorers.marks import Agents, Band, Bars, Density, HLine, Line, Lines, Points, VLine
from decon.explorers.panels import Heatmap, Plot, Ring, Scene
from decon.explorers.swarm import swarm_view

__all__ = [
    "Agents",
    "Band",
    "Bars",
    "Choice",
    "Density",
    "HLine",
    "Heatmap",
    "Line",
    "Lines",
    "Plot",
    "Points",
    "Ring",
    "Scene",
    "Slider",
    "VLine",
    "explore",
    "swarm_view",
]
