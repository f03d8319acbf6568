"""Time each job beside its baseline, each in a new process, and compare their values.

The exit status is 1 if two values differ or a contender crashes. A missed target is only shown.
"""

import argparse
import json
import os
import platform
import sys
from collections.abc import Iterator
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import Any

from benchmarks import MODULES
from benchmarks.harness import Job, Measurement, RunError, Size, measure, work

_ROW = "  {:<26} {:<22} {:>9} {:>9} {:>9} {:>8} {:>8}  {}"
_HEADER = "size", "who", "first s", "best s", "cpu s", "peak MB", "ratio", "value"


def _arguments(jobs: dict[str, Job]) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("jobs", nargs="*", metavar="JOB", help=f"default: all of {', '.join(jobs)}")
    add("--quick", action="store_true", help="only the main size, and no other tools")
    add("--cpu", action="store_true", help="take ratios of processor time, for a busy machine")
    add("--timeout", type=float, default=300, help="seconds for exactwalk or a baseline")
    add("--peer-timeout", type=float, default=20, help="seconds for another tool")
    add("--json", type=Path, metavar="FILE", help="write the measurements here too")
    add("--worker", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if unknown := [name for name in options.jobs if name not in jobs]:
        parser.error(f"no job {unknown[0]}; there are {', '.join(jobs)}")
    return options


def _run(job: Job, options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """Measure and print one job, and yield a record for each row."""
    print(f"\n{job.name}: {job.title}\n{_ROW.format(*_HEADER)}", flush=True)
    field = [c for c in job.contenders() if not (options.quick and c in job.peers)]
    for contender in [c for c in field if not c.is_installed()]:
        print(f"  {contender.name} is left out: {contender.needs} is not installed")
        field.remove(contender)
    sizes = list(job.growth) if job.size in job.growth else [*job.growth, job.size]
    for size in [job.size] if options.quick else sizes:
        ours = None
        for contender in list(field):
            timeout = options.peer_timeout if contender in job.peers else options.timeout
            record = {"job": job.name, "size": size, "who": contender.name, "fault": False}
            try:
                found, note = measure(job, contender, size, timeout), f"over {timeout:g} s"
            except RunError as error:
                found, note, record["fault"] = None, f"CRASHED: {error}", True
            if found is None:
                field.remove(contender)
                _print_row(size, contender.name, None, None, note)
                yield record | {"note": note}
                continue
            ratio, note = None, ""
            if contender is job.ours:
                ours = found
            elif ours is not None:
                ratio = found.cpu / ours.cpu if options.cpu else found.seconds / ours.seconds
                record["fault"] = found.digest != ours.digest
                note = "DIFFERENT" if record["fault"] else "same"
                if job.target and contender is job.baseline and size == job.size:
                    note += f"; target {job.target:g}× {'met' if ratio >= job.target else 'MISSED'}"
            _print_row(size, contender.name, found, ratio, note)
            yield record | asdict(found) | {"ratio": ratio, "note": note}


def _print_row(size: Size, who: str, found: Measurement | None, ratio: float | None, note: str):
    cells = [""] * 4
    if found is not None:
        cells = [f"{x:.3f}" for x in (found.first, found.seconds, found.cpu)] + [found.peak >> 20]
    label = " ".join(f"{name}={value}" for name, value in size.items())
    row = _ROW.format(label, who, *cells, f"{ratio:.1f}×" if ratio else "", note)
    print(row.rstrip(), flush=True)


def main() -> int:
    jobs = {job.name: job for module in MODULES for job in import_module(module).JOBS}
    options = _arguments(jobs)
    if options.worker:
        work(jobs, options.worker)
        return 0
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    print("A ratio is the row's best time over exactwalk's. The first call pays for lazy imports.")
    records = [record for name in options.jobs or jobs for record in _run(jobs[name], options)]
    if options.json:
        from exactwalk.formats.atomic import write_atomically

        write_atomically(options.json, json.dumps(records, indent=1).encode())
    return int(any(record["fault"] for record in records))


if __name__ == "__main__":
    sys.exit(main())
