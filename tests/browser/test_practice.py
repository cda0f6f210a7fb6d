"""Practice at a chapter's end, from a folder and with real keys, and the exam on paper."""

import gzip
import re
import shutil

import pypdfium2
import pytest
from nbformat.v4 import new_markdown_cell
from playwright.sync_api import expect

from tests.book.building import built_html, small_book
from tests.book.sources import CHAPTERS, ROOT
from tests.browser.accessibility import serious_violations
from tests.browser.driving import PHONE, visit
from tests.quiz.loaded import QUESTIONS, bank
from z3ro import cli

pytestmark = pytest.mark.xdist_group("practice")

FIXED = """
from z3ro_quiz import Problem, question

@question("Level <b>", chapter=2, minutes=1)
def level(draw):
    return Problem(text="Is $a<b$, or <b>?", answer=-3.456, unit="dBm", steps=["Step $x$."],
                   mistakes=[(7, "You *added* $y$.")])

@question("Range", chapter=2, minutes=1)
def reach(draw):
    return Problem(text="How far?", answer=1250, unit="m", steps=["So."])

@question("Ratio", chapter=2, minutes=1)
def ratio(draw):
    return Problem(text="The SDR?", answer=20, unit="dB", steps=["So."])

@question("Rate", chapter=2, minutes=1)
def rate(draw):
    return Problem(text="How fast?", answer=80, unit="Mbit/s", steps=["So."])

@question("Count", chapter=2, minutes=1)
def count(draw):
    return Problem(text="How many?", answer=7, unit="antennas", tolerance=0, steps=["So."])
"""
TYPED = {
    "level": {
        "Right": ["-3.456", "−3,5", " – 3.4 dBm ", "=-3.5dbm", "0.45 mW", "451 µW", "4,5e-4 W",
                  "4.5×10^-4 W", "4.5 × 10⁻⁴ W", "-33.5 dBW", "-3.31", "P = -3.5", "451000 nW",
                  "-7/2", "9 / 20 mW", "0.45 mw"],
        "means megawatts": ["0.45 MW"],
        "right in another unit": ["0.45", "-33.5"],
        "You added": ["7", "+7,1 dBm"],
        "Check the sign": ["3.46"],
        "close": ["-3.3"],
        "too high": ["0"],
        "too low": ["-20"],
        "unit beside the box": ["-3.5 dB", "-3.5 m", "-3.5 constructor"],
        "Type one number": ["", "-", "-7/0", "-3½", "-3 5", "-3.4.5", "<img src=x>", "-3.5 or 7"],
    },
    "reach": {"Right": ["1,250", "1 250 m", "1.250,0", "1,25 km", "1250."], "too low": ["12,50"]},
    "ratio": {"right in another unit": ["100"], "too high": ["100 dB", "50"]},
    "rate": {"Right": ["80 Mb/s", "80 MBit/s", "80 mbps"], "megabytes": ["80 MB/s", "80 MBps"]},
    "count": {"Right": ["7", "7,0"], "whole number": ["7.23"], "too high": ["8"]},
}  # fmt: skip


@pytest.fixture(scope="module")
def chapter(needs_chromium, tmp_path_factory):
    """Chapter 2's practice in the student edition of a copy, with an instructor's questions."""
    folder = tmp_path_factory.mktemp("practice")
    small_book(folder, [new_markdown_cell("# 2. Chapter\n\nOf $M$.")], z3ro_edition="student")
    (folder / "book/page.ipynb").rename(folder / "book/02-page.ipynb")
    (folder / "book/next.md").write_text("# Next", encoding="utf-8")
    contents = "format: jb-book\nroot: book/02-page\nchapters: [file: book/next]\n"
    (folder / "_toc.yml").write_text(contents, encoding="utf-8")
    shutil.copytree(ROOT / "book/quiz", folder / "book/quiz")
    (folder / "book/quiz/questions/mine.py").write_text(FIXED, encoding="utf-8")
    return built_html(folder) / "book/02-page.html"


def test_what_a_reader_may_type(chapter, new_page):
    page, requests = new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    visit(page, chapter.as_uri())
    assert not [address for address in requests if "/practice/" in address]
    assert not page.locator(".z3ro-practice b").count()
    for name, replies in TYPED.items():
        block = page.locator(f"#practice-{name}")
        box, status = block.get_by_role("textbox"), block.get_by_role("status")
        for text, reply in [(text, key) for key, texts in replies.items() for text in texts]:
            box.fill(text)
            page.keyboard.press("Enter")
            assert reply in status.locator("p").inner_text(), text
    assert len([address for address in requests if "/practice/" in address]) == 1
    assert page.problems == []


def test_by_keyboard_on_a_dark_phone(chapter, new_page):
    pool = bank.practice_versions(QUESTIONS["ceiling_from_two_distances"])
    page = visit(new_page(color_scheme="dark", **PHONE), chapter.as_uri())
    block = page.locator("#practice-ceiling-from-two-distances")
    box, status = block.get_by_role("textbox"), block.get_by_role("status")

    def shown():
        text = block.locator(".z3ro-asked").inner_text().split()
        (version,) = [each for each in pool if each.text.split() == text]
        return version

    box.tap()
    for key in ["/", "ArrowRight", "Backspace", *str(pool[0].wrong_answers[0][0]), "Enter"]:
        page.keyboard.press(key)
    expect(status).to_contain_text(pool[0].wrong_answers[0][1])
    for key in ["Tab", "Tab", "Enter", "ArrowRight", "/"]:
        page.keyboard.press(key)
    expect(block.locator(".z3ro-working mjx-container").first).to_be_visible()
    expect(block.locator(".z3ro-working")).to_contain_text(f"The answer is {pool[0].key}")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

    seen = [shown().text]
    for _ in pool:  # one more than there are
        block.get_by_role("button", name="New numbers").press("Enter")
        seen.append(shown().text)
    assert len(set(seen)) == len(pool) and seen[-1] != seen[-2]
    expect(block.locator(".z3ro-working")).to_be_hidden()
    box.press_sequentially(str(shown().key))
    block.get_by_role("button", name="Check").tap()
    expect(status).to_have_text("Right.")
    assert serious_violations(page) == []
    box.press("1")
    expect(status).to_be_empty()

    page.emulate_media(media="print")
    expect(box).to_be_hidden()
    assert page.url == chapter.as_uri() and page.problems == []


def test_a_reload_keeps_the_numbers_and_the_answer_so_far(chapter, new_page):
    pool = bank.practice_versions(QUESTIONS["ceiling_from_two_distances"])
    page = visit(new_page(), chapter.as_uri())
    block = page.locator("#practice-ceiling-from-two-distances")
    asked, box = block.locator(".z3ro-asked"), block.get_by_role("textbox")
    block.get_by_role("button", name="New numbers").click()
    expect(block).to_contain_text("has new numbers")
    (version,) = [each for each in pool[1:] if each.text.split() == asked.inner_text().split()]
    box.press_sequentially(str(version.key))
    for _ in range(2):
        page.reload()
        expect(box).to_have_value(str(version.key))
        assert asked.inner_text().split() == version.text.split()
    box.press("Enter")
    expect(block.get_by_role("status")).to_have_text("Right.")
    assert page.problems == []


def test_practice_needs_no_storage(chapter, new_page):
    page = new_page()
    page.add_init_script("Object.defineProperty(window, 'sessionStorage', {get() { throw 1 }})")
    block = visit(page, chapter.as_uri()).locator("#practice-reach")
    block.get_by_role("textbox").press_sequentially("1250\n")
    expect(block.get_by_role("status")).to_have_text("Right.")


def test_a_failed_load_can_be_tried_again_and_no_script_leaves_the_answer(chapter, new_page):
    page = visit(new_page(), chapter.as_uri())
    block = page.locator("#practice-reach")
    pools = chapter.parents[1] / "_static/practice"
    away = pools.rename(pools.with_name("away"))
    block.get_by_role("button", name="Check").click()
    expect(block).to_contain_text("did not load")
    away.rename(pools)
    block.get_by_role("button", name="Solution").click()
    expect(block).to_contain_text("The answer is 1250")
    expect(block).not_to_contain_text("did not load")

    page = new_page(java_script_enabled=False)
    page.goto(chapter.as_uri())
    block = page.locator("#practice-reach")
    expect(block.locator("input")).to_be_hidden()
    expect(block.locator("details")).to_contain_text("1250 m (accepted: 1225 to 1275)")


@pytest.mark.parametrize("path", CHAPTERS[:8], ids=lambda path: path.name[:2])
def test_a_reader_who_does_not_practise_loads_under_5_kb_more(path, built_book):
    page = (built_book / path.relative_to(ROOT)).with_suffix(".html").read_bytes()
    assert page.count(b'class="z3ro-practice"') >= 3
    without = re.sub(rb'(?s)<section id="practice">.*?</section>|<[^<]*practice\.[^>]*>', b"", page)
    files = [(built_book / "_static" / f"practice.{end}").read_bytes() for end in ("js", "css")]
    sizes = [len(gzip.compress(content, 6)) for content in (page, *files, without)]
    assert sum(sizes[:-1]) - sizes[-1] < 5000


def test_each_students_paper_prints_on_sheets_of_its_own(new_page, tmp_path):
    cli.main(["quiz", "--versions", "2", "--seed", "1", "--out", str(tmp_path)])
    page = new_page(java_script_enabled=False)
    page.goto((tmp_path / "exam.html").as_uri())
    printed = pypdfium2.PdfDocument(page.pdf(format="Letter"))  # shorter than A4
    tops = [sheet.get_textpage().get_text_range().split()[:6] for sheet in printed]
    count = len(tops) // 2
    expected = [f"Version {v} Page {n + 1} of {count}" for v in (1, 2) for n in range(count)]
    assert count % 2 == 0 and list(map(" ".join, tops)) == expected
    assert page.problems == []
