"""`z3ro quiz`. The package's command finds this folder, and hands over its arguments."""

import argparse
import re
import secrets
import shlex
from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from z3ro_quiz import bank
from z3ro_quiz.exam import Exam, choose, draw_entries, minutes_to_cover, total_minutes
from z3ro_quiz.model import Question

LIBRARIES = ("markdown_it", "mdit_py_plugins", "math_core", "text2qti")
MOST_VERSIONS = 1000
SAFE_SEED_LENGTH = 10


def _chapters(text: str) -> list[int]:
    chapters: set[int] = set()
    for piece in text.rstrip(", ").split(","):
        span = re.fullmatch(r"\s*(\d\d?)\s*(?:[-–]\s*(\d\d?)\s*)?", piece)
        if not span or int(span[1]) > int(span[2] or span[1]):
            raise argparse.ArgumentTypeError(f"must be like 4, 1-3 or 1-3,7, got {text!r}")
        chapters.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return sorted(chapters)


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MOST_VERSIONS:
        raise argparse.ArgumentTypeError(
            f"must be a whole number from 1 to {MOST_VERSIONS}, got {text!r}"
        )
    return int(text)


def _line(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError("must not be empty")
    return " ".join(text.split())


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="z3ro quiz",
        description="Write an exam with other numbers for each student: exam.html, key.html and "
        "answers.csv for paper, and moodle.xml and canvas.zip for a platform.",
        epilog="The questions are those of the copy of the book that you are in, or else the "
        "package's own.",
    )
    add = parser.add_argument
    task = parser.add_mutually_exclusive_group(required=True).add_argument
    task("--out", metavar="DIR", type=_path, help="a folder for the five files")
    task("--list", action="store_true", help="list the questions, and write nothing")
    several = partial(add, nargs="+", action="extend", default=[])
    several("--chapters", metavar="1-3", type=_chapters, help="such as 4 or 1-3,7 (default: all)")
    add("--versions", metavar="N", type=_count, default=30, help="one a student (default: 30)")
    add("--seed", type=_line, help="a long number or phrase, kept private (default: a new one)")
    add("--minutes", metavar="N", type=_count, help="take what fits (default: every question)")
    add("--short", action="store_true", help="no longer questions, which a platform cannot mark")
    several("--questions", metavar="NAME", help="all of these and no others, named as in --list")
    several("--add", metavar="FILE", type=_path, help="your private questions, taken first")
    add("--title", type=_line, default="Amplifiers and arrays", help="at the top of each paper")
    add("--replace", action="store_true", help="write over another exam in DIR")
    return parser


def _wanted(questions: Sequence[Question], options: argparse.Namespace) -> list[Question]:
    have, chapters = sorted({each.chapter for each in questions}), options.chapters
    if missing := [n for n in chapters if n not in have]:
        listed = ", ".join(map(str, have))
        raise ValueError(f"there are no questions on Chapter {missing[0]}, only on {listed}")
    wanted = [each for each in questions if each.chapter in (chapters or have)]
    if options.short:
        wanted = [each for each in wanted if not bank.is_longer(each)]
    if not wanted:
        raise ValueError("no question is left. Widen --chapters, or drop --short.")
    by_name = {each.name: each for each in questions}
    names = dict.fromkeys(" ".join(options.questions).replace(",", " ").split())
    for name in names:
        if name not in by_name:
            known = ", ".join(each.name for each in wanted)
            raise ValueError(f"{name} is not among the questions: {known}")
        if by_name[name] not in wanted:
            raise ValueError(f"{name} is {_why_not(by_name[name], options)}")
    return [by_name[name] for name in names] or wanted


def _why_not(question: Question, options: argparse.Namespace) -> str:
    if options.chapters and question.chapter not in options.chapters:
        return f"on Chapter {question.chapter}, which is not among your --chapters"
    if options.short and bank.is_longer(question):
        return "a longer question, and you gave --short"
    return "not among your --questions" if options.questions else "too long for the time left"


def _list(questions: Sequence[Question]) -> None:
    width = max(len(each.name) for each in questions)
    print(f"Chapter  Minutes  {'Name':{width}}  Title")
    for each in questions:
        title = each.title + " (longer)" * bank.is_longer(each)
        print(f"{each.chapter:7}  {each.minutes:7}  {each.name:{width}}  {title}")


def _again(exam: Exam, options: argparse.Namespace) -> str:
    """A command that gives the same exam even once the bank has grown."""
    words = ["z3ro", "quiz", f"--seed={exam.seed}", "--versions", str(exam.n_versions)]
    words += [f"--title={exam.title}", "--minutes", str(exam.minutes), "--questions"]
    words += [entry.question.name for entry in exam.entries]
    if options.add:
        words += ["--add", *map(str, options.add)]
    return shlex.join([*words, "--out", "DIR"])


def _files(exam: Exam, command: str) -> dict[str, bytes]:
    # Only now, as their libraries are optional.
    from z3ro_quiz import canvas, moodle, paper

    paper.check_maths(exam)
    return {
        "exam.html": paper.exam_html(exam).encode(),
        "key.html": paper.key_html(exam, command).encode(),
        "answers.csv": paper.answers_csv(exam).encode(),
        "moodle.xml": moodle.moodle_xml(exam).encode(),
        "canvas.zip": canvas.canvas_zip(exam),
    }


def _write(folder: Path, files: dict[str, bytes], replace: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder.")
    for name, content in files.items():
        if not replace and (folder / name).exists() and (folder / name).read_bytes() != content:
            raise ValueError(
                f"{folder} holds another {name}, which may have been handed out. "
                "Name a new folder, or add --replace."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)


def _notes(exam: Exam, wanted: Sequence[Question], own: Sequence[Question]) -> list[str]:
    from z3ro_quiz.canvas import can_mark

    notes = []
    asked = [entry.question for entry in exam.entries]
    if left := sorted({each.chapter for each in wanted} - {each.chapter for each in asked}):
        first = [each for each in own if each in wanted]
        least = total_minutes(first) + minutes_to_cover(wanted, first)
        notes.append(
            f"There was no time for a question on Chapter {', '.join(map(str, left))}. "
            f"For one on each, give --minutes {least}."
        )
    if (needed := total_minutes(asked)) < 0.8 * exam.minutes:
        notes.append(f"These questions fill only {needed} of the {exam.minutes} minutes.")
    elif needed > exam.minutes:
        notes.append(f"These questions take about {needed} minutes, and you gave {exam.minutes}.")
    if len(list(exam.pools())) < len(asked):
        notes.append("The longer questions are on paper only.")
    for entry, problems in exam.pools():
        if not can_mark(problems):
            notes.append(
                f"canvas.zip lacks {entry.question.name}, since Canvas keeps only four decimals. "
                "Ask for a larger number, such as microwatts or errors in a million."
            )
    for entry in exam.entries:
        name = entry.question.name
        if entry.public and entry.question not in own:
            notes.append(f"{name} has so few versions that a site with it shows them all.")
        if len(entry.pool) < exam.n_versions:
            notes.append(f"{name} has only {len(entry.pool)} version(s), so students share them.")
    if len(exam.seed) < SAFE_SEED_LENGTH:
        notes.append("A student could guess so short a seed. Leave out --seed for a safe one.")
    return notes


def main(arguments: Sequence[str]) -> None:
    options = _parser().parse_args(arguments)
    options.chapters = [number for span in options.chapters for number in span]
    questions = bank.load([*bank.files(), *options.add])
    wanted, added = _wanted(questions, options), {path.resolve() for path in options.add}
    own = [each for each in questions if each.path.resolve() in added]
    print(f"Questions from {bank.FOLDER}")
    if options.list:
        return _list(wanted)
    if missing := [name for name in LIBRARIES if not find_spec(name)]:
        raise ValueError(
            f"{missing[0]} is missing. Install this package again with its extra, [book]."
        )
    seed = options.seed or str(10**15 + secrets.randbelow(9 * 10**15))
    chosen, minutes = wanted, options.minutes or total_minutes(wanted)
    if options.minutes and not options.questions:
        chosen = choose(wanted, minutes, seed, [each for each in own if each in wanted])
    entries = draw_entries(chosen, seed, options.versions)
    exam = Exam(options.title, seed, minutes, options.versions, entries)
    files = _files(exam, _again(exam, options))
    _write(options.out, files, options.replace)
    print(f"Questions: {len(entries)}. Marks: {exam.marks(1)}. Minutes: {minutes}. Seed: {seed}")
    print(f"Wrote {', '.join(files)} in {options.out}. Hand out exam.html alone.")
    for each in own:
        if each not in chosen:
            print(f"Your question {each.name} was left out: it is {_why_not(each, options)}.")
    for note in _notes(exam, wanted, own):
        print(note)
    return None
