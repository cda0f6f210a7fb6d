"""Small things that the page needs and a notebook does not: line breaks and tags."""

import re

from docutils import nodes
from sphinx.application import Sphinx

UNIT = r"(?:dB[mWic]?|[mkµ]?W|[cmk]?m|[kMG]?Hz|[nµm]?s|[kMG]?bit)\b|%"
NUMBER_AND_UNIT = re.compile(rf"(?<=\d) (?={UNIT})|(?<=[\d)]) (?=†)")  # or a note's mark
TIE = re.compile(r"<!--=.*?-->", re.S)


def _drop_ties(_app: Sphinx, doctree: nodes.document) -> None:
    """The comments that tie a number to its value are for the tests."""
    for node in list(doctree.findall(nodes.raw)):
        if TIE.fullmatch(node.astext().strip()):
            node.parent.remove(node)


def _keep_equation_tags(_app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx wraps an equation of several lines in `split`, where a \\tag is an error."""
    for node in list(doctree.findall(nodes.math_block)):
        if r"\tag" in node.astext() and not node.get("nowrap"):
            node[:] = [nodes.Text(rf"\[{node.astext()}\]")]
            node["nowrap"] = True


def _keep_units_with_numbers(_app: Sphinx, doctree: nodes.document) -> None:
    verbatim = (nodes.FixedTextElement, nodes.literal, nodes.math)
    for text in list(doctree.findall(nodes.Text)):
        in_code = any(isinstance(node, verbatim) for node in (text.parent, text.parent.parent))
        if not in_code and NUMBER_AND_UNIT.search(text):
            text.parent.replace(text, nodes.Text(NUMBER_AND_UNIT.sub("\N{NBSP}", text)))


def _keep_maths_with_what_follows(_app: Sphinx, doctree: nodes.document) -> None:
    """A browser may otherwise start a line with the comma, or the unit, after a formula."""
    for node in list(doctree.findall(nodes.math)):
        after = node.next_node(descend=False, siblings=True)
        if isinstance(after, nodes.Text) and (end := re.match(rf"[.,;:?)]| (?:{UNIT})", after)):
            pair = nodes.inline(
                "", "", node.deepcopy(), nodes.Text(end[0]), classes=["z3ro-unbroken"]
            )
            at = node.parent.index(node)  # not of `after`: equal texts, such as ", ", compare equal
            node.parent[at : at + 2] = [pair, nodes.Text(after[end.end() :])]


def setup(app: Sphinx) -> None:
    for step in (
        _drop_ties,
        _keep_equation_tags,
        _keep_units_with_numbers,
        _keep_maths_with_what_follows,
    ):
        app.connect("doctree-read", step)
