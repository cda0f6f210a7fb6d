"""Where a cell's output goes: to the published page, to a reader's notebook, or to a script."""

import sys
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

Result = dict[str, Any]

# Takes each result while z3ro.tasks.runner is at work. A notebook has none.
receiver: ContextVar[Callable[[Result], None] | None] = ContextVar("receiver", default=None)


def readers_shell() -> Any:
    """IPython's shell, if a person runs it. Only their front end offers to answer input()."""
    shell = sys.modules["IPython"].get_ipython() if sys.modules.get("IPython") else None
    request = getattr(shell, "parent_header", None) or {}
    return shell if request.get("content", {}).get("allow_stdin") else None


def display_data(data: dict[str, Any], **options: Any) -> Any:
    """Show one output, given by its media types, in a notebook."""
    from IPython.display import display  # which the page lacks

    return display(data, raw=True, **options)
