import pickle
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from exactwalk.errors import InputError, LimitError
from exactwalk.linalg.scalars import Gaussian, decimal_text, rational, round_up, scalar, sqrt_up
from tests.plain import fraction, symbolic

gaussians = st.builds(Gaussian, st.fractions(), st.fractions())
positive = st.fractions(min_value=Fraction(1, 10**40))


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("0.1", Fraction(1, 10)),
        ("010", 10),
        (" -1/3 ", Fraction(-1, 3)),
        ("1e-17", Fraction(1, 10**17)),
        ("+2.5E+2", 250),
        ("25%", Fraction(1, 4)),
        (".646", Fraction(323, 500)),
        ("−3.", -3),
        (0.1, Fraction(3602879701896397, 2**55)),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (Decimal("0.1"), Fraction(1, 10)),
        (flint.fmpq(1, 2), Fraction(1, 2)),
        (sympy.Rational(2, 7), Fraction(2, 7)),
        (sympy.Float(0.5), Fraction(1, 2)),
        (2 + 0j, 2),
    ],
)
def test_conversion_is_exact(value, expected):
    assert type(rational(value)) is mpq
    assert rational(value) == expected


@pytest.mark.parametrize(
    "value",
    [
        "",
        ".",
        "1 2",
        "1/0",
        "1/2/3",
        "0x10",
        "1_0",
        "١",
        "nan",
        float("inf"),
        None,
        1j,
        sympy.sqrt(2),
    ],
)
def test_what_is_no_rational_is_refused_by_name(value):
    with pytest.raises(InputError, match="the weight"):
        rational(value, "the weight")


def test_a_huge_exponent_is_refused_without_being_expanded():
    with pytest.raises(LimitError):
        rational("1e999999999")


def test_values_past_pythons_digit_limit_print_and_read_back():
    value = mpq(7) ** 9000 / 3
    assert rational(str(value)) == value


@given(gaussians, gaussians)
def test_gaussian_arithmetic_agrees_with_sympy(a, b):
    x, y = symbolic(a), symbolic(b)
    assert symbolic(a * b - a + 2) == sympy.expand(x * y - x + 2)
    assert symbolic(a**3) == sympy.expand(x**3)
    if b:
        assert sympy.expand(symbolic(a / b) * y) == x


@given(gaussians)
def test_a_gaussian_survives_text_and_pickling(z):
    assert scalar(str(z)) == z == pickle.loads(pickle.dumps(z))
    assert hash(scalar(z)) == hash(z)


@pytest.mark.parametrize(
    ("text", "parts"),
    [("i", (0, 1)), ("1 - i", (1, -1)), ("(1e-1+2e-1j)", ("1/10", "1/5")), ("1/2*I", (0, "1/2"))],
)
def test_complex_text(text, parts):
    assert scalar(text) == Gaussian(*parts)


@given(positive)
def test_rounding_keeps_its_direction(value):
    assert value <= fraction(round_up(mpq(value))) <= value * Fraction(101, 100)
    assert value <= fraction(sqrt_up(mpq(value))) ** 2 <= value * (1 + Fraction(1, 2**30))
    assert abs(Fraction(decimal_text(mpq(value), 5)) - value) <= value * Fraction(5, 10**5)
