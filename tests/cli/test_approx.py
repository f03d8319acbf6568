from fractions import Fraction
from pathlib import Path

import pytest
import sympy

import exactwalk as ew

FORGED = Path(__file__).parents[1] / "certification" / "forged"
CANDIDATE = [["1/3", "2/3", "0"], ["0", "1/3", "2/3"], ["2/3", "0", "1/3"]]
REFERENCE = [["1/4", "3/4", "0"], ["0", "1/4", "3/4"], ["3/4", "0", "1/4"]]


@pytest.fixture
def files(tmp_path):
    for name, rows in (("a.csv", CANDIDATE), ("b.csv", REFERENCE)):
        (tmp_path / name).write_text("\n".join(map(",".join, rows)))
    return tmp_path / "a.csv", tmp_path / "b.csv"


@pytest.mark.parametrize("mode", [[], ["--matrices"], ["--orientation", "columns"]])
def test_the_witness_fits_the_matrices_in_the_files(cli, files, mode):
    outcome = cli("approx", *files, "--eps", "0.4", "--json", *mode)
    assert (outcome.status, outcome.json["holds"]) == (1, False)
    x, y = (ew.Matrix.column(outcome.json["witness"][name]).to_sympy() for name in "xy")
    a, w = (sympy.Matrix(rows).applyfunc(sympy.Rational) for rows in (CANDIDATE, REFERENCE))
    left = abs((x.H * (w - a) * y)[0].expand())
    right = ((x.H * x + y.H * y)[0].expand() - abs((x.H * w * x + y.H * w * y)[0].expand())) / 5
    assert left > right
    assert left**2 == sympy.Rational(outcome.json["witness"]["left_squared"])


@pytest.mark.parametrize(
    ("epsilon", "status", "words"), [("3/7", 0, "is a unit-circle"), ("2/5", 1, "is NOT")]
)
def test_both_verdicts_are_certified(cli, files, tmp_path, epsilon, status, words):
    assert (
        cli("approx", *files, "--eps", epsilon, "--certificate", tmp_path / "c.json").status
        == status
    )
    outcome = cli("verify", tmp_path / "c.json")
    assert outcome.status == 0
    assert words in outcome.out


def test_the_best_epsilon(cli, files, tmp_path):
    result = cli("approx", *files, "--json", "--plot", tmp_path / "p.png").json
    truth = (4 * sympy.sqrt(3) + sympy.sqrt(21)) / 27
    assert sympy.Rational(result["lower"]) < truth < sympy.Rational(result["upper"])
    assert Fraction(result["upper"]) - Fraction(result["lower"]) <= Fraction(1, 10**12)
    assert result["exact"]["minimal_polynomial"] == ["729", "0", "-138", "0", "1"]
    assert abs((sympy.sympify(result["exact"]["sympy"]) - truth).evalf(40)) < 1e-35
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert "[0.42632514537" in cli("approx", *files).out


def test_an_infinite_best_has_its_reason(cli, files):
    result = cli("approx", files[0], "dicycle:3", "--json").json
    assert (result["lower"], result["upper"], result["exact"]) == ("inf", "inf", None)
    assert "Lemma 4.2" in result["reason"]


def test_bad_input_is_refused(cli, files):
    assert "--matrices" in cli("approx", "path:3", "cycle:3").refusal
    assert "negative" in cli("approx", *files, "--eps", "-1").refusal
    assert ".png" in cli("approx", *files, "--plot", "p.doc").refusal


def test_verify_tells_false_from_unreadable(cli, files):
    outcome = cli("verify", FORGED / "epsilon_lowered.json", "--json")
    assert (outcome.status, outcome.json["valid"]) == (1, False)
    assert "epsilon = 2/5" in outcome.json["claim"]
    assert "not a readable certificate" in cli("verify", files[0]).refusal


def test_psd(cli, tmp_path):
    (tmp_path / "m.csv").write_text("0,0,0\n0,2,3\n0,3,4\n")
    outcome = cli("psd", tmp_path / "m.csv", "--json", "--certificate", tmp_path / "c.json")
    _, p, q = map(Fraction, outcome.json["witness"]["x"])
    assert outcome.status == 1
    assert 2 * p * p + 6 * p * q + 4 * q * q == Fraction(outcome.json["witness"]["value"]) < 0
    assert "NOT positive semidefinite" in cli("verify", tmp_path / "c.json").out
