"""Chapter 11's form in the page's Python: the notebook's job, with plots for the player."""

import io
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from z3ro._frontend import Result
from z3ro.explorers import Curve, Frame, Panel
from z3ro.explorers.encoding import encode_frame, encode_layout
from z3ro.explorers.model import Model
from z3ro.form import job
from z3ro.tasks.display import _limits

STYLES = {"-": "solid", "--": "dashed", ":": "dotted", "o": "marks", "D": "marks"}
NO_READER = "This page reads only text and NumPy files. Save as CSV, or use the form in Jupyter."
NO_MEMORY = "The files are too large for this page. Save fewer rows, or use the form in Jupyter."


class Axes:
    """As much of Matplotlib's axes as z3ro.form.figures uses."""

    def __init__(self, xlabel: str, ylabel: str) -> None:
        self.xlabel, self.ylabel = xlabel, ylabel
        self.curves: dict[str, Curve] = {}
        self.points: dict[str, Any] = {}

    def plot(self, x: Any, y: Any, style: str, color: str, label: str = "", ms: float = 8) -> None:
        name = str(len(self.curves))
        self.curves[name] = Curve(label, color, STYLES[style], ms / 8)
        self.points[name] = np.atleast_1d(x, y)

    def legend(self, loc: str) -> None:
        """The player puts its own above the plot."""

    def result(self) -> Result:
        xs, ys = np.concatenate(list(self.points.values()), axis=1)
        panel = Panel(self.xlabel, _limits(xs, 0.02), self.ylabel, _limits(ys, 0.05), self.curves)
        alt = f"Curves: {', '.join(curve.label for curve in self.curves.values() if curve.label)}."
        model = Model(panel.subject, {}, [panel], alt, lambda: Frame(self.points))
        return {"kind": "plot", "layout": encode_layout(model), "frame": encode_frame(model, [])}


def run_form(order: Mapping[str, Any], content: bytes, send: Callable[[Result], None]) -> None:
    """`content` holds the files end to end, in the order in which they are listed."""
    try:
        files, whole = {}, io.BytesIO(content)
        for label, name, size, options in order["files"]:
            stream = io.BytesIO(whole.read(size))
            stream.name = name
            files[label] = stream, options
        html, plots = job.analyse(files, order["fields"], Axes, full=False)
        results = [{"kind": "report", "html": html}, *(axes.result() for axes in plots)]
    except MemoryError:
        results = [{"kind": "report", "html": job.error(NO_MEMORY), "restart": True}]
    except Exception as error:
        text = NO_READER if isinstance(error, ImportError) else error
        results = [{"kind": "report", "html": job.error(text)}]
    for result in results:
        send(result)
