"""A study's inputs, and the parameters that a model draws from them."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from fuzzyfw.core.domains import Domain, Meaning
from fuzzyfw.core.errors import InputError, KeyPath, inside, listing, unknown
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.graphs import cycle_error
from fuzzyfw.core.notes import warn
from fuzzyfw.core.system import System
from fuzzyfw.files.validation import validated
from fuzzyfw.host.context import Context, Kind
from fuzzyfw.host.lifetimes import Component
from fuzzyfw.host.method import blaming
from fuzzyfw.study.inputs.chaining import ChainedStudies
from fuzzyfw.study.inputs.forms import FormReader
from fuzzyfw.study.inputs.meanings import NOUNS, common_meaning
from fuzzyfw.study.inputs.quantities import (
    Chained,
    Exact,
    Lifetime,
    Measured,
    Named,
    Pooled,
    Quantity,
)
from fuzzyfw.study.shapes import written_number
from fuzzyfw.study.with_units import StudyUnits

if TYPE_CHECKING:
    from fuzzyfw.host.lifetime_formulas import ParameterFormula

DEEPEST_POOL = 50


class Inputs(Context):
    """The study's inputs, from which a model takes its parameters.

    A lifetime's parameters have names such as `pump.rate`. An input that names another shares that
    one's parameter.
    """

    def __init__(self, chained: ChainedStudies) -> None:
        self.chained = chained
        self._definition = definition = chained.definition
        self._meanings: dict[Quantity, Meaning | None] = {}
        self._written = definition.section("inputs")
        self.inputs = self._written.keys()
        self.time_unit = definition.time_unit
        self.units = StudyUnits(self.time_unit, self.inputs)
        data, folder = definition.document.data, definition.folder
        self._reader = FormReader(data, definition.registry, self.units, folder)
        self.fits = self._reader.fits
        self.fits.strict = definition.strict
        self._in_place: dict[str, Quantity] = {}
        self._names: dict[Quantity, str] = {}
        self.components: dict[str, Component | None] = {}
        """The components that the model has asked for, by input."""
        self.times = definition.times
        shapes = definition.registry.of_kind("shape")
        self.shapes = sorted({*(x.name for x in shapes), *definition.registry.names("shape")})
        self.touched: set[str] = set()
        self.meanings_by_use: dict[str, Meaning] = {}
        """The meaning that a parameter has from where it stands, as X in `{rate: X}` is a rate."""
        self.forms: dict[str, Quantity | Lifetime] = {}
        if "scale" in definition.document.data:
            self._reader.scale  # noqa: B018 (read now, so that its faults are placed in it)
        for name, written in self._written.items():
            with inside("inputs", name):
                self.forms[name] = self._reader.read(written, ("inputs", name))

    def parameter(self, written: Any, name: str = "", *, at: KeyPath = ()) -> str:
        """Return the parameter's name for an input's name, a number or any form of an input."""
        with inside(*at):
            if isinstance(written, str) and written in self._in_place:
                return written
            if isinstance(written, str) and written in self.forms:
                form = self._follow_aliases(written)[1]
                if isinstance(form, Lifetime) and form.distribution is self._reader.exponential:
                    component = self.part(written)  # a table's column of rates gives such inputs
                    rate = cast(Component, component).parameters.get("rate")
                    if rate is None:
                        cause = f"the rate of '{written}' is a formula, but one input is needed"
                        raise InputError(cause, "Write the formula here, if the model takes one.")
                    self.meanings_by_use[rate] = "rate"
                    return rate
                return self._parameter_for(Named(("model", *at), written), name)
            form = self._reader.quantity(written, ("model", *(at or (name,))))
            if isinstance(form, Named):
                self.units.number(form.name)  # This refuses a unit if there is no `time_unit`.
                raise unknown("input", written, self.forms)
            return self._parameter_for(form, name or "value")

    def part(self, written: Any, name: str = "", *, at: KeyPath = ()) -> Component | None:
        """Return the input as a component with a lifetime, or None if it has no lifetime."""
        if not (isinstance(written, str) and written in self.forms):
            with inside(*at):
                return self._component_of(
                    self._reader.read(written, ("model", *(at or (name,)))), name
                )
        name, form = self._follow_aliases(written)
        if name not in self.components:
            self.components[name] = self._component_of(form, name)
        return self.components[name]

    def lifetime(self, name: str) -> Component | None:
        """Return the input as a component, or None. A rate is a lifetime even without times."""
        if (component := self.component(name)) is None and name in self.forms:
            name, form = self._follow_aliases(name)
            component = self.components[name] = self._component_of(form, name, timed=True)
        return component

    def _component_of(
        self, form: Quantity | Lifetime, name: str, timed: bool = False
    ) -> Component | None:
        """Return the component for a lifetime or, where time passes, for a rate; else None."""
        timed = timed or bool(self.times)
        if timed and not isinstance(form, Lifetime) and self.meaning(form) == "rate":
            form = Lifetime(form.at, self._reader.exponential, {"rate": form})
        if not isinstance(form, Lifetime):
            return None
        names: dict[str, str] = {}
        formulas: dict[str, ParameterFormula] = {}
        for key, given in form.parameters.items():
            found = self._with_formula_read(given, form.distribution.parameters[key].domain)
            if isinstance(found, tuple):
                formulas[key] = found[0]
                names |= {f"{key}:{used}": parameter for used, parameter in found[1].items()}
            elif isinstance(found, Named) and found.name in self._in_place:
                names[key] = found.name
            else:
                names[key] = self._parameter_for(found, f"{name}.{key}")
        self._check_parameters(form, {x: names[x] for x in form.parameters if x in names})
        if not formulas:
            return Component(form.distribution, names)
        from fuzzyfw.host.lifetime_formulas import WithFormulas

        return Component(WithFormulas(form.distribution, formulas), names)

    def _with_formula_read(
        self, form: Quantity, domain: Domain
    ) -> "Quantity | tuple[ParameterFormula, dict[str, str]]":
        """Return what `read_formula` makes of a lifetime's parameter that is one, or the form."""
        if not isinstance(form, Named) or form.name in self._in_place:
            return form
        text = self._formula_behind(form.name) if form.name in self.forms else form
        if text is None:
            return form
        from fuzzyfw.study.inputs.formulas import read_formula

        try:
            return read_formula(self, text, domain)
        except InputError as error:
            if error.place is None:
                error.at = text.at
            raise (error if error.place else self._with_place(error)) from None

    def formula_of(self, name: str) -> str | None:
        """Return the formula that an input, or its constant rate, is written as, or None."""
        if name not in self.forms:
            return None
        form = self._follow_aliases(name)[1]
        if isinstance(form, Lifetime) and form.distribution is self._reader.exponential:
            form = form.parameters["rate"]
            if isinstance(form, Named) and form.name in self.forms:
                form = self._follow_aliases(form.name)[1]
        return form.name if isinstance(form, Named) else None

    def _formula_behind(self, name: str) -> Named | None:
        """Return the text at the end of an input's aliases, or None if a value stands there."""
        form = self._follow_aliases(name)[1]
        return form if isinstance(form, Named) else None

    def duration(self, written: Any, *, at: KeyPath = ()) -> float:
        """Return a time such as `8760` or `2 years` as a number in the study's unit of time."""
        with inside(*at):
            time: float = validated(self.units.times(written), float)
        return time

    def _check_parameters(self, form: Lifetime, names: Mapping[str, str]) -> None:
        """Let a lifetime's distribution check those of its parameters that are plain numbers."""
        given = {key: self.quantity(name) for key, name in names.items() if self.has(name)}
        known = {key: x.value for key, x in given.items() if isinstance(x, Exact)}
        try:
            with inside(*form.at), blaming(form.distribution):
                form.distribution.check_parameters(known)
        except InputError as error:
            raise self._with_place(error) from None

    def meaning_of(self, parameter: str) -> Meaning | None:
        """Return what the input behind a parameter stands for, such as "rate", or None."""
        if parameter in self.meanings_by_use:
            return self.meanings_by_use[parameter]
        return self.meaning(self.quantity(parameter)) if self.has(parameter) else None

    def exact_value(self, parameter: str) -> float | None:
        """Return the parameter's value if its input is one plain number, and else None."""
        form = self.quantity(parameter) if self.has(parameter) else None
        return form.value if isinstance(form, Exact) else None

    def is_for_one_time(self, parameter: str) -> bool:
        """Return whether the parameter draws on another study's output for a fixed time."""
        unseen = [self.quantity(parameter)] if self.has(parameter) else []
        seen = set(unseen)
        while unseen:
            form = unseen.pop()
            if isinstance(form, Chained) and self.chained.meaning(form):
                if self.chained.times_of(form):
                    return True
            elif isinstance(form, Named | Pooled):
                inner = form.members if isinstance(form, Pooled) else [self.target(form)[1]]
                unseen += [x for x in inner if x not in seen]
                seen.update(inner)
        return False

    def system_of(self, study: str) -> System:
        """Return the system of another study or model file, under that study's own methods."""
        return self.chained.opened(study).system

    def words(self, name: str) -> str | None:
        """Return the text that an input is written as, or None if it is not text."""
        form = self._follow_aliases(name)[1] if name in self.forms else None
        return form.name if isinstance(form, Named) else None

    def number(self, written: Mapping[str, Any]) -> FuzzyNumber:
        """Return the fuzzy number that is written in any shape."""
        return written_number(written, self._definition.registry)[0]

    def method(self, kind: type[Kind], choice: Any) -> Kind:
        """Return the installed method of this kind that `choice` names, with its options."""
        return self._definition.registry.create(kind, choice)

    def has(self, parameter: str) -> bool:
        """Return whether the study gives a value for this parameter."""
        return parameter in self._in_place or parameter in self.forms

    def quantity(self, parameter: str, noun: str = "it") -> Quantity:
        """Return the form in which this parameter is written. `noun` names it in an error."""
        if parameter in self._in_place:
            return self._in_place[parameter]
        if parameter not in self.forms:
            hint = f"Give {noun} under 'inputs', or with --set inputs.{parameter}=VALUE."
            at = ("inputs", parameter)
            raise InputError(f"the input '{parameter}' has no value", hint, at=at)
        return self.target(Named(("inputs",), parameter))[1]

    def target(self, alias: Named) -> tuple[str, Quantity]:
        """Return the name and the form of the input that an alias leads to."""
        name, form = self._follow_aliases(alias.name) if alias.name in self.forms else ("", alias)
        if isinstance(form, Named):
            try:
                self.units.number(form.name)  # This refuses a unit if there is no `time_unit`.
            except InputError as error:
                error.at = form.at
                raise self._with_place(error) from None
            raise self._with_place(unknown("input", form.name, self.forms, at=form.at))
        if isinstance(form, Lifetime):
            cause = f"'{alias.name}' is a lifetime, but a number is needed here"
            raise self._with_place(
                InputError(cause, "Give the rate or probability itself.", at=alias.at)
            )
        return name, form

    def meaning(self, form: Quantity, depth: int = 0) -> Meaning | None:
        """Return what a quantity stands for by itself, or None for plain numbers and opinions."""
        if form.meaning:
            return form.meaning
        if isinstance(form, Measured):
            return form.evidence.meaning
        if isinstance(form, Chained):
            return self.chained.meaning(form)
        if isinstance(form, Named) and form.name in self.forms:
            target = self._follow_aliases(form.name)[1]
            return None if isinstance(target, Lifetime) else self.meaning(target, depth)
        if not isinstance(form, Pooled) or depth > DEEPEST_POOL:
            return None
        if form not in self._meanings:
            self._meanings[form] = None  # ends a circle, which is reported when it is pooled
            members = [self.meaning(member, depth + 1) for member in form.members]
            try:
                self._meanings[form] = common_meaning(members)
            except InputError as error:
                del self._meanings[form]
                error.at = (*form.at, *error.at)
                raise self._with_place(error) from None
        return self._meanings[form]

    def is_plain_number(self, form: Quantity) -> bool:
        """Return whether a quantity has no meaning of its own, and is no pool of opinions."""
        target = self.target(form)[1] if isinstance(form, Named) else form
        return self.meaning(target) not in NOUNS and not getattr(target, "words", None)

    def warn_of_unused(self) -> None:
        """Warn of the inputs that the model never asked for."""
        in_use = self.touched | self._definition.borrowed
        if unused := [name for name in self.forms if name not in in_use]:
            noun = "inputs" if len(unused) > 1 else "input"
            warn(f"the model does not use the {noun} {listing(unused)}")

    @cached_property
    def labels(self) -> dict[str, str]:
        """Return the study's `labels`, with each input's own `label` taking precedence."""
        own = {name: x.get("label") for name, x in self._written.items() if isinstance(x, dict)}
        every = self._definition.section("labels") | {name: x for name, x in own.items() if x}
        return {name: str(label) for name, label in every.items() if label}

    def label(self, name: str) -> str:
        """Return the input's label, or for a parameter such as `pump.rate` its component's."""
        return self.labels.get(name) or self.labels.get(name.rpartition(".")[0], "")

    def annotation(self, name: str, key: str) -> str:
        """Return a parameter's `source` or `note`: its own, or else that of its component."""
        form = self.forms.get(name) or self._in_place.get(name)
        component, _, part = name.rpartition(".")
        if form is None and isinstance(life := self.forms.get(component), Lifetime):
            form = life.parameters.get(part, life)
        text: Any = None
        written: Any = self._definition.document.data
        for depth, step in enumerate(form.at if form else ()):
            written = written.get(step) if isinstance(written, dict) else None
            if depth and isinstance(written, dict) and not isinstance(written.get(key), dict):
                text = written.get(key, text)
        return "" if text is None else str(text)

    def _parameter_for(self, form: Quantity, name: str) -> str:
        """Return the name of the form's parameter, which is the same for every use of the form."""
        if isinstance(form, Named):
            name, form = self.target(form)
        elif form not in self._names:
            while name in self.forms or name in self._in_place:
                name += "'"
            self._in_place[name] = form
        return self._names.setdefault(form, name)

    def _follow_aliases(self, name: str) -> tuple[str, Quantity | Lifetime]:
        """Return the name and the form at the end of a chain of aliases, and mark them as used."""
        trail = {name: None}
        while isinstance(form := self.forms[name], Named) and form.name in self.forms:
            name = form.name
            if name in trail:
                raise self._with_place(input_cycle_error([*trail], name, form.at))
            trail[name] = None
        self.touched.update(trail)
        return name, form

    def _with_place(self, error: InputError) -> InputError:
        """Return the error with the file and line of its keys."""
        error.place = self._definition.document.place_of(error.at)
        return error


def input_cycle_error(trail: list[str], repeated: str, at: KeyPath) -> InputError:
    """Return the InputError for inputs that name each other in a cycle, back to `repeated`."""
    circle = trail[trail.index(repeated) :]
    return cycle_error("inputs", circle, hint="Give one of them a value.", at=at)
