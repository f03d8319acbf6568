import json
from fractions import Fraction

import numpy as np
import pytest
import scipy.io

from tests.crosscheck import reference as ref
from tests.crosscheck.reference import DIGRAPH, LABELS

P2 = np.linalg.matrix_power(ref.transition(DIGRAPH), 2)
PI = ref.gth(ref.transition(DIGRAPH)).tolist()


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arcs = [f"{LABELS[s]} {LABELS[t]} {w:g}\n" for (s, t), w in np.ndenumerate(DIGRAPH) if w]
    (tmp_path / "g.edges").write_text("# source target weight\n" + "".join(arcs))
    np.save("p2.npy", P2)
    return tmp_path


def power(cli, result, *options):
    return cli("crosscheck", "power", "g.edges", result, "--directed", "--steps", 2, *options)


def labelled(matrix, rows, columns, corner=""):
    lines = [",".join([LABELS[i], *(repr(float(matrix[i, j])) for j in columns)]) for i in rows]
    return "\n".join([",".join([corner, *(LABELS[j] for j in columns)]), *lines]) + "\n"


def test_every_format_gives_the_same_exact_error(cli, files):
    np.savetxt("long.csv", P2, delimiter=",")
    np.savetxt("spaces.txt", P2, fmt="%.17g")
    scipy.io.mmwrite("p2.mtx", P2)
    (files / "p2.json").write_text(json.dumps(P2.tolist()))
    (files / "named.csv").write_text(labelled(P2, [2, 0, 3, 1], [3, 2, 1, 0]))
    (files / "stated.csv").write_text(labelled(P2.T, range(4), range(4), "to\\from"))
    p = [[Fraction(int(w), int(sum(row))) for w in row] for row in DIGRAPH]
    error = max(
        abs(Fraction(P2[i, j]) - sum(p[i][k] * p[k][j] for k in range(4)))
        for i, j in np.ndindex(4, 4)
    )
    for name in [
        "p2.npy",
        "long.csv",
        "spaces.txt",
        "p2.mtx",
        "p2.json",
        "named.csv",
        "stated.csv",
    ]:
        done = power(cli, name, "--json")
        assert (done.status, done.json["holds"], done.json["diagnosis"]) == (0, True, None)
        assert Fraction(done.json["max_error"]) == error, name


def test_a_fault_is_reported_by_label(cli):
    wrong = P2.copy()
    wrong[1, 3] += 1e-6
    np.save("wrong.npy", wrong)
    done = power(cli, "wrong.npy", "--json")
    assert (done.status, done.json["holds"], done.json["worst_entry"]) == (1, False, ["b", "d"])
    assert power(cli, "wrong.npy", "--tol", done.json["max_error"]).status == 0
    assert power(cli, "wrong.npy", "--tol", "9e-7").status == 1
    assert power(cli, "wrong.npy", "--rtol", "1e-5").status == 0
    assert done.json["max_error"] in power(cli, "wrong.npy", "--all-digits").out


def test_rows_are_the_default(cli):
    np.save("turned.npy", P2.T)
    assert power(cli, "turned.npy", "--json").json["diagnosis"].startswith("transposed")
    done = power(cli, "turned.npy", "--orientation", "columns", "--json")
    assert (done.status, done.json["orientation"]) == (0, "columns")


def test_float32(cli):
    np.save("single.npy", P2.astype("float32"))
    np.savetxt("single.csv", P2.astype("float32"), fmt="%.9g", delimiter=",")
    binary = power(cli, "single.npy", "--json").json
    text = power(cli, "single.csv", "--precision", "float32", "--json").json
    assert (binary["holds"], binary["precision"]) == (True, "float32")
    assert Fraction(text["max_ulps"]) == Fraction(binary["max_ulps"]) <= Fraction(1, 2)


def test_k12(cli):
    np.save("kept.npy", (np.eye(12) - 1 / 12) / 12 - 6e12)
    done = cli("crosscheck", "pinv", "complete:12", "kept.npy", "--laplacian", "combinatorial")
    assert done.status == 1
    assert "a cutoff kept a singular value" in done.out


def test_nan_and_infinity_are_findings(cli, files):
    (files / "r.csv").write_text("0,1,inf\n1,0,NaN\n2,1,0\n")
    done = cli("crosscheck", "resistance", "path:3", "r.csv", "--json", "--plot", "map.png")
    assert (done.status, done.json["max_error"], len(done.json["broken_invariants"])) == (
        1,
        "inf",
        2,
    )
    assert (files / "map.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "text",
    [
        "{0}\n{1}\n{2}\n{3}\n",
        "{0},{1},{2},{3}\n",
        "pi\n{0}\n{1}\n{2}\n{3}\n",
        "d,c,b,a\n{3},{2},{1},{0}\n",
        "d,{3}\nc,{2}\nb,{1}\na,{0}\n",
        "vertex,pi\nd,{3}\nc,{2}\nb,{1}\na,{0}\n",
        ",0\nd,{3}\nc,{2}\nb,{1}\na,{0}\n",
        '{{"d": {3}, "c": {2}, "b": {1}, "a": {0}}}',
    ],
)
def test_layouts_of_a_vector(cli, files, text):
    name = "pi.json" if text.startswith("{{") else "pi.csv"
    (files / name).write_text(text.format(*PI))
    assert cli("crosscheck", "stationary", "g.edges", name, "--directed").status == 0


@pytest.mark.parametrize("head", ["", "v,pi\n"])
def test_numbers_as_labels_of_a_vector(cli, files, head):
    (files / "pi.csv").write_text(head + "1,0.5\n0,0.25\n2,0.25\n")
    assert cli("crosscheck", "stationary", "path:3", "pi.csv", "--tol", 0).status == 0


def test_refusals_name_both_sides(cli, files):
    refusal = cli("crosscheck", "pinv", "cycle:5", "p2.npy").refusal
    assert "4×4 matrix, but the graph has 5 vertices" in refusal
    (files / "named.csv").write_text(labelled(P2, range(4), range(4)).replace("d", "x"))
    assert "only the result has 'x', and only the graph has 'd'" in power(cli, "named.csv").refusal
    assert "--tol must not be negative" in power(cli, "p2.npy", "--tol", -1).refusal
    assert ".png" in power(cli, "p2.npy", "--plot", "map.txt").refusal
    assert "missing.npy" in power(cli, "missing.npy").refusal
    assert "--steps" in cli("crosscheck", "power", "cycle:4", "p2.npy").refusal
    assert "only once" in cli("crosscheck", "pinv", "-", "-").refusal


def test_golden(cli, files):
    done = cli("crosscheck", "golden", "cycle:3", "--quantity", "kemeny")
    assert [case["exact"] for case in done.json["cases"]] == [[["4/3"]]]
    assert cli("crosscheck", "golden", "cycle:3", "--quantity", "kemeny", "-o", "g.json").out == ""
    assert (files / "g.json").read_text() == done.out


def test_golden_never_overwrites_its_input(cli, tmp_path):
    path = tmp_path / "g.txt"
    path.write_text("a b\nb a\n")
    assert "already an input" in cli("crosscheck", "golden", path, "-o", path).refusal
    assert path.read_text() == "a b\nb a\n"
