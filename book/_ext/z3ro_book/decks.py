"""Make a deck of slides from each outline in book/lectures, once the chapters are built."""

import os
import re
from collections.abc import Sequence
from hashlib import sha256
from html import escape
from mimetypes import guess_type
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from sphinx.application import Sphinx

from z3ro.notebook import data_uri
from z3ro_book.execution import PREVIEW
from z3ro_book.exhibits import Chapters, Exhibit, MissingLabel
from z3ro_book.outlines import LectureError, Slide, read_outline

FOLDER = "book/lectures"
LINK = re.compile(r"\[([^\]\n]+)\]\(((?:\.\./)*lectures/([^)/]+))\.md\)")
OWN_NAMES = re.compile(r'\b(id|name|aria-labelledby)="')
STYLES = ("z3ro/explorer.css", "deck/deck.css")
SCRIPTS = (
    "z3ro/player.js",
    "z3ro/page.js",
    "deck/reveal.min.js",
    "deck/notes.min.js",
    "deck/deck.js",
)
PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
{assets}
<script defer src="../../_static/mathjax/tex-chtml.js"></script>
</head>
<body>
<main class="reveal z3ro-deck"><div class="slides">
{slides}
</div></main>
</body>
</html>
"""
HELP = """<p class="z3ro-credit">From <a href="../../index.html">{book}</a>, CC BY 4.0</p>
<nav class="z3ro-help"><span>Page Down or → turns the slide. F fills the screen, and S opens the
speaker's view.</span> <a href="?notes">Read with the notes</a> <a href="?">Present</a>
<button type="button">Print</button></nav>"""


def _tex(source: str, options: dict[str, bool]) -> str:
    return (r"\[{}\]" if options["display_mode"] else r"\({}\)").format(escape(source))


def _picture(_renderer: object, tokens: Sequence[Token], at: int, _: object, env: Any) -> str:
    """The instructor's own, kept within the deck so that it needs no network."""
    address, outline = unquote(str(tokens[at].attrs["src"])), env["outline"]
    path, kind = outline.parent / address, guess_type(address)[0] or ""
    if not (path.is_file() and kind.startswith("image/")):
        env["faults"].append(f"{outline}: {address!r} must be a picture file in {outline.parent}")
        return ""
    return f'<img src="{data_uri(kind, path.read_bytes())}" alt="{escape(tokens[at].content)}">'


def _markdown(breaks: bool) -> MarkdownIt:
    markdown = MarkdownIt("commonmark", {"html": False, "breaks": breaks}).enable("table")
    markdown.add_render_rule("image", _picture)
    return markdown.use(dollarmath_plugin, renderer=_tex, allow_space=False, double_inline=True)


# On a slide, each line that the instructor typed is a line. Notes flow as paragraphs.
ON_SLIDE, IN_NOTES = _markdown(breaks=True), _markdown(breaks=False)


def _exhibit(chapters: Chapters, env: dict[str, Any], line: int, label: str) -> Exhibit:
    try:
        return chapters.take(label)
    except MissingLabel as error:
        if not os.environ.get(PREVIEW):  # which runs one chapter alone
            env["faults"].append(f"{env['outline']}, line {line}: cannot show {label!r}: {error}")
        return Exhibit(f"<p>{escape(label)} is not in this preview.</p>")


def _section(
    index: int, slide: Slide, start: float, exhibits: list[Exhibit], end: str, env: dict[str, Any]
) -> str:
    shown = "".join(exhibit.html for exhibit in exhibits)
    shown = OWN_NAMES.sub(rf'\1="slide-{index}-', shown)  # a question may be asked twice
    if slide.text:
        shown += '<div class="z3ro-own">{}</div>'.format(
            ON_SLIDE.render("\n".join(slide.text), env)
        )
    clock = f"<p><strong>Minutes {start:g} to {start + slide.minutes:g}</strong></p>"
    notes = clock * bool(slide.minutes) + IN_NOTES.render("\n".join(slide.notes), env)
    notes += "".join(exhibit.notes for exhibit in exhibits)
    level = "h2" if index else "h1"
    return (
        f'<section data-timing="{60 * slide.minutes:g}"><div class="z3ro-slide">'
        f"<{level}>{ON_SLIDE.renderInline(slide.headline, env)}</{level}>"
        f'<div class="z3ro-shown">{shown}</div>{end}</div>'
        f'<aside class="notes">{notes}</aside></section>'
    )


def _assets(site: Path) -> str:
    def address(name: str) -> str:
        version = sha256((site / "_static" / name).read_bytes()).hexdigest()[:8]
        return f"../../_static/{name}?v={version}"

    # reveal.js's own rules for paper would undo the slides' layout.
    tags = [f'<link rel="stylesheet" media="screen" href="{address("deck/reveal.min.css")}">']
    tags += [f'<link rel="stylesheet" href="{address(name)}">' for name in STYLES]
    return "\n".join(tags + [f'<script defer src="{address(name)}"></script>' for name in SCRIPTS])


def deck_html(path: Path, chapters: Chapters, site: Path, book: str) -> str:
    slides, sections, start = read_outline(path), [], 0.0
    env: dict[str, Any] = {"outline": path, "faults": []}
    for index, slide in enumerate(slides):
        exhibits = [_exhibit(chapters, env, *label) for label in slide.labels]
        end = "" if index else HELP.format(book=escape(book))
        sections.append(_section(index, slide, start, exhibits, end, env))
        start += slide.minutes
    if env["faults"]:
        raise LectureError("\n".join(env["faults"]))
    title = escape(slides[0].headline)
    return PAGE.format(title=title, assets=_assets(site), slides="\n".join(sections))


def _write_decks(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return
    site, outlines = Path(app.outdir), sorted(Path(app.srcdir, FOLDER).glob("[!.]*.md"))
    chapters = Chapters(site, vars(app.env)["z3ro_chapters"], FOLDER)
    decks = {path.stem: deck_html(path, chapters, site, app.config.html_title) for path in outlines}
    for old in (site / FOLDER).glob("*.html"):
        old.unlink()
    for name, html in decks.items():
        (site / FOLDER).mkdir(parents=True, exist_ok=True)
        (site / FOLDER / f"{name}.html").write_text(html, encoding="utf-8")


def _link_decks(app: Sphinx, docname: str, source: list[str]) -> None:
    """A link to an outline, which works in Jupyter and on GitHub, leads to its deck on the site."""

    def to_deck(link: re.Match[str]) -> str:
        outline = Path(app.srcdir, FOLDER, f"{link[3]}.md")
        if not outline.exists():
            raise LectureError(f"{docname} links to {outline}, which does not exist")
        app.env.note_dependency(str(outline))
        return f"<a class='z3ro-lecture' href='{link[2]}.html'>{link[1]}</a>"

    source[0] = LINK.sub(to_deck, source[0])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _link_decks)
    app.connect("build-finished", _write_decks)
