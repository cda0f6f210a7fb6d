"""What the build does and refuses, tried mostly on a small book with the real configuration."""

import json
import re
import shutil
from pathlib import Path
from urllib.parse import unquote
from zipfile import ZipFile

import pytest
from docutils import nodes
from nbformat.v4 import new_code_cell, new_markdown_cell
from z3ro_book.installing import WHEEL
from z3ro_book.pdf_link import PDF
from z3ro_book.typography import _keep_maths_with_what_follows, _keep_units_with_numbers

import z3ro
from tests.book.building import build, built_html, executed, small_book

TITLE = new_markdown_cell("# Page")
NO_REPOSITORY = {"GITHUB_REPOSITORY": ""}
FORK = {"GITHUB_REPOSITORY": "fork-owner/fork", "GITHUB_REF_NAME": "teaching/spring"}


def built(folder, **environment):
    return (built_html(folder, **environment) / "book" / "page.html").read_text(encoding="utf-8")


def launch_links(html):
    """The repository, branch and file of each Binder link, which Colab's links must match."""
    binder = re.findall(r'mybinder\.org/v2/gh/(\S+?/\S+?)/(\S+)\?urlpath=lab/tree/([^"]+)"', html)
    colab = re.findall(r'colab\.research\.google\.com/github/(\S+)/blob/(\S+)/(book/[^"]+)"', html)
    assert binder == colab
    return [tuple(map(unquote, link)) for link in binder]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (new_code_cell("1 / 0"), "ZeroDivisionError"),
        (new_code_cell("import warnings; warnings.warn('careful')"), "UserWarning: careful"),
        (new_markdown_cell("[a link](missing.md)"), "missing.md"),
    ],
    ids=["exception", "python warning", "sphinx warning"],
)
def test_a_fault_fails_the_build_and_the_next_one_too(tmp_path, cell, message):
    small_book(tmp_path, [TITLE, cell])
    for _ in range(2):
        result = build(tmp_path)
        assert result.returncode != 0
        assert message in result.stdout + result.stderr


def test_a_notebook_runs_again_only_if_its_code_the_package_or_the_data_changed(tmp_path):
    package, book = tmp_path / "library" / "z3ro", tmp_path / "book"
    shutil.copytree(Path(z3ro.__file__).parent, package)
    code = "import z3ro.notebook as n, z3ro; print(z3ro.db(100), n.data_file('a').read_text())"
    page = small_book(book, [TITLE, new_code_cell(code)]) / "book" / "page.html"
    shutil.copy(book / "book/page.ipynb", book / "book/other.ipynb")
    (book / "book/data").mkdir()
    (book / "book/data/a").write_text("walrus")

    def after_editing(path, old, new):
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
        return executed(build(book, PYTHONPATH=str(package.parent)))

    both = {"page", "other"}
    assert after_editing(book / "_toc.yml", "page", "page\nchapters: [file: book/other]") == both
    assert "20.0 walrus" in page.read_text(encoding="utf-8")
    shutil.copy(book / "book/page.ipynb", book / "book/other.ipynb")  # only its date changes
    assert after_editing(book / "book/page.ipynb", "db(100)", "db(1000)") == {"page"}
    assert "30.0 walrus" in page.read_text(encoding="utf-8")
    assert after_editing(book / "book/data/a", "walrus", "narwhal") == both
    assert "30.0 narwhal" in page.read_text(encoding="utf-8")
    assert after_editing(package / "__init__.py", "__all__ =", "db = abs\n__all__ =") == both
    assert "1000 narwhal" in page.read_text(encoding="utf-8")


def test_the_student_edition_holds_no_solution_even_after_a_full_build(tmp_path):
    solution = {"tags": ["solution"]}
    cells = [
        TITLE,
        new_markdown_cell("<details><summary>Hint</summary>\n\nwalrus\n\n</details>"),
        new_markdown_cell(
            "<details><summary>Solution</summary>\n\nnarwhal\n\n</details>", metadata=solution
        ),
        new_code_cell("print('narwhal')", metadata=solution),
    ]

    def files_with(word):
        files = {path.name: path.read_bytes() for path in html.rglob("*") if path.is_file()}
        with ZipFile(html / WHEEL) as wheel:
            files[WHEEL] = b"".join(map(wheel.read, wheel.namelist()))
        return {name for name, content in files.items() if word.encode() in content}

    html = small_book(tmp_path, cells)
    built(tmp_path)
    assert files_with("narwhal") == {"page.html", "page.ipynb", WHEEL}
    assert files_with(PDF) == {WHEEL}  # in the extension's code
    (html / PDF).write_text("narwhal")
    assert built(tmp_path).count(f'href="../{PDF}"') == 1
    config = tmp_path / "_config.yml"
    config.write_text(config.read_text().replace("edition: full", "edition: student"))
    assert executed(build(tmp_path)) == set()
    assert files_with("narwhal") == set()
    assert files_with(PDF) == {WHEEL}
    assert files_with("walrus") == {"page.html", "page.ipynb", WHEEL}
    assert len(json.loads((html / "_sources/book/page.ipynb").read_text())["cells"]) == 2


def test_launch_links_follow_the_repository(tmp_path):
    text = "Use<!-- with address --> the rocket<!-- end --><!-- without address: the arrow -->."
    cells = [TITLE, new_markdown_cell(text), new_code_cell("pass")]
    small_book(tmp_path, cells)
    page = built(tmp_path, **NO_REPOSITORY)
    assert "Use the arrow." in page and not re.search("mybinder|colab|github.com|rocket", page)
    page = built(tmp_path, **FORK)
    assert "Use the rocket." in page
    assert launch_links(page) == [("fork-owner/fork", "teaching/spring", "book/page.ipynb")]
    small_book(tmp_path, cells, "https://github.com/owner/name.git")
    assert launch_links(built(tmp_path, **FORK)) == [("owner/name", "main", "book/page.ipynb")]


def test_an_appendix_is_numbered_by_letter_and_its_old_address_leads_there(tmp_path):
    drawing = (
        "from IPython.display import HTML\n"
        """HTML('<img src="data:image/svg+xml;base64,PHN2Zy8+" alt="A peak">')"""
    )
    cells = [
        new_markdown_cell("# Proof\n\n$$\nx = 1 \\tag{A.1}\n$$\n\n> **Theorem A.2.** It holds."),
        new_code_cell(drawing),
        new_markdown_cell("**Figure A.1.** A peak.", metadata={"tags": ["caption"]}),
    ]
    html, book = small_book(tmp_path, cells), tmp_path / "book"
    (book / "appendices").mkdir()
    (book / "page.ipynb").rename(book / "appendices/proof.ipynb")
    (book / "page.md").write_text(
        "# Page\n\nSee (A.1), Theorem A.2 and Figure A.1, not (B.1) or Table A.1.3."
    )
    with (tmp_path / "_toc.yml").open("a") as contents:
        contents.write("chapters: [file: book/appendices/proof]")
    (book / "moved.yml").write_text("chapters/07-old: appendices/proof")

    linked = re.findall(r'z3ro-mention[^>]*href="([^#]*)#([^"]*)"', built(tmp_path))
    anchors = ["equation-a-1", "theorem-a-2", "figure-a-1"]
    assert linked == [("appendices/proof.html", anchor) for anchor in anchors]
    proof = (html / "book/appendices/proof.html").read_text(encoding="utf-8")
    assert all(f'id="{anchor}"' in proof for anchor in anchors) and "z3ro-theorem" in proof
    assert proof.index('id="figure-a-1"') < proof.index('.svg" alt="A peak"')
    assert "svg/figure-A-1.svg" in ZipFile(html / "z3ro-figures.zip").namelist()
    assert "../appendices/proof.html" in (html / "book/chapters/07-old.html").read_text()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"repository_url": "owner/name"}, "repository.url in _config.yml must be"),
        ({"z3ro_edition": "pupil"}, "z3ro_edition must be one of"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, settings, message):
    small_book(tmp_path, [TITLE], **settings)
    result = build(tmp_path)
    assert result.returncode != 0 and message in result.stdout + result.stderr


def test_a_unit_and_a_notes_mark_stay_on_their_numbers_line():
    entry = nodes.entry("", nodes.paragraph("", "454 (4.1 W) † or +0.3 †. A † marks it"))
    _keep_units_with_numbers(None, entry)
    assert entry.astext().replace("\xa0", "~") == "454 (4.1~W)~† or +0.3~†. A † marks it"


def test_punctuation_stays_where_it_was_written():
    paragraph = nodes.paragraph()
    for word in (nodes.emphasis("", "x"), nodes.math("", "a"), nodes.math("", "b")):
        paragraph += [word, nodes.Text(", ")]
    _keep_maths_with_what_follows(None, paragraph)
    assert paragraph.astext() == "x, a, b, "
    assert [pair.astext() for pair in paragraph.findall(nodes.inline)] == ["a,", "b,"]
