"""What the notebooks need: the book's data, and output that suits where it is shown."""

import os
import sys
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from html import escape
from io import StringIO
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from z3ro._checks import shown
from z3ro._frontend import display_data, receiver

BUILD_FLAG = "Z3RO_BOOK_BUILD"
STORE_FLAG = "Z3RO_STORE_OUTPUTS"


def book_root(package: Path = Path(__file__).parent) -> Path:
    """The wheel carries the book inside the package. A checkout has it beside the package."""
    return package / "_book" if (package / "_book").is_dir() else package.parent


def data_file(name: str) -> Path:
    """The path of one of the book's data files, wherever the notebook has been put.

    Inside a copy of the book, that copy's file is taken. Elsewhere it is the package's.

    Examples
    --------
    >>> data_file("paper_fig4.csv").read_text()[:8]
    'drive_db'
    """
    folders = [root / "book" / "data" for root in (Path.cwd(), *Path.cwd().parents, book_root())]
    for folder in folders:
        if (folder / name).is_file():
            return folder / name
    known = ", ".join(sorted(path.name for path in folders[-1].iterdir()))
    raise FileNotFoundError(f"name must be one of the book's data files ({known}), got {name!r}")


def building_book() -> bool:
    """Whether this kernel was started by the book's build, whose pages will have no kernel."""
    return os.environ.get(BUILD_FLAG) == "1"


def storing_outputs() -> bool:
    """Whether this kernel's outputs will be kept in the notebook, to be read with no kernel."""
    return os.environ.get(STORE_FLAG) == "1"


def kernel_environment(flag: str) -> dict[str, str]:
    """For kernels that run side by side, where BLAS's idle threads would only take time."""
    return os.environ | {flag: "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def data_uri(media_type: str, content: bytes) -> str:
    """An inline file. The build moves each one out of the page and into a file of its own."""
    return f"data:{media_type};base64,{b64encode(content).decode()}"


class ParameterError(ValueError):
    """A chapter's parameter is outside the range that the chapter supports."""

    def _render_traceback_(self) -> list[str]:  # IPython shows this, and none of our frames
        return [f"{type(self).__name__}: {self}"]


def supports(**allowed: range | tuple[float, float] | list[Any]) -> None:
    """Stop the cell if one of its variables has a value that the chapter does not support.

    Each argument is a variable's name, with a `range` of whole numbers, a tuple of the least and
    the most, or a list of choices.

    Examples
    --------
    >>> N_ANTENNAS, USER_DEG = 20, 80
    >>> supports(N_ANTENNAS=range(16, 129, 8), USER_DEG=(30, 150))
    Traceback (most recent call last):
    z3ro.notebook.ParameterError: N_ANTENNAS must be one of 16, 24, …, 128, got 20
    """
    variables = sys._getframe(1).f_locals
    for name, values in allowed.items():
        if name not in variables:
            raise ParameterError(f"{name} must be set, since the cells below use it")
        value = variables[name]
        number = isinstance(value, Real) and not isinstance(value, bool)
        if isinstance(values, tuple):
            valid = number and values[0] <= value <= values[1]
            wanted = f"a number between {values[0]:g} and {values[1]:g}"
        elif isinstance(values, range):
            valid = number and isinstance(value, Integral) and int(value) in values
            listed = values if len(values) < 5 else [*values[:2], "…", values[-1]]
            wanted = f"one of {', '.join(map(str, listed))}"
            if number and not valid and value in values:
                wanted += ", written with no decimal point"
        else:
            valid = any(np.array_equal(value, choice) for choice in values)
            wanted = f"one of {', '.join(map(repr, values))}"
        if not valid:
            raise ParameterError(f"{name} must be {wanted}, got {shown(value)}")


@contextmanager
def folded() -> Iterator[None]:
    """Keep what a solution prints folded away, and let no error in it stop a reader's Run All.

    JupyterLab would unfold a cell's plain output when it runs.
    """
    if building_book() or receiver.get():  # the page folds the whole solution
        yield
        return
    printed, title = StringIO(), "Output of the solution"
    try:
        with redirect_stdout(printed):
            yield
    except Exception as error:
        if storing_outputs():
            raise
        title += ", which did not finish"
        printed.write(f"{type(error).__name__}: {error}\nRun the cells above it, and try again.\n")
    text = printed.getvalue()
    html = f"<details><summary>{title}</summary><pre>{escape(text)}</pre></details>"
    display_data({"text/plain": text, "text/html": html})
