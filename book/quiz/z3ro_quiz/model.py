"""What a question is: a function from random draws to a problem with its worked solution."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from numbers import Real
from pathlib import Path
from random import Random
from string import ascii_lowercase
from typing import TypeVar

from z3ro_quiz.arithmetic import decimals, sig
from z3ro_quiz.slips import refuse_slips

T = TypeVar("T")

DECIBEL_TOLERANCE, RELATIVE_TOLERANCE = 0.15, 0.02


class Unsuitable(Exception):
    """These numbers make a poor question, so others are drawn."""


def require(condition: bool) -> None:
    """Draw new numbers unless this holds."""
    if not condition:
        raise Unsuitable("a `require` fails")


class Draw:
    """A question's source of numbers."""

    def __init__(self, seed: str) -> None:
        # Python promises the same sequence in every release for `random()` alone.
        self._random = Random(seed).random

    def one_of(self, *choices: T) -> T:
        if len(choices) == 1 and isinstance(choices[0], list | tuple | range):
            return self.one_of(*choices[0])
        return choices[int(self._random() * len(choices))]

    def between(self, low: float, high: float, step: float = 1) -> float:
        """One of low, low + step, ... up to high. A whole number is an int, to print as one."""
        if not 0 < step <= high - low + 1e-9:
            raise ValueError(
                "between(low, high, step) needs a step that fits from low up to high, as in "
                f"between(0.1, 0.9, 0.05), got between({low:g}, {high:g}, {step:g})"
            )
        value = round(low + step * self.one_of(*range(int((high - low) / step + 1e-9) + 1)), 10)
        return int(value) if value == int(value) else value


@dataclass(frozen=True, kw_only=True)
class Discussion:
    """A part that is answered in words or algebra. Each step earns one mark."""

    text: str
    steps: Sequence[str]

    def __post_init__(self) -> None:
        if isinstance(self.steps, str) or not self.steps:
            raise ValueError("steps must be a list of texts, with one for each mark")
        for text in (self.text, *self.steps):
            refuse_slips(text)

    @property
    def marks(self) -> int:
        return len(self.steps)

    @property
    def wording(self) -> str:
        """What tells one version from another."""
        return self.text


@dataclass(frozen=True, kw_only=True)
class Problem(Discussion):
    """A question with one number for its answer. All texts are Markdown, with $maths$.

    `mistakes` pairs each usual wrong answer with its feedback. `tolerance` is in the answer's unit.
    Without it, decibels are marked to 0.15 dB, and all else to 2 %.
    """

    answer: float
    unit: str = ""
    tolerance: float | None = None
    mistakes: Sequence[tuple[float, str]] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.answer, Real) or not math.isfinite(self.answer):
            raise ValueError(f"answer must be a finite number, got {self.answer!r}")
        if not isinstance(self.unit, str) or self.unit.count("$") > 1 or "\\" in self.unit:
            raise ValueError(f'unit must be plain text, such as "µs", got {self.unit!r}')
        tolerance = self.tolerance or 0
        if not isinstance(tolerance, Real) or not 0 <= tolerance < math.inf:
            raise ValueError(
                f"tolerance must be a number from 0 up, in the answer's unit, got {tolerance!r}"
            )
        for pair in self.mistakes:
            if not (isinstance(pair, Sequence) and len(pair) == 2 and isinstance(pair[0], Real)):
                raise ValueError(
                    f'mistakes must be a list such as [(number, "Feedback")], got {pair!r} in it'
                )
            refuse_slips(pair[1])
        values = [self.key, *(value for value, _ in self.wrong_answers)]
        for one, other in combinations(values, 2):
            if abs(one - other) <= 2.5 * self.margin:
                raise Unsuitable("a mistake is too close to the answer, or to another mistake")

    @property
    def in_decibels(self) -> bool:
        return self.unit.lower().startswith("db")

    @property
    def margin(self) -> float:
        """The tolerance, as it is printed and applied."""
        usual = DECIBEL_TOLERANCE if self.in_decibels else RELATIVE_TOLERANCE * abs(self.answer)
        return float(sig(usual if self.tolerance is None else self.tolerance, 2))

    def _rounded(self, value: float) -> float:
        places = 2 if self.in_decibels else decimals(value, 4)
        return round(float(value), max(places, decimals(self.margin, 1))) + 0.0  # never -0

    @property
    def key(self) -> float:
        """The answer, as it is printed and applied."""
        return self._rounded(self.answer)

    @property
    def wrong_answers(self) -> list[tuple[float, str]]:
        return [(self._rounded(v), why) for v, why in self.mistakes if math.isfinite(v)]

    def accepts(self, value: float) -> bool:
        return abs(value - self.key) <= self.margin

    def with_unit(self, value: float) -> str:
        return f"{sig(value, 10)} {self.unit}".strip()


@dataclass(frozen=True, kw_only=True)
class Parts:
    """A longer question, for paper alone."""

    text: str
    parts: Sequence[Discussion]

    def __post_init__(self) -> None:
        refuse_slips(self.text)

    @property
    def marks(self) -> int:
        return sum(part.marks for part in self.parts)

    @property
    def wording(self) -> str:
        return self.text + "".join(part.text for part in self.parts)


Version = Problem | Parts


def lettered(version: Version) -> list[tuple[str, Discussion]]:
    """Each part with its letter. A short question is one part with none."""
    if isinstance(version, Problem):
        return [("", version)]
    return list(zip(ascii_lowercase, version.parts, strict=False))


def numeric(version: Version) -> list[Problem]:
    """The parts whose answer is a number."""
    return [part for _, part in lettered(version) if isinstance(part, Problem)]


@dataclass(frozen=True)
class Question:
    make: Callable[[Draw], Version]
    title: str
    chapter: int
    minutes: int

    @property
    def name(self) -> str:
        return self.make.__name__

    @property
    def path(self) -> Path:
        return Path(self.make.__code__.co_filename)


def question(
    title: str, *, chapter: int, minutes: int
) -> Callable[[Callable[[Draw], Version]], Question]:
    """Put a function in the bank. `chapter` is the last one that a student must have read."""
    for name, value in (("chapter", chapter), ("minutes", minutes)):
        if not isinstance(value, int) or value < 1:
            raise ValueError(f"{name} must be a whole number from 1 up, got {value!r}")
    return lambda make: Question(make, title, chapter, minutes)
