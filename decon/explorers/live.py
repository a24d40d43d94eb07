"""An explorer under a kernel: ipywidgets controls, and one widget that redraws in place."""

from collections.abc import Callable
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import traitlets

from decon.explorers import assets
from decon.explorers.controls import Control, Slider
from decon.explorers.packing import Spec, pack


class Picture(anywidget.AnyWidget):
    """Draws the scene in its packet."""

    _esm = assets.script("live")
    _css = assets.style()
    packet = traitlets.Bytes().tag(sync=True)
    caption = traitlets.Unicode().tag(sync=True)


def live_widget(
    describe: Callable[..., Spec], controls: dict[str, Control], options: Spec, caption: str
) -> ipywidgets.VBox:
    """Connect an input for each control to a picture of the scene that ``describe`` gives."""
    inputs = {name: _input(control, control.label or name) for name, control in controls.items()}
    picture = Picture(packet=pack({"scene": describe(), **options}), caption=caption)

    def redraw(_: Any) -> None:
        setting = {
            name: widget.value
            if controls[name].kind == "slider"
            else controls[name].values[widget.index]
            for name, widget in inputs.items()
        }
        try:
            picture.packet = pack({"scene": describe(**setting), **options})
        except Exception as error:  # Jupyter would only log it, and leave a stale picture
            picture.packet = pack({"scene": {"alert": repr(error)}, **options})
            raise

    for widget in inputs.values():
        widget.observe(redraw, "value")
    row = ipywidgets.Box(list(inputs.values()), layout={"flex_flow": "row wrap"})
    box = ipywidgets.VBox([row, picture], layout={"max_width": "860px"})
    box.add_class("decon-live")
    return box


def _input(control: Control, label: str) -> Any:
    look = {
        "description": label,
        "style": {"description_width": "initial"},
        "layout": {"width": "400px", "max_width": "98%"},
    }
    if not isinstance(control, Slider):
        return ipywidgets.Dropdown(options=control.names, index=control.start, **look)
    values = np.array(control.values)
    low, high, value = control.values[0], control.values[-1], control.values[control.start]
    if isinstance(value, int):
        return ipywidgets.IntSlider(value, min=low, max=high, **look)
    look["readout_format"] = ".3g"
    if low > 0 and _unevenness(np.log(values)) < _unevenness(values):
        low, high = np.log10([low, high])
        return ipywidgets.FloatLogSlider(value, min=low, max=high, step=(high - low) / 100, **look)
    return ipywidgets.FloatSlider(value, min=low, max=high, step=(high - low) / 100, **look)


def _unevenness(values: np.ndarray) -> float:
    return float(np.std(np.diff(values)) / np.ptp(values))
