"""Options and documentation, from one declaration."""

import re
from typing import Literal

import msgspec
import pytest

from fuzzyfw.host.method import choice_of, documentation
from fuzzyfw.plugin import REQUIRED, Evaluator, InputError, option


class Leg(msgspec.Struct, forbid_unknown_fields=True):
    length: float


class Tuned(Evaluator):
    """A summary on
    two lines.

    A remark.

    Formula: y = x.

    Source: none: it is made up.
    """

    name = "tuned"
    count: int = option(REQUIRED, "", ge=1)
    share: float | None = option(None, "", gt=0, lt=1)
    side: Literal["lower", "upper"] = option("lower", "")
    legs: dict[str, list[Leg]] = option({}, "")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count": 0}, "count: expected a whole number of at least 1, not 0"),
        ({"count": True}, "count: expected a whole number, not true"),
        ({"share": 1}, "share: expected a number below 1, not 1"),
        ({"share": float("nan")}, "share: expected a number"),
        ({"shar": 1}, "Did you mean 'share'?"),
        ({"side": "uper"}, "Did you mean 'upper'?"),
        ({"legs": {"a": [{"length": "x"}]}}, "legs.a[0].length: expected a number, not 'x'"),
        ({"legs": {"a": [{}]}}, "legs.a[0]: the key 'length' is missing"),
    ],
)
def test_a_bad_option_is_refused_at_its_key(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Tuned(**{"count": 1, **options})


def test_a_required_option_must_be_given():
    with pytest.raises(InputError, match="'count' is missing"):
        Tuned()


def test_a_choice_holds_the_defaults_and_leaves_out_what_is_unset():
    assert choice_of(Tuned(count=2)) == {"name": "tuned", "count": 2, "side": "lower", "legs": {}}


def test_methods_share_no_default():
    Tuned(count=1).legs["a"] = []
    assert Tuned(count=1).legs == {}


def test_the_docstring_is_read_by_its_headings():
    assert documentation(Tuned) == {
        "summary": "A summary on two lines.",
        "details": "A remark.",
        "formula": "y = x.",
        "source": "none: it is made up.",
    }
