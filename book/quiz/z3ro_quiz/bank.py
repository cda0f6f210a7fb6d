"""Find the questions, and draw their versions."""

import re
import sys
import traceback
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from pathlib import Path
from runpy import run_path

from z3ro_quiz.model import Draw, Parts, Problem, Question, Unsuitable, Version, numeric

FOLDER = Path(__file__).resolve().parents[1] / "questions"
PRACTICE_VERSIONS = 20
PATIENCE = 500  # draws in a row that give nothing new
CHOOSINESS = 30  # draws in a row that are passed over as weak
NEIGHBOURS = 2  # the versions before this one, whose papers may lie beside it


def _fault(path: str, error: Exception) -> ValueError:
    """Name the line of the question's own file."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [f", line {frame.lineno}" for frame in frames if frame.filename == path]
    message = f"{path}{''.join(lines[-1:])}: {type(error).__name__}: {error}"
    if isinstance(error, AttributeError) and isinstance(error.obj, Draw):
        message += ". Use draw.one_of(a, b, c) or draw.between(low, high, step)"
    if "codec can't decode" in message:
        message += ". Save the file as UTF-8"
    return ValueError(message)


def files() -> list[Path]:
    return sorted(path for path in FOLDER.glob("*.py") if not path.name.startswith("."))


def load(paths: Iterable[Path]) -> list[Question]:
    """The questions in these files, by chapter."""
    found: dict[str, Question] = {}
    for path in {path.resolve(): path for path in paths}.values():
        if not path.is_file():
            raise ValueError(f"there is no file {path}")
        if (folder := str(path.resolve().parent)) not in sys.path:
            sys.path.append(folder)  # for a module of the author's that lies beside it
        try:
            defined = run_path(str(path)).values()
        except Exception as error:
            raise _fault(str(path), error) from None
        questions = [each for each in defined if isinstance(each, Question)]
        if not questions:
            raise ValueError(f"{path} has no question. Put @question(...) above its function.")
        for each in questions:
            if each.name in found:
                first = found[each.name].path
                raise ValueError(f"{each.name} is in both {first} and {path}. Rename one.")
            found[each.name] = each
    return sorted(found.values(), key=lambda each: each.chapter)


def _is_weak(version: Version, neighbours: Sequence[Version]) -> bool:
    """Whether a neighbour's answer would pass, or a number that the text gives in that unit, or
    whether a lost sign would get another mistake's feedback."""
    for at, part in enumerate(numeric(version)):
        given = re.findall(rf"(-?\d+\.?\d*)\s+{re.escape(part.unit)}(?!\w)", version.wording)
        beside = [each for other in neighbours for each in numeric(other)[at : at + 1]]
        mirrored = [-value for value, _ in part.wrong_answers if value != -part.key]
        if any(map(part.accepts, [*map(float, given), *mirrored])):
            return True
        if any(part.accepts(each.key) or each.accepts(part.key) for each in beside):
            return True
    return False


def versions(
    question: Question, seed: str, count: int, used: Collection[str] = ()
) -> list[Version]:
    """Different versions, none worded as in `used`. There are fewer if the numbers run out.

    They depend on the seed and the question's name alone, and a larger count only adds to them.
    """
    draw, path = Draw(f"{seed}/{question.name}"), str(question.path)
    found: dict[str, Version] = {}
    misses, passed_over, reasons = 0, 0, set()
    while len(found) < count and misses < PATIENCE:
        misses += 1
        try:
            version = question.make(draw)
        except Unsuitable as reason:
            reasons.add(str(reason))
            continue
        except Exception as error:
            raise _fault(path, error) from None
        if not isinstance(version, Problem | Parts):
            raise ValueError(f"{path}: {question.name} must return a Problem, got {version!r}")
        if twin := found.get(version.wording):
            pairs = zip(numeric(twin), numeric(version), strict=True)
            if not all(one.accepts(other.key) for one, other in pairs):
                raise ValueError(
                    f"{path}: {question.name} has two answers to the same text. Does the text "
                    'give every number that is drawn, and is it written rf"..."?'
                )
        elif version.wording not in used:
            passed_over += 1
            neighbours = list(found.values())[-NEIGHBOURS:]
            if passed_over > CHOOSINESS or not _is_weak(version, neighbours):
                found[version.wording], passed_over = version, 0
            misses = 0
    if not found and not used:
        raise ValueError(
            f"{path}: in every draw of {question.name}, {' or '.join(sorted(reasons))}"
        )
    return list(found.values())


@cache
def sample(question: Question) -> Version:
    """One version, once the question has shown that a seed gives the same numbers twice."""
    first, again = (versions(question, "any", 3) for _ in range(2))
    if [each.wording for each in first] != [each.wording for each in again]:
        raise ValueError(
            f"{question.path}: {question.name} gives other numbers for the "
            "same seed, so its exam could not be written again. Take every number from `draw`."
        )
    return first[0]


def is_longer(question: Question) -> bool:
    return isinstance(sample(question), Parts)


def practice_versions(question: Question) -> list[Problem]:
    """What the site shows. It has no longer questions."""
    if is_longer(question):
        return []
    return [v for v in versions(question, "site", PRACTICE_VERSIONS) if isinstance(v, Problem)]
