"""A question's Markdown as HTML. Each place that shows it writes the maths in its own way."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from html import escape
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from z3ro_quiz.arithmetic import sig
from z3ro_quiz.model import Problem
from z3ro_quiz.slips import MATHS

ITEM = re.compile(r"(?:[-*]|\d\.) ")
TIMES = re.compile(r"(?<=[\w)])\*+(?=[\w(])")
MINUS = re.compile(r"(?<![\w-])-(?=\d)")
BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:dB\w?|[mkµ]?Wh?|k?m|[kMG]?Hz|[kMG]?bit)\b|%)")


def plain(text: str) -> str:
    """Escaped, with true minus signs, and each unit kept on its number's line."""
    text = escape(BEFORE_UNIT.sub("\N{NBSP}", MINUS.sub("\N{MINUS SIGN}", text)), quote=False)
    return text.replace("$", "&#36;")  # or a platform would take it for maths


def _unwrapped(block: str) -> str:
    """A paragraph on one line. A list keeps a line for each item, and a table for each row."""
    if ITEM.match(block):
        return re.sub(rf"\n(?!{ITEM.pattern})", " ", block)
    block = re.sub(r"(?<!\|)\n(?!\|)", " ", block)
    if re.search(r"(?m)^\|?[ :]*-+[ :]*\|", block):  # where a magnitude's bars would end a cell
        return MATHS.sub(lambda maths: re.sub(r"(?<!\\)\|", r"\\vert ", maths[0]), block)
    return block


def _times(state: StateInline, silent: bool) -> bool:
    """The stars of 2*x*B are products, which Markdown would take for emphasis."""
    if found := TIMES.match(state.src, state.pos):
        state.pending += "" if silent else found[0]
        state.pos = found.end()
    return bool(found)


class Typesetter:
    def __init__(self, maths: Callable[[str], str]) -> None:
        def formula(_renderer: object, tokens: Sequence[Token], at: int, *_: Any) -> str:
            # To TeX, the % of a percentage would start a comment.
            return maths(re.sub(r"(?<!\\)%", r"\\%", " ".join(tokens[at].content.split())))

        def text(_renderer: object, tokens: Sequence[Token], at: int, *_: Any) -> str:
            return plain(tokens[at].content)

        def paragraph(*arguments: Any) -> str:
            return f"<p>{formula(*arguments)}</p>"

        markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
        markdown.disable(["blockquote", "heading"])  # a step may start with "> 3 dB" or "# of"
        markdown.inline.ruler.before("emphasis", "times", _times)
        markdown.use(dollarmath_plugin, allow_space=True, double_inline=True)
        markdown.add_render_rule("text", text)
        markdown.add_render_rule("math_inline", formula)
        markdown.add_render_rule("math_inline_double", formula)
        markdown.add_render_rule("math_block", paragraph)
        self._render = lru_cache(maxsize=1024)(markdown.render)  # feedback repeats

    def __call__(self, text: str) -> str:
        """One line of HTML. The text may be indented, and its lines broken anywhere."""
        lines = "\n".join(line.strip() for line in text.strip().splitlines())
        blocks = map(_unwrapped, re.split("\n\n+", lines))
        return self._render("\n\n".join(blocks)).replace("\n", "")

    def steps(self, steps: Sequence[str]) -> str:
        return f"<ol>{''.join(f'<li>{self(step)}</li>' for step in steps)}</ol>"

    def solution(self, problem: Problem) -> str:
        return f"{self.steps(problem.steps)}<p>The answer is {answer(problem)}.</p>"


def answer(problem: Problem) -> str:
    """With the range that is accepted."""
    low, high = (plain(sig(problem.key + way * problem.margin, 10)) for way in (-1, 1))
    accepted = f" (accepted: {low} to {high})" if problem.margin else ""
    return f"<b>{plain(problem.with_unit(problem.key))}</b>{accepted}"


def what_to_type(problem: Problem) -> str:
    """For a platform, whose questions have no answer box with a unit."""
    unit = f" in {plain(problem.unit)}" if problem.unit else ""
    digits = "two decimal places" if problem.in_decibels else "four significant digits"
    precision = "" if isinstance(problem.answer, int) else f", to {digits}"
    return f"<p>Answer{unit}{precision}. Type the number alone.</p>"


def for_mathjax(tex: str) -> str:
    return rf"\({escape(tex)}\)"
