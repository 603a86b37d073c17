"""Strategies for random rule bases that a given format can hold."""

from hypothesis import strategies as st

from fuzzyfw.plugin import Clause, Junction, Rule

NAMES = ["a", "b2", "wind speed", "wind_speed", "Größe", "温度", "is", "very", "1", "x-y", "it's"]
NAMES += ["TERM", "max", 'say "no"', "a#b", "(c)", "end_var", "any"]
ASCII_NAMES = [name for name in NAMES if name.isascii()]
ANDS = ["min", "product", "bounded-difference", "einstein-product", "hamacher-product"]
ORS = ["max", "probabilistic-sum", "bounded-sum", "einstein-sum", "hamacher-sum"]
HEDGES = [(), (), ("not",), ("very",), ("not", "somewhat"), ("extremely",), ("seldom",)]

_spots = st.integers(0, 40).map(lambda quarter: quarter / 4)
_widths = st.sampled_from([0.75, 1.5, 3.0])
_slopes = st.sampled_from([-2.0, -0.5, 1.0, 3.0])


def _rising(count):
    return st.lists(_spots, min_size=count, max_size=count, unique=True).map(sorted)


def _named(kind, **parameters):
    return st.fixed_dictionaries({kind: st.fixed_dictionaries(parameters)})


def _listed(kind, count):
    return st.fixed_dictionaries({kind: _rising(count)})


def _polyline(grades):
    return _rising(len(grades)).map(
        lambda xs: {"polyline": [list(point) for point in zip(xs, grades, strict=True)]}
    )


_SIGMOIDS = {"center1": _spots, "slope1": _slopes, "center2": _spots, "slope2": _slopes}
_COMMON_SETS = [
    _listed("triangular", 3),
    _listed("trapezoidal", 4),
    _listed("linsmf", 2),
    _listed("linzmf", 2),
    _named("gaussmf", mean=_spots, sigma=_widths),
    _named("gauss2mf", mean1=st.just(3), sigma1=_widths, mean2=st.just(6), sigma2=_widths),
    _named("gbellmf", center=_spots, width=_widths, slope=st.just(2)),
    _named("sigmf", center=_spots, slope=_slopes),
    _named("dsigmf", **_SIGMOIDS | {"center1": st.just(2.1)}),
    _named("cosine", center=_spots, width=_widths),
    *map(_polyline, [(1, 1, 0), (0, 0, 1), (0, 1, 0, 0), (0, 1, 1, 1, 0), (0.2, 1, 0.5)]),
    _listed("triangular", 3).map(lambda term: term | {"height": 0.5}),
]
_FURTHER_SETS = [
    _listed("smf", 2),
    _listed("zmf", 2),
    _listed("pimf", 4),
    _named("psigmf", **_SIGMOIDS),
    _named("spike", center=_spots, width=st.just(20)),
    _named("concave", inflection=_spots, end=st.just(5.1)),
]


def _names(pool, least, most):
    return st.lists(st.sampled_from(pool), min_size=least, max_size=most, unique=True)


def _equations(inputs):
    linear = st.fixed_dictionaries(dict.fromkeys(inputs, _slopes))
    return st.fixed_dictionaries({"constant": _spots}, optional={"linear": linear})


def _condition(draw, inputs, tool):
    def clauses(name):
        hedges = st.sampled_from(HEDGES[:3] if tool == "jfuzzylogic" else HEDGES)
        return st.builds(
            Clause, st.just(name), st.sampled_from(list(inputs[name]["terms"])), hedges
        )

    words = st.sampled_from(["and", "or"])
    if tool == "fis":
        parts = tuple(draw(clauses(name)) for name in draw(_names(list(inputs), 1, 3)))
        return Junction(draw(words), parts) if parts[1:] else parts[0]
    return draw(
        st.recursive(
            st.one_of(*map(clauses, inputs)),
            lambda inner: (
                st.builds(Junction, words, st.tuples(inner, inner))
                | st.builds(Junction, st.just("not"), st.tuples(inner))
            ),
            max_leaves=4,
        )
    )


@st.composite
def rule_bases(draw, tool, pool=tuple(NAMES), resolutions=(None, 40)):
    """`tool` is `fuzzylite`, `jfuzzylogic` or `fis`."""
    plain = tool == "jfuzzylogic"
    sets = st.one_of(_COMMON_SETS + ([] if plain else _FURTHER_SETS))
    names = draw(_names(pool, 4, 4))
    count = draw(st.integers(2, 3))
    sugeno, kinds = draw(st.booleans()), 3 if plain else 5

    def variable(role, terms):
        terms = {name: draw(terms) for name in draw(_names(pool, 1, 3))}
        return {"role": role, "range": [0, 10], "terms": terms}

    inputs = {name: variable("input", sets) for name in names[:count]}
    keys = {"default": draw(st.sampled_from([None, 2.5]))}
    if not sugeno:
        keys["aggregation"] = draw(st.sampled_from([*ORS[:3], "sum"]))
        keys["resolution"] = draw(st.sampled_from(resolutions))
    keys = {key: value for key, value in keys.items() if value is not None}
    terms = _equations(inputs) if sugeno else sets
    outputs = {name: variable("output", terms) | keys for name in names[count:]}
    rules = []
    for _ in range(draw(st.integers(1, 4))):
        ends = tuple(
            Clause(
                name,
                draw(st.sampled_from(list(outputs[name]["terms"]))),
                draw(st.sampled_from(HEDGES[:4])) if sugeno and not plain else (),
            )
            for name in (draw(_names(list(outputs), 1, 2)) if rules else outputs)
        )
        weight = draw(st.sampled_from([1, 0.35]))
        rules.append(str(Rule(_condition(draw, inputs, tool), ends, weight)))
    pair = draw(st.integers(0, kinds - 1))
    operators = {
        "conjunction": ANDS[pair],
        "disjunction": ORS[pair],
        "implication": draw(st.sampled_from(ANDS[:2])),
    }
    model = {"kind": "rules", **operators, "variables": inputs | outputs, "rules": rules}
    return {"title": draw(st.sampled_from(pool)), "model": model}
