"""Made-up quantities, and every installed way of writing one as an input.

A quantity is a probability of failure, a rate, a time or a plain number. A form writes it in a
given unit of time: with `hours=24`, one unit is a day, so rates are 24 times as large and times
are 24 times as small.
"""

from collections.abc import Callable
from dataclasses import dataclass

from fuzzyfw.plugin import FieldRecord, PassFail, Sample
from tests.crossing.registered import methods_of

TYPICAL = {"probability": 0.2, "rate": 1e-3, "time": 900.0, "number": 1.6, "factor": 0.6}
ANY_MEANING = tuple(TYPICAL)


@dataclass(frozen=True)
class Form:
    """`write(size, meaning)` gives the keys of an input whose best estimate is near `size`."""

    name: str
    meanings: tuple[str, ...]
    write: Callable


@dataclass(frozen=True)
class Quantity:
    meaning: str
    size: float
    form: Form

    def written(self, hours=1):
        factor = {"rate": hours, "time": 1 / hours}.get(self.meaning, 1)
        return self.form.write(self.size * factor, self.meaning)


def _stating(meaning, keys):
    """Say that a probability is one of failure, so that blocks take its complement."""
    return keys | {"meaning": meaning} if meaning == "probability" else keys


def _triangle(size):
    return {"triangular": [0.7 * size, size, 1.4 * size]}


def _record(size, _):
    return {"failures": round(size * 40), "trials": 40}


def _field_record(size, _):
    return {"failures": 6, "exposure": 6 / size}


def _sample(size, meaning):
    return _stating(meaning, {"samples": [size * x for x in (0.85, 1.1, 0.95, 1.2, 0.9, 1, 1.05)]})


def _interval(size, meaning):
    return _stating(meaning, {"value": size, "interval": [0.75 * size, 1.3 * size]})


def _estimates(size, meaning):
    pooled = [_stating(meaning, _triangle(size * x)) for x in (0.8, 1, 1.1)]
    return {"estimates": pooled, "weights": [1, 2, 4]}


def _opinions(*_):
    return {"opinions": ["high", "very high", "fairly high"]}


def _with(write, **keys):
    return lambda size, meaning: write(size, meaning) | keys


def _with_prior(write):
    return lambda size, meaning: write(size, meaning) | {"prior": {"mean": size, "error_factor": 3}}


def _twice(write):
    return lambda size, meaning: {"records": [write(size, meaning), write(0.9 * size, meaning)]}


_EVIDENCE = {
    PassFail: (("probability",), _record),
    FieldRecord: (("rate",), _field_record),
    Sample: (ANY_MEANING, _sample),
}


def _forms():
    yield Form("exact", ANY_MEANING, lambda x, meaning: _stating(meaning, {"value": x}))
    yield Form("points", ANY_MEANING, lambda x, meaning: _stating(meaning, _triangle(x)))
    for keys in {"spread": "20%"}, {"error_factor": 1.3}:
        write = _with(lambda x, meaning: _stating(meaning, {"value": x}), **keys)
        yield Form(*keys, ANY_MEANING, write)
    yield Form("mean", ANY_MEANING, lambda x, y: _stating(y, {"mean": x, "error_factor": 1.3}))
    for meaning, write in ("rate", _field_record), ("probability", _record):
        yield Form(f"prior of a {meaning}", (meaning,), _with_prior(write))
        yield Form(f"records of a {meaning}", (meaning,), _twice(write))
    yield Form("stopped", ("rate",), _with(_field_record, stopped_at_failure=True))
    for name in methods_of("shape"):
        yield Form(f"shape {name}", ANY_MEANING, _with(_interval, shape=name))
    for name, estimator in methods_of("estimator").items():
        for meanings, write in (_EVIDENCE[x] for x in estimator.takes if x in _EVIDENCE):
            yield Form(f"estimator {name}", meanings, _with(write, estimator=name))
    for name in methods_of("aggregator"):
        yield Form(f"aggregator {name}", ANY_MEANING, _with(_estimates, aggregator=name))
    for name in methods_of("conversion"):
        yield Form(f"conversion {name}", ("probability",), _with(_opinions, conversion=name))


FORMS = list(_forms())
SINGLE_LAYERS = [x for x in FORMS if x.name not in ("shape vague", "shape intuitionistic")]


def draw_quantity(random, meaning, forms=SINGLE_LAYERS):
    """Return a quantity of that meaning, written in one of the forms that suit it."""
    form = random.choice([form for form in forms if meaning in form.meanings])
    return Quantity(meaning, TYPICAL[meaning] * random.uniform(0.6, 1.15), form)
