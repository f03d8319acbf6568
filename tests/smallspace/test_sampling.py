from fractions import Fraction

import pytest

from exactwalk.errors import InputError
from exactwalk.smallspace import PowerOracle, Sampling, sampling, weak_power
from tests.smallspace.reference import power, substochastic, table


def test_the_mixer_is_splitmix64():
    # The first outputs of the published generator from the state 0.
    expected = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]
    assert [sampling._mix(0, i) for i in range(3)] == expected


@pytest.mark.parametrize("seed", range(4))
def test_frequencies_approach_the_power(seed):
    w = substochastic(4, seed)
    estimate = weak_power(w, 3, Sampling(40_000, seed))
    exact = power(w, 3)
    errors = [abs(estimate.value[i, j] - exact[i][j]) for i in range(4) for j in range(4)]
    # Five standard deviations.
    assert 0 < max(errors) == estimate.error_bound < Fraction(1, 80)


@pytest.mark.parametrize("seed", range(4))
def test_walk_by_walk_equals_all_at_once(seed):
    w, method = substochastic(3, seed), Sampling(20, seed)
    assert table(PowerOracle(w, 5, method)) == weak_power(w, 5, method).value.tolist()


def test_the_size_of_a_batch_does_not_matter(monkeypatch):
    w = substochastic(3, 0)
    whole = weak_power(w, 4, Sampling(50))
    monkeypatch.setattr(sampling, "_CHUNK", 16)
    assert weak_power(w, 4, Sampling(50)) == whole


def test_the_seed_decides():
    w = substochastic(3, 0)
    values = [weak_power(w, 2, Sampling(seed=s)).value for s in (1, 1, 2, -1, 2**64 + 1)]
    assert values[0] == values[1]
    assert len(set(values)) == 4


@pytest.mark.parametrize("digits", [1, 2, 5])
def test_a_coin_is_exact_beyond_any_word(digits):
    """Probabilities just below and just above the number that the only walk draws."""
    method = Sampling(1, seed=3)
    drawn = sum(Fraction(method._digit(0, 0, i), 2 ** (32 * i + 32)) for i in range(digits + 1))
    gap = Fraction(1, 3 * 2 ** (32 * digits))
    for p, survives in [(drawn - gap, 0), (drawn, 0), (drawn + gap, 1)]:
        assert weak_power([[p]], 1, method).value[0, 0] == survives
        assert PowerOracle([[p]], 1, method).entry(0, 0) == survives


def test_space_grows_with_the_logarithm_of_steps_and_samples():
    w = [["1/2", "1/3"], ["1/2", "2/3"]]
    small, long, many = (
        PowerOracle(w, steps, Sampling(samples)).measure(0, 1)
        for steps, samples in [(4, 4), (256, 4), (4, 256)]
    )
    assert long.calls["coin"] >= 1024 <= many.calls["coin"]
    assert small.bits < min(long.bits, many.bits)
    assert max(long.bits, many.bits) <= small.bits + 6 * 12


@pytest.mark.parametrize("options", [{"samples": 0}, {"samples": 1.5}, {"seed": "a"}])
def test_bad_parameters(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Sampling(**options)
