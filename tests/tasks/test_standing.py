"""A verdict in a kernel, with the messages that a notebook's front end sends and gets."""

import pytest
from jupyter_client.manager import start_new_kernel

from tests.book.sources import NOTEBOOKS, cells, tags
from z3ro.tasks.standing import FAILED, UNSET, WITHDRAWN, variables

pytestmark = pytest.mark.xdist_group("standing")  # one kernel for them all

CORRECT = "✓ Correct."
CHECK = """
from z3ro.tasks import check
with check():
    root = float(root)
    for power in [2]:
        assert all(root**power == 9 for _ in "ab"), "Square it."
"""


class Notebook:
    """`shown` holds the text under each cell. With no `ids` it is as Colab, which sends none."""

    def __init__(self, client, ids=True):
        self.client, self.ids, self.shown, self.places = client, ids, {}, {}

    def run(self, cell, code, person=True):
        content = {"code": code, "silent": False, "allow_stdin": person, "stop_on_error": False}
        metadata = {"cellId": cell} if self.ids else {}
        request = self.client.session.msg("execute_request", content, metadata=metadata)
        self.client.shell_channel.send(request)
        self.shown[cell] = ""
        while True:
            message = self.client.get_iopub_msg(timeout=60)
            content = message["content"]
            if "data" in content:
                place = self.places.setdefault(content["transient"]["display_id"], cell)
                self.shown[place] = content["data"]["text/plain"]
            self.shown[cell] += content.get("text", "")
            ours = message["parent_header"].get("msg_id") == request["header"]["msg_id"]
            if ours and content.get("execution_state") == "idle":
                return self.shown[cell]


@pytest.fixture(scope="module")
def client():
    manager, client = start_new_kernel()
    notebook = Notebook(client)
    notebook.run("answer", "root = 3")
    notebook.run("answer", "root = 3 3")
    client.first_verdict = notebook.run("check", CHECK)
    yield client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.fixture(params=[True, False], ids=["with ids", "as in Colab"])
def notebook(client, request):
    notebook = Notebook(client, request.param)
    notebook.run("answer", "root = 3")
    assert notebook.run("check", CHECK) == CORRECT
    return notebook


def test_an_error_from_before_the_first_import_is_known(client):
    assert client.first_verdict == FAILED


def test_running_the_answer_withdraws_the_verdict(notebook):
    notebook.run("answer", "side, root = 1, 4")
    assert notebook.shown["check"] == WITHDRAWN
    assert notebook.run("check", CHECK) == "✗ Not yet. Square it."


@pytest.mark.parametrize("change", ["root[...] = 4", "root.fill(4)", "root *= 4 / 3"])
def test_changing_the_answer_in_place_from_another_cell_withdraws_the_verdict(notebook, change):
    notebook.run("answer", "import numpy\nroot = numpy.array(3.0)")
    check = CHECK.replace("root = float(root)", "pass")
    assert notebook.run("check", check) == CORRECT
    notebook.run("other", change)
    assert notebook.shown["check"] == WITHDRAWN
    notebook.run("other", "2 + 2;")
    assert notebook.run("check", check) == "✗ Not yet. Square it."


@pytest.mark.parametrize("code", ["root = (3", "x = 1\n  root = 3", "1 / 0\nroot = 3"])
def test_an_answer_that_failed_is_not_judged_by_its_old_variables(notebook, code):
    notebook.run("answer", code)
    assert notebook.shown["check"] == WITHDRAWN
    notebook.run("other", "2 + 2;")
    assert notebook.run("check", CHECK) == notebook.run("check", CHECK) == FAILED
    notebook.run("answer", "root = -3")
    assert notebook.run("check", CHECK) == CORRECT


def test_other_cells_leave_the_verdict_alone(notebook):
    for code in ["power = 5", "print(root.size)", "dict(\n    root=2\n);", "root == 2;", ""]:
        notebook.run("other", code)
    assert notebook.shown["check"] == notebook.run("check", CHECK) == CORRECT


def test_a_variable_that_the_answer_has_lost_is_not_judged(client):
    notebook = Notebook(client)
    for code in ("root = 3", "rot = 4; print(root)"):
        notebook.run("answer", code)
    assert notebook.run("check", CHECK) == UNSET.format("root")
    for code in ("for root in range(4): pass", "%time root = 3"):
        notebook.run("answer", code)
        assert notebook.run("check", CHECK) == CORRECT


def test_a_script_gets_plain_text_as_the_notebooks_store_it(client):
    notebook = Notebook(client)
    notebook.run("answer", "root = 3", person=False)
    assert notebook.run("check", CHECK, person=False) == f"{CORRECT}\n"


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_each_verdict_follows_its_answer_and_survives_a_run_all(path):
    code = cells(path, "code")
    for index, cell in enumerate(code):
        if "check" in tags(cell):
            _, read = variables(cell.source)
            assert read & variables(code[index - 1].source)[0], cell.id
            for later in code[index + 1 :]:
                clash = "check" not in tags(later) and read & variables(later.source)[0]
                assert not clash, f"cell {later.id} sets {clash}, which the check {cell.id} reads"
