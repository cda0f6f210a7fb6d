"""Sphinx extensions that turn plain notebooks into the book."""

from sphinx.application import Sphinx
from sphinx.errors import SphinxError


def _stop_plainly(_app: Sphinx, error: Exception | None) -> None:
    """Our errors say what to mend. Jupyter Book would bury that under two tracebacks."""
    if isinstance(error, SphinxError) and type(error).__module__.startswith(__name__):
        raise SystemExit(f"\n{error.category}:\n{error}")


def setup(app: Sphinx) -> None:
    app.connect("build-finished", _stop_plainly, priority=900)
    for module in (
        "repository",
        "downloads",
        "generated",
        "execution",
        "notebooks",
        "citations",
        "typography",
        "references",
        "tables",
        "search",
        "moved",
        "pdf_link",
        "edition",
        "tasks",
        "cells",
        "practice",
        "form",
        "assets",
        "figures",
        "decks",
        "problem_sets",
        "signatures",
    ):
        app.setup_extension(f"z3ro_book.{module}")
