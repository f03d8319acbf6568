from fractions import Fraction
from itertools import product
from math import floor

import pytest

from exactwalk.errors import InputError, LimitError
from exactwalk.smallspace import PowerOracle, SaksZhou, saks_zhou, weak_power
from tests.smallspace.reference import multiply, nisan, power, substochastic, table

W = [[Fraction(3, 4), Fraction(1, 3)], [Fraction(1, 4), Fraction(2, 3)]]
ALL_SEEDS = SaksZhou(3, 1, seeds=None)


def cut(matrix, bits, shift=0):
    return [[Fraction(floor(max(p - shift, 0) * 2**bits), 2**bits) for p in r] for r in matrix]


def pseudorandom_power(matrix, hashes, bits, length):
    n = len(matrix)
    moves = [[t for t in range(n) for _ in range(int(matrix[t][s] * 2**bits))] for s in range(n)]
    result = [[Fraction(0)] * n for _ in range(n)]
    for start, x in product(range(n), range(2**bits)):
        state = start
        for block in nisan(x, hashes, bits)[:length]:
            state = moves[state][block] if state is not None and block < len(moves[state]) else None
        if state is not None:
            result[state][start] += Fraction(1, 2**bits)
    return result


def textbook(w, bits, count, shift_bits, precision, levels, digit=1):
    """The estimate of W to the power digit·2^(count·levels), averaged over every offline seed."""
    field, results = range(2**bits), []
    for hashes in product(product(field, field), repeat=count):
        for shifts in product(range(2**shift_bits), repeat=levels):
            matrix = cut(w, bits)
            for shift in shifts:
                matrix = pseudorandom_power(matrix, hashes, bits, 2**count)
                matrix = cut(matrix, precision, Fraction(shift, 2 ** (precision + shift_bits)))
            results.append(pseudorandom_power(matrix, hashes, bits, digit))
    n = range(len(w))
    return [[sum(m[i][j] for m in results) / len(results) for j in n] for i in n]


@pytest.mark.parametrize(
    ("bits", "count", "shift_bits", "precision", "levels", "digit"),
    [
        (3, 1, 1, 2, 2, 1),
        (3, 1, 0, 3, 3, 1),
        (4, 1, 2, 2, 1, 1),
        (4, 1, 1, 2, 1, 1),
        (2, 2, 1, 1, 1, 1),
        (2, 2, 0, 2, 1, 3),
    ],
)
def test_it_is_the_textbook_algorithm(bits, count, shift_bits, precision, levels, digit):
    expected = textbook(W, bits, count, shift_bits, precision, levels, digit)
    method = SaksZhou(bits, count, shift_bits, precision, seeds=None)
    assert any(map(any, expected))
    assert weak_power(W, digit << count * levels, method).value.tolist() == expected


def test_other_powers_are_products_over_the_digits():
    one, four = textbook(W, 3, 1, 1, 2, 0), textbook(W, 3, 1, 1, 2, 2)
    assert weak_power(W, 5, ALL_SEEDS).value.tolist() == cut(multiply(one, four), 24)


def test_over_all_hashes_two_blocks_are_independent():
    w = cut(substochastic(4, 1), 3)
    assert weak_power(w, 2, SaksZhou(3, 2, seeds=None)).value.tolist() == power(w, 2)


@pytest.mark.parametrize(
    ("steps", "method"),
    [
        (0, SaksZhou(2)),
        (3, ALL_SEEDS),
        (7, SaksZhou(3, 1, seeds=2)),
        (6, SaksZhou(3, 2, 0, seeds=3)),
        (2, SaksZhou(6, 1, 2, 3, seeds=5)),
    ],
)
def test_recomputing_equals_storing(steps, method):
    stored = weak_power(W, steps, method).value
    assert not stored.is_zero()
    assert table(PowerOracle(W, steps, method)) == stored.tolist()


def test_recomputing_a_chain_that_leaks():
    w, method = substochastic(3, 2), SaksZhou(4, 1, seeds=4)
    assert table(PowerOracle(w, 3, method)) == weak_power(w, 3, method).value.tolist()


def test_the_size_of_a_batch_does_not_matter(monkeypatch):
    whole = weak_power(W, 9, ALL_SEEDS)
    monkeypatch.setattr(saks_zhou, "_CHUNK", 1)
    assert weak_power(W, 9, ALL_SEEDS) == whole == weak_power(W, 9, SaksZhou(3, 1, seeds=10**9))


def test_longer_blocks_give_better_estimates():
    methods = [SaksZhou(4, 1, seeds=None), SaksZhou(6, 1, seeds=None), SaksZhou(14, 2, seeds=16)]
    coarse, finer, fine = (weak_power(W, 16, method).error_bound for method in methods)
    assert coarse > finer > 10 * fine > 0


@pytest.mark.parametrize("steps", [1, 7, 60, 500])
def test_the_default_block_grows_with_the_walk(steps):
    # The eigenvalues are 1 and 5/12, and the stationary distribution is (4/7, 3/7).
    exact = Fraction(4, 7) + Fraction(3, 7) * Fraction(5, 12) ** steps
    assert abs(weak_power(W, steps, "saks-zhou").value[0, 0] - exact) < Fraction(1, 100)


def test_the_levels_share_one_set_of_hash_functions():
    def bits(steps):
        return PowerOracle([[1]], steps, SaksZhou(4, 1, seeds=1)).measure(0, 0).bits

    # A level holds its counters and a block, but no copy of the 8 bits of the hash function.
    assert 0 < bits(4) - bits(2) <= 40


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"block_bits": 1}, r"at least precision \+ shift_bits, 2; got 1"),
        ({"block_bits": 4, "precision": 4}, "at least precision"),
        ({"block_bits": 100}, "at most 64"),
        ({"hashes": 0}, "hashes"),
        ({"hashes": None}, "hashes"),
        ({"hashes": 10**9}, "at most 64"),
        ({"shift_bits": -1}, "shift_bits"),
        ({"seeds": 0}, "seeds"),
    ],
)
def test_bad_parameters(options, message):
    with pytest.raises(InputError, match=message):
        SaksZhou(**options)


def test_the_theorems_parameters_are_refused():
    with pytest.raises(LimitError, match="would take about 1e"):
        weak_power(W, 16, SaksZhou(40, 2, 10, seeds=None))
    with pytest.raises(LimitError, match="would take about"):
        PowerOracle(W, 1024, SaksZhou(4)).entry(0, 0)
