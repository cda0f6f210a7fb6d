"""Run a notebook's code in this process, to test the functions and results that it defines."""

import io
from contextlib import chdir, contextmanager, redirect_stdout
from functools import cache
from types import SimpleNamespace
from unittest.mock import patch

import matplotlib
import matplotlib.pyplot as plt

from tests.book.sources import NOTEBOOKS, cells, tags
from z3ro import plots
from z3ro._frontend import receiver
from z3ro.explorers import Explorer

LEFT_OUT = {"solution", "task", "skip-execution"}


@contextmanager
def _unseen(path, explorers):
    matplotlib.use("agg")
    with (
        chdir(path.parent),
        redirect_stdout(io.StringIO()),
        matplotlib.rc_context(),
        patch.object(plots, "show", lambda *_: plt.close("all")),
        patch.object(Explorer, "show", lambda self: explorers.append(self)),
    ):
        yield


def _run(path, cell, variables):
    exec(compile(cell.source, f"{path.name}:{cell.id}", "exec"), variables)


def run_everything(path, sources):
    """Run All with the given code, by each cell's id. Solutions and tasks are left out."""
    explorers, variables, outputs = [], {"__name__": "__main__"}, {}
    with _unseen(path, explorers):
        for cell in cells(path, "code"):
            if not LEFT_OUT & tags(cell):
                with redirect_stdout(printed := io.StringIO()):
                    token = receiver.set(lambda result: print(result.get("text", "")))
                    try:
                        exec(compile(sources[cell.id], f"{path.name}:{cell.id}", "exec"), variables)
                    finally:
                        receiver.reset(token)
                outputs[cell.id] = printed.getvalue()
    return SimpleNamespace(**variables, shown_explorers=explorers, outputs=outputs)


@cache
def chapter(prefix):
    """The variables of the notebook whose name starts with `prefix`, without solutions and tasks.

    `shown_explorers` lists its explorers in the order of the page. `value_of(expression, index)`
    evaluates an expression as the cell with that index sees it, or else as the last cell does.
    """
    (path,) = [path for path in NOTEBOOKS if path.name.startswith(prefix)]
    everything = cells(path)
    explorers, variables, after = [], {"__name__": "__main__"}, []
    with _unseen(path, explorers):
        for cell in everything:
            if cell.cell_type == "code" and not LEFT_OUT & tags(cell):
                _run(path, cell, variables)
            after.append(dict(variables))

    @cache
    def after_solution(index):
        scope = dict(after[index])
        with _unseen(path, []):
            _run(path, everything[index], scope)
        return scope

    def scopes(index):
        if index is None:
            return after[-1:]
        # A solution's text comes before its code.
        for following in everything[index + 1 : index + 2]:
            if following.cell_type == "code" and "solution" in tags(following):
                return [after_solution(index + 1)]
        return after[index:]

    @cache
    def value_of(expression, index=None):
        *earlier, last = scopes(index)
        for scope in earlier:
            try:
                return float(eval(expression, scope))
            except NameError:  # the text may announce a result before a cell computes it
                continue
        return float(eval(expression, last))

    return SimpleNamespace(**variables, shown_explorers=explorers, value_of=value_of)
