"""`z3ro quiz` as an instructor uses it, and its files as their readers take them."""

import csv
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from bs4 import BeautifulSoup
from z3ro_quiz import bank, command
from z3ro_quiz.exam import choose, draw_entries

from tests.book.sources import ROOT
from tests.quiz.loaded import QUESTIONS
from z3ro import cli

EXAMPLE = Path(__file__).with_name("data") / "mine.py"
FILES = {"exam.html", "key.html", "answers.csv", "moodle.xml", "canvas.zip"}
SEED, TITLE = "81726354091", "R&D <b>1/2</b> $5 $6"
OPTIONS = ["--chapters", "1-3", "--versions", "3", "--minutes", "60", "--title", TITLE]


def quiz(*arguments):
    cli.main(["quiz", *map(str, arguments)])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def answers(folder):
    return list(csv.DictReader((folder / "answers.csv").read_text("utf-8").splitlines()))


def page(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


def words(html):
    """Without the maths, which each file writes in its own way."""
    html = re.sub(r"<math.*?</math>|\\\(.*?\\\)", "", str(html))
    return " ".join(BeautifulSoup(html, "html.parser").get_text().split())


@pytest.fixture(scope="module")
def exam(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exam")
    quiz(*OPTIONS, "--seed", SEED, "--out", folder)
    return folder


@pytest.fixture(scope="module")
def short(exam):
    """The table's rows for the short questions, each with its text on the paper."""
    paper = page(exam / "exam.html")
    rows = [row for row in answers(exam) if row["question"].isdigit()]
    for row in rows:
        asked = paper.select(f"#version-{row['version']} .question")[int(row["question"]) - 1]
        row["text"] = words(asked.p)
    assert len({row["text"] for row in rows}) == len(rows) > 12
    return sorted(rows, key=lambda row: int(row["question"]))


def test_the_keys_own_command_writes_the_same_files_and_another_seed_does_not(exam, tmp_path):
    assert set(contents(exam)) == FILES
    *again, _ = shlex.split(page(exam / "key.html").code.text)
    # In a process of its own, where sets have another order.
    subprocess.run([sys.executable, "-m", *again, tmp_path / "a"], check=True, cwd=tmp_path)
    assert contents(tmp_path / "a") == contents(exam)
    assert {entry.date_time[0] for entry in ZipFile(exam / "canvas.zip").infolist()} == {1980}
    assert b">1980-01-01<" in ZipFile(exam / "canvas.zip").read("imsmanifest.xml")

    quiz(*again[2:], tmp_path / "b", "--seed", "another")
    pairs = zip(answers(exam), answers(tmp_path / "b"), strict=True)
    assert sum(one["answer"] == other["answer"] for one, other in pairs) <= 2


def test_a_late_student_leaves_the_others_papers_as_they_were(exam, tmp_path):
    quiz(*OPTIONS, "--seed", SEED, "--out", tmp_path, "--versions", 4)
    assert [row for row in answers(tmp_path) if row["version"] != "4"] == answers(exam)


def test_the_paper_gives_nothing_away_and_the_key_adds_up(exam):
    paper, key = page(exam / "exam.html"), page(exam / "key.html")
    assert paper.h1.text == TITLE and paper.find("math")
    assert not re.search(f"{SEED}|The answer is|<script|src=|https?:", str(paper))
    for version in "123":
        stated = re.search(r"60 minutes, (\d+) marks", paper.find(id=f"version-{version}").text)
        assert len(key.select(f"#version-{version} ol > li")) == int(stated[1])
    assert all(", version 2 " in each.text for each in key.select("#version-2 h2"))
    listed = [each.text.replace("−", "-").split()[:2] for each in key.select(".key > ul > li")]
    assert listed == [[row["question"], row["answer"]] for row in answers(exam)]


def test_moodle_gets_a_category_for_each_question_and_the_papers_numbers(exam, short):
    """The paths are those that import_numerical and import_category read."""
    root = ElementTree.parse(exam / "moodle.xml").getroot()
    assert [each.get("type") for each in root] == ["category", *["numerical"] * 3] * (
        len(short) // 3
    )
    paths = [each.text for each in root.iterfind("question/category/text")]
    assert len(set(paths)) == len(paths)
    for path in paths:
        levels = [level.replace("//", "/") for level in re.split("(?<!/)/(?!/)", path)]
        assert levels[:-1] == ["$course$", "top", TITLE]
    for item, row in zip(root.iterfind("question[@type='numerical']"), short, strict=True):
        assert words(item.findtext("questiontext/text")).startswith(row["text"])
        right, *wrong = item.findall("answer")
        assert [right.get("fraction"), right.findtext("text"), right.findtext("tolerance")] == [
            "100",
            row["answer"],
            row["tolerance"],
        ]
        assert wrong and all(
            a.get("fraction") == "0" and a.findtext("feedback/text") for a in wrong
        )
        assert item.findtext("units/unit/unit_name") == row["unit"]
        assert item.findtext("generalfeedback/text").count("<li>") == int(row["marks"])
        assert item.findtext("defaultgrade") == row["marks"]


def test_canvas_draws_one_of_each_group_and_accepts_the_right_answer_alone(exam, short):
    """Its importer takes every condition on a number as a right answer, whatever its score."""
    package = ZipFile(exam / "canvas.zip")
    manifest = ElementTree.fromstring(package.read("imsmanifest.xml"))
    assert all(each.get("href") in package.namelist() for each in manifest.iterfind(".//{*}file"))
    name = manifest.find(".//{*}resource[@type='imsqti_xmlv1p2']/{*}file").get("href")
    assessment = ElementTree.fromstring(package.read(name))[0]
    assert assessment.get("title") == TITLE
    groups = assessment.findall("{*}section/{*}section")
    assert {group.findtext(".//{*}selection_number") for group in groups} == {"1"}
    assert [group.get("title")[:3] for group in groups][:2] == ["01.", "02."]
    about = package.read(next(n for n in package.namelist() if n.endswith("assessment_meta.xml")))
    totals = {each.text for each in ElementTree.fromstring(about).iterfind(".//{*}points_possible")}
    assert totals == {f"{sum(int(row['marks']) for row in short) / 3:.1f}"}
    items = [(group, item) for group in groups for item in group.iterfind("{*}item")]
    for (group, item), row in zip(items, short, strict=True):
        assert float(group.findtext(".//{*}points_per_item")) == int(row["marks"])
        assert "numerical_question" in [each.text for each in item.iterfind(".//{*}fieldentry")]
        assert words(item.findtext("{*}presentation//{*}mattext")).startswith(row["text"])
        (low,), (high,) = item.findall(".//{*}vargte"), item.findall(".//{*}varlte")
        answer, tolerance = float(row["answer"]), float(row["tolerance"])
        accepted = [float(low.text), float(high.text)]
        assert accepted == pytest.approx([answer - tolerance, answer + tolerance])
        shown = [each.text for each in item.iterfind(".//{*}mattext")]
        assert "If you got" in shown[-1] and "$" not in "".join(shown)


@pytest.mark.parametrize("name", ["coarse_level", "bussgang_of_16_qam"])  # few versions
def test_no_exam_has_the_sites_numbers(name):
    on_site = {version.text for version in bank.practice_versions(QUESTIONS[name])}
    (entry,) = draw_entries([QUESTIONS[name]], "site", 200)
    assert len(on_site) == 20 and len(entry.pool) == 200
    assert not on_site & {version.text for version in entry.pool}


@pytest.mark.parametrize("minutes", [10, 45, 60, 90, 120, 180])
def test_a_length_in_minutes_is_filled_from_all_the_chapters(minutes):
    for seed in map(str, range(30)):
        chosen = choose(list(QUESTIONS.values()), minutes, seed)
        assert minutes - 7 < sum(each.minutes for each in chosen) <= minutes
        # The shortest questions of the eight chapters take 45 minutes together.
        assert any(map(bank.is_longer, chosen)) == (minutes > 45)
        assert ({each.chapter for each in chosen} == set(range(1, 9))) == (minutes >= 45)
        names = {each.name for each in chosen}
        assert not {"saturated_power", "null_from_first_principles"} <= names, "the same steps"


def names_in(folder):
    return list(dict.fromkeys(row["name"] for row in answers(folder)))


@pytest.mark.parametrize("seed", range(6))
def test_a_private_question_is_on_the_paper_whatever_the_seed(tmp_path, seed):
    quiz("--add", EXAMPLE, "--minutes", 30, "--versions", 1, "--seed", seed, "--out", tmp_path)
    assert "failed_panel" in names_in(tmp_path)


@pytest.mark.parametrize(
    ("arguments", "why"),
    [("--chapters 4", "on Chapter 2, which"), ("--questions bystander", "not among your --q")],
)
def test_a_private_question_that_is_left_out_is_named(tmp_path, capsys, arguments, why):
    quiz("--add", EXAMPLE, *arguments.split(), "--versions", 1, "--out", tmp_path)
    assert f"failed_panel was left out: it is {why}" in capsys.readouterr().out


def test_named_questions_are_all_taken_in_their_order(tmp_path, capsys):
    named = ["total_aclr", "link_range", "two_tones"]
    quiz("--questions", *named, "--minutes", 6, "--versions", 1, "--out", tmp_path)
    assert names_in(tmp_path) == named
    assert "take about 17 minutes, and you gave 6" in capsys.readouterr().out


@pytest.mark.parametrize("chapters", ["2 4", "2, 4", "2 --chapters 4", "2,4"])
def test_chapters_may_be_listed_in_any_usual_way(capsys, chapters):
    quiz("--list", "--chapters", *chapters.split(), "--add", bank.FOLDER / "chapter_2.py")
    assert set(re.findall(r"(?m)^ +(\d) ", capsys.readouterr().out)) == {"2", "4"}


def test_without_a_seed_it_makes_one_and_keeps_the_last_exam_safe(tmp_path, capsys):
    options = ["--questions", "two_tones,bystander", "--versions", 1, "--out", tmp_path]
    quiz(*options)
    seed, first = re.search(r"Seed: (\d{16})\n", capsys.readouterr().out)[1], contents(tmp_path)
    quiz(*options, "--seed", seed)
    with pytest.raises(SystemExit):
        quiz(*options, "--seed", 1)
    assert "add --replace" in capsys.readouterr().err and contents(tmp_path) == first
    quiz(*options, "--seed", 1, "--replace")
    assert "guess so short a seed" in capsys.readouterr().out and contents(tmp_path) != first


def test_a_question_that_is_added_to_a_copy_is_found_from_any_folder_in_it(tmp_path):
    shutil.copytree(ROOT / "book/quiz", tmp_path / "book/quiz")
    shutil.copy(EXAMPLE, tmp_path / "book/quiz/questions")
    arguments = ["quiz", "--chapters", "2", "--versions", "2", "--out", tmp_path / "out"]
    subprocess.run([sys.executable, "-m", "z3ro", *arguments], check=True, cwd=tmp_path / "book")
    assert [row["name"] for row in answers(tmp_path / "out")].count("failed_panel") == 2


def test_a_private_question_with_few_versions_says_so(tmp_path, capsys):
    text = re.sub(r"draw.\w+\((\d+), .*?\)", r"\1", EXAMPLE.read_text("utf-8"))
    (tmp_path / "few.py").write_text(text, encoding="utf-8-sig")
    options = ["--questions", "failed_panel", "--versions", 2, "--out", tmp_path]
    quiz("--add", tmp_path / "few.py", *options)
    assert [row["answer"] for row in answers(tmp_path)] == ["13.2"] * 2  # 15 dB + 20 log(26/32)
    assert "students share them" in capsys.readouterr().out


@pytest.mark.parametrize("answer", ["0", "0.15", "-0.15"])
def test_an_answer_may_be_zero_or_its_range_may_end_there(tmp_path, answer):
    text = EXAMPLE.read_text("utf-8").replace("answer=snr_db - loss_db", f"answer={answer}")
    (tmp_path / "mine.py").write_text(text, encoding="utf-8")
    options = ["--questions", "failed_panel", "--versions", 1, "--out", tmp_path]
    quiz("--add", tmp_path / "mine.py", *options)
    assert [row["answer"] for row in answers(tmp_path)] == [answer]


def test_an_answer_too_small_for_canvas_is_still_on_paper_and_in_moodle(tmp_path, capsys):
    text = EXAMPLE.read_text("utf-8").replace('loss_db,\n        unit="dB"', "snr_db + SMALL")
    (tmp_path / "beside_it.py").write_text("SMALL = 2e-5", encoding="utf-8")
    (tmp_path / "mine.py").write_text(f"from beside_it import SMALL\n{text}", encoding="utf-8")
    options = ["--questions", "failed_panel", "bystander", "--versions", 1, "--out", tmp_path / "a"]
    quiz("--add", tmp_path / "mine.py", *options)
    assert "canvas.zip lacks failed_panel" in capsys.readouterr().out
    assert answers(tmp_path / "a")[0]["answer"] == "0.00002"
    assert "A failed panel" in (tmp_path / "a/moodle.xml").read_text("utf-8")
    package = ZipFile(tmp_path / "a/canvas.zip")
    packed = b"".join(map(package.read, package.namelist()))
    assert b"The bystander" in packed and b"A failed panel" not in packed
    *again, _ = shlex.split(page(tmp_path / "a/key.html").code.text)
    quiz(*again[2:], tmp_path / "b")
    assert contents(tmp_path / "b") == contents(tmp_path / "a")


def test_the_minutes_that_it_advises_do_cover_every_chapter(tmp_path, capsys):
    (tmp_path / "long.py").write_text(EXAMPLE.read_text("utf-8").replace("=4)", "=15)"), "utf-8")
    options = ["--add", tmp_path / "long.py", "--versions", 1, "--replace", "--out", tmp_path]
    quiz(*options, "--minutes", 45)
    quiz(*options, "--minutes", re.search(r"give --minutes (\d+)", capsys.readouterr().out)[1])
    assert {row["chapter"] for row in answers(tmp_path)} == set("12345678")


def test_longer_questions_alone_make_a_paper(tmp_path):
    quiz("--questions", "flawed_comparison", "--versions", 1, "--out", tmp_path)
    assert [row["question"] for row in answers(tmp_path)] == ["1a", "1c"]
    assert len(page(tmp_path / "exam.html").select("table tr")) == 3


@pytest.mark.parametrize(
    ("arguments", "edit", "message"),
    [
        ("--chapters 3-1", None, "must be like 4, 1-3 or 1-3,7"),
        ("--chapters 8-9", None, "no questions on Chapter 9"),
        ("--versions 0", None, "from 1 to 1000"),
        ("--chapters 1 --minutes 2", None, "must be at least 5"),
        ("--questions link_rnage", None, "link_rnage is not among the questions: link_range"),
        ("--add nowhere.py", None, "there is no file nowhere.py"),
        ("", ("@question", "# "), "mine.py has no question"),
        ("", ("def failed_panel", "def bystander"), "bystander is in both"),
        ("", ("2 * db(", "2 * dB("), "mine.py, line 8: NameError"),
        ("", ("return Problem(", "return Problem(("), "SyntaxError"),
        ("", ("chapter=2", "chapter='2'"), "line 4: ValueError: chapter must be a whole number"),
        ("", ("That leaves", "For $5 or $6, that leaves"), "For money, write \\$"),
        ("", ("That leaves", "![Our bench](bench.png)"), "as a question holds no files"),
        ("", ("as before.", "```x = 1```"), "a block of code would lose its lines"),
        ("", ("$M^2$", r"\(M^2\)"), "put it between dollar signs"),
        ("", ("{loss_db:.2f} dB", "{loss_db} dB"), "Round it, with sig(x)"),
        ("", ('unit="dB"', r'unit=r"$\mu$s"'), "unit must be plain text"),
        ("--questions failed_panel", ("M^2", "M^^2"), "in failed_panel, cannot typeset $M^^2$"),
        ("--chapters 1 --questions two_tones", None, "two_tones is on Chapter 7"),
        ("", ('rf"That leaves', r'f"$\beta$ leaves'), "took a backslash for an escape"),
        ("", ('rf"That leaves', r'f"$2 \times 3$ leaves'), "took a backslash for an escape"),
        ("", ('rf"That leaves', r'f"$\nu$ leaves'), "took a backslash for an escape"),
        ("", ("M^2", "10^{-12}"), "^- needs braces"),
        ("", ("{{10}}", "{10}"), "_10 needs braces"),
        ("", ("text=rf", "text="), "{antennas} would be printed as it stands"),
        ("", ('rf"That', '"That'), "loss_db:.2f} would be printed as it stands"),
        ("", ("{failed} of them", "some of them"), "has two answers to the same text"),
        ("", ("between(6, 16)", "between(0.1, 0.9)"), "needs a step that fits"),
        ("", ("between(6, 16)", "between(16, 6)"), "got between(16, 6, 1)"),
        ("", ("draw.between", "draw.randint"), "Use draw.one_of(a, b, c) or"),
        ("", ("25, 0.5)", "25) + __import__('random').randint(0, 999)"), "for the same seed"),
        ("", ('unit="dB"', 'tolerance="5%"'), "tolerance must be a number"),
        ("", ("answer=snr_db - loss_db", 'answer="3"'), "answer must be a finite number"),
        ("", ("mistakes=[(", "mistakes=[*("), "mistakes must be a list such as"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, capsys, arguments, edit, message):
    if edit:
        (tmp_path / "mine.py").write_text(EXAMPLE.read_text("utf-8").replace(*edit), "utf-8")
    added = ["--add", tmp_path / "mine.py"] if edit else []
    with pytest.raises(SystemExit) as stop:
        quiz(*arguments.split(), *added, "--out", tmp_path / "out")
    assert stop.value.code and message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_missing_extra_is_named(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(command, "find_spec", lambda name: name != "text2qti")
    with pytest.raises(SystemExit):
        quiz("--out", tmp_path)
    assert "text2qti is missing. Install this package again with" in capsys.readouterr().err
