"""The lectures' outlines, and what the build takes from the chapters for them."""

import re
from functools import cache

import pytest
from bs4 import BeautifulSoup
from z3ro_book.decks import FOLDER, deck_html
from z3ro_book.execution import PREVIEW
from z3ro_book.exhibits import Chapters
from z3ro_book.outlines import LectureError, read_outline

from tests.book.quotes import GIVEN, Passage, quotes, untied
from tests.book.sources import ROOT

OUTLINES = sorted((ROOT / FOLDER).glob("*.md"))
MANUAL = (ROOT / "book/teaching/slides.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```markdown\n(.*?)```", MANUAL, re.S)[1]
each_outline = pytest.mark.parametrize("path", OUTLINES, ids=lambda path: path.stem)


@cache
def chapters(site):
    pages = {path.name[1]: f"book/chapters/{path.stem}" for path in ROOT.glob("book/*/0[1-8]-*")}
    return Chapters(site, pages, FOLDER)


@pytest.fixture
def deck(built_book, tmp_path):
    def made_from(text):
        (tmp_path / "mine.md").write_text(text, encoding="utf-8")
        html = deck_html(tmp_path / "mine.md", chapters(built_book), built_book, "Book")
        return BeautifulSoup(html, "html.parser")

    return made_from


@each_outline
def test_a_lecture_fills_its_time_and_every_slide_has_notes(path):
    slides = read_outline(path)
    assert sum(slide.minutes for slide in slides) == 75
    assert all(slide.minutes and "".join(slide.notes) for slide in slides)
    assert all(slide.labels or slide.text for slide in slides)


@each_outline
def test_an_outline_quotes_no_result(path):
    text = path.read_text(encoding="utf-8")
    given = tuple(" ".join(GIVEN.findall(text)).split())
    assert untied(Passage(path.name, text, given)) == []
    assert not any(quote.expression for quote in quotes(text)), "nothing checks a tie here"


def test_the_module_links_every_deck(built_book):
    page = (built_book / "book/teaching/instructors.html").read_text(encoding="utf-8")
    linked = re.findall(r"href=.\.\./lectures/([\w-]+)\.html", page)
    assert linked == [path.stem for path in OUTLINES] and len(linked) == 6


def test_the_manuals_example_and_each_of_its_labels(deck):
    slides = deck(EXAMPLE).select("section")
    assert [slide["data-timing"] for slide in slides] == ["60", "360", "240", "240"]
    assert slides[1].select(".z3ro-figure img") and "Figure 2.3" in slides[1].div.text
    assert r"\tag{2.7}" in slides[2].div.text and "below both" in slides[2].div.text
    assert "Minutes 7 to 11" in slides[2].aside.text and "board" not in slides[2].div.text

    table = MANUAL.partition("| Label |")[2].partition("\n\n")[0]
    labels = re.findall("`(.*?)`", table)
    shown = deck("# All\n" + "".join(f"## A\nShow: {label}\n" for label in labels))
    assert len(labels) > 10
    assert all(len(each.text) > 40 for each in shown.select(".z3ro-shown")[1:])


def test_no_exercise_brings_its_hint_or_solution(deck):
    labels = [f"Exercise {chapter}.{n}" for chapter in range(1, 9) for n in range(1, 6)]
    shown = deck(f"# Exercises\nShow: {'; '.join(labels)}")
    assert all(label in shown.text for label in labels)
    assert not shown.select("details, .cell") and not re.search("Solution|Hint|#", shown.text)


@pytest.mark.parametrize(
    ("label", "advice"),
    [
        ("Figure 2.9", "figures are 2.1, 2.2"),
        ("Lemma 2.1", "lemmas are none"),
        ("Table 44.1", "no Chapter 44"),
        ("Scene Cross the limits", "nearest is 'Cross the limit'"),
        ("Figure 2.1, Figure 2.2", "with ';' between two"),
    ],
)
def test_a_missing_label_stops_the_build_but_not_a_preview(deck, monkeypatch, label, advice):
    text = f"# Title\n<!-- two\nlines -->\n## Slide\nShow: (2.4); {label}"
    with pytest.raises(LectureError, match=f"mine.md, line 5: cannot show '{label}'.*{advice}"):
        deck(text)
    monkeypatch.setenv(PREVIEW, "03")
    assert f"{label} is not in this preview" in deck(text).text


def test_every_fault_of_an_outline_is_named_at_once(deck):
    with pytest.raises(LectureError, match=r"(?s)'Figure 2.33'.*'gone.png' must be.*'Table 1.9'"):
        deck("# T\nShow: Figure 2.33\n> ![Bench](gone.png)\n## S\nShow: Table 1.9")


def test_an_instructors_lines_and_picture_are_on_the_slide(deck, tmp_path):
    (tmp_path / "our bench.svg").write_text("<svg/>", encoding="utf-8")
    own = deck("# T\n> A pencil\n> Room 9\n> ![A bench](<our bench.svg>)").select_one(".z3ro-own")
    assert own.br.previous_sibling == "A pencil"
    assert own.img.attrs == {"src": "data:image/svg+xml;base64,PHN2Zy8+", "alt": "A bench"}


def test_an_instructors_words_stay_text_and_a_question_may_be_asked_twice(deck):
    page = deck("# <b>A & B\n> <script>x</script> $a<b$\n" + "## V\nshow: question 2.1\n" * 2)
    assert page.h1.text == "<b>A & B" and not page.main("script")
    assert page.select_one(".z3ro-own .math").text == r"\(a<b\)"
    assert len({choice["name"] for choice in page("input")}) == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_outline_reads_the_same_however_it_was_saved(tmp_path, encoding):
    text = EXAMPLE + "It’s 90°.\n"
    (tmp_path / "clean.md").write_text(text, encoding="utf-8")
    (tmp_path / "other.md").write_bytes(text.replace("\n", " \r\n").encode(encoding))
    assert read_outline(tmp_path / "other.md") == read_outline(tmp_path / "clean.md")


def test_an_outline_needs_a_title(deck):
    with pytest.raises(LectureError, match="must start with the lecture's title"):
        deck("Show: Figure 2.1\n## Slide")
