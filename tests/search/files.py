"""Users' claim files, for the tests of workers, checkpoints and the command."""

import time
from textwrap import dedent

CLAIMS = """
    import os, signal
    from functools import cache
    from pathlib import Path

    from exactwalk.graphs import graph_lambda
    from exactwalk.search import *

    HERE = Path(__file__).parent

    @cache
    def is_mixing(g):
        from mixing_rules import aperiodic
        return len(g.components()) == 1 and aperiodic(g)

    @claim(regular_digraphs(4, 2))
    def gap(g):
        assume(is_mixing(g))
        return evidence(graph_lambda(g) < 1, expansion=graph_lambda(g))

    @claim(regular_digraphs(5, 2, limit=30))
    def bounded(g):
        assume(is_mixing(g))
        return at_most(graph_lambda(g), 2)

    @claim(eulerian_digraphs(range(7, 9), max_weight=3, limit=4))
    def symmetric(g):
        return g.is_symmetric()

    @claim(listed(range(60)))
    def divides(k):
        print("noise")
        return 1 / (k - 41) < 2

    @claim(listed(range(60)))
    def dies_once(k):
        if k == 30 and not (HERE / "died").exists():
            (HERE / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        assume(k % 3)
        return k < 50

    @claim(listed(range(60)))
    def always_dies(k):
        if k == 30:
            os._exit(3)
        return True

    @claim(listed(range(60)))
    def hangs(k):
        with open(HERE / "seen", "a") as log:
            print(k, file=log)
        if k == 40 and not (HERE / "released").exists():
            (HERE / "pid.tmp").write_text(str(os.getpid()))
            (HERE / "pid.tmp").rename(HERE / "pid")
            # One call that holds the interpreter's lock, as FLINT does.
            sum(range(10**13))
        assume(k % 3)
        return True
"""


def write_claims(folder):
    """The file, which imports a module beside it only when a claim runs."""
    folder.mkdir(exist_ok=True)
    (folder / "mixing_rules.py").write_text("def aperiodic(g):\n    return g.period() == 1\n")
    path = folder / "my claims.py"
    path.write_text(dedent(CLAIMS))
    return path


def wait_until(condition):
    """Poll for something that must happen; the bound only keeps a broken test from hanging."""
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    raise AssertionError("it never happened")
