"""What the worker calls in the page's Python. A job and its results cross as JSON."""

import json
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from pyodide.code import find_imports

from z3ro._frontend import Result
from z3ro.tasks.chapter import Cell, Chapter
from z3ro.tasks.runner import run

chapter = cache(Chapter)


def lacks_sympy(order: str) -> bool:
    job = json.loads(order)
    if "cells" in job:
        *above, cell = (Cell(*each) for each in job["cells"])
        _, sources = chapter(job["imports"]).plan(cell, above)
    else:
        sources = [job["code"], job["check"]]
    imports = {name for source in sources for name in find_imports(source)}
    return "/sympy.zip" not in sys.path and not imports.isdisjoint({"sympy", "mpmath"})


def add_sympy() -> None:
    sys.path.append("/sympy.zip")
    import_module("sympy")


def run_job(order: str, send: Callable[[str], None], content: Any = None) -> None:
    def send_json(result: Result) -> None:
        send(json.dumps(result))

    job = json.loads(order)
    if "files" in job:
        import_module("page_form").run_form(job, content.to_bytes(), send_json)
    elif "cells" in job:
        *above, cell = (Cell(*each) for each in job["cells"])
        chapter(job["imports"]).run(cell, above, send_json)
    else:
        run(job["code"], job["check"], send_json)
