"""The exam and its key, each as one HTML file that needs no script and no network."""

import csv
import io
from functools import cache
from html import escape
from pathlib import Path

from math_core import LatexError, LatexToMathML

from z3ro_quiz.arithmetic import sig
from z3ro_quiz.exam import Entry, Exam
from z3ro_quiz.model import Discussion, Parts, Problem, lettered
from z3ro_quiz.typeset import Typesetter, answer, plain

STYLE = Path(__file__).with_name("paper.css")
RULES = (
    "Use a pencil and a calculator. Show your steps, since each earns a mark. Keep four digits, or "
    "two decimals of a decibel, as you work. Antennas are isotropic, and an array's amplifiers "
    "are alike."
)
MARKING = (
    "Each numbered step earns one mark. Give it for any valid route, and for a step that follows "
    "correctly from an earlier slip."
)
_converter = LatexToMathML(fancy_error=False)


@cache
def _mathml(tex: str) -> str:
    try:
        return _converter.convert_with_local_state(tex, displaystyle=False)
    except LatexError as error:
        raise ValueError(f"cannot typeset ${tex}$: {error}") from None


typeset = Typesetter(_mathml)


def _document(title: str, body: str) -> str:
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        f"<title>{escape(title)}</title>\n"
        '<meta name="viewport" content="width=device-width">\n<link rel="icon" href="data:,">\n'
        f"<style>\n{STYLE.read_text(encoding='utf-8')}</style>\n{body}\n</html>\n"
    )


def _marks(count: int) -> str:
    return f'<span class="marks">[{count} mark{"s" * (count != 1)}]</span>'


def _heading(entry: Entry, version: int, remark: str = "") -> str:
    marks = _marks(entry.version(version).marks)
    return f"<h2>{entry.number}. {escape(entry.question.title)}{remark} {marks}</h2>"


def _answer_box(part: Discussion, letter: str = "") -> str:
    if not isinstance(part, Problem):
        return ""
    label = f"({letter})" if letter else "Answer"
    return f'<span class="answer">{label} <span></span> {escape(part.unit)}</span>'


def _part(letter: str, part: Discussion, more: str = "") -> str:
    text = f"<div>{typeset(part.text)}{more}</div>"
    return f'<div class="part"><b>({letter})</b>{text}{_marks(part.marks)}</div>'


def _asked(entry: Entry, version: int) -> str:
    drawn = entry.version(version)
    parts = lettered(drawn)
    return (
        f'<section class="question">{_heading(entry, version)}{typeset(drawn.text)}'
        f"{''.join(_part(letter, part) for letter, part in parts if letter)}"
        f'<p class="answers">{"".join(_answer_box(part, letter) for letter, part in parts)}</p>'
        "</section>\n"
    )


def _pages(exam: Exam, version: int) -> list[str]:
    """Two short questions to a page, and two pages for a longer one, with room to work."""
    front = (
        f"<header><h1>{escape(exam.title)}</h1>"
        '<p class="name">Name <span></span> Student number <span></span></p>'
        f"<p><b>{exam.minutes} minutes, {exam.marks(version)} marks.</b> {RULES}</p></header>"
    )
    longer = [entry for entry in exam.entries if isinstance(entry.version(version), Parts)]
    short = [_asked(entry, version) for entry in exam.entries if entry not in longer]
    pages = [front + "".join(short[:2])]
    pages += ["".join(short[at : at + 2]) for at in range(2, len(short), 2)]
    for entry in longer:
        pages += [_asked(entry, version), f"<p>Your working for question {entry.number}</p>"]
    # Printed on both sides, no sheet may hold two students' pages.
    return pages + ["<p>Spare room for your working</p>"] * (len(pages) % 2)


def exam_html(exam: Exam) -> str:
    papers = []
    for version in exam.version_numbers:
        pages = _pages(exam, version)
        sheets = "".join(
            f'<div class="page"><p class="running"><b>Version {version}</b>'
            f"<span>Page {number} of {len(pages)}</span></p>{page}</div>\n"
            for number, page in enumerate(pages, 1)
        )
        papers.append(f'<article id="version-{version}">\n{sheets}</article>\n')
    return _document(exam.title, "".join(papers))


def _scheme(part: Discussion) -> str:
    if not isinstance(part, Problem):
        return typeset.steps(part.steps)
    slips = "".join(
        f"<dt>{plain(part.with_unit(value))}</dt><dd>{typeset(why)}</dd>"
        for value, why in part.wrong_answers
    )
    return typeset.solution(part) + (f"<dl>{slips}</dl>" if slips else "")


def _worked(entry: Entry, version: int) -> str:
    drawn = entry.version(version)
    parts = [
        _part(letter, part, _scheme(part)) if letter else _scheme(part)
        for letter, part in lettered(drawn)
    ]
    asked = f'<div class="asked">{typeset(drawn.text)}</div>'
    heading = _heading(entry, version, f", version {version}")  # its pages may come apart
    return f'<section class="worked">{heading}{asked}{"".join(parts)}</section>\n'


def check_maths(exam: Exam) -> None:
    """Name the question whose TeX cannot be typeset."""
    for entry in exam.entries:
        try:
            for version in range(1, len(entry.pool) + 1):
                _worked(entry, version)
        except ValueError as error:
            raise ValueError(f"{entry.question.path}: in {entry.question.name}, {error}") from None


def _numeric(exam: Exam, version: int) -> list[tuple[str, Entry, Problem]]:
    """Each answer that is a number, with its label on the paper."""
    return [
        (f"{entry.number}{letter}", entry, part)
        for entry in exam.entries
        for letter, part in lettered(entry.version(version))
        if isinstance(part, Problem)
    ]


def key_html(exam: Exam, command: str) -> str:
    links = " ".join(f'<a href="#version-{n}">{n}</a>' for n in exam.version_numbers)
    body = [
        '<style>@page { @bottom-right { content: "Key, page " counter(page) } }</style>',
        f"<h1>Key: {escape(exam.title)}</h1><p>{MARKING} Below each answer are those that the "
        f"usual mistakes give.</p><p>To write these files again: <code>{escape(command)}</code></p>"
        f"<nav>Version {links}</nav>",
    ]
    for version in exam.version_numbers:
        answers = "".join(
            f"<li><span>{label}</span> {answer(part)}</li>"
            for label, _, part in _numeric(exam, version)
        )
        body.append(
            f'<article class="key" id="version-{version}">'
            f"<h1>Version {version} {_marks(exam.marks(version))}</h1><ul>{answers}</ul>\n"
            f"{''.join(_worked(entry, version) for entry in exam.entries)}</article>"
        )
    return _document(f"Key: {exam.title}", "\n".join(body))


def answers_csv(exam: Exam) -> str:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(
        ["version", "question", "answer", "tolerance", "unit", "marks", "chapter", "name"]
    )
    for version in exam.version_numbers:
        for label, entry, part in _numeric(exam, version):
            numbers = [sig(part.key, 10), sig(part.margin), part.unit, part.marks]
            table.writerow([version, label, *numbers, entry.question.chapter, entry.question.name])
    return text.getvalue()
