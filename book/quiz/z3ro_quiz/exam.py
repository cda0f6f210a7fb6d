"""One sitting: which questions it has, and each student's numbers."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, zip_longest

from z3ro_quiz import bank
from z3ro_quiz.model import Draw, Problem, Question, Version, lettered

LONGER_SHARE = 0.45  # of the time, at most


@dataclass(frozen=True)
class Entry:
    """A question with its different versions. If they are too few, students share them."""

    number: int
    question: Question
    pool: Sequence[Version]
    public: bool = False  # the site has these very numbers

    def version(self, number: int) -> Version:
        return self.pool[(number - 1) % len(self.pool)]


@dataclass(frozen=True)
class Exam:
    title: str
    seed: str
    minutes: int
    n_versions: int
    entries: Sequence[Entry]

    @property
    def version_numbers(self) -> range:
        return range(1, self.n_versions + 1)

    def marks(self, version: int) -> int:
        return sum(entry.version(version).marks for entry in self.entries)

    def pools(self) -> Iterator[tuple[Entry, list[Problem]]]:
        """The short questions, which a platform can mark."""
        for entry in self.entries:
            if problems := [each for each in entry.pool if isinstance(each, Problem)]:
                yield entry, problems


def total_minutes(questions: Iterable[Question]) -> int:
    return sum(each.minutes for each in questions)


def minutes_to_cover(questions: Sequence[Question], taken: Sequence[Question] = ()) -> int:
    """The least time for one question on each chapter that `taken` leaves out."""
    left = {each.chapter for each in questions} - {each.chapter for each in taken}
    return sum(min(each.minutes for each in questions if each.chapter == n) for n in left)


def _share_most_steps(one: Question, other: Question) -> bool:
    """Whether most of either's marks are for steps that the other has too, numbers aside."""
    ours, theirs = (
        [re.sub(r"[\d.\s]", "", step) for _, part in lettered(version) for step in part.steps]
        for version in map(bank.sample, (one, other))
    )
    return any(
        2 * sum(step in "".join(b) for step in a) > len(a)
        for a, b in ((ours, theirs), (theirs, ours))
    )


def _in_turn(questions: Sequence[Question]) -> list[Question]:
    """One from each chapter, and then a second from each."""
    chapters = dict.fromkeys(each.chapter for each in questions)
    groups = [[each for each in questions if each.chapter == n] for n in chapters]
    return [each for row in zip_longest(*groups) for each in row if each]


def choose(
    questions: Sequence[Question], minutes: int, seed: str, own: Sequence[Question] = ()
) -> list[Question]:
    """As much as fits: the instructor's `own`, longer questions, and then each chapter in turn.

    If every chapter can have a question, time is kept for that.
    """
    order = sorted(questions, key=lambda each: Draw(f"{seed}:{each.name}").between(0, 9999))
    longer = [each for each in order if bank.is_longer(each)]
    short = _in_turn([each for each in order if each not in longer])
    taken: list[Question] = []

    def take(each: Question, most: float = minutes) -> None:
        fits = each not in taken and total_minutes([*taken, each]) <= most
        before, after = (
            total_minutes(chosen) + minutes_to_cover(questions, chosen)
            for chosen in (taken, [*taken, each])
        )
        if fits and (each in own or after <= minutes or before > minutes):
            taken.append(each)

    def is_fresh(each: Question) -> bool:
        return not any(_share_most_steps(each, other) for other in taken)

    for each in own:
        take(each)
    most = total_minutes(each for each in taken if each not in longer) + LONGER_SHARE * minutes
    for each in longer:
        take(each, min(most, minutes))
    for each in chain(filter(is_fresh, short), short):
        if each.chapter not in {other.chapter for other in taken}:
            take(each)
    for each in filter(is_fresh, [*short, *longer]):
        take(each)
    if not taken:
        least = min(each.minutes for each in questions)
        raise ValueError(f"--minutes must be at least {least}, the shortest question's time")
    return [each for each in questions if each in taken]


def draw_entries(questions: Sequence[Question], seed: str, count: int) -> list[Entry]:
    """The longer questions come last."""
    entries = []
    for number, each in enumerate(sorted(questions, key=bank.is_longer), 1):
        on_site = bank.practice_versions(each)
        fresh = bank.versions(each, f"exam {seed}", count, {one.wording for one in on_site})
        entries.append(Entry(number, each, fresh or on_site[:count], public=not fresh))
    return entries
