import random
from collections import Counter
from itertools import combinations, product

import pytest

from exactwalk.errors import InputError, LimitError
from exactwalk.smallspace import NisanGenerator
from tests.smallspace.reference import nisan


@pytest.mark.parametrize("bits", [1, 2, 3])
def test_the_hash_family_is_pairwise_independent(bits):
    field = range(2**bits)
    family = [NisanGenerator(bits, [pair]) for pair in product(field, field)]
    for x, y in combinations(field, 2):
        images = Counter((h.block(x, 1), h.block(y, 1)) for h in family)
        assert images == dict.fromkeys(product(field, field), 1)


@pytest.mark.parametrize("count", range(5))
def test_the_output_follows_the_recursion(count):
    rng = random.Random(count)
    hashes = [(rng.randrange(16), rng.randrange(16)) for _ in range(count)]
    generator = NisanGenerator(4, hashes)
    for x in range(16):
        blocks = [generator.block(x, i) for i in range(generator.length)]
        assert list(generator.expand(x)) == blocks == nisan(x, hashes, 4)


def test_one_block_of_an_output_too_long_to_list():
    generator = NisanGenerator(64, [(1, 1 << i) for i in range(60)])
    assert generator.block(0, 2**59 + 12345) == 2**59 + 12345
    with pytest.raises(LimitError):
        generator.expand(0)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: NisanGenerator(0, []), "block_bits"),
        (lambda: NisanGenerator(65, []), "at most 64"),
        (lambda: NisanGenerator(2, [1]), "pairs"),
        (lambda: NisanGenerator(2, [(4, 0)]), "a must be below 4"),
        (lambda: NisanGenerator(2, []).expand(4), "seed must be below 4"),
        (lambda: NisanGenerator(2, [(1, 1)]).block(0, 2), "index must be below 2"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()
