"""Every built page, as a reader meets it."""

import gzip
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

from tests.browser.accessibility import serious_violations
from tests.browser.driving import PAGES, PHONE, visit
from tools.servers import static_site

pytestmark = pytest.mark.xdist_group("pages")  # one browser for them all

UNFOLD = "document.querySelectorAll('article details:not(.hide)').forEach(d => d.open = true)"
LOAD_IMAGES = """Promise.all([...document.images].map(image => {
  image.loading = "eager";
  return image.decode();
}))"""
TOO_WIDE = """tables => tables
  .filter(table => [table, table.parentNode].some(box => box.scrollWidth > box.clientWidth + 1))
  .map(table => table.rows[0].textContent)"""
# Go to each figure and table, and list those whose top is under the header, or far below it.
MISPLACED_ANCHORS = """[...document.querySelectorAll(".z3ro-caption")].flatMap(caption => {
  const label = caption.textContent.match(/^\\s*(Figure|Table) (\\w+)\\.(\\d+)/);
  if (!label) return [];
  const anchor = document.getElementById(label.slice(1).join("-").toLowerCase());
  anchor.scrollIntoView({behavior: "instant"});
  const above = caption.previousElementSibling;
  const shown = above.querySelector(label[1] == "Table" ? "table" : "img");
  const top = (shown.closest(".z3ro-explorer") ?? shown).getBoundingClientRect().top;
  return top > 45 && top < 300 ? [] : [[label[0], top]];
})"""
BRIGHTEST = """element => Math.max(...getComputedStyle(element).color.match(/\\d+/g).slice(0, 3))"""
# The theme gives each block that scrolls a tab stop, but only 300 ms after a change of width.
TAB_STOPS_SET = """() => [...document.querySelectorAll("article pre[tabindex]")]
  .every(e => e.tabIndex === 0 || !e.checkVisibility() || e.scrollWidth <= e.clientWidth)"""


@cache
def gzipped_size(file):
    return len(gzip.compress(file.read_bytes(), 6))


@pytest.mark.parametrize("name", PAGES)
def test_on_a_dark_phone_and_then_a_light_desktop(name, built_book, new_page):
    """From a folder, where an absolute address or a fetch fails too, and a server forgives both."""
    page, requests = new_page(color_scheme="dark", **PHONE), set()
    page.on("request", lambda request: requests.add(request.url))
    visit(page, (built_book / f"{name}.html").as_uri()).evaluate(UNFOLD)
    page.evaluate(LOAD_IMAGES)
    assert page.locator("mjx-merror").all_text_contents() == []
    assert not page.locator("article .math:not(:has(mjx-container))").count()
    assert not page.locator("article p", has_text="$").count(), "maths left as source"

    assert page.locator("html").get_attribute("data-theme") == "dark"
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    plots = page.locator("article :is(canvas, .z3ro-figure img):visible")
    for box in plots.evaluate_all("all => all.map(e => e.getBoundingClientRect().toJSON())"):
        assert box["left"] >= 0 and box["right"] <= 375 and box["width"] > 260
    assert page.locator("table.z3ro-written").evaluate_all(TOO_WIDE) == []
    printed = page.locator(".cell_output .stream pre")
    assert printed.evaluate_all("all => all.every(e => e.scrollWidth <= e.clientWidth + 1)")
    assert serious_violations(page) == []

    page.emulate_media(color_scheme="light")
    page.set_viewport_size({"width": 1400, "height": 900})
    page.wait_for_selector("html[data-theme=light]")
    page.wait_for_function(TAB_STOPS_SET)
    assert serious_violations(page, only_looks=True) == []

    assert page.evaluate(MISPLACED_ANCHORS) == []

    assert page.problems == []
    assert all(address.startswith(built_book.as_uri()) for address in requests)
    files = {Path(url2pathname(urlsplit(address).path)) for address in requests}
    assert sum(map(gzipped_size, files)) < 2_500_000


def test_the_audit_notices_one_fault_among_many_alike(new_page):
    page = new_page()
    page.set_content(
        f"""<style>p:nth-child(7) {{ color: #ccc }}</style><article class="bd-article">
        {"<p>Some words</p>" * 9} <img src="data:,">
        <p>Some words <a href="#" style="color: #222; text-decoration: none">link</a></p>"""
    )
    found = {rule for rule, *_ in serious_violations(page)}
    assert found == {"color-contrast", "image-alt", "link-in-text-block"}


def test_a_page_printed_from_the_dark_theme_has_dark_text(site, new_page):
    page = visit(new_page(color_scheme="dark"), f"{site}/book/appendices/bibliography.html")
    title = page.locator("article h1")
    assert title.evaluate(BRIGHTEST) > 180
    # What the text is like while the browser prints, after the page's own listener.
    title.evaluate(f"title => onbeforeprint = () => window.printed = ({BRIGHTEST})(title)")
    page.pdf()
    assert page.evaluate("printed") < 80
    assert title.evaluate(BRIGHTEST) > 180


def test_the_root_of_a_server_leads_to_a_working_search(built_book, new_page):
    with static_site(built_book) as address:
        page = new_page()
        page.goto(address)
        page.wait_for_url("**/book/index.html")
        page.locator(".z3ro-ready").wait_for()
        assert page.problems == []
        page.locator(".search-button__button:visible").first.click()
        page.keyboard.type("bussgang\n")
        page.locator("#search-results a").first.click()
        page.wait_for_url("**/glossary.html#bussgang*")


def test_the_menu_opens_on_a_phone(site, new_page):
    page = visit(new_page(**PHONE), f"{site}/book/index.html")
    page.locator(".primary-toggle:visible").first.tap()
    page.get_by_role("link", name="2. The limits of MRT").tap(timeout=10_000)
    page.wait_for_url("**/02-limits-of-mrt.html")


def test_unfolded_code_scrolls_by_keyboard(site, new_page):
    page = visit(new_page(), f"{site}/book/chapters/13-multipath.html")
    page.wait_for_timeout(1000)  # until the theme has measured the folded blocks
    cell = page.locator("details.hide", has_text="# Draw Figure 13.1")
    cell.locator("pre").evaluate("e => e.tabIndex = -1")  # as it sometimes leaves them
    cell.locator("summary").press("Enter")
    page.wait_for_function(TAB_STOPS_SET, timeout=10_000)
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    page.wait_for_function("document.activeElement.scrollLeft > 0", timeout=10_000)
