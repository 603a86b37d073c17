"""The first stage: each parameter's fuzzy number and best estimate, under a choice of methods."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from fuzzyfw.core.domains import Domain, Meaning, require_inside
from fuzzyfw.core.errors import InputError, inside, listing
from fuzzyfw.core.evidence import Estimate, Evidence
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import Notes, repeat_about, taking_notes, warn
from fuzzyfw.core.parameters import FuzzyParameter, Origin, with_weaker_bounds
from fuzzyfw.host.defuzzifiers import Defuzzifier
from fuzzyfw.host.kinds import Aggregator, Conversion, Estimator, Shape
from fuzzyfw.host.method import blaming
from fuzzyfw.study.choices import METHOD_KEYS, Choices, Chooser
from fuzzyfw.study.definition import Definition
from fuzzyfw.study.inputs import pooling
from fuzzyfw.study.inputs.estimating import (
    OwnQuantiles,
    clip_to_domain,
    counted_for,
    default_estimator,
    estimate,
    oriented,
    shape_estimate,
)
from fuzzyfw.study.inputs.fitted import fitted_parameter
from fuzzyfw.study.inputs.forms import spread_about
from fuzzyfw.study.inputs.meanings import (
    NOUNS,
    OPPOSITES,
    convert_chained,
    convert_meaning,
    domain_for_meaning,
    domain_for_members,
    event_meaning,
    with_counted_outcome,
)
from fuzzyfw.study.inputs.parameters import DEEPEST_POOL, Inputs, input_cycle_error
from fuzzyfw.study.inputs.quantities import (
    Chained,
    Exact,
    FitPart,
    Interval,
    Measured,
    Named,
    Pooled,
    Quantity,
    Written,
)

_OF_EVENTS = set(OPPOSITES)
_IMPLAUSIBLE_GAP = 0.5  # between two estimates of one probability
_WEIGHT = Domain("a weight", 0.0, meaning="number")


@dataclass
class Quantifier:
    """Turns a study's inputs into fuzzy parameters, under one choice of methods.

    `observe` returns the evidence to use for a form. Calibration replaces it to give a batch.
    """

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
    """The intervals found so far, which quantifiers with the same tails may share."""

    def __post_init__(self) -> None:
        self._done: dict[Any, tuple[FuzzyParameter, Notes]] = {}
        self._open: list[str] = []

    def parameters(self, domains: Mapping[str, Domain]) -> dict[str, FuzzyParameter]:
        """Return the fuzzy parameter for each name, in the meaning and range of its domain."""
        parameters, notes, switches, spread = {}, {}, 0, self.definition.spread
        chained: dict[str, Chained] = {}
        events: set[str] = set()
        for name, domain in domains.items():
            form = self.inputs.quantity(name, domain.noun)
            if spread and isinstance(form, Exact) and not domain.exact:
                if form.value in (0, 1) and domain._meanings & _OF_EVENTS:
                    switches += 1
                else:
                    interval = spread_about(form.value, spread, form.at)
                    form = replace(interval, own=form.own, meaning=form.meaning)
            elif isinstance(form, Chained) and form.run is None:
                chained[name] = form
                if domain._meanings <= _OF_EVENTS:
                    events.add(name)
            meaning = self.inputs.meanings_by_use.get(name)
            parameters[name], notes[name] = self._with_notes(form, domain, meaning)
            if domain.highest == 1 and domain._meanings == {"factor"}:
                _warn_of_unit_in_share(name, self.inputs.meaning_of(name), domain)
        repeat_about(notes)
        self.inputs.chained.warn_of_common_studies(chained, events)
        if switches:
            nouns = "1 probability" if switches == 1 else f"{switches:,} probabilities"
            warn(f"the spread leaves alone {nouns} of exactly 0 or 1")
        return parameters

    def _with_notes(
        self, form: Quantity, domain: Domain, meaning: Meaning | None = None
    ) -> tuple[FuzzyParameter, Notes]:
        """Return the form's parameter and the notes taken in making it, which is done only once.

        `meaning` is what the form stands for because of where it is used, if that is known.
        """
        # A large tree gives thousands of events the same few numbers.
        plain = isinstance(form, Exact | Interval) and not (form.own or form.meaning)
        key = form.numbers if plain else form, domain, meaning  # type: ignore[union-attr]
        if key not in self._done:
            placing_errors = self.definition.document.placing_errors()
            with taking_notes() as notes, placing_errors, inside(*form.at):
                for own in form.own:  # a misspelt one is a fault even where it plays no part
                    self._method(form, own)
                if meaning and domain._meanings != {meaning}:
                    found = _converted_from(meaning, partial(self._parameter, form), domain)
                else:
                    found = self._parameter(form, domain)
                origin = replace(found.origin, tails=self.choices.tails)
                self._done[key] = FuzzyParameter(*found[:3], origin), notes
        return self._done[key]

    def _member(
        self, form: Quantity, domain: Domain, meaning: Meaning | None = None
    ) -> FuzzyParameter:
        """Return the parameter of a form inside another, and pass its notes on to that one."""
        parameter, notes = self._with_notes(form, domain, meaning)
        notes.repeat()
        return parameter

    def _parameter(self, form: Quantity, domain: Domain) -> FuzzyParameter:
        """Return the form's parameter, converted from the meaning that the study states for it."""
        if form.meaning and domain._meanings & NOUNS.keys() - {form.meaning}:
            return _converted_from(form.meaning, partial(self._from_form, form), domain)
        return self._from_form(form, domain)

    def _from_form(self, form: Quantity, domain: Domain) -> FuzzyParameter:
        """Return the form's parameter, given that any stated meaning suits the domain."""
        match form:
            case Exact(value=value):
                require_inside(domain, value, value)
                return FuzzyParameter(FuzzyNumber.crisp(value), value)
            case _ if domain.exact and not isinstance(form, Named):
                raise InputError(f"{domain.noun} must be known exactly", "Write a plain number.")
            case Written(number=number, best=best):
                require_inside(domain, *number.support)
                return FuzzyParameter(number, best)
            case Interval():
                return self._from_interval(form, domain)
            case Measured():
                return self._from_evidence(form, domain)
            case Pooled() if form.words:
                return self._from_opinions(form, domain)
            case Pooled():
                return self._from_estimates(form, domain)
            case FitPart():
                self.used.update(("confidence", "tails"))
                return fitted_parameter(form, self.choices.tails)
            case Chained():
                return self._from_study(form, domain)
            case Named():
                return self._from_alias(form, domain)

    def _method(self, form: Quantity, key: str) -> Any:
        """Return the form's own method for this key, or else the study's, which is then used."""
        if key in form.own:
            with inside(key):
                return self.chooser.make(METHOD_KEYS[key], form.own[key])
        self.used.add(key)
        return getattr(self.choices, key)

    def _from_estimate(self, form: Quantity, found: Estimate, domain: Domain) -> FuzzyParameter:
        """Return the parameter that the chosen shape makes of an interval."""
        shape: Shape = self._method(form, "shape")
        number = shape_estimate(shape, found, domain)
        return FuzzyParameter(number, found.best, {"shape": shape.name})

    def _from_interval(self, form: Interval, domain: Domain) -> FuzzyParameter:
        """Return the parameter of a written interval, with its distribution for sampling."""
        require_inside(domain, form.best, form.best)
        found = clip_to_domain(Estimate(form.lower, form.best, form.upper), domain)
        origin = Origin(record=form.draw and ("draw", form.draw), quantiles=form.distribution)
        parameter = self._from_estimate(form, found, domain)._replace(origin=origin)
        if form.bounds == "exact":
            return parameter
        return parameter._replace(number=with_weaker_bounds(parameter.number.layers, form.bounds))

    def _from_evidence(self, form: Measured, domain: Domain) -> FuzzyParameter:
        """Return the parameter that an estimator and a shape make of the evidence."""
        form.notes.repeat()
        counting = with_counted_outcome(domain)
        evidence = self.observe(form, counting)
        meaning = counted_for(form.evidence, counting).meaning
        estimator = self._estimator_for(form, evidence)
        self.used.update(("confidence", "tails"))
        # Evidence that has no complement is estimated as it is, and is converted afterwards.
        is_opposite = meaning in OPPOSITES and OPPOSITES[meaning] == event_meaning(domain)
        own_domain = domain_for_meaning(meaning, domain) if meaning and is_opposite else domain
        below, above = self.choices.tails
        tails = (above, below) if is_opposite else (below, above)  # 1 − x exchanges the two ends
        key = form, own_domain, estimator, is_opposite
        if key not in self.estimates:
            with taking_notes() as notes:
                found = estimate(estimator, evidence, tails)
                if isinstance(found.best, float) and np.any(found.lower == found.upper):
                    warn(
                        f"the {estimator.name} interval has no width, as if the value were certain"
                    )
                self.estimates[key] = clip_to_domain(found, own_domain), notes
        found, notes = self.estimates[key]
        notes.repeat()
        if form in self.truths:
            truth = self.truths[form]
            truth = truth if meaning == form.evidence.meaning else 1 - truth
            found = clip_to_domain(replace(found, best=truth), own_domain)
        number, best, methods, _ = self._from_estimate(form, found, own_domain)
        if not isinstance(estimator, OwnQuantiles):
            methods = {"estimator": estimator.name, **methods}
        parameter = FuzzyParameter(number, best, methods, Origin(evidence, form))
        return convert_meaning(parameter, meaning, domain, "this record gives")

    def _estimator_for(self, form: Measured, evidence: Evidence) -> Estimator:
        """Return the chosen estimator if it takes this evidence, and otherwise the default."""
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

    def _from_study(self, form: Chained, domain: Domain) -> FuzzyParameter:
        """Return another study's output, converted to the meaning that the domain needs."""
        found = self.inputs.chained.parameter(form, self.choices.tails)
        output = self.inputs.chained.output(form)
        subject = f"the {output.name} of {form.study} is"
        if domain._meanings != {"number"}:
            self._warn_of_other_times(form, subject)
            self.inputs.chained.pass_on_times(form)
            self.inputs.chained.warn_of_unit_in_name(form, output, domain)
            self.inputs.chained.warn_of_plain_number(form, output, domain)
        if not form.meaning:  # a stated meaning replaces the one that the output came with
            found = convert_chained(found, output.meaning, domain, subject)
        require_inside(domain, *found.number.support)
        return found

    def _warn_of_other_times(self, form: Chained, subject: str) -> None:
        """Warn where another study's output is used at a time that it does not hold for."""
        own = self.inputs.chained.times_of(form)
        asked = self.inputs.chained.time_asked_for(form)
        wanted = self.definition.times if asked is None else [asked]
        if own and not any(np.allclose(wanted, time, rtol=1e-9, atol=0) for time in own):
            unit = f" {self.definition.time_unit}" if self.inputs.chained.other_unit(form) else ""
            times = listing(f"{time:g}{unit}" for time in own)
            noun = "times" if len(own) > 1 else "time"
            warn(
                f"{subject} for the {noun} {times}, but is used unchanged at this study's "
                f"times; if that is meant, add `time: {own[-1]:.15g}{unit}` to this input"
            )

    def _from_alias(self, form: Named, domain: Domain) -> FuzzyParameter:
        """Return the parameter of the input that a name leads to."""
        name, target = self.inputs.target(form)
        if name in self._open:
            raise input_cycle_error(self._open, name, ())
        if len(self._open) > DEEPEST_POOL:
            raise InputError(f"estimates are nested beyond the limit of {DEEPEST_POOL} levels")
        self._open.append(name)
        parameter = self._member(target, domain)
        self._open.pop()
        return parameter

    def _from_estimates(self, form: Pooled, domain: Domain) -> FuzzyParameter:
        """Return the pool of several estimates, each first brought to one meaning."""
        # Where a rate is needed, each member is made one by itself, whatever it stands for.
        meaning = None if domain._meanings == {"rate"} else self.inputs.meaning(form)
        if meaning == "rate":
            return _converted_from("rate", partial(self._from_estimates, form), domain)
        is_mixed = OPPOSITES.keys() <= {*map(self.inputs.meaning, form.members)}
        if meaning and is_mixed and domain._meanings.isdisjoint(NOUNS):
            warn(
                "this pools successes with failures, and the model does not say which it "
                f"needs; the pool is taken for {NOUNS[meaning]}, as the first of them is"
            )
        domain = domain_for_members(meaning, domain)
        meanings = self._meanings_of_plain_members(form, domain) if meaning in OPPOSITES else {}
        members = [self._member(x, domain, meanings.get(x)) for x in form.members]
        if not form.weights:
            pooling.warn_of_unequal_records(members)
        return self._pool(form, members)

    def _meanings_of_plain_members(self, form: Pooled, domain: Domain) -> dict[Quantity, Meaning]:
        """Return a meaning for each plain number of a pool that must be complemented.

        Those are the numbers that stand for the opposite of what the model needs.

        Beside a record of successes in a fault tree, a plain number may be a reliability as the
        record is, or a probability of failure as the model needs. It is the latter unless that
        puts it implausibly far from the records. A warning gives the reading either way.
        """
        needed = event_meaning(domain)
        if not needed or OPPOSITES[needed] not in map(self.inputs.meaning, form.members):
            return {}
        plain = [x for x in form.members if self.inputs.is_plain_number(x)]
        if not plain:
            return {}
        # Simulated evidence must not change the reading, so it is decided on what was written.
        written = Quantifier(self.definition, self.inputs, self.chooser, self.choices)
        best = {x: written._with_notes(x, domain)[0].best for x in form.members}
        others = np.mean([best[x] for x in form.members if x not in plain])
        meanings = {}
        for member in plain:
            gap, gap_if_opposite = abs(best[member] - others), abs(1 - best[member] - others)
            if gap > max(_IMPLAUSIBLE_GAP, gap_if_opposite):
                meanings[member] = OPPOSITES[needed]
            warn(
                f"the estimate {best[member]:.6g} is pooled with {NOUNS[OPPOSITES[needed]]} where "
                f"the model needs {NOUNS[needed]}, and is taken for "
                f"{NOUNS[meanings.get(member, needed)]}; give it a `meaning` to settle that"
            )
        return meanings

    def _pool(self, form: Pooled, members: Sequence[FuzzyParameter]) -> FuzzyParameter:
        """Return the members pooled by the chosen aggregator, under the form's weights."""
        aggregator: Aggregator = self._method(form, "aggregator")
        centroid = self.chooser.built_in(Defuzzifier, "centroid")
        weights = [centroid(self._member(weight, _WEIGHT).number) for weight in form.weights or ()]
        return pooling.pool(aggregator, members, weights, form.words)

    def _from_opinions(self, form: Pooled, domain: Domain) -> FuzzyParameter:
        """Return pooled opinions as a score, or as the probability that they convert to."""
        self.used.add("score")
        pooled = self._pool(form, [self._member(word, Domain()) for word in form.members])
        if domain._meanings == {"number"}:
            found = pooling.as_score(pooled, self.choices.score)
            if domain is not _WEIGHT and "scale" not in self.definition.document.data:
                warn("opinions stay a score from 0 to 1; for another range, write a `scale`")
        else:
            conversion: Conversion = self._method(form, "conversion")
            in_own_unit = conversion.keeps_scores and domain.highest > 1
            if not conversion.keeps_scores:
                pooling.require_scores(form)
            found = pooling.as_probability(pooled, self.choices.score, conversion)
            if not in_own_unit:
                found = convert_meaning(found, "probability", domain, "opinions give")
                if domain._meanings == {"factor"} and domain.highest > 1:
                    warn(f"opinions give a probability of failure, which stands for {domain.noun}")
        require_inside(domain, *found.number.support)
        return found


def _converted_from(
    meaning: Meaning, make: Callable[[Domain], FuzzyParameter], domain: Domain
) -> FuzzyParameter:
    """Return the parameter that `make` gives in this meaning, converted to fit the domain."""
    found = make(domain_for_meaning(meaning, domain))
    found = convert_meaning(found, meaning, domain, "this input is")
    if meaning != "rate":  # a rate has been held to the domain already
        lower, upper = found.number.cuts.support
        require_inside(domain, float(lower.min()), float(upper.max()))
    return found


def _warn_of_unit_in_share(name: str, meaning: Meaning | None, domain: Domain) -> None:
    """Warn where a rate or a time stands for a share, whose value then depends on the unit."""
    if meaning in ("rate", "time"):
        warn(
            f"{name}: this input is {NOUNS[meaning]}, but is taken for {domain.noun}, "
            "so the result depends on the unit of time"
        )
