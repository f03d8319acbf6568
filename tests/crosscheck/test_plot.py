import math
from xml.etree import ElementTree

import numpy as np
import pytest

from exactwalk import family
from exactwalk.crosscheck import judge, plot_errors
from exactwalk.errors import InputError
from tests.crosscheck import reference as ref

LABELS = ["$x$", "=1+1", r"$\bad{$", "<b>&"]


def test_labels_stay_text(tmp_path):
    result = ref.transition(ref.DIGRAPH)
    result[0, 1], result[2, 2] = math.nan, 1e300
    verdict = judge("power", ref.graph_of(ref.DIGRAPH, LABELS), result, steps=1, orientation="rows")
    plot_errors(verdict, tmp_path / "map.svg")
    texts = [node.text for node in ElementTree.parse(tmp_path / "map.svg").findall(".//{*}text")]
    assert [texts.count(label) for label in LABELS] == [2] * 4
    assert "worst: inf" in texts


@pytest.mark.parametrize(("quantity", "result"), [("stationary", np.full(4, 0.25)), ("kemeny", 3)])
def test_vectors_and_numbers(tmp_path, quantity, result):
    plot_errors(judge(quantity, family("cycle:4"), result, tolerance=0), tmp_path / "map.png")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.png"):
        plot_errors(judge("kemeny", family("cycle:4"), 3), tmp_path / "map.txt")
