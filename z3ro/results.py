"""A cell's results, typeset: tables, and statements that the cell has checked.

Each is Markdown, which every notebook viewer typesets, with a plain twin for the others.
"""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real

import numpy as np

from z3ro._frontend import display_data, receiver


def table(columns: Mapping[str, Iterable[object]], decimals: int | Sequence[int] = 1) -> None:
    """Display a table. Headings and text may hold Markdown, and TeX between dollar signs.

    Parameters
    ----------
    columns : dict
        The entries of each column, by heading. None leaves an entry empty.
    decimals : int or list of int
        Digits after the point, for all columns or for each. Integers get none.
    """
    entries = [list(column) for column in columns.values()]
    if len({len(column) for column in entries}) != 1:
        lengths = dict(zip(columns, map(len, entries), strict=True))
        raise ValueError(f"columns must be one or more lists of one length, got lengths {lengths}")
    digits = [decimals] * len(entries) if isinstance(decimals, int) else decimals
    if len(digits) != len(entries):
        raise ValueError(f"decimals must be one number or {len(entries)}, got {len(digits)}")
    texts = [
        [_entry(value, count) for value in column]
        for column, count in zip(entries, digits, strict=True)
    ]
    rule = ["--:" if any(isinstance(v, Real) for v in column) else ":--" for column in entries]
    rows = [[_entry(heading, 0) for heading in columns], rule, *zip(*texts, strict=True)]
    _display("table", "\n".join(f"| {' | '.join(row)} |" for row in rows))


def confirm(statement: str, holds: object) -> None:
    """Display `statement` with a tick if `holds` is true, and raise AssertionError if it is not."""
    # By its name, so that NumPy's and SymPy's truths count, and a nonzero remainder does not.
    if str(holds) != "True":
        raise AssertionError(f"not confirmed: {statement} (the check gave {holds})")
    _display("statement", f"✓ {statement}")


def _entry(value: object, decimals: int) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real):
        return "–" if value is None else str(value).replace("|", r"\|")
    if np.isnan(float(value)):
        return "–"
    number = str(value) if isinstance(value, Integral) else f"{value:z.{decimals}f}"
    return number.replace("inf", "∞").replace("-", "−")


def _display(kind: str, markdown: str) -> None:
    if send := receiver.get():
        send({"kind": kind, "text": markdown})
        return
    display_data({"text/markdown": markdown, "text/plain": markdown})
