import os
import pty
import signal
import subprocess
import sys

import pytest
from gmpy2 import mpq

from exactwalk.cli import app
from exactwalk.cli.output import Output

COMMAND = [sys.executable, "-m", "exactwalk"]


@pytest.mark.parametrize("name", app._COMMANDS)
def test_every_command_has_help(cli, name):
    outcome = cli(name, "--help")
    assert outcome.status == 0
    assert outcome.out.startswith(f"Usage: exactwalk {name}")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fly"], "No such command"),
        (["certify"], "Missing argument"),
        (["certify", "cycle:4", "--limit", "seconds"], "NAME=N"),
        (["certify", "cycle:4", "--limit", "vertices=3"], "vertices=3"),
    ],
)
def test_bad_usage_is_one_line(cli, arguments, message):
    assert message in cli(*arguments).refusal


@pytest.mark.parametrize(
    "arguments", [["--help"], ["walk", "cycle:5", "--from", "0", "--to", "1", "--steps", "3"]]
)
def test_a_small_command_loads_no_heavy_library(arguments):
    script = "import sys; from exactwalk.cli.app import run; run(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True
    )
    loaded = set(done.stdout.split())
    assert "click" in loaded
    assert not loaded & {"numpy", "scipy", "sympy", "networkx", "matplotlib", "dask"}


def test_progress_shows_on_a_terminal_and_ctrl_c_ends_the_run():
    terminal, device = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(
        [*COMMAND, "certify", "cycle:60"], stdout=subprocess.PIPE, stderr=device, env=environment
    ) as process:
        os.close(device)
        shown = b""
        while b"Derandomized squares" not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stdout.read()) == (-signal.SIGINT, b"")
    os.close(terminal)


def test_a_crash_is_not_mistaken_for_false(monkeypatch, capsys):
    monkeypatch.setattr(app, "run", lambda _: 1 / 0)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    with pytest.raises(SystemExit, match="70"):
        app.main()
    assert "ZeroDivisionError" in capsys.readouterr().err


def test_long_numbers_are_marked_as_rounded():
    short, full = Output(as_json=False, all_digits=False), Output(as_json=False, all_digits=True)
    third = mpq(10**50, 3 * 10**50 + 1)
    assert [short.number(v) for v in (mpq(1, 3), third, mpq(1, 10**60))] == [
        "1/3",
        "≈ 0.333333333333",
        "1e-60",
    ]
    assert full.number(third) == f"{10**50}/{3 * 10**50 + 1}"
    assert short.bound(mpq(1, 3)) == "0.334"


def test_a_closed_pipe_is_not_mistaken_for_false():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "pinv", "cycle:3"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, b"Error" in done.stderr) == (141, False)
