"""Time and memory of reading each format, at a usual size and at ten times that size.

Run ``python benchmarks/reading.py``. Each reading has a process of its own. Time is processor
time, and memory is the growth of the peak resident size, both without the imports.
"""

import argparse
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from math import isqrt
from pathlib import Path

from exactwalk.formats import read_graph, write_graph
from exactwalk.graphs import Graph

SPARSE = ["edges", "edges.gz", "edges.csv", "mtx", "tra", "graphml", "gml", "json"]
DENSE = ["csv", "npy", "d6"]
DEGREE = 4


def write_sample(path: Path, entries: int) -> None:
    """A chain with about this many edges or, in a dense format, this many cells."""
    rng, suffix = random.Random(entries), path.name.partition(".")[2]
    size = isqrt(entries) if suffix in DENSE else entries // DEGREE
    degree = size // 2 if suffix in DENSE else DEGREE
    edges = []
    for source in range(size):
        cuts = [0, *sorted(rng.sample(range(1, 2**12), degree - 1)), 2**12]
        for k, target in enumerate(rng.sample(range(size), degree)):
            weight = 1 if suffix == "d6" else Fraction(cuts[k + 1] - cuts[k], 2**12)
            edges.append((source, target, weight))
    graph = Graph.from_edges(edges, vertices=range(size))
    write_graph(graph, path, format="edges" if suffix == "edges.csv" else None)


def measure(path: Path) -> tuple[float, float]:
    """Seconds and megabytes."""
    import numpy  # noqa: F401

    unit = 1 if sys.platform == "darwin" else 1024
    peak, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    read_graph(path)
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - peak
    return time.process_time() - start, grown * unit / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--entries", type=int, default=50_000, help="the usual size")
    parser.add_argument("formats", nargs="*", default=SPARSE + DENSE)
    arguments = parser.parse_args()
    usual, large = arguments.entries, 10 * arguments.entries
    print(f"| Format | {usual:,} entries | {large:,} entries | Time | Memory | File, larger |")
    print("|---|---|---|---|---|---|")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        for suffix in arguments.formats:
            path, results = Path(folder, f"sample.{suffix}"), []
            for entries in (usual, large):
                pool.submit(write_sample, path, entries).result()
                results.append(pool.submit(measure, path).result())
            (t1, m1), (t10, m10) = results
            growth = f"×{m10 / m1:.1f}" if m1 else "-"
            print(
                f"| {suffix} | {t1:.2f} s, {m1:.0f} MB | {t10:.2f} s, {m10:.0f} MB "
                f"| ×{t10 / t1:.1f} | {growth} | {path.stat().st_size / 1e6:.1f} MB |",
                flush=True,
            )


if __name__ == "__main__":
    main()
