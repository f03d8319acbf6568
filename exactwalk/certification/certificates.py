"""Writing and verifying certificates. The format is specified in docs/certificates.md."""

import json
from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any, get_args

from exactwalk import checker
from exactwalk.approximation.pair import Notion
from exactwalk.approximation.verdict import Verdict
from exactwalk.certification.evidence import Json, approximation_proof, rows, semidefinite_proof
from exactwalk.certification.report import Report
from exactwalk.errors import FormatError, InputError, LimitError
from exactwalk.formats.atomic import write_atomically
from exactwalk.linalg.blocks import real_form
from exactwalk.linalg.matrix import as_matrix
from exactwalk.linalg.psd import PSDVerdict
from exactwalk.progress import track

Path = str | PathLike[str]


@dataclass(frozen=True)
class Verification:
    """Truthy exactly when the certificate proves its claim."""

    valid: bool
    claim: str
    """The claim in words."""
    problem: str | None
    """Why it is not valid."""

    def __bool__(self) -> bool:
        return self.valid


def write_certificate(result: Verdict | PSDVerdict | Report, path: Path) -> None:
    """Write the evidence for a result of ``approximates``, ``is_psd`` or ``certify``."""
    if isinstance(result, PSDVerdict):
        _write(path, *_psd(result))
    elif isinstance(result, Verdict):
        _write(path, *_approximation(result))
    elif isinstance(result, Report):
        _write(path, *_solver(result))
    else:
        raise InputError(
            f"result must come from approximates, is_psd or certify; got {type(result).__name__}"
        )


def write_pseudoinverse_certificate(matrix: object, pseudoinverse: object, path: Path) -> None:
    """Write the claim that one matrix is the Moore–Penrose inverse of another, if it is."""
    a, p = as_matrix(matrix), as_matrix(pseudoinverse)
    if 0 in a.shape or p.shape != a.shape[::-1]:
        raise InputError(f"the shapes must be nonempty and transposed; got {a.shape} and {p.shape}")
    ap, pa = a @ p, p @ a
    if not (ap.is_hermitian() and pa.is_hermitian() and ap @ a == a and pa @ p == p):
        raise InputError("pseudoinverse is not the Moore–Penrose inverse of matrix")
    _write(path, {"kind": "pseudoinverse", "matrix": rows(a), "pseudoinverse": rows(p)}, None)


def verify(path: Path, *, limited: bool = True) -> Verification:
    """Check a certificate with the stand-alone checker.

    An unreadable file raises FormatError, and one beyond the checker's limits LimitError, unless
    ``limited`` is false.
    """
    try:
        claim, problem = checker.check(fspath(path), limited=limited)
    except (checker.Unreadable, RecursionError) as error:
        raise FormatError(f"not a readable certificate: {error}", fspath(path)) from None
    except checker.Oversized as error:
        raise LimitError(
            f"{fspath(path)} is oversized: {error}; use --no-limits, or in Python limited=False"
        ) from None
    return Verification(problem is None, claim, problem)


def _write(path: Path, claim: Json, proof: Any) -> None:
    # One line for each part of the claim keeps it readable at the top of the file.
    stated = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in claim.items())
    proven = json.dumps(proof, separators=(",", ":"))
    text = f'{{"version": {checker.VERSION},\n "claim": {{\n{stated}}},\n "proof": {proven}}}\n'
    write_atomically(path, text)


def _psd(verdict: PSDVerdict) -> tuple[Json, Json]:
    matrix = verdict.matrix
    if 0 in matrix.shape:
        raise InputError("a certificate needs a matrix with at least one entry")
    claim = {"kind": "psd", "holds": verdict.holds, "matrix": rows(matrix)}
    if verdict.witness is not None:
        return claim, {"x": list(map(str, verdict.witness))}
    return claim, semidefinite_proof(matrix if matrix.is_real() else real_form(matrix))


def _approximation(verdict: Verdict) -> tuple[Json, Any]:
    pair = verdict.pair
    if pair is None or verdict.notion not in get_args(Notion):
        raise InputError(f"certificates cover the five notions, not {verdict.notion!r}")
    claim = {
        "kind": "approximation",
        "notion": verdict.notion,
        "epsilon": str(verdict.epsilon),
        "holds": verdict.holds,
        "candidate": rows(pair.candidate),
        "reference": rows(pair.reference),
        "degrees": [str(pair.degrees[i, i]) for i in range(pair.size)],
    }
    return claim, approximation_proof(verdict, pair)


def _solver(report: Report) -> tuple[Json, Any]:
    if not report:
        failed = next(check for check in report.checks if not check.holds)
        raise InputError(f"no certificate, because a check failed: {failed.statement}")
    claim = {
        "kind": "solver",
        "laplacian": report.laplacian,
        "epsilon": str(report.epsilon),
        "error_bound": str(report.error_bound),
        "notion": "unit-circle",
        "adjacency": rows(report.graph.adjacency_matrix()),
        "chains": [
            {
                "epsilons": [str(verdict.epsilon) for verdict in verdicts],
                "levels": [rows(matrix) for matrix in chain.matrices],
            }
            for chain, verdicts in zip(report.chains, report._verdicts, strict=True)
        ],
        "pseudoinverse": rows(report.value),
    }
    return claim, [
        [
            approximation_proof(v, v.pair)
            for v in track(verdicts, "Certificate", len(verdicts))
            if v.pair
        ]
        for verdicts in report._verdicts
    ]
