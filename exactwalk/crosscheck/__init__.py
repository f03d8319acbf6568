"""Judging floating-point results and implementations against exact answers."""

from exactwalk.crosscheck.assertion import assert_holds
from exactwalk.crosscheck.corpus import hard_instances
from exactwalk.crosscheck.functions import check_function
from exactwalk.crosscheck.golden import GoldenVector, read_golden, write_golden
from exactwalk.crosscheck.judgement import Judgement
from exactwalk.crosscheck.judging import judge
from exactwalk.crosscheck.plot import plot_errors
from exactwalk.crosscheck.reports import Failure, FunctionReport
from exactwalk.crosscheck.sparsifier import SparsifierReport, sparsifier_epsilon
from exactwalk.crosscheck.stages import StageReport, compare_stages
from exactwalk.crosscheck.strategies import chains, eulerian_digraphs, regular_digraphs

__all__ = [
    "Failure",
    "FunctionReport",
    "GoldenVector",
    "Judgement",
    "SparsifierReport",
    "StageReport",
    "assert_holds",
    "chains",
    "check_function",
    "compare_stages",
    "eulerian_digraphs",
    "hard_instances",
    "judge",
    "plot_errors",
    "read_golden",
    "regular_digraphs",
    "sparsifier_epsilon",
    "write_golden",
]
