from fractions import Fraction

import pytest


def test_exact_value_as_json(cli):
    result = cli("walk", "karate", "--from", 1, "--to", 34, "--steps", 5, "--json")
    assert result.status == 0
    assert result.json == {"value": "354890089/7050240000", "error_bound": "0", "method": "exact"}


def test_a_long_fraction_is_marked_as_rounded(cli):
    arguments = "walk", "complete:5", "--from", 0, "--to", 1, "--steps", 40
    assert cli(*arguments).out == "≈ 0.2\n"
    assert cli(*arguments, "--all-digits").out == f"241785163922925834941235/{4**40}\n"


def test_a_value_of_many_thousand_digits_prints(cli):
    result = cli("walk", "complete:11", "--from", 0, "--to", 1, "--steps", 6000, "--json")
    assert result.json["value"] == "90" * 2999 + "9/1" + "0" * 6000


@pytest.mark.parametrize("method", ["derandomized", "sampled", "saks-zhou"])
def test_estimates_lie_within_their_bound(cli, method):
    arguments = "--from", 0, "--to", 1, "--steps", 3, "--method", method, "--eps", "1e-3"
    result = cli("walk", "cycle:3", *arguments, "--seed", 1, "--json").json
    error = abs(Fraction(result["value"]) - Fraction(3, 8))
    assert error <= Fraction(result["error_bound"]) <= Fraction(1, 1000)
    assert result["method"] == method


@pytest.mark.parametrize(
    ("parameters", "bound"),
    [
        # Two bits cut every entry, 1/5, to zero. The residual is then W itself, of norm 1.
        (["--block-bits", 2], "1"),
        (["--precision", 1, "--shift-bits", 1, "--block-bits", 2, "--seeds", 1], "1"),
        # Three bits cut it to 1/8, and five entries each lose 3/40.
        (["--block-bits", 3, "--hashes", 1], "3/8"),
    ],
)
def test_the_parameters_of_saks_zhou_reach_the_estimate(cli, parameters, bound):
    arguments = "--from", 0, "--to", 1, "--steps", 1, "--method", "saks-zhou", "--eps", 1, "--json"
    assert cli("walk", "complete:6", *arguments, *parameters).json["error_bound"] == bound


def test_one_sample_is_one_walk(cli):
    arguments = "--from", 0, "--to", 1, "--steps", 1, "--method", "sampled", "--eps", 2, "--json"
    assert cli("walk", "complete:6", *arguments, "--samples", 1).json["value"] in ("0", "1")


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["--to", 1, "--steps", 1, "--hashes", 1], "--hashes needs --method saks-zhou"),
        (["--to", 1, "--steps", 1, "--method", "saks-zhou", "--samples", 1], "--method sampled"),
        (["--to", 1, "--steps", 1, "--method", "saks-zhou", "--block-bits", 50], "over the limit"),
        (["--to", 11, "--steps", 1], "no vertex"),
        (["--to", 1, "--steps", -1], "steps must be at least 0"),
        (["--to", 1, "--steps", "1.5"], "--steps"),
        (["--to", 1], "--steps"),
        (["--to", 1, "--steps", 1, "--eps", 0], "--eps must be positive"),
        (["--to", 1, "--steps", 10**15], "over the limit memory"),
        (["--to", 1, "--steps", 10**5, "--limit", "memory=1000"], "memory=1000;"),
    ],
)
def test_refusals(cli, arguments, text):
    assert text in cli("walk", "petersen", "--from", 0, *arguments).refusal
