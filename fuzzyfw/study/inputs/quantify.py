"""The first stage: each parameter's fuzzy number and best estimate, under a choice of methods."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fuzzyfw.core.domains import Domain, Meaning, require_inside
from fuzzyfw.core.errors import InputError, inside, listing
from fuzzyfw.core.evidence import Estimate, Evidence
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import Notes, repeat_about, taking_notes, warn
from fuzzyfw.core.parameters import FuzzyParameter, Origin, loosened
from fuzzyfw.host.defuzzifiers import Defuzzifier
from fuzzyfw.host.kinds import Aggregator, Conversion, Estimator, Shape
from fuzzyfw.host.method import blaming
from fuzzyfw.study.choices import METHOD_KEYS, Choices, Chooser
from fuzzyfw.study.definition import Definition
from fuzzyfw.study.inputs import pooling
from fuzzyfw.study.inputs.estimating import (
    counted_for,
    default_estimator,
    estimate,
    fitted,
    oriented,
    shaped,
)
from fuzzyfw.study.inputs.forms import spread_about
from fuzzyfw.study.inputs.meanings import (
    NOUNS,
    asking_for,
    converted,
    counting,
)
from fuzzyfw.study.inputs.parameters import DEEPEST_POOL, Inputs, circle_of_inputs
from fuzzyfw.study.inputs.quantities import (
    Chained,
    Exact,
    Interval,
    Measured,
    Named,
    Pooled,
    Quantity,
    Written,
)

_OF_EVENTS = {"probability", "reliability"}
_WEIGHT = Domain("a weight", 0.0, meaning="number")


@dataclass
class Quantifier:
    """`observe` may replace the evidence that was written, as calibration does with a batch."""

    definition: Definition
    inputs: Inputs
    chooser: Chooser
    choices: Choices
    observe: Callable[[Measured, Domain], Evidence] = oriented
    used: set[str] = field(default_factory=set)
    """The keys of `choices` that have played a part."""
    truths: Mapping[Measured, float] = field(default_factory=dict)
    """Values that replace the best estimates of the evidence as written, for calibration."""
    estimates: dict[Any, tuple[Estimate, Notes]] = field(default_factory=dict)
    """Fitted intervals, which quantifiers with the same tails may share."""

    def __post_init__(self) -> None:
        self._done: dict[Any, tuple[FuzzyParameter, Notes]] = {}
        self._open: list[str] = []

    def parameters(self, domains: Mapping[str, Domain]) -> dict[str, FuzzyParameter]:
        parameters, notes, switches, spread = {}, {}, 0, self.definition.spread
        chained: dict[str, Chained] = {}
        for name, domain in domains.items():
            form = self.inputs.quantity(name, domain.noun)
            if spread and isinstance(form, Exact) and not domain.exact:
                if form.value in (0, 1) and domain._meanings & _OF_EVENTS:
                    switches += 1
                else:
                    interval = spread_about(form.value, spread, form.at)
                    form = replace(interval, own=form.own, meaning=form.meaning)
            elif isinstance(form, Chained) and form.run is None and domain._meanings <= _OF_EVENTS:
                chained[name] = form
            is_rate = name in self.inputs.rates and domain._meanings != {"rate"}
            parameters[name], notes[name] = self._remembered(form, domain, is_rate)
        repeat_about(notes)
        _warn_of_common_studies(chained)
        if switches:
            nouns = "1 probability" if switches == 1 else f"{switches:,} probabilities"
            warn(f"the spread leaves alone {nouns} of exactly 0 or 1")
        return parameters

    def _remembered(
        self, form: Quantity, domain: Domain, is_rate: bool = False
    ) -> tuple[FuzzyParameter, Notes]:
        # A large tree gives thousands of events the same few numbers.
        plain = isinstance(form, Exact | Interval) and not (form.own or form.meaning)
        key = form.numbers if plain else form, domain, is_rate  # type: ignore[union-attr]
        if key not in self._done:
            placing_errors = self.definition.document.placing_errors()
            with taking_notes() as notes, placing_errors, inside(*form.at):
                for own in form.own:  # a misspelt one is a fault even where it plays no part
                    self._method(form, own)
                make = self._from_rate if is_rate else self._parameter
                number, best, methods, origin = make(form, domain)
                origin = replace(origin, tails=self.choices.tails)
                self._done[key] = FuzzyParameter(number, best, methods, origin), notes
        return self._done[key]

    def _parameter(self, form: Quantity, domain: Domain) -> FuzzyParameter:
        match form:
            case _ if form.meaning and domain._meanings & NOUNS.keys() - {form.meaning}:
                stated = Domain(NOUNS[form.meaning], 0.0, np.inf if form.meaning == "rate" else 1.0)
                found = self._parameter(replace(form, meaning=None), stated)
                found = converted(found, form.meaning, domain, "this input is")
                require_inside(domain, *found.number.support)
                return found
            case Exact(value=value):
                require_inside(domain, value, value)
                return FuzzyParameter(FuzzyNumber.crisp(value), value)
            case _ if domain.exact and not isinstance(form, Named):
                raise InputError(f"{domain.noun} must be known exactly", "Write a plain number.")
            case Written(number=number, best=best):
                require_inside(domain, *number.support)
                return FuzzyParameter(number, best)
            case Interval():
                return self._interval(form, domain)
            case Measured():
                return self._measured(form, domain)
            case Pooled():
                return self._pooled(form, domain)
            case Chained():
                output = self.inputs.chained.output(form)
                found = FuzzyParameter(output.number, output.crisp)
                subject = f"the {output.name} of {form.study} is"
                found = converted(found, output.meaning, domain, subject)
                require_inside(domain, *found.number.support)
                return found
            case Named():
                return self._named(form, domain)

    def _from_rate(self, form: Quantity, domain: Domain) -> FuzzyParameter:
        rate = replace(domain, counts=None, meaning="rate") & Domain("a rate", 0.0)
        return converted(self._parameter(form, rate), "rate", domain, "this input is")

    def _method(self, form: Quantity, key: str) -> Any:
        if key in form.own:
            with inside(key):
                return self.chooser.make(METHOD_KEYS[key], form.own[key])
        self.used.add(key)
        return getattr(self.choices, key)

    def _shaped(self, form: Quantity, found: Estimate, domain: Domain) -> FuzzyParameter:
        shape: Shape = self._method(form, "shape")
        return FuzzyParameter(shaped(shape, found, domain), found.best, {"shape": shape.name})

    def _interval(self, form: Interval, domain: Domain) -> FuzzyParameter:
        require_inside(domain, form.best, form.best)
        found = fitted(Estimate(form.lower, form.best, form.upper), domain)
        origin = Origin(record=form.draw and ("draw", form.draw), quantiles=form.distribution)
        parameter = self._shaped(form, found, domain)._replace(origin=origin)
        if form.bounds == "exact":
            return parameter
        return parameter._replace(number=loosened(parameter.number.layers, form.bounds))

    def _measured(self, form: Measured, domain: Domain) -> FuzzyParameter:
        evidence = self.observe(form, counting(domain))
        meaning = counted_for(form.evidence, counting(domain)).meaning
        estimator = self._estimator(form, evidence)
        self.used.update(("confidence", "tails"))
        key = form, domain, estimator
        if key not in self.estimates:
            with taking_notes() as notes:
                found = estimate(estimator, evidence, self.choices.tails)
                if isinstance(found.best, float) and np.any(found.lower == found.upper):
                    warn(
                        f"the {estimator.name} interval has no width, as if the value were certain"
                    )
                self.estimates[key] = fitted(found, domain), notes
        found, notes = self.estimates[key]
        notes.repeat()
        if form in self.truths:
            truth = self.truths[form]
            truth = truth if meaning == form.evidence.meaning else 1 - truth
            found = fitted(replace(found, best=truth), domain)
        number, best, methods, _ = self._shaped(form, found, domain)
        methods = {"estimator": estimator.name, **methods}
        parameter = FuzzyParameter(number, best, methods, Origin(evidence, form))
        return converted(parameter, meaning, domain, "this record gives")

    def _estimator(self, form: Measured, evidence: Evidence) -> Estimator:
        own = "estimator" in form.own
        chosen: Estimator | None = (
            self._method(form, "estimator") if own else self.choices.estimator
        )
        if chosen is not None:
            with blaming(chosen):
                accepted = chosen.accepts(evidence)
            if accepted:
                self.used.update(() if own else ["estimator"])
                return chosen
            if own:
                cause = f"the estimator '{chosen.name}' does not take this kind of evidence"
                raise InputError(cause, "Leave it out, or choose another.", at=("estimator",))
        return default_estimator(evidence, self.chooser)

    def _inner(self, form: Quantity, domain: Domain) -> FuzzyParameter:
        parameter, notes = self._remembered(form, domain)
        notes.repeat()
        return parameter

    def _named(self, form: Named, domain: Domain) -> FuzzyParameter:
        name, target = self.inputs.target(form)
        if name in self._open:
            raise circle_of_inputs([*self._open, name], ())
        if len(self._open) > DEEPEST_POOL:
            raise InputError(f"estimates are nested beyond the limit of {DEEPEST_POOL} levels")
        self._open.append(name)
        parameter = self._inner(target, domain)
        self._open.pop()
        return parameter

    def _pooled(self, form: Pooled, domain: Domain) -> FuzzyParameter:
        if form.words:
            return self._from_opinions(form, domain)
        meaning: Meaning | None = None
        if domain._meanings != {"rate"}:  # every member can be made a rate by itself
            meaning = self.inputs.meaning(form)
        if meaning == "rate":
            return self._from_rate(form, domain)
        return self._pool(form, asking_for(meaning, domain))

    def _pool(self, form: Pooled, domain: Domain) -> FuzzyParameter:
        aggregator: Aggregator = self._method(form, "aggregator")
        members = [self._inner(member, domain) for member in form.members]
        centroid = self.chooser.built_in(Defuzzifier, "centroid")
        weights = [centroid(self._inner(weight, _WEIGHT).number) for weight in form.weights or ()]
        return pooling.pool(aggregator, members, weights, form.words)

    def _from_opinions(self, form: Pooled, domain: Domain) -> FuzzyParameter:
        self.used.add("score")
        pooled = self._pool(form, Domain())
        if domain._meanings == {"number"}:
            found = pooling.scored(pooled, self.choices.score)
            if domain is not _WEIGHT and "scale" not in self.definition.document.data:
                warn("opinions stay a score from 0 to 1; for another range, write a `scale`")
        else:
            conversion: Conversion = self._method(form, "conversion")
            in_own_unit = conversion.keeps_scores and domain.highest > 1
            if not conversion.keeps_scores:
                pooling.require_scores(form)
            found = pooling.as_probability(pooled, self.choices.score, conversion)
            if not in_own_unit:
                found = converted(found, "probability", domain, "opinions give")
                if domain._meanings == {"factor"} and domain.highest > 1:
                    warn(f"opinions give a probability of failure, which stands for {domain.noun}")
        require_inside(domain, *found.number.support)
        return found


def _warn_of_common_studies(events: Mapping[str, Chained]) -> None:
    """Two sequences or posteriors of one model are seldom independent events."""
    outputs: dict[str, dict[Any, str]] = {}
    for name, form in events.items():
        outputs.setdefault(form.study, {}).setdefault((form.output, form.time), name)
    for study, names in outputs.items():
        if len(names) > 1:
            warn(f"{listing(names.values())} all come from {study}, but count as independent")
