"""A QTI 1.2 package for Canvas, written by text2qti: one quiz, with a group for each question."""

import re
from collections.abc import Iterable
from html import escape
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from text2qti.config import Config
from text2qti.err import Text2qtiError
from text2qti.qti import QTI
from text2qti.quiz import GroupStart, Quiz

from z3ro_quiz.arithmetic import sig
from z3ro_quiz.exam import Exam
from z3ro_quiz.model import Problem
from z3ro_quiz.typeset import Typesetter, plain, what_to_type

FINEST = 0.0001

typeset = Typesetter(lambda tex: f"${tex}$")  # text2qti makes Canvas's own equations of these


def can_mark(problems: Iterable[Problem]) -> bool:
    """Canvas keeps four decimals."""
    return all(round(p.key, 4) == p.key or p.margin >= 10 * FINEST for p in problems)


def _accepted(problem: Problem) -> str:
    """text2qti refuses a range that ends at zero."""
    ends_at_zero = abs(abs(problem.key) - problem.margin) < FINEST
    return f"{sig(problem.key, 10)} +- {sig(problem.margin + 2 * FINEST * ends_at_zero, 10)}"


def _item(title: str, problem: Problem) -> str:
    lines = [
        f"Title: {title}",
        f"1. {typeset(problem.text)}{what_to_type(problem)}",
        f"... {typeset.solution(problem)}",
    ]
    # Canvas's importer gives full marks to every number that an item lists, so these are text.
    if slips := "".join(
        f"<dt>If you got {plain(problem.with_unit(value))}</dt><dd>{typeset(why)}</dd>"
        for value, why in problem.wrong_answers
    ):
        lines.append(f"- <dl>{slips}</dl>")
    return "\n".join([*lines, f"= {_accepted(problem)}\n"])


def _undated(package: bytes) -> bytes:
    """So that the same seed gives the same file on any day."""
    result = BytesIO()
    with ZipFile(BytesIO(package)) as old, ZipFile(result, "w") as new:
        for name in old.namelist():
            content = re.sub(rb"(?<=<imsmd:dateTime>)[^<]*", b"1980-01-01", old.read(name))
            entry = ZipInfo(name)
            entry.create_system = 3
            entry.external_attr = (0o40755 if entry.is_dir() else 0o100644) << 16
            new.writestr(entry, content, ZIP_DEFLATED)
    return result.getvalue()


def canvas_zip(exam: Exam) -> bytes:
    lines, names = [f"Quiz title: {exam.title}\n"], []
    for entry, problems in exam.pools():
        if not can_mark(problems):
            continue
        names.append(name := f"{entry.number:02}. {entry.question.title}")
        lines += ["GROUP", "pick: 1", f"points per question: {problems[0].marks}\n"]
        lines += [_item(f"{name}, version {n}", each) for n, each in enumerate(problems, 1)]
        lines.append("END_GROUP\n")
    if len(lines) == 1:  # it refuses a quiz with nothing in it
        lines.append("Text: All the questions of this exam are on paper.\n")
    try:
        quiz = Quiz("\n".join(lines), config=Config())
    except Text2qtiError as error:
        raise ValueError(f"text2qti cannot write the package for Canvas. {error}") from None
    # Its text has no way to name a group, and its total counts every version as one more point.
    groups = [each.group for each in quiz.questions_and_delims if isinstance(each, GroupStart)]
    for group, name in zip(groups, names, strict=True):
        group.title_xml = escape(name)
    quiz.points_possible = sum(group.points_per_question for group in groups)
    return _undated(QTI(quiz).zip_bytes())
