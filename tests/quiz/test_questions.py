"""Every question of the bank, over many seeds."""

import os
import re
from collections import Counter

import numpy as np
import pytest
from z3ro_quiz import Draw, Problem, bank, question, require, sig
from z3ro_quiz.model import lettered, numeric
from z3ro_quiz.paper import typeset
from z3ro_quiz.typeset import Typesetter

from tests.quiz import second_route
from tests.quiz.loaded import QUESTIONS

SOLVED_AGAIN = int(os.environ.get("Z3RO_QUIZ_SEEDS", "20"))
CLASS_SIZE = 120


def test_the_bank_covers_eight_chapters_and_has_longer_questions():
    short = Counter(each.chapter for each in QUESTIONS.values() if not bank.is_longer(each))
    assert short.total() >= 30 and min(short[chapter] for chapter in range(1, 9)) >= 3
    assert len(QUESTIONS) - short.total() >= 3


@pytest.mark.parametrize("question_name", QUESTIONS)
def test_the_package_gets_the_same_answer_from_the_printed_text(question_name):
    solve = getattr(second_route, question_name)
    for version in bank.versions(QUESTIONS[question_name], "test", SOLVED_AGAIN):
        found = np.atleast_1d(solve(second_route.reader(version.wording)))
        for part, value in zip(numeric(version), found, strict=True):
            # Most of the tolerance is left for a student's rounding.
            assert abs(part.key - value) <= part.margin / 4, version.wording


@pytest.mark.parametrize("question_name", QUESTIONS)
def test_a_class_gets_other_numbers_and_no_mistake_earns_the_marks(question_name):
    asked = QUESTIONS[question_name]
    count = 20 if bank.is_longer(asked) else CLASS_SIZE
    drawn = bank.versions(asked, "class", count)
    assert len({version.wording for version in drawn}) == count
    for part in (part for version in drawn for part in numeric(version)):
        assert not any(abs(value - part.key) <= 2 * part.margin for value, _ in part.mistakes)
        shown = " ".join([part.text, *part.steps])
        assert not re.search(r"\.\d*[1-9]\d{6}|\.0{9}|\de[+-]\d|\bnan\b|\binf\b|np\.", shown), shown
    for apart in (1, 2):
        for one, other in zip(drawn, drawn[apart:], strict=False):
            pairs = zip(numeric(one), numeric(other), strict=True)
            assert not any(b.accepts(a.key) or a.accepts(b.key) for a, b in pairs), "next desk"
    if not bank.is_longer(asked):
        assert min(len(version.wrong_answers) for version in drawn) >= 2
        keys, margins = np.transpose([(version.key, version.margin) for version in drawn])
        assert np.mean(abs(keys[:, None] - keys) <= margins) < 0.1, "a neighbour's answer passes"


@pytest.mark.parametrize("question_name", QUESTIONS)
def test_the_last_step_ends_on_the_answer_and_all_of_it_typesets(question_name):
    for version in bank.versions(QUESTIONS[question_name], "print", 3):
        texts = [version.text]
        for _, part in lettered(version):
            texts += [part.text, *part.steps, *(why for _, why in getattr(part, "mistakes", []))]
        prose = re.sub("<math.*?</math>", "", "".join(map(typeset, texts)))
        assert not re.search(r"[\\{}^_|]|&#36;|(?<!\w)-\d", prose), prose
        for part in numeric(version):
            numbers = np.array(re.findall(r"\d+\.?\d*", part.steps[-1]), dtype=float)
            assert min(abs(numbers - abs(part.key))) <= part.margin / 4, part.steps[-1]


def test_a_seed_keeps_its_numbers_so_that_an_old_exam_can_be_written_again():
    draw = Draw("exam 7/link_range")
    assert [draw.between(0, 999) for _ in range(3)] == [551, 261, 894]


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.00012346, "0.0001235"), (123456.7, "123457"), (100, "100"), (-9.99996, "-10"), (0, "0")],
)
def test_a_number_is_written_out(value, text):
    assert sig(value) == text


def test_a_draw_stays_within_its_bounds_and_takes_a_list():
    draw = Draw("any")
    assert {draw.between(1, 2, 0.4) for _ in range(99)} == {1, 1.4, 1.8}
    assert {draw.between(0.1, 0.3, 0.1) for _ in range(99)} == {0.1, 0.2, 0.3}
    assert {draw.one_of([4, 8]) for _ in range(99)} == {4, 8}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"Take $$M = 4$$ and find $P_{tx}$.", "Take [M = 4] and find [P_{tx}]."),
        (r"A 4$\times$4 array, 50$\Omega$, $\pm$3.", r"A 4[\times]4 array, 50[\Omega], [\pm]3."),
        (r"$\eta = 86% \text{ or } 5\%$", r"[\eta = 86\% \text{ or } 5\%]"),
        (r"Users {A, B} pay \$5 or \$6.", "Users {A, B} pay &#36;5 or &#36;6."),
        ("Given:\n\n - a long\n item\n - another", "<ul><li>a long item</li><li>another</li></ul>"),
        ("We get 5\n - 3 = 2, in\n 2. Yes.", "<p>We get 5 - 3 = 2, in 2. Yes.</p>"),
        ("| $|h|$ | b |\n|---|---|\n| 1 | 2 |", r"<th>[\vert h\vert]</th><th>b</th>"),
        ("Noise of 0.000000000000000000004004 W.", "4004"),
        ("Is 2*x*B, or (a)*(b), 2**3*4**2 *now*?", "2*x*B, or (a)*(b), 2**3*4**2 <em>now</em>?"),
        ("> 3 dB is lost.\n\n# of antennas: 4.", "&gt; 3\xa0dB is lost.</p><p># of antennas"),
        ("Run:\n\n- `x = a*b`\n- `y = 2`", "<li><code>x = a*b</code></li><li><code>y = 2</code>"),
    ],
)
def test_an_authors_ordinary_text_is_accepted_and_kept(text, expected):
    assert expected in Typesetter("[{}]".format)(Problem(text=text, answer=1, steps=["So."]).text)


def test_money_may_be_the_unit():
    solution = typeset.solution(Problem(text="?", answer=5, unit="$", steps=["So."]))
    assert "<b>5 &#36;</b>" in solution


def test_decibels_are_known_in_any_case():
    assert Problem(text="?", answer=-76, unit="dbm", steps=["So."]).margin == 0.15


def test_a_lost_sign_is_not_taken_for_another_mistake():
    for version in bank.versions(QUESTIONS["total_aclr"], "class", CLASS_SIZE):
        assert not any(version.accepts(-value) for value, _ in version.wrong_answers)


def test_the_answer_is_no_number_that_the_text_gives():
    for version in bank.versions(QUESTIONS["which_limit_binds"], "class", CLASS_SIZE):
        assert not version.accepts(second_route.reader(version.text)("output of # dBm"))


def asking(make):
    return question("Title", chapter=1, minutes=1)(make)


def test_numbers_that_put_a_mistake_near_the_answer_are_drawn_again():
    def make(draw):
        x = draw.between(1, 4)
        return Problem(text=f"{x} squared?", answer=x * x, steps=["So."], mistakes=[(2 * x, "No.")])

    assert sorted(each.key for each in bank.versions(asking(make), "a", 9)) == [1, 9, 16]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda _: 1 / 0, r"test_questions.py, line \d+: ZeroDivisionError"),
        (lambda _: None, "must return a Problem"),
        (lambda _: require(False), "in every draw of <lambda>, a `require` fails"),
        (lambda _: Problem(text="?", answer=1, steps="So."), "steps must be a list"),
        (lambda _: Problem(text="?", answer=np.nan, steps=["So."]), "answer must be a finite"),
        (lambda _: Problem(text="?", answer=1, steps=["."], mistakes=[(1.01, ".")]), "too close"),
    ],
)
def test_a_faulty_question_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        bank.versions(asking(make), "a", 2)
