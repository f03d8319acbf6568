import math
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import example, given
from hypothesis import strategies as st

from exactwalk.crosscheck.floats import DOUBLE, FORMATS, SINGLE, format_of

doubles = st.floats(allow_nan=False, allow_infinity=False)


@given(doubles)
@example(5e-324)
@example(1.0)
def test_ulp_is_pythons(x):
    assert DOUBLE.ulp(mpq(x)) == mpq(math.ulp(x))


@pytest.mark.parametrize("name", ["float16", "float32"])
@given(x=doubles)
@example(x=65520.0)
@example(x=65519.0)
@example(x=1 + 2.0**-24)
@example(x=1 + 3 * 2.0**-24)
@example(x=-1e-45)
def test_nearest_is_numpys(name, x):
    with np.errstate(over="ignore"):
        assert FORMATS[name].nearest(mpq(x)) == float(np.dtype(name).type(x))


@given(doubles, st.sampled_from(["{!r}", "{:.17g}", "{:.18e}"]))
@example(2.0**-44, "{!r}")
@example(1e23, "{!r}")
def test_a_printed_double_is_recovered(x, style):
    assert DOUBLE.printed_as(mpq(Fraction(style.format(x)))) == mpq(x)


@pytest.mark.parametrize("text", ["1/3", "0." + "3" * 30, "1e400", "1e-400"])
def test_other_numbers_are_no_printed_doubles(text):
    assert DOUBLE.printed_as(mpq(Fraction(text))) is None


def test_a_printed_double_is_no_printed_single():
    assert SINGLE.printed_as(mpq(repr(1 / 3))) is None
    assert SINGLE.printed_as(mpq("0.33333334")) == float(np.float32(1 / 3))


def test_formats_of_numpy_types():
    assert format_of(np.dtype("complex64")) == SINGLE
    assert format_of(np.dtype("int32")) == format_of(None) == DOUBLE
    assert format_of(np.dtype(np.longdouble)).bits == np.finfo(np.longdouble).nmant + 1
