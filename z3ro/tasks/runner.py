"""Run a reader's code and its check, as the page does. The book's tests run the same in CPython."""

import ast
import io
import sys
import traceback
import warnings
from collections.abc import Callable, Mapping
from contextlib import redirect_stderr, redirect_stdout, suppress
from difflib import get_close_matches
from functools import partial
from typing import Any

from z3ro._frontend import Result, receiver
from z3ro.notebook import ParameterError
from z3ro.tasks.display import show

FILE = "<your code>"
MAX_CHARACTERS = 20_000
MAX_LINES = 300
MAX_PICTURES = 30
MAX_MESSAGE = 1_000
MAX_STEPS = 6

CUT = "The output is too long, so the rest is cut."
NO_MEMORY = "Python ran out of memory. Use smaller arrays, and run it again."
NO_MODULE = "This page has NumPy, SymPy and z3ro. For other packages, open the chapter in Jupyter."
TO_PLOT = 'To plot here: from z3ro.tasks import draw, then draw({"Label": (x, y)}, "x", "y").'


class _Output(io.TextIOBase):
    """Passes results on until there are too many, and then says so once."""

    def __init__(self, send: Callable[[Result], None]) -> None:
        self._send = send
        self._characters, self._lines, self._pictures = MAX_CHARACTERS, MAX_LINES, MAX_PICTURES
        self._cut = False

    def write(self, text: str) -> int:
        if text and not self._cut:
            kept = "".join(text[: self._characters].splitlines(keepends=True)[: self._lines])
            self._characters -= len(kept)
            self._lines -= kept.count("\n")
            self._send({"kind": "text", "text": kept})
            if kept != text:
                self._stop()
        return len(text)

    def add(self, result: Result) -> None:
        if result["kind"] == "verdict":
            self._send(result | {"text": _short(result["text"])})
        elif self._pictures and not self._cut:
            self._pictures -= 1
            self._send(result)
        elif not self._cut:
            self._stop()

    def _stop(self) -> None:
        self._cut = True
        self._send({"kind": "note", "text": CUT})


def run(code: str, check: str, send: Callable[[Result], None]) -> None:
    """Run `code` afresh, then `check` with its variables. `send` each result, errors included."""
    variables: dict[str, Any] = {"__name__": "__main__", "display": show}
    execute(FILE[1:-1], code, variables, send, check=check)
    variables.clear()


def execute(
    name: str,
    code: str,
    variables: dict[str, Any],
    send: Callable[[Result], None],
    *,
    check: str = "",
    others: Mapping[str, str] = {},
) -> bool:
    """Run one cell, and say whether it ended well. `others` holds the code that it may call."""
    output, file = _Output(send), f"<{name}>"
    token = receiver.set(output.add)
    try:
        with redirect_stdout(output), redirect_stderr(output), warnings.catch_warnings():
            warnings.simplefilter("default")
            warnings.showwarning = partial(_print_warning, file)
            with suppress(SystemExit):
                _run_as_cell(code, file, variables)
            exec(compile(check, "<check>", "exec"), variables)
    except BaseException as error:
        # The reader's arrays may have left no room for the message.
        variables.clear()
        traceback.clear_frames(error.__traceback__)
        text = _traceback(error, file, {f"<{n}>": c for n, c in {**others, name: code}.items()})
        send({"kind": "error", "text": text, "restart": _is_memory(error)})
        return False
    finally:
        receiver.reset(token)
    return True


def _run_as_cell(code: str, file: str, variables: dict[str, Any]) -> None:
    """A last line that is an expression shows its value, as in Jupyter."""
    tree = ast.parse(code, file)
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, file, "exec"), variables)
    if isinstance(last, ast.Expr):
        value = eval(compile(ast.Expression(last.value), file, "eval"), variables)
        if value is not None and not code.rstrip().endswith(";"):
            show(value)


def _print_warning(
    own: str, message: object, category: type, file: str, line: int, *_: object, **__: object
) -> None:
    print(f"{category.__name__}{f' in line {line}' if file == own else ''}: {message}")


def _is_memory(error: BaseException) -> bool:
    # NumPy raises ValueError for a size that the page's 32-bit addresses cannot even express.
    too_big = ("array is too big", "Maximum allowed dimension", "Maximum allowed size")
    return isinstance(error, MemoryError) or (
        isinstance(error, ValueError) and str(error).startswith(too_big)
    )


def _traceback(error: BaseException, own: str, files: dict[str, str]) -> str:
    """The reader's own lines that led to the error, and then the error."""
    if isinstance(error, ParameterError):
        return str(error)
    frames = traceback.walk_tb(error.__traceback__)
    steps = [(f.f_code.co_filename, n) for f, n in frames if f.f_code.co_filename in files]
    message = str(error)
    if isinstance(error, SyntaxError) and error.filename == own:
        steps, message = [(own, error.lineno or 1)], error.msg
        message += ". Type a hyphen, -, in its place." * ("U+2212" in message)
    elif isinstance(error, NameError) and error.name in sys.modules["z3ro"].__all__:
        message += f". Did you mean z3ro.{error.name}?"
    elif isinstance(error, AttributeError) and error.name:
        message += "".join(f". Try {n}." for n in get_close_matches(error.name, dir(error.obj), 1))
    elif isinstance(error, ModuleNotFoundError):
        plots = (error.name or "").startswith("matplotlib")
        message = f"No module named {error.name!r}. {NO_MODULE}{f' {TO_PLOT}' * plots}"
    elif _is_memory(error):
        message = f"{message}\n{NO_MEMORY}".strip()
    elif isinstance(error, TypeError) and ("for ^:" in message or "bitwise_xor" in message):
        message += ". In Python a power is written **, as in 2**3."
    listed = []
    for file, number in list(dict.fromkeys(steps))[-MAX_STEPS:]:  # a recursion repeats its lines
        line = "".join(files[file].split("\n")[number - 1 : number]).strip()
        place = "Line" if file == own else f"{file[1:-1].capitalize()}, line"
        listed.append(f"{place} {number}: {_short(line)}")
    name = "MemoryError" if isinstance(error, MemoryError) else type(error).__name__
    return "\n".join([*listed, f"{name}: {_short(message)}" if message else name])


def _short(text: str) -> str:
    return text if len(text) <= MAX_MESSAGE else f"{text[:MAX_MESSAGE]}… (the rest is cut)"
