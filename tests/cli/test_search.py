import json
import signal
import subprocess
import sys

import psutil
import pytest

from tests.search.files import wait_until, write_claims


@pytest.fixture
def path(tmp_path):
    return write_claims(tmp_path)


def test_a_counterexample_replays_in_another_folder(cli, path, tmp_path_factory):
    outcome = cli("search", f"{path}:gap", "--json", "--workers", 1)
    document = outcome.json
    assert (outcome.status, document["holds"], document["status"]) == (1, False, "refuted")
    assert document["checked"] > document["vacuous"] > 0
    found = document["counterexample"]
    assert found["instance"][0].endswith("vertices=range(3))")
    command, folder = [sys.executable, "-c", found["snippet"]], tmp_path_factory.mktemp("other")
    assert subprocess.check_output(command, cwd=folder, text=True) == "fails: expansion = 1\n"


def test_a_claim_that_holds_and_its_greatest_ratio(cli, path):
    outcome = cli("search", f"{path}:bounded", "--maximize", "--max-size", 3)
    assert outcome.status == 0
    assert outcome.out.startswith("bounded holds on every instance checked (12 checked, 6 vacuous)")
    assert "exhaustive: n ≤ 3\ngreatest ratio: 1/2\n  g = Graph.from_edges(" in outcome.out


def test_a_budget_is_reported_and_is_no_pass(cli, path):
    outcome = cli("search", f"{path}:hangs", "--seconds", "0.5", "--workers", 1)
    assert outcome.status == 1
    assert "is unfinished" in outcome.out
    assert "cut short by --seconds" in outcome.out


def test_an_error_is_one_line_with_the_instance(cli, path):
    refusal = cli("search", f"{path}:divides", "--json", "--workers", 1).refusal
    assert refusal.startswith("error: divides raised ZeroDivisionError")
    assert refusal.endswith("on 41")


def test_what_a_file_prints_stays_off_the_result(cli, tmp_path):
    file = tmp_path / "random.py"
    file.write_text(
        "import random\nfrom exactwalk.search import *\nprint('loading')\n"
        "@claim(listed([1]))\ndef only(k):\n    print('running')\n    return random.random() < k\n"
    )
    assert cli("search", file, "--json", "--workers", 1).json["holds"] is True


def test_a_claim_inside_a_package(cli, tmp_path):
    folder = tmp_path / "conjectures_package"
    folder.mkdir()
    (folder / "__init__.py").touch()
    (folder / "bounds.py").write_text("LIMIT = 3\n")
    (folder / "main.py").write_text(
        "from exactwalk.search import *\nfrom .bounds import LIMIT\n"
        "small = claim(listed(range(5)))(lambda k: k < LIMIT)\n"
    )
    document = cli("search", f"{folder / 'main.py'}:small", "--json", "--workers", 1).json
    assert (document["claim"], document["counterexample"]["instance"]) == ("small", ["3"])


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (None, ":c", "no file"),
        ("def broken(:\n", ":c", "line 1: not valid Python"),
        ("\0", ":c", "not valid Python"),
        ("x = 1\nimport no_such_module_here\n", ":c", "line 2: ModuleNotFoundError"),
        ("raise SystemExit(0)\n", ":c", "line 1: SystemExit"),
        ("def c(g):\n    return True\n", ":c", "has no claim 'c'; mark a function with @claim"),
        ("from exactwalk.search import *\n@claim\ndef c(g): ...\n", ":c", "expected a family"),
    ],
)
def test_bad_files(cli, tmp_path, text, name, message):
    file = tmp_path / "bad.py"
    if text is not None:
        file.write_text(text)
    assert message in cli("search", f"{file}{name}").refusal


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("", [], "its claims are gap, bounded"),
        (":gap", ["--workers", 0], "--workers"),
        (":gap", ["--seconds", "soon"], "seconds"),
        (":gap", ["--checkpoint", "no/such/folder/file.json"], "does not exist"),
    ],
)
def test_bad_options(cli, path, name, options, message):
    assert message in cli("search", f"{path}{name}", *options).refusal


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a worker that holds the lock")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_killed_search_leaves_no_worker_and_resumes(cli, path, how):
    folder, store = path.parent, path.parent / "progress.json"
    arguments = ["search", f"{path}:hangs", "--checkpoint", store, "--workers", "1", "--json"]
    with subprocess.Popen([sys.executable, "-m", "exactwalk", *arguments]) as parent:
        try:
            wait_until((folder / "pid").exists)
            worker = psutil.Process(int((folder / "pid").read_text()))
            wait_until(lambda: json.loads(store.read_text())["checked"] > 0)
        finally:
            parent.send_signal(getattr(signal, how))
    wait_until(lambda: is_gone(worker))
    done = json.loads(store.read_text())["checked"]
    (folder / "seen").unlink()
    (folder / "released").touch()
    document = cli(*arguments).json
    assert (document["holds"], document["checked"], document["vacuous"]) == (True, 60, 20)
    assert (folder / "seen").read_text().split() == list(map(str, range(done, 60)))
