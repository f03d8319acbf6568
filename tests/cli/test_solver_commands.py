from fractions import Fraction

import pytest
import sympy

import exactwalk as ew
from tests.plain import sympy_laplacian


def test_certify_the_karate_club(cli, tmp_path):
    outcome = cli(
        "certify", "karate", "--eps", "1e-30", "--json", "--certificate", tmp_path / "k.json"
    )
    report = outcome.json
    assert (outcome.status, report["holds"]) == (0, True)
    assert 0 < Fraction(report["error_bound"]) <= Fraction(1, 10**30)
    assert sum(not level["exact_square"] for level in report["levels"]) >= 4
    assert all(check["holds"] is True for check in report["checks"])
    assert {check["holds"] for check in report["skipped"]} == {None}
    assert {"degree", "expander_degree", "expander_lambda", "epsilon"} <= set(report["levels"][0])
    assert cli("verify", tmp_path / "k.json", "--json").json["valid"]


def test_certify_prints_a_table(cli):
    outcome = cli("certify", "dicycle:3", "--eps", "1e-3")
    assert "holds   Theorem 5.9: W1 ≈ W0² on the unit circle" in outcome.out
    assert "Certified:" in outcome.out


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        ("a b 1\nb a 2\n", [], "vertex 'a' has in-degree 2 and out-degree 1"),
        ("a b -1\nb a -1\n", [], "negative"),
        ("a b\n", [], "'b'"),
        ("a b\nb a\n", ["--eps", "0"], "--eps must be positive"),
        ("a b\nb a\n", ["--certificate", "nowhere/c.json"], "does not exist"),
        ("a b\nb a\n", ["--depth", "0"], "depth must be at least 1"),
    ],
)
def test_certify_refuses_bad_input(cli, tmp_path, edges, options, message):
    (tmp_path / "g.txt").write_text(edges)
    assert message in cli("certify", tmp_path / "g.txt", *options).refusal


def test_certify_refuses_a_run_that_would_not_finish(cli):
    assert "--limit" in cli("certify", "cycle:5000").refusal


def test_an_input_is_never_overwritten(cli, tmp_path):
    path = tmp_path / "g.csv"
    path.write_text("source,target\na,b\nb,a\n")
    assert "already an input" in cli("pinv", path, "--output", path).refusal
    assert path.read_text().startswith("source")


@pytest.mark.parametrize("method", ["exact", "derandomized", "lifted"])
@pytest.mark.parametrize("orientation", ["rows", "columns"])
def test_pinv_follows_the_orientation(cli, method, orientation):
    result = cli(
        "pinv", "dicycle:3", "--method", method, "--orientation", orientation, "--json"
    ).json
    truth = sympy_laplacian(ew.family("dicycle:3"), "random-walk").pinv()
    found = sympy.Matrix([[sympy.Rational(x) for x in row] for row in result["matrix"]])
    error = found - (truth.T if orientation == "rows" else truth)
    assert (
        max(map(abs, error)) <= sympy.Rational(result["error_bound"]) <= sympy.Rational(1, 10**12)
    )
    assert (result["vertices"], result["orientation"]) == ([0, 1, 2], orientation)


def test_pinv_writes_files_and_keeps_labels_as_text(cli, tmp_path):
    (tmp_path / "g.txt").write_text("[red] =1+1\n=1+1 [red]\n")
    arguments = ["--output", tmp_path / "p.csv", "--certificate", tmp_path / "c.json"]
    assert cli("pinv", tmp_path / "g.txt", *arguments).status == 0
    assert ew.read_matrix(tmp_path / "p.csv") == ew.Matrix([[1, -1], [-1, 1]]) / 4
    assert "Moore-Penrose" in cli("verify", tmp_path / "c.json").out
    assert "[red]  1/4    -1/4" in cli("pinv", tmp_path / "g.txt").out
