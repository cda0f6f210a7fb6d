"""What a reader's code gives back, and the same helpers in a notebook."""

import subprocess
import sys

import numpy as np
import pytest

from tests.tasks.example import EXAMPLE
from z3ro import palette, plots
from z3ro.tasks import draw, runner

DRAW = "import numpy as np\nfrom z3ro.tasks import draw\n"


def results(code, check=""):
    sent = []
    runner.run(code, check, sent.append)
    return sent


def text(code, kind, check=""):
    return "".join(result["text"] for result in results(code, check) if result["kind"] == kind)


def test_the_runner_needs_only_numpy():
    code = DRAW + "draw(dict(a=([0, 1], [0, 1])))"
    script = (
        "import sys; sys.modules.update(scipy=None, matplotlib=None, IPython=None, sympy=None)\n"
        "from z3ro.tasks.runner import run\n"
        f"sent = []; run({code!r}, '', sent.append); print(sent[0]['kind'])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "plot\n"


@pytest.mark.parametrize(
    ("code", "printed"),
    [
        ("print(1); 2 + 3", "1\n5\n"),
        ("2 + 3;", ""),
        ("", ""),
        ("import sys; print(1, file=sys.stderr); sys.exit(); print(2)", "1\n"),
        (
            "import numpy as np\nx = np.log(0)",
            "RuntimeWarning in line 2: divide by zero encountered in log\n",
        ),
    ],
)
def test_code_runs_as_in_a_notebook(code, printed):
    assert text(code, "text") == printed
    assert text(code, "error") == ""


def test_a_run_starts_with_no_variables():
    results("left = 1")
    assert "NameError" in text("left", "error")


@pytest.mark.parametrize(
    ("code", "error"),
    [
        (
            "import z3ro\ndef f():\n    return z3ro.z3ro_precoder([1] * 8, 6)\nf()",
            "Line 4: f()\nLine 3: return z3ro.z3ro_precoder([1] * 8, 6)\n"
            "ValueError: n_saturated must be between 1 and 4 for 8 antennas, got 6",
        ),
        ("x = 1\ny = (", "Line 2: y = (\nSyntaxError: '(' was never closed"),
        ("def f():\n    f()\nf()", "Line 3: f()\nLine 2: f()\nRecursionError: maximum recursion"),
        (
            "import absent",
            "Line 1: import absent\nModuleNotFoundError: No module named 'absent'. T",
        ),
        ("raise KeyboardInterrupt", "Line 1: raise KeyboardInterrupt\nKeyboardInterrupt"),
    ],
)
def test_a_traceback_has_only_the_readers_lines(code, error):
    assert text(code, "error").startswith(error)
    assert text(code, "verdict", EXAMPLE.check) == ""


@pytest.mark.parametrize(
    ("code", "ending"),
    [
        ("Rapp(1)", "Did you mean z3ro.Rapp?"),
        ("unheard_of", "is not defined"),
        ("import z3ro\nz3ro.mrt_precodr", "Try mrt_precoder."),
        ("import z3ro\nz3ro.emission_metrics([1], [1], z3ro.Rapp(2), drive_db=0).aclr", "aclr_db."),
        ("[].qqq", "has no attribute 'qqq'"),
        ("drive_db = \N{MINUS SIGN}5", "Type a hyphen, -, in its place."),
        ("3^(1/3)", "as in 2**3."),
        ("import numpy\nnumpy.ones(2)^3", "as in 2**3."),
    ],
)
def test_a_common_slip_is_told_what_to_type(code, ending):
    assert text(code, "error").endswith(ending)


@pytest.mark.parametrize("code", ["raise MemoryError", "import numpy; numpy.ones((2**40, 2**40))"])
def test_running_out_of_memory_asks_for_a_restart(code):
    (result,) = results(code)
    assert result["restart"] and runner.NO_MEMORY in result["text"]


@pytest.mark.parametrize(
    "flood",
    [
        "print('x' * 10**6)",
        "for n in range(10**4): print(n)",
        "import sympy\nfor n in range(100): display(sympy.Integer(n))",
    ],
)
def test_huge_output_is_cut_and_the_verdict_still_comes(flood):
    sent = results(f"{EXAMPLE.solved}\n{flood}", EXAMPLE.check)
    assert [result["kind"] for result in sent[-2:]] == ["note", "verdict"]
    assert len(sent) < 700 and len(str(sent)) < 30_000


def test_a_huge_message_is_cut():
    assert len(text("raise ValueError('x' * 10**6)", "error")) < 1200


@pytest.mark.parametrize(
    ("code", "verdict"),
    [
        (EXAMPLE.solved, "✓ Correct. Well & truly <done>."),
        ("root = -1", "✗ Not yet. It is negative."),
        ("pass", "✗ Not checked. The check looks for root, which your code does not set."),
        ("root = None", "✗ Not yet. The check cannot use your answer: '>=' not supported"),
    ],
)
def test_verdicts(code, verdict):
    assert text(code, "verdict", EXAMPLE.check).startswith(verdict)


def test_sympy_is_typeset_unless_it_is_huge():
    (small,) = results("import sympy as sp\nsp.sqrt(2) / 3")
    assert small == {"kind": "formula", "latex": r"\frac{\sqrt{2}}{3}", "text": "sqrt(2)/3"}
    assert results("import sympy as sp\nsp.ones(40)")[0]["kind"] == "text"


def test_axes_take_in_the_finite_values_and_precoders_keep_their_colours():
    curves = "{'Z3RO, 4': ([0, 1, 2], [-np.inf, 0, 10]), 'MRT': ([0, 4], 5), 'Mine': (1, np.nan)}"
    (panel,) = results(f"{DRAW}draw({curves})")[0]["layout"]["panels"]
    assert (panel["xlim"], panel["ylim"]) == ((0, 4), (-0.5, 10.5))
    assert [c["color"] for c in panel["curves"]] == [palette.Z3RO, palette.MRT, palette.GREEN]


@pytest.mark.parametrize(
    ("curves", "message"),
    [
        ([1, 2], "must be a dict"),
        ({"a": np.ones(3)}, r"must be a pair \(x, y\)"),
        ({"a": ([1, 2], [1j, 2])}, "must be real"),
        ({"a": ([1, 2], [1, 2, 3])}, "one y for each x"),
        ({"a": (np.ones(10**5), 1)}, "at most 20000 points"),
    ],
)
def test_bad_curves_are_refused(curves, message):
    with pytest.raises(ValueError, match=message):
        draw(curves)


def test_a_notebook_gets_a_figure(monkeypatch):
    shown = []
    monkeypatch.setattr(plots, "show", lambda alt: shown.append((alt, plots.plt.gca())))
    draw({"Line": ([0, 1], [2, 3])}, "Drive", "SDR")
    plots.plt.close("all")
    ((alt, ax),) = shown
    assert alt == "SDR against Drive. Curves: Line."
    assert ax.lines[0].get_xydata().tolist() == [[0, 2], [1, 3]]
