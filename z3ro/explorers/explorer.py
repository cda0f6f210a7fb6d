"""An explorer, and the choice of how to display it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from z3ro._frontend import display_data
from z3ro.explorers.definition import Choice, Frame, Panel
from z3ro.explorers.model import Model
from z3ro.notebook import building_book, storing_outputs


class Explorer(Model):
    """Made by :func:`explorer`. Call it for a frame, or display it with :meth:`show`."""

    def __repr__(self) -> str:
        return f"[Explorer: {self.title}]"

    def show(self) -> None:
        """Display a live widget in a kernel, or every frame and their player in the book's build.

        This is a method and not a display hook because IPython swallows a hook's exceptions,
        and a broken explorer must fail its cell.
        """
        # The views need Matplotlib and anywidget. Defining an explorer needs only NumPy.
        from z3ro.explorers.page import page_html
        from z3ro.explorers.poster import poster
        from z3ro.plots import show_png

        if storing_outputs():  # a stored widget would show only an error
            show_png(poster(self), self.alt, repr(self))
        elif building_book():
            display_data({"text/plain": repr(self), "text/html": page_html(self)})
        else:
            from z3ro.explorers.live import show_live
            from z3ro.explorers.widget import ExplorerWidget

            show_live(ExplorerWidget(self), repr(self), lambda: poster(self), self.alt)


def explorer(
    title: str,
    *,
    controls: Mapping[str, Choice],
    panels: Sequence[Panel],
    alt: str,
    note: str = "",
    still: Mapping[str, Any] | None = None,
) -> Callable[[Callable[..., Frame]], Explorer]:
    """Turn a function that returns a :class:`Frame` into an :class:`Explorer`.

    Parameters
    ----------
    title : str
        Heading of the explorer.
    controls : dict
        A :class:`Slider` or :class:`Choice` for each of the function's arguments, by name.
        A :class:`Handle` or a :class:`Pick` among them makes the explorer a scene.
    panels : list of Panel
        The plots.
    alt : str
        What the plots show, for readers who cannot see them.
    note : str
        A line under the plots, for what the picture assumes.
    still : dict, optional
        Settings for the still image, where they should differ from the defaults.

    Examples
    --------
    >>> from z3ro.explorers import Curve, Slider
    >>> @explorer(
    ...     "A line",
    ...     controls={"slope": Slider("Slope", [1, 2, 3], default=2)},
    ...     panels=[Panel("x", (0, 1), "y", (0, 3), {"line": Curve("Line", "black")})],
    ...     alt="A straight line through the origin.",
    ... )
    ... def line(slope):
    ...     return Frame({"line": ([0, 1], [0, slope])}, {"At x = 1": f"{slope}"})
    >>> line(slope=3).readouts
    {'At x = 1': '3'}
    """
    if not controls:
        raise ValueError(f"explorer {title!r} must have controls, got none")
    return lambda function: Explorer(title, controls, panels, alt, function, note, still or {})
