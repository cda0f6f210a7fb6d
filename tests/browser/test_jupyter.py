"""Notebooks in a real JupyterLab and Notebook 7, with a kernel that is used, kept busy and lost."""

import re
import shutil

import nbformat
import pytest
from playwright.sync_api import expect

from tests.book.running import chapter
from tests.book.sources import CHAPTERS, cells
from tests.browser.driving import assert_shows, move, tour, wait_until_drawn
from tools.servers import KERNEL_READY, run_all_cells
from z3ro.tasks.standing import FAILED, WITHDRAWN

pytestmark = pytest.mark.xdist_group("jupyter")  # one server for them all

STILL = ".jp-RenderedImage img[src^='data:image/png']"
SCENE = """
from z3ro.explorers import *
panel = Panel("x", (0, 4), "y", (0, 4), {"dot": Curve("", "red", "marks")})
spot = Handle("Spot", [(1, 1), (2, 2), (3, 3)])

@explorer("A scene", controls={"spot": spot}, panels=[panel], alt="A dot.")
def scene(spot):
    while spot == (3, 3) and __import__("os").path.exists("wait"):
        __import__("time").sleep(0.05)
    return Frame({"dot": spot})

scene.show()
"""
CHECK = 'from z3ro.tasks import check\nwith check():\n    assert root == 3, "Square it."'
FORM = "from z3ro.form import show_form; show_form()"
# Cells take their real heights as they come into view, which would spoil a drag.
SETTLE = """async root => {
  root.scrollIntoView({block: "center"});
  for (let before, top; before !== (top = root.getBoundingClientRect().top); before = top) {
    await new Promise(done => setTimeout(() => requestAnimationFrame(done), 400));
  }
}"""
KERNEL = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"


def test_a_chapter_shows_stills_and_then_scenes_that_call_the_kernel(jupyter, new_page):
    (path,) = [path for path in CHAPTERS if path.name.startswith("04")]
    shutil.copy(path, jupyter.folder)
    page = new_page()
    page.goto(jupyter.address(f"notebooks/{path.name}"))
    # Before it has run, and so is not trusted, the notebook shows what it stores.
    page.locator(STILL).first.wait_for(state="attached")
    assert not page.locator(".jupyter-widgets").count()
    run_all_cells(page)
    root, explorer = page.locator(".z3ro-explorer").first, chapter("04").shown_explorers[0]
    wait_until_drawn(root, explorer.default_steps)
    canvas = root.locator("canvas").first.element_handle()
    root.evaluate(SETTLE)
    *_, steps = tour(explorer)
    move(root, explorer, steps)
    assert_shows(root, explorer, steps)
    assert canvas.evaluate("canvas => canvas.isConnected"), "the figure was replaced"
    root.locator(".z3ro-reset").click()
    wait_until_drawn(root, explorer.default_steps)

    assert not page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count()
    assert page.locator(".jp-RenderedImage img").count() >= 3
    assert page.locator(".jp-Cell details").count() >= 10
    assert not page.locator(".jp-Cell details[open]").count()
    assert not page.locator(".cm-line:visible", has_text="with folded():").count()
    assert not page.locator(".z3ro-saved:visible, .z3ro-notice:visible").count()
    page.evaluate(f"{KERNEL}.shutdown()")


def test_chapter_1s_sliders_redraw_the_beam(jupyter, new_page):
    (cell,) = [cell for cell in cells(CHAPTERS[0], "code") if cell.id == "interact"]
    given = "import numpy, z3ro\nN_ANTENNAS, USER_DEG, angles = 64, 80, numpy.arange(181)"
    page = new_page()
    run_all_cells(page, jupyter.write("sliders.ipynb", given, cell.source))
    picture = page.locator(f".jupyter-widgets {STILL}")
    before = picture.get_attribute("src")
    page.locator(".noUi-base").first.click(position={"x": 20, "y": 1})
    expect(page.locator(".widget-readout").first).not_to_have_text("64")
    expect(picture).not_to_have_attribute("src", before)
    expect(page.locator(STILL)).to_have_count(1)
    page.evaluate(f"{KERNEL}.shutdown()")


def type_into(cell, code):
    cell.locator(".cm-content").click()
    cell.page.keyboard.press("ControlOrMeta+a")
    cell.page.keyboard.type(code)


def run(cell):
    """With the keyboard, and until the cell has a new number."""
    prompt = cell.locator(".jp-InputPrompt")
    before = prompt.inner_text()
    cell.locator(".cm-content").press("ControlOrMeta+Enter")
    expect(prompt).not_to_have_text(re.compile(rf"\*|{re.escape(before)}"))


def save_and_reload(page):
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    page.reload()
    page.wait_for_function(KERNEL_READY)


def test_nothing_looks_alive_or_correct_that_is_not(jupyter, new_page):
    """One story, since each opening of JupyterLab takes seconds."""
    page = new_page(viewport={"width": 1300, "height": 1500})
    run_all_cells(page, jupyter.write("story.ipynb", SCENE, "root = 3", CHECK, FORM))
    scene, answer, check, form = page.locator(".jp-Cell").all()
    root, notice = scene.locator(".z3ro-explorer"), scene.locator(".z3ro-notice")
    handle, verdict = root.locator(".z3ro-handle"), check.locator(".jp-OutputArea-output")
    wait_until_drawn(root, [0])
    expect(scene.locator("img:visible")).to_have_count(0)

    expect(verdict).to_have_text("✓ Correct.", use_inner_text=True)
    type_into(answer, "root = 3 3")
    expect(verdict).to_have_text(WITHDRAWN, use_inner_text=True)
    run(answer)
    run(check)
    expect(verdict).to_have_text(FAILED, use_inner_text=True)
    type_into(answer, "root = 3")
    run(answer)
    run(check)
    expect(verdict).to_have_text("✓ Correct.", use_inner_text=True)

    (jupyter.folder / "wait").touch()
    handle.press("End")
    expect(notice).to_contain_text("Waiting for Python")
    assert not scene.locator("[inert]").count()
    (jupyter.folder / "wait").unlink()
    wait_until_drawn(root, [2])
    expect(notice).to_be_hidden()

    # As after a restart from another window, the kernel has lost its widgets and not said so.
    forget = "import comm; comm.get_comm_manager().comms.clear()"
    page.evaluate(f"code => {KERNEL}.requestExecute({{code}}).done", forget)
    handle.press("Shift")
    expect(notice).to_contain_text("This has stopped")

    page.evaluate(f"{KERNEL}.restart()")
    for cell in (scene, form):
        expect(cell.locator(".z3ro-watched")).to_have_attribute("data-kernel", "gone")
        expect(cell.locator(".z3ro-notice")).to_contain_text("Run All Cells")
    handle.press("Home")
    expect(handle).to_have_attribute("aria-valuenow", "2")
    assert form.locator("[inert] input[type=file]").count() == 4
    assert not form.locator("[inert] .z3ro-keep, [inert].z3ro-keep").count()
    type_into(answer, "root = 4")
    run(answer)  # in a kernel that knows nothing of the verdict
    expect(verdict).to_have_text(WITHDRAWN, use_inner_text=True)

    save_and_reload(page)
    expect(scene.get_by_text("Error displaying widget")).to_be_attached()
    assert "Error" not in page.locator(".jp-Notebook").inner_text()
    expect(scene.locator("img[alt='A dot.']")).to_be_visible()
    expect(form.get_by_text("run this cell to see it")).to_be_visible()
    expect(verdict).to_have_text(WITHDRAWN, use_inner_text=True)
    saved = nbformat.read(jupyter.folder / "story.ipynb", as_version=4)
    assert "image/png" in saved.cells[0].outputs[0].data  # for GitHub, and until it is trusted
    page.evaluate(f"{KERNEL}.shutdown()")
