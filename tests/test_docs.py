"""The examples in the README and docs/ run, and the API reference is complete."""

import doctest
import os
import re
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from exactwalk.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(pycon|console)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
PACKAGES = (
    "linalg graphs formats approximation solver smallspace walks certification search crosscheck"
)


def run_console(block):
    """Each ``$`` line, with any here-document, must print the lines that follow it."""
    prelude = f'exactwalk() {{ {shlex.quote(sys.executable)} -m exactwalk "$@"; }}\n'
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        end = "\nEOF\n" if "<<" in example.partition("\n")[0] else "\n"
        command, _, expected = example.partition(end)
        done = subprocess.run(
            ["bash", "-c", prelude + command + end],
            capture_output=True,
            encoding="utf-8",
            env=os.environ | {"PYTHONUTF8": "1"},
        )
        shown = [done.stdout, done.stderr + done.stdout, done.stdout + done.stderr]
        assert "Traceback" not in done.stderr, command
        assert done.returncode != 2 or "error: " in expected, (command, done.stderr)
        check = doctest.OutputChecker().check_output
        assert any(check(expected, text, FLAGS) for text in shown), (command, shown[1])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for kind, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if kind == "console":
            run_console(block)
            continue
        test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
        assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
        names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http|#)([\w./-]+)[)#]", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("package", ["", *(f".{name}" for name in PACKAGES.split())])
def test_every_public_name_exists_and_is_in_the_reference(package):
    module, reference = (
        import_module(f"exactwalk{package}"),
        (ROOT / "docs/api.md").read_text("utf-8"),
    )
    for name in module.__all__:
        assert getattr(module, name).__doc__, name
        assert re.search(rf"`{name}[`(]", reference), name


def test_every_command_is_in_the_manual():
    manual = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    assert [name for name in app._COMMANDS if f"| `{name} " not in manual] == []
