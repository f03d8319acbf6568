"""The ``certify`` command."""

from dataclasses import asdict
from typing import Any

import click
from gmpy2 import mpq

from exactwalk import certification
from exactwalk.certification import LevelSummary, Report
from exactwalk.cli.destinations import certificate_option, check_destinations
from exactwalk.cli.inputs import Reader, reader_options
from exactwalk.cli.output import Output, output_options
from exactwalk.cli.solver_options import solver_options
from exactwalk.linalg.scalars import positive_rational


@click.command()
@output_options
@reader_options
@click.argument("graph")
@solver_options
@certificate_option
def certify(
    out: Output, reader: Reader, graph: str, eps: str, certificate: str | None, **options: Any
) -> int:
    """Run the paper's solver on an Eulerian GRAPH, and check each of its claims exactly."""
    epsilon = positive_rational(eps, "--eps")
    check_destinations([graph], certificate)
    report = certification.certify(reader.graph(graph, allow_isolated=True), epsilon, **options)
    if certificate is not None and report:
        certification.write_certificate(report, certificate)
        out.note(f"wrote {certificate}")
    elif certificate is not None:
        out.note(f"{certificate} is not written, because a check failed")
    if out.as_json:
        out.json(_document(report))
    else:
        _show(out, report)
    return int(not report)


def _document(report: Report) -> dict[str, Any]:
    def level(summary: LevelSummary) -> dict[str, Any]:
        degrees = {"degree": mpq(summary.degree), "expander_degree": mpq(summary.expander_degree)}
        return asdict(summary) | degrees

    return {
        "holds": report.holds,
        "error_bound": report.error_bound,
        "epsilon": report.epsilon,
        "laplacian": report.laplacian,
        "iterations": report.iterations,
        "levels": [level(summary) for summary in report.levels],
        "checks": [asdict(check) for check in report.checks],
        "skipped": [asdict(check) for check in report.skipped],
    }


def _power(degree: int) -> str:
    is_long_power = degree > 10**5 and not degree & (degree - 1)
    return f"2^{degree.bit_length() - 1}" if is_long_power else str(mpq(degree))


def _show(out: Output, report: Report) -> None:
    several = len(report.chains) > 1
    out.table(
        ["level", "degree", "expander degree", "expander λ", "true square?"],
        (
            [
                f"{level.component}.{level.level}" if several else level.level,
                _power(level.degree),
                _power(level.expander_degree),
                level.expander_lambda,
                "equal" if level.exact_square else "differs",
            ]
            for level in report.levels
        ),
    )
    out.line()
    words = {True: "holds", False: "FAILS", None: "skipped"}
    checks = (*report.checks, *report.skipped)
    out.table(
        ["result", "claim", "detail"], ([words[c.holds], c.statement, c.detail] for c in checks)
    )
    out.line()
    failed = sum(not check.holds for check in report.checks)
    tally = (
        f"{len(report.checks) - failed} checks hold, {failed} fail, {len(report.skipped)} skipped"
    )
    out.line(f"{'Certified' if report else 'NOT certified'}: {tally}.")
    if report:
        out.line(
            f"After {report.iterations} Richardson steps every entry is within "
            f"{out.bound(report.error_bound)} of the {report.laplacian} Laplacian's pseudoinverse."
        )
