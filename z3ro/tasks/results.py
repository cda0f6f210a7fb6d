"""The released path of a task's results. See z3ro._released."""

from z3ro._frontend import Result, receiver
from z3ro.tasks.display import MAX_CURVES, MAX_LATEX, MAX_POINTS, draw, show
from z3ro.tasks.verdicts import check

__all__ = ["MAX_CURVES", "MAX_LATEX", "MAX_POINTS", "Result", "check", "draw", "receiver", "show"]
