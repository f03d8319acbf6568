"""Audit NumPy's and SciPy's pseudoinverses and NetworkX's resistance and Kemeny functions.

Run ``python benchmarks/audit.py``; with ``--details`` each report is printed in full. The
findings depend on the versions and on the BLAS, which the first lines name.
"""

import argparse
import platform
from collections import Counter
from functools import partial

import networkx as nx
import numpy as np
import scipy
import scipy.linalg

from exactwalk import family
from exactwalk.crosscheck import check_function, judge

# Below this condition number, a backward stable method keeps the nine digits asked for.
WELL_CONDITIONED = 10**5

COMBINATORIAL = {"takes": "laplacian", "laplacian": "combinatorial", "orientation": "rows"}
SYMMETRIC = {**COMBINATORIAL, "only": "undirected"}
NETWORK = {"takes": "networkx", "only": ["undirected", "connected"]}

hermitian_pinv = partial(np.linalg.pinv, hermitian=True)
resistances = partial(nx.resistance_distance, weight="weight", invert_weight=False)

AUDITS = [
    ("numpy.linalg.pinv", "pinv", np.linalg.pinv, COMBINATORIAL),
    ("numpy.linalg.pinv(hermitian=True)", "pinv", hermitian_pinv, SYMMETRIC),
    ("scipy.linalg.pinv", "pinv", scipy.linalg.pinv, COMBINATORIAL),
    ("scipy.linalg.pinvh", "pinv", scipy.linalg.pinvh, SYMMETRIC),
    ("networkx.resistance_distance", "resistance", resistances, NETWORK),
    ("networkx.kemeny_constant", "kemeny", partial(nx.kemeny_constant, weight="weight"), NETWORK),
]


def table(header, rows):
    for cells in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, cells))} |")
    print()


def cause(failure):
    if failure.judgement is None:
        return f"{failure.kind} {type(failure.error).__name__}"
    return failure.judgement.slips[0] if failure.judgement.slips else "no known slip"


def corpus_row(name, report):
    benign = [f for f in report.failures if f.condition <= WELL_CONDITIONED]
    hard = [f for f in report.failures if f.condition > WELL_CONDITIONED]
    groups = [Counter(map(cause, group)).most_common() for group in (benign, hard)]
    counts = [", ".join(f"{n} {what}" for what, n in group) or "none" for group in groups]
    return [f"`{name}`", report.checked, *counts]


def complete_row(name, quantity, function, options):
    graphs = {str(n): family(f"complete:{n}") for n in range(2, 41)}
    report = check_function(quantity, function, instances=graphs, **options)
    sizes = ", ".join(failure.instance for failure in report.failures) or "none"
    return [f"`{name}`", sizes, f"{float(report.max_error):.1e}"]


def k12_rows():
    graph, network = family("complete:12"), nx.complete_graph(12)
    laplacian = graph.laplacian("combinatorial").to_numpy()
    for name, quantity, function, options in AUDITS:
        if options["takes"] == "networkx":
            verdict = judge(quantity, graph, function(network))
        else:
            result = function(laplacian)
            verdict = judge(quantity, graph, result, orientation="rows", laplacian="combinatorial")
        values = repr(float(verdict.worst_value)), verdict.worst_exact
        yield [f"`{name}`", "holds" if verdict else "fails", *values]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--details", action="store_true", help="print each report in full")
    details = parser.parse_args().details

    blas = np.show_config(mode="dicts")["Build Dependencies"]["blas"]
    print(f"NumPy {np.__version__} ({blas['name']} {blas.get('version', '')})", end=", ")
    print(f"SciPy {scipy.__version__}, NetworkX {nx.__version__}", end=", ")
    print(f"Python {platform.python_version()}, {platform.machine()}\n")

    reports = {name: check_function(q, f, **options) for name, q, f, options in AUDITS}
    table(
        ["Function", "Instances", "Failures, condition ≤ 1e5", "Failures, condition > 1e5"],
        [corpus_row(name, report) for name, report in reports.items()],
    )
    table(["Function on K12", "Verdict", "Worst entry", "Exact"], list(k12_rows()))
    table(
        ["Function on K2 to K40", "Fails for n =", "Largest error over largest entry"],
        [complete_row(*audit) for audit in AUDITS],
    )
    for name, report in reports.items() if details else ():
        print(f"{name}: {report}\n")


if __name__ == "__main__":
    main()
