"""Try the "Your turn" tasks in this Python: ``python -m tools.check_tasks [CHAPTER ...]``.

A chapter is its number or a notebook's path. It prints what a reader would see, then each fault.
"""

import ast
import dis
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType

import nbformat

from tools.refresh_outputs import BOOK, NOTEBOOKS
from tools.tasks import Task, read_tasks
from z3ro._frontend import Result

IN_THE_PAGE = {"numpy", "sympy", "mpmath", "z3ro", *sys.stdlib_module_names}
NOT_IN_THE_PAGE = re.compile(r"z3ro\.(plots|sketch|form)\b")
FEWEST_TRIALS = 3  # of other right answers, and of natural mistakes
# Expressions of fewer syntax nodes than this, such as abs(w) ** 2, are common property.
TELLING_SIZE = 11


def transcript(results: list[Result]) -> str:
    lines = [r["text"] if r["kind"] == "text" else f"{r.get('text', '[plot]')}\n" for r in results]
    return "".join(lines)


def faults(task: Task) -> Iterator[str]:
    """What is wrong with a task, taken by itself."""
    attempts = [("unedited", task.code, False, "")]
    if task.check:
        attempts += [("solved", task.solved, True, "")]
        attempts += [(lines, task.edited(lines), True, "") for lines in task.other_answers]
        attempts += [(lines, task.edited(lines), False, m) for lines, m in task.mistakes.items()]
    for name, code, right, message in attempts:
        results = task.results(code)
        verdicts = [result for result in results if result["kind"] == "verdict"]
        if any(result["kind"] == "error" for result in results):
            yield f"{name}: it must not raise, got\n{results[-1]['text']}"
        elif task.check and [verdict["passed"] for verdict in verdicts] != [right]:
            yield f"{name}: it must {'pass' if right else 'fail'} one check, got {verdicts}"
        elif message and message not in verdicts[0]["text"]:
            yield f"{name}: the check must say {message!r}, got {verdicts[0]['text']!r}"
    for key, listed in [("mistakes", task.mistakes), ("answers", task.other_answers)]:
        if task.check and len(listed) < FEWEST_TRIALS:
            yield f'list {FEWEST_TRIALS} or more "{key}" in the metadata of the solution'
    if task.check and not any("close" in message for message in task.mistakes.values()):
        yield 'list a near miss among the "mistakes", whose message says that it is close'
    for module in sorted(set(_imports(f"{task.solved}\n{task.check}").values())):
        if module.partition(".")[0] not in IN_THE_PAGE or NOT_IN_THE_PAGE.match(module):
            yield f"the page cannot import {module}"
    yield from _answers_given_away(task)


def _answers_given_away(task: Task) -> Iterator[str]:
    public = "".join(f"{task.prompt}{task.check}{task.hint}".split())
    for value in _values(task.answer):
        text = ast.get_source_segment(task.answer, value) or ""
        if text not in task.code and _size(value) > 4 and "".join(text.split()) in public:
            yield f"the student edition would still hold the answer {text}"
    for value in _values(f"{task.solved}\n{task.check}"):
        if problem := _graded_expressions().get(_shape(value)):
            yield f"{ast.unparse(value)} gives away {problem}"


@cache
def _graded_expressions() -> dict[str, str]:
    """The problem that each telling expression of the graded solutions belongs to."""
    problems = {}
    for path in BOOK.glob("course/source/*/*.ipynb"):
        for cell in nbformat.read(path, as_version=4).cells:
            grading = cell.metadata.get("nbgrader", {})
            if cell.cell_type == "code" and grading.get("solution"):
                for value in _values(cell.source):
                    if _size(value) >= TELLING_SIZE:
                        problems[_shape(value)] = f"{grading['grade_id']} in {path.stem}"
    return problems


def _values(code: str) -> list[ast.expr]:
    """What the code assigns or returns."""
    nodes = ast.walk(ast.parse(code))
    return [n.value for n in nodes if isinstance(n, ast.Assign | ast.Return) and n.value]


def _size(value: ast.expr) -> int:
    return sum(isinstance(node, ast.expr) for node in ast.walk(value))


def _shape(value: ast.expr) -> str:
    """The expression, whatever its variables are called."""
    text = re.sub(r"\b(np|sp|z3ro)\.", "", ast.unparse(value))
    return re.sub(r"(?<![\w.])[^\W\d]\w*\b(?!\()", "_", text)


def _imports(code: str) -> dict[str, str]:
    """What each imported name stands for."""
    names: dict[str, str] = {}
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            parent = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names |= {alias.asname or alias.name: parent + alias.name for alias in node.names}
    return names


def _uses(code: CodeType) -> Iterator[tuple[str, str]]:
    """Each use of a notebook's variable in turn. LOAD_GLOBAL is a use inside a function."""
    for step in dis.get_instructions(code):
        if step.opname in ("STORE_NAME", "LOAD_NAME", "LOAD_GLOBAL"):
            yield step.opname, step.argval
        elif isinstance(step.argval, CodeType):
            kept = step.argval.co_name not in ("<listcomp>", "<dictcomp>", "<setcomp>", "<genexpr>")
            for use, name in _uses(step.argval):
                if use == "LOAD_GLOBAL":
                    yield use if kept else "LOAD_NAME", name


def clashes(path: Path) -> Iterator[str]:
    """Variables that a task sets in Jupyter, and that the rest of the notebook then reads."""
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    answers = iter(task.answer for task in read_tasks(path))
    imported: dict[str, str] = {}
    in_functions: set[str] = set()  # an explorer's function runs whenever a slider moves
    from_tasks: set[str] = set()
    found = set()
    for cell in cells:
        tags = cell.metadata.get("tags", [])
        source = f"{cell.source}\n{next(answers)}" if "your-turn" in tags else cell.source
        uses = list(_uses(compile(source, cell.id, "exec")))
        if "task" in tags:
            same = {name for name, what in _imports(source).items() if imported.get(name) == what}
            from_tasks |= {name for use, name in uses if use == "STORE_NAME"} - same
            found |= from_tasks & in_functions
            continue
        imported |= _imports(source)
        for use, name in uses:
            if use == "STORE_NAME":
                from_tasks.discard(name)
            elif name in from_tasks:
                found.add(name)
            elif use == "LOAD_GLOBAL":
                in_functions.add(name)
    for name in sorted(found):
        yield f"a task sets {name}, which the chapter goes on to read: rename one of them"


def notebook_faults(path: Path) -> list[str]:
    tasks = read_tasks(path)
    found = [f"{task.title}: {fault}" for task in tasks for fault in faults(task)]
    if len({task.title for task in tasks}) < len(tasks):
        found.append("two tasks have one title, under which the page saves the reader's code")
    return [*found, *clashes(path)]


def main(chapters: list[str]) -> bool:
    by_number = {path.name.partition("-")[0]: path for path in NOTEBOOKS}
    found = []
    for path in [by_number.get(name.zfill(2), Path(name)) for name in chapters] or NOTEBOOKS:
        if not path.is_file():
            sys.exit(f"a chapter must be its number or a notebook's path, got {path}")
        for task in read_tasks(path):
            for lines in [*task.other_answers, *task.mistakes]:
                print(f"== {lines}\n{transcript(task.results(task.edited(lines))[-1:])}")
            print(f"== {task.title}, unedited\n{transcript(task.results(task.code))}")
            if task.answer:
                print(f"== {task.title}, solved\n{transcript(task.results(task.solved))}")
        found += [f"FAULT in {path.name}: {fault}" for fault in notebook_faults(path)]
    print("\n".join(found) or "No faults.")
    return not found


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:]))
