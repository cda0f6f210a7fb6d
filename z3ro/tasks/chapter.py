"""Run one cell of a chapter as the page does: first what it needs from the cells above it."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from z3ro._frontend import Result
from z3ro.tasks.needs import Needs, needs
from z3ro.tasks.runner import execute

# A reader's own code may use these without importing them.
AT_HAND = """
import numpy as np
import sympy as sp
import z3ro
from z3ro.notebook import folded
from z3ro.results import confirm, table
from z3ro.tasks import draw, show, show as display
"""


@dataclass(frozen=True)
class Cell:
    """`name` is what the reader sees, such as "cell 3". `why_not` says why it cannot run here."""

    name: str
    code: str
    why_not: str = ""


def _copy(value: Any) -> Any:
    """A copy that later cells cannot change. SymPy's expressions and functions need none."""
    if type(value) in (list, tuple, set):
        return type(value)(map(_copy, value))
    if type(value) is dict:
        return {key: _copy(item) for key, item in value.items()}
    return deepcopy(value) if isinstance(value, np.ndarray | np.random.Generator) else value


class Chapter:
    """Each run starts with no variables, so the order in which a reader runs cells cannot matter.

    A cell above is not run again while its code, and that of all it needs, stays the same.
    """

    def __init__(self, imports: str) -> None:
        self._imports = f"{AT_HAND}\n{imports}"
        self._variables: dict[str, Any] = {}  # always this dict, which kept functions look in
        self._kept: dict[str, tuple[list[str], dict[str, Any], list[Result]]] = {}

    def plan(self, cell: Cell, above: Sequence[Cell]) -> tuple[Needs, list[str]]:
        """What `cell` needs, and all the code that running it takes."""
        found = needs(cell.code, [each.code for each in above], self._imports)
        return found, [*found.imports, *(above[index].code for index in found.cells), cell.code]

    def run(self, cell: Cell, above: Sequence[Cell], send: Callable[[Result], None]) -> None:
        """Send a result of the kind "start" for each cell in turn, and then that cell's results."""
        cells, order = [*above, cell], [*self.plan(cell, above)[0].cells, len(above)]
        if blocked := [cells[index] for index in order if cells[index].why_not]:
            text = f"This code needs {blocked[0].name}, which cannot run here. {blocked[0].why_not}"
            send({"kind": "error", "text": text})
            return
        self._variables.clear()
        self._variables["__name__"] = "__main__"
        for index in order:
            if not self._run_one(cells[: index + 1], send, afresh=index == len(above)):
                return

    def _run_one(self, cells: list[Cell], send: Callable[[Result], None], afresh: bool) -> bool:
        *above, cell = cells
        found, inputs = self.plan(cell, above)
        needed = [above[index].name for index in found.cells]
        send({"kind": "start", "cell": cell.name, "needs": needed, "reads": sorted(found.reads)})
        others = {each.name: each.code for each in above}
        kept_inputs, values, results = self._kept.pop(cell.name, ([], {}, []))
        if not execute("the imports", "\n".join(found.imports), self._variables, send):
            return False
        if afresh or inputs != kept_inputs:
            results = []

            def record(result: Result) -> None:
                results.append(result)
                send(result)

            if not execute(cell.name, cell.code, self._variables, record, others=others):
                return False
            values = {n: _copy(v) for n, v in self._variables.items() if n in found.writes}
        else:
            self._variables.update(_copy(values))
            for result in results:
                send(result)
        self._kept[cell.name] = inputs, values, results
        return True
