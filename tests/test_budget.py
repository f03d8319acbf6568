import pickle

import pytest

import exactwalk as ew
from exactwalk.errors import FormatError, InputError, LimitError, brief


def test_a_limit_refuses_and_can_be_raised_inside_a_block():
    with pytest.raises(LimitError, match="--limit exponent=N"):
        ew.Matrix([["1e200000"]])
    with ew.limits(exponent=200_000):
        assert ew.Matrix([["1e200000"]])[0, 0] == 10**200_000
    with pytest.raises(LimitError):
        ew.Matrix([["1e200000"]])


@pytest.mark.parametrize("change", [{"speed": 1}, {"seconds": 0}, {"memory": "1"}])
def test_a_bad_limit_is_refused(change):
    with pytest.raises(InputError, match=next(iter(change))), ew.limits(**change):
        pass


def test_a_format_error_keeps_its_place_through_pickling():
    error = pickle.loads(pickle.dumps(FormatError("bad weight", "g.txt", 3)))
    assert (str(error), error.line) == ("g.txt, line 3: bad weight", 3)


def test_messages_stay_short_and_on_one_line():
    assert brief("a\nb") == r"'a\nb'"
    assert len(brief("x" * 1000)) == 60
    assert brief(10**5000) == "a very long number"
