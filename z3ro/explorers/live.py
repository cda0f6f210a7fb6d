"""Showing any widget so that it says when its kernel has gone, and leaves a picture when saved."""

from collections.abc import Callable
from html import escape
from typing import Any

import anywidget
import ipywidgets
from matplotlib.figure import Figure

from z3ro import plots
from z3ro._frontend import display_data, readers_shell
from z3ro.explorers.bundle import asset


class KernelWatch(anywidget.AnyWidget):
    """A notice over the widgets beside it. live.js asks whether they are alive, and it answers."""

    _esm, _css = asset("live.js"), asset("live.css")

    def __init__(self) -> None:
        super().__init__()
        self.on_msg(lambda _widget, question, _buffers: self.send(question))


def show_live(
    widget: Any, text: str, still: Callable[[], Figure] | None = None, alt: str = ""
) -> None:
    """Display a widget. Without its kernel, a saved notebook shows `still()`, or else `text`."""
    box = ipywidgets.VBox([KernelWatch(), widget], _dom_classes=["z3ro-watched"])
    view = {"model_id": box.model_id, "version_major": 2, "version_minor": 0}
    data, saved = {"text/plain": text}, escape(text)
    metadata: dict[str, Any] = {}
    if still and readers_shell():
        data, metadata = plots.png_output(still(), alt, text)
        source, width = f"data:image/png;base64,{data['image/png']}", metadata["image/png"]["width"]
        saved = f'<img src="{source}" alt="{escape(alt)}" width="{width}">'
    display_data(data | {"application/vnd.jupyter.widget-view+json": view}, metadata=metadata)
    if readers_shell():  # JupyterLab prefers a lost widget's error to the rest of its output
        hidden = f'<div class="z3ro-saved" style="display: none">{saved}</div>'
        display_data({"text/html": f"<style>{asset('saved.css')}</style>{hidden}"})
