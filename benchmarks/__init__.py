"""Benchmarks. ``python -m benchmarks --help`` says how to run them."""

# Each of these modules has a list JOBS of ``harness.Job``.
MODULES = [
    "benchmarks.walks",
    "benchmarks.systems",
    "benchmarks.psd",
    "benchmarks.paper",
    "benchmarks.space",
    "benchmarks.tiny",
]
