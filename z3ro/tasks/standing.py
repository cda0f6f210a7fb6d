"""In a notebook, a verdict stands only until a cell sets a variable that its check read."""

import warnings
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from z3ro._frontend import display_data
from z3ro.tasks.needs import uses

WITHDRAWN = "Your answer has changed since it was checked. Run it, and then run this check again."
FAILED = "✗ Not checked. Your answer stopped with an error. Mend it, run it, and check again."
UNSET = "✗ Not checked. The check looks for {}, which your code does not set."


def variables(source: str) -> tuple[set[str], set[str]]:
    """The names that a cell sets or changes, and those that it reads before it has set them."""
    with warnings.catch_warnings(action="ignore"):  # the reader has seen them once
        found = uses(source)
    return found.sets | found.changes, found.reads


@cache
class Verdicts:
    """The verdicts on show in one shell, and the cell that last set each variable."""

    def __init__(self, shell: Any) -> None:
        self.shell, self.checked = shell, False
        self.standing: dict[Any, set[str]] = {}
        self.runs: dict[str, tuple[str | None, int, str]] = {}  # the cell, its number, any fault
        for number, source in enumerate(shell.history_manager.input_hist_raw[:-1]):
            self.runs |= dict.fromkeys(variables(source)[0], (None, number, ""))
        self.after_cell(shell.last_execution_result)
        shell.events.register("post_run_cell", self.after_cell)

    def after_cell(self, result: Any) -> None:
        was_check, self.checked = self.checked, False
        if was_check or not result or not result.execution_count:
            return
        cell = getattr(result.info, "cell_id", None)  # Colab's IPython does not tell
        dropped = {name for name, run in self.runs.items() if cell and run[0] == cell}
        names, in_part = variables(result.info.raw_cell)[0], uses(result.info.raw_cell).changes
        for name in names | dropped:
            fault = FAILED if not result.success else "" if name in names else UNSET.format(name)
            # A cell that changes only part of a variable does not become the one that sets it.
            owner = self.runs.get(name, [cell])[0] if name in in_part else cell
            self.runs[name] = owner, result.execution_count, fault
        for output, read in list(self.standing.items()):
            if read & (names | dropped):
                output.update({"text/plain": WITHDRAWN}, raw=True)
                del self.standing[output]

    def show(self, text: str) -> None:
        """Display a verdict, or else why the variables that it judged are not the answer's."""
        _, read = variables(self.shell.parent_header["content"]["code"])
        runs = [self.runs[name] for name in sorted(read) if name in self.runs]
        data = {"text/plain": (text := next((fault for *_, fault in runs if fault), text))}
        if runs:
            judged = f'data-run="{max(run[1] for run in runs)}" data-withdrawn="{WITHDRAWN}"'
            script = Path(__file__).with_name("verdict.js").read_text(encoding="utf-8")
            data["text/html"] = f"<pre {judged}>{escape(text)}</pre><script>{script}</script>"
        self.standing[display_data(data, display_id=True)] = read
        self.checked = True
