import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyfw.plugin import InputError
from fuzzyfw.rules import Clause, Junction, Rule, parse_rules
from fuzzyfw.rules.operators import COMPENSATING, HEDGES, S_NORMS, T_NORMS

seeded = settings(max_examples=100)
names = st.text(max_size=6) | st.sampled_from(["very", "IS", "any", "more", "less", "a b", "1;"])
clauses = st.builds(Clause, names, names, st.lists(st.sampled_from([*HEDGES])).map(tuple))
conditions = st.recursive(
    clauses | st.builds(Clause, names, st.none()),
    lambda inner: (
        st.builds(Junction, st.just("not"), st.tuples(inner))
        | st.builds(Junction, st.sampled_from(["and", "or"]), st.tuples(inner, inner))
    ),
    max_leaves=5,
)


@seeded
@given(st.builds(Rule, conditions, st.tuples(clauses, clauses), st.floats(0, 1)))
def test_a_rule_reads_back_from_its_text(rule):
    assert Rule.parse(str(rule)) == rule


def test_a_rule_may_have_brackets_and_commas_as_in_print():
    printed = Rule.parse("If (a is lo), then (y is hi) and (z is lo)")
    assert str(printed) == "if a is lo then y is hi and z is lo"


@seeded
@given(
    st.lists(
        st.sampled_from(
            [
                "if",
                "a",
                "is",
                "not",
                "lo",
                "and",
                "or",
                "(",
                ")",
                "then",
                "y",
                "with",
                "2",
                ",",
                '"',
                "more",
                "less",
            ]
        )
    )
)
def test_any_words_give_a_rule_or_a_clean_error(words):
    try:
        assert Rule.parse("if a is " + " ".join(words)).conclusions
    except InputError as error:
        assert error.hint  # noqa: PT017


def test_and_binds_tighter_than_or_in_any_letter_case():
    a, b, c = (Clause(name, "x") for name in "abc")
    rule = Rule.parse("IF a Is x OR b is x And c is x THEN y is z WITH 50%;")
    assert rule.condition == Junction("or", (a, Junction("and", (b, c))))
    assert rule.weight == 0.5


def test_a_term_named_like_a_hedge_and_a_term_outranks_them():
    vocabulary = {"failure rate": ["low", "very low"]}
    assert Rule.parse(
        'if failure rate is not very low or failure rate is very "low" '
        "then failure rate is more or less low",
        vocabulary,
    ) == Rule(
        Junction(
            "or",
            (
                Clause("failure rate", "very low", ("not",)),
                Clause("failure rate", "low", ("very",)),
            ),
        ),
        (Clause("failure rate", "low", ("somewhat",)),),
    )


def model(*rules):
    terms = {"terms": {"lo": {}, "hi": {}}}
    return {"variables": dict.fromkeys("aby", terms), "rules": list(rules)}


def test_a_table_is_its_rules():
    table = {"if": ["a", "b"], "then": "y", "table": {"lo": ["lo", None], "hi": {"hi": "very hi"}}}
    rules = parse_rules(model(table | {"conjunction": "product"}))
    assert [str(rule) for rule in rules] == [
        "if a is lo and b is lo then y is lo",
        "if a is hi and b is hi then y is very hi",
    ]
    assert rules[0].operators == {"conjunction": "product"}


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("if a is lowish then y is lo", r"rules\[0\].*'lowish'.*lo"),
        ("if aa is lo then y is lo", "Did you mean 'a'"),
        ("if a is lo", "expected 'then'"),
        ("if (a is lo then y is lo", r"expected '\)'"),
        ("if a is lo then y is lo with 1.5", "between 0 and 1"),
        ("if a is lo then y is any", "cannot conclude"),
        ("if " + "(" * 5000, "limit"),
        (7, "not a rule"),
        ({"if": ["a"], "then": "y", "table": ["lo"]}, "1 entries, but a has 2"),
        ({"if": ["a", "b"], "then": "y", "table": ["lo", "hi"]}, r"table\[0\].*terms of b"),
        ({"if": ["a"], "then": "y", "table": [["lo"], "hi"]}, "too deep"),
        ({"if": ["a"], "then": "y"}, "'table' is missing"),
        ({"rules": [], "conjunction": "prod"}, "Did you mean 'product'"),
    ],
)
def test_a_faulty_rule_is_refused_with_its_cause(rule, said):
    with pytest.raises(InputError, match=said):
        parse_rules(model(rule))


GRADES = np.meshgrid(*[np.linspace(0, 1, 9)] * 3)


@pytest.mark.parametrize(("t", "s"), list(zip(T_NORMS, S_NORMS, strict=False)))
def test_norms_obey_their_axioms_and_are_dual(t, s):
    t_norm, s_norm, (a, b, c) = T_NORMS[t], S_NORMS[s], GRADES
    assert t_norm(a, np.ones_like(a)) == pytest.approx(a)
    assert t_norm(a, b) == pytest.approx(t_norm(b, a))
    assert t_norm(t_norm(a, b), c) == pytest.approx(t_norm(a, t_norm(b, c)))
    assert s_norm(a, b) == pytest.approx(1 - t_norm(1 - a, 1 - b))
    tiny, zero = np.array([1e-20]), np.array([0.0])
    assert s_norm(tiny, zero) == t_norm(tiny, 1 - zero) == tiny


def test_compensating_conjunctions_take_all_grades_at_once():
    grades = np.array([[0.2], [0.5], [0.9]])
    assert COMPENSATING["compensatory"](grades, 0.25) == pytest.approx(0.75 * 0.2 + 0.25 * 0.9)
    assert COMPENSATING["gamma-product"](grades, 0.25) == pytest.approx(0.09**0.75 * 0.96**0.25)


def test_reading_from_left_to_right():
    rule = Rule.parse("if a is x or b is x and c is x or d is x then y is x", left_to_right=True)
    assert str(rule.condition) == "((a is x or b is x) and c is x) or d is x"
