"""Seeded integer matrices, plain products, and ways to spoil the floating-point hints."""

import random
from operator import mul

import numpy as np


def random_rows(height, width, bits, seed):
    generator = random.Random(f"{height},{width},{bits},{seed}")
    return [[generator.randint(-(2**bits), 2**bits) for _ in range(width)] for _ in range(height)]


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def product(left, right):
    columns = transposed(right)
    return [[sum(map(mul, row, column)) for column in columns] for row in left]


def of_rank(height, width, rank, bits, seed):
    if not rank:
        return [[0] * width for _ in range(height)]
    return product(random_rows(height, rank, bits, seed), random_rows(rank, width, bits, seed + 1))


def gram(size, rank, bits, seed):
    factor = random_rows(rank, size, bits, seed) or [[0] * size]
    return product(transposed(factor), factor)


def _noisy(scale):
    return lambda x: x * (1 + scale * np.random.default_rng(0).standard_normal(x.shape))


SPOILERS = {
    "zero": np.zeros_like,
    "nan": lambda x: x * np.nan,
    "huge": lambda x: x * 1e200,
    "negated": np.negative,
    "doubled": lambda x: 2 * x,
    "noise": _noisy(1e-3),
    "faint noise": _noisy(1e-9),
}
