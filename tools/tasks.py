"""The "Your turn" tasks of a notebook, read from their cells."""

import ast
import re
from dataclasses import dataclass
from pathlib import Path

import nbformat

from z3ro._frontend import Result
from z3ro.tasks.runner import run

PARTS = ("your-turn", "check", "hint", "solution")
TITLE = re.compile(r"\*\*Your turn: (.+?)\*\*")
LISTING = re.compile(r"```python\n(.*?)```", re.S)


@dataclass(frozen=True)
class Task:
    """Each answer, and each key of `mistakes`, is lines to put into `code`: see `edited`."""

    title: str
    prompt: str
    code: str
    check: str
    hint: str
    answer: str
    mistakes: dict[str, str]
    other_answers: tuple[str, ...] = ()

    def edited(self, lines: str) -> str:
        """The code, with each statement of `lines` in place of the last that sets the same names.

        A statement that replaces none goes before the next that does, or else at the end.
        """
        code = self.code.split("\n")
        places = {_names_set(old): old for old in ast.parse(self.code).body if _names_set(old)}
        changes, waiting = {}, []
        for new in ast.parse(lines).body:
            waiting += lines.split("\n")[_span(new)]
            if old := places.pop(_names_set(new), None):
                changes[old], waiting = waiting, []
        for old in sorted(changes, key=lambda statement: -statement.lineno):
            code[_span(old)] = changes[old]
        return "\n".join(code + waiting)

    @property
    def solved(self) -> str:
        return self.edited(self.answer)

    def results(self, code: str) -> list[Result]:
        """What the page would show for `code`, computed in this Python."""
        results: list[Result] = []
        run(code, self.check, results.append)
        return results


def _span(statement: ast.stmt) -> slice:
    first = min(node.lineno for node in [statement, *getattr(statement, "decorator_list", [])])
    return slice(first - 1, statement.end_lineno)


def _names_set(statement: ast.stmt) -> str:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return statement.name
    return ast.unparse(statement.targets[0]) if isinstance(statement, ast.Assign) else ""


def read_tasks(path: Path) -> list[Task]:
    groups: list[dict[str, nbformat.NotebookNode]] = []
    inside = False
    for cell in nbformat.read(path, as_version=4).cells:
        tags = cell.metadata.get("tags", [])
        part = next((part for part in PARTS if part in tags), "prompt")
        if "task" not in tags:
            if part in ("your-turn", "check"):
                raise ValueError(f"cell {cell.id} of {path.name} must be tagged task too")
        elif part == "prompt":
            groups.append({part: cell})
        elif inside and part not in groups[-1]:
            groups[-1][part] = cell
        else:
            raise ValueError(f"cell {cell.id} of {path.name} must follow its task's prompt")
        inside = "task" in tags
    return [_task(group, path) for group in groups]


def _task(cells: dict[str, nbformat.NotebookNode], path: Path) -> Task:
    prompt, *parts = cells
    where = f"the task at cell {cells[prompt].id} of {path.name}"
    if not (title := TITLE.match(cells[prompt].source)):
        raise ValueError(f"{where} must start with **Your turn: its title.**")
    if tuple(parts) not in (PARTS, PARTS[:1]):
        raise ValueError(f"{where} must have the cells {PARTS}, or the first alone, got {parts}")
    text = dict.fromkeys(PARTS, "") | {part: cell.source for part, cell in cells.items()}
    listings = LISTING.findall(text["solution"])
    if text["solution"] and len(listings) != 1:
        raise ValueError(f"{where} must have one ```python block in its solution")
    trials = cells["solution"].metadata if listings else {}
    return Task(
        title[1].rstrip("."),
        text["prompt"],
        text["your-turn"],
        text["check"],
        text["hint"],
        "".join(listings),
        dict(trials.get("mistakes", {})),
        tuple(trials.get("answers", ())),
    )
