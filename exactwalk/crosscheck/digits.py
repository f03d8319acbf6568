"""Signs that a failed result lost its digits to storage or cancellation, not to a slip."""

from gmpy2 import mpq

from exactwalk.crosscheck.floats import SINGLE, binary_exponent, largest, last_digit, shown
from exactwalk.crosscheck.judgement import Judgement, flattened
from exactwalk.crosscheck.results import Observed


def lost_digits(observed: Observed, judgement: Judgement) -> list[str]:
    """At most one remark on where the accuracy went."""
    error, scale = judgement.max_error, largest(flattened(judgement.exact))
    values = [value for value in observed.values if value and not isinstance(value, float)]
    format = observed.format
    if isinstance(error, float) or not values or error <= format.tolerance * scale:
        return []
    if (
        format.bits > SINGLE.bits
        and error <= SINGLE.tolerance * scale
        and all(SINGLE.nearest(value) == value for value in values)
    ):
        return ["every entry is a float32 number, and as such the result holds (see precision)"]
    if error <= scale / 100 and (unit := _printed_unit(observed, judgement)):
        return [f"the result looks right but rounded to about {shown(unit)}; keep 17 digits"]
    grid = min(mpq(v.numerator & -v.numerator, v.denominator) for v in values)
    binary = all(value.denominator & (value.denominator - 1) == 0 for value in values)
    if binary and format.tolerance * scale < grid <= scale / 16 and error <= 32 * grid:
        return [
            f"every entry is a multiple of 2^{binary_exponent(grid)}, a sign that huge numbers "
            "cancelled, as they do after a cutoff keeps a zero singular value"
        ]
    return []


def _printed_unit(observed: Observed, judgement: Judgement) -> mpq | None:
    """The last decimal place, if each entry is the exact one rounded at its own last digit."""
    units = []
    for value, error in zip(observed.values, flattened(judgement.errors), strict=True):
        if value and not isinstance(value, float) and abs(value) < 10**300:
            # The shortest decimal that names the double is what was printed.
            decimal = mpq(repr(float(value)))
            unit = last_digit(decimal)
            if unit is None or (error > judgement.tolerance and error > unit * mpq(51, 100)):
                return None
            units.append(unit)
    coarse = [unit for unit in units if unit >= judgement.max_error]
    return min(coarse) if coarse and min(coarse) <= 100 * judgement.max_error else None
