"""A formula or curves, sent to the page or shown in a notebook."""

import sys
from collections.abc import Mapping
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike

from z3ro import palette
from z3ro._frontend import receiver
from z3ro.explorers import Curve, Frame, Panel
from z3ro.explorers.definition import Limits
from z3ro.explorers.encoding import encode_frame, encode_layout
from z3ro.explorers.model import Model

# More than these would freeze the page while it draws or typesets.
MAX_CURVES = 12
MAX_POINTS = 20_000
MAX_LATEX = 3_000


def show(*values: object) -> None:
    """Typeset SymPy expressions, and show anything else as text."""
    if not (send := receiver.get()):
        from IPython.display import display

        display(*values)
        return
    for value in values:
        latex = _latex(value)
        if latex and len(latex) <= MAX_LATEX:
            send({"kind": "formula", "latex": latex, "text": str(value)})
        else:
            print(repr(value))


def _latex(value: object) -> str | None:
    sympy = sys.modules.get("sympy")  # a task that has not imported it has nothing to typeset
    if sympy and isinstance(value, sympy.Basic | sympy.MatrixBase):
        return sympy.latex(value)
    return None


def draw(
    curves: Mapping[str, tuple[ArrayLike, ArrayLike]],
    xlabel: str = "x",
    ylabel: str = "y",
    *,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
    dots: bool = False,
    square: bool = False,
) -> None:
    """Draw curves on linear axes.

    Parameters
    ----------
    curves : dict
        ``(x, y)`` by label. A label that starts with "MRT" or "Z3RO" takes that precoder's colour.
    xlabel, ylabel : str
        The axes' titles.
    xlim, ylim : (float, float), optional
        The axes' limits. By default they take in every finite value.
    dots : bool
        Draw separate points, and no lines.
    square : bool
        Make the plot square, for the complex plane.
    """
    points = _points(curves)
    xs, ys = np.concatenate(list(points.values()), axis=1)
    colors = cycle([palette.GREEN, palette.PURPLE, palette.INK, palette.GOLD, palette.SKY])
    styles = cycle(["dots"] if dots else ["solid", "dashed", "dotted"])
    looks = {
        label: Curve(label, _reserved_color(label) or next(colors), next(styles))
        for label in points
    }
    xlim = _limits(xs, margin=0.05 * dots) if xlim is None else xlim
    ylim = _limits(ys, margin=0.05) if ylim is None else ylim
    panel = Panel(str(xlabel), xlim, str(ylabel), ylim, looks, square=square)
    frame = Frame({label: (x, y) for label, (x, y) in points.items()})
    alt = f"Curves: {', '.join(points)}."
    if send := receiver.get():
        plot = Model("Your plot", {}, [panel], alt, lambda: frame)
        send({"kind": "plot", "layout": encode_layout(plot), "frame": encode_frame(plot, [])})
    else:
        from z3ro import plots  # these two need Matplotlib, which the page lacks
        from z3ro.explorers.still import draw_panel

        draw_panel(plots.plt.figure(), panel, frame)
        plots.show(f"{panel.subject}. {alt}")


def _points(curves: Mapping[str, tuple[ArrayLike, ArrayLike]]) -> dict[str, np.ndarray]:
    """Each curve as two rows, x and y."""
    if not isinstance(curves, Mapping) or not 1 <= len(curves) <= MAX_CURVES:
        raise ValueError(
            f'curves must be a dict of 1 to {MAX_CURVES} curves, such as {{"Label": (x, y)}}'
        )
    points = {}
    for label, pair in curves.items():
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise ValueError(f"curve {label!r} must be a pair (x, y), got {type(pair).__name__}")
        x, y = np.atleast_1d(*pair)
        if np.iscomplexobj(x) or np.iscomplexobj(y):
            raise ValueError(f"curve {label!r} must be real: take abs() or .real of it")
        if x.ndim != 1 or y.shape not in (x.shape, (1,)):
            raise ValueError(
                f"curve {label!r} must have one y for each x, got shapes {x.shape} and {y.shape}"
            )
        points[str(label)] = np.array(np.broadcast_arrays(x, y), dtype=float)
    if (count := sum(rows.shape[1] for rows in points.values())) > MAX_POINTS:
        raise ValueError(f"curves must have at most {MAX_POINTS} points in all, got {count}")
    return points


def _reserved_color(label: str) -> str | None:
    if label.startswith("MRT"):
        return palette.MRT
    return palette.Z3RO if label.startswith("Z3RO") else None


def _limits(values: np.ndarray, margin: float) -> Limits:
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
    if np.isclose(low, high, rtol=1e-5, atol=0):  # flat, but for rounding
        room = abs(low) / 10 or 1
    else:
        room = margin * (high - low)
    return low - room, high + room
