"""One study's output as another's input."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from fuzzyfw.core.arrays import floats
from fuzzyfw.core.domains import Domain, Meaning
from fuzzyfw.core.errors import FuzzyfwError, InputError, inside, listing
from fuzzyfw.core.fuzzy.polygon import Polygon
from fuzzyfw.core.graphs import cycle_error
from fuzzyfw.core.notes import Notes, taking_notes, warn
from fuzzyfw.core.parameters import FuzzyParameter, Origin
from fuzzyfw.core.results import Output, Run
from fuzzyfw.core.system import System
from fuzzyfw.files.tables.grid import split_unit
from fuzzyfw.study.definition import Definition, read_definition
from fuzzyfw.study.inputs.deviates import Deviate
from fuzzyfw.study.inputs.meanings import OPPOSITES
from fuzzyfw.study.inputs.quantities import Chained
from fuzzyfw.study.stages import Stages
from fuzzyfw.study.units import Unit, is_unit, parse_unit, time_named

LONGEST_CHAIN = 30


class Opened(NamedTuple):
    """Another study's system under that study's own methods, and the way to run it."""

    system: System
    run: Callable[[], Run]
    time_unit: str | None = None


@dataclass(frozen=True)
class ChainedStudies:
    """The studies that `definition` draws on. `waiting` are the files that need its result."""

    definition: Definition
    open: Callable[["ChainedStudies"], Opened]
    waiting: Sequence[Path] = ()
    done: Stages = field(default_factory=Stages)
    passing_on_confidence: dict[Path, float] = field(default_factory=dict)
    """For each file that takes confidence intervals from others, their lowest one-sided level."""
    passing_on_times: dict[Path, set[float]] = field(default_factory=dict)
    """For each file in the chain, the times of the results that it takes as its events."""
    sources: dict[Path, set[Path]] = field(default_factory=dict)
    """For each file in the chain, the files that its events or its random draws come from."""
    embedded: dict[Path, Mapping[str, Any]] = field(default_factory=dict)
    """The studies that are written under `studies`, by the file that each stands in for."""
    levels_taken: set[float] = field(default_factory=set)
    """The one-sided levels of the results that this study itself has taken."""

    def opened(self, study: str) -> Opened:
        """Return the study in that file, which is read once however often it is named."""
        path = self.definition.folder / study
        waiting = [*self.waiting, *filter(None, [self.definition.path])]
        _refuse_circle(waiting, path)

        def read() -> Opened:
            """Return the study at this path, read afresh."""
            for name, keys in self.definition.section("studies").items():
                self.embedded.setdefault((self.definition.folder / name).resolve(), keys)
            if path.resolve() not in self.embedded:
                _refuse_stored_result(path)
            definition = read_definition(
                [self.embedded.get(path.resolve(), path)],
                self.definition.registry,
                strict=self.definition.strict,
            )
            definition = replace(definition, path=path)
            inner = replace(self, definition=definition, waiting=waiting, levels_taken=set())
            return self.open(inner)

        return self.done.once(path.resolve(), read)

    def output(self, form: Chained) -> Output:
        """Return the output that the input names, and repeat its study's warnings."""
        run = self._run(form)
        Notes(dict.fromkeys(run.warnings), list(run.workings)).repeat(form.study)
        return self._chosen_output(run, form)

    def parameter(self, form: Chained, tails: tuple[float, float]) -> FuzzyParameter:
        """Return that output as a parameter, with its distribution if it has one.

        A rate or a time is converted to this study's unit of time. `tails` are those of the study
        that takes it. Other tails in the inner study get a warning.
        """
        run, output = self._run(form), self.output(form)
        factor = self._factor_of_output(form, output)
        if (level := self.one_sided_level(form)) is not None:
            self.levels_taken.add(level)
            if self.definition.path:
                path, levels = self.definition.path.resolve(), self.passing_on_confidence
                levels[path] = min(level, levels.get(path, 1.0))
            # A comparison may give the tails of several confidence levels, as arrays.
            for outer in floats(tails).reshape(2, -1).T.tolist():
                if "tails" in run.methods:  # An output that is given alone has no methods.
                    _warn_of_other_tails(form.study, run.methods["tails"], outer)
                elif level < 1 - max(outer) - 1e-12:
                    # `stored_level` reads the level back from these words.
                    warn(
                        f"{form.study} gives its range at a one-sided confidence of "
                        f"{100 * level:.10g}%, which is lower than this study's"
                    )
        flanks, origin = output.number.cuts.ends, Origin()
        if isinstance(flanks, Polygon) and flanks.quantiles is not None:
            # Inputs that name the same output are one uncertain quantity, so they share draws.
            origin = Origin(
                record=("study", id(run), output.name, output.time),
                quantiles=Deviate("table", tuple((flanks.quantiles * factor).tolist())),
            )
        number = output.number if factor == 1 else output.number * factor
        return FuzzyParameter(number, output.crisp * factor, origin=origin)

    def other_unit(self, form: Chained) -> str | None:
        """Return the output's unit of time, if it and this study have one and the two differ."""
        inner = self._unit_of(form)
        return inner if self.definition.time_unit not in (None, inner) else None

    def time_asked_for(self, form: Chained) -> float | None:
        """Return the input's `time` in this study's unit. A plain number is in the other's."""
        if form.time is None or form.time_has_unit:
            return form.time
        return form.time * (self._time_factor(form) or 1)

    def one_sided_level(self, form: Chained) -> float | None:
        """Return the lowest one-sided confidence behind the ends of the output's support.

        It is None if the width of the output depends on no confidence level.
        """
        run = self._run(form)
        output = self._chosen_output(run, form)
        levels = [] if form.run is None or output._level is None else [output._level]
        if "tails" in run.methods and ("confidence" in run.used or _is_sampled(output)):
            levels.append(1 - float(max(run.methods["tails"])))
        if form.run is None and self._path(form) in self.passing_on_confidence:
            levels.append(self.passing_on_confidence[self._path(form)])
        lower, upper = output.support
        return min(levels) if levels and lower < upper else None

    def times_of(self, form: Chained) -> list[float]:
        """Return the times that the output holds for, which are none if it holds at any time.

        A probability without a time of its own has those of the results that it was made from.
        The times are in this study's unit.
        """
        with taking_notes():
            output = self.output(form)
        factor = self._time_factor(form) or 1
        if output.time is not None:
            return [output.time * factor]
        if form.run is not None or output.meaning not in OPPOSITES:
            return []
        return sorted(time * factor for time in self.passing_on_times.get(self._path(form), ()))

    def pass_on_times(self, form: Chained) -> None:
        """Record that this study's probabilities hold only for the times of that output."""
        if path := self.definition.path:
            self.passing_on_times.setdefault(path.resolve(), set()).update(self.times_of(form))

    def warn_of_common_studies(self, forms: Mapping[str, Chained], events: Collection[str]) -> None:
        """Warn where inputs count as independent although they come from one study.

        `forms` are the chained inputs by name, and `events` names those that stand for events.
        Inputs that take the very same output are alike components that share their draws, so they
        get no warning. This also records the study's sources, for the studies that draw on it.
        """
        event_outputs: dict[Path, dict[tuple[str, float | None], str]] = {}
        # For each source, one input for each of the named studies that lead to it.
        routes: dict[Path, dict[Path, str]] = {}
        for name, form in forms.items():
            path, output = self._path(form), self._chosen_output(self._run(form), form)
            if name in events:
                event_outputs.setdefault(path, {}).setdefault((output.name, output.time), name)
            if name in events or _is_sampled(output):
                for source in (path, *sorted(self.sources.get(path, ()))):
                    routes.setdefault(source, {}).setdefault(path, name)
        if self.definition.path:
            self.sources.setdefault(self.definition.path.resolve(), set()).update(routes)
        for outputs in event_outputs.values():
            if len(names := list(outputs.values())) > 1:
                study = forms[names[0]].study
                warn(f"{listing(names)} all come from {study}, but count as independent")
        for source, inputs in routes.items():
            if len(inputs) > 1:
                warn(
                    f"{listing(inputs.values())} all draw on {source.name}, directly or through "
                    "other studies, but count as independent; if they share an event or an "
                    "uncertain quantity, model them in one study"
                )

    def meaning(self, form: Chained) -> Meaning | None:
        """Return what the output stands for, or None if its study has a fault.

        That fault is reported when the output itself is asked for.
        """
        try:
            with taking_notes():
                return self.output(form).meaning
        except FuzzyfwError:
            return None

    def warn_of_plain_number(self, form: Chained, output: Output, domain: Domain) -> None:
        """Warn where a plain number from a study in another unit stands for a rate or a time."""
        is_plain = (form.meaning or output.meaning) in (None, "number")
        if not is_plain or domain.meaning not in ("rate", "time") or _has_unit_in_name(output):
            return
        if unit := self.other_unit(form):
            warn(
                f"the {output.name} of {form.study} is a plain number, so it is not converted from "
                f"{unit} to {self.definition.time_unit}; add `meaning: {domain.meaning}` for that"
            )

    def warn_of_unit_in_name(self, form: Chained, output: Output, domain: Domain) -> None:
        """Warn where an output's name, such as `Rate (FIT)`, has another unit than is needed."""
        text = split_unit(output.name)[1]
        if not is_unit(text) or (unit := parse_unit(text)) is None:
            return
        own = self.definition.time_unit
        taken = f"the {output.name} of {form.study} is taken as written"
        if unit.time and domain._meanings == {"time" if unit.is_per else "rate"}:
            warn(f"{taken}, but the model needs {domain.noun}, which cannot have the unit '{text}'")
        elif (factor := unit.factor_to(own or unit.time or "")) != 1:
            remedy = "convert it" if factor is None else f"multiply it by {float(factor):g}"
            warn(f"{taken}, without its unit '{text}'; {remedy}, unless a formula already does")
        elif unit.time and not own:
            warn(f"{taken}, so this study's times must be in {unit.time}; say so with `time_unit`")

    def _path(self, form: Chained) -> Path:
        """Return the absolute path of the study that a chained input names."""
        return (self.definition.folder / form.study).resolve()

    def _run(self, form: Chained) -> Run:
        """Return the run that a chained input holds, or else run its study once."""
        if form.run is not None:
            return form.run
        opened = self.opened(form.study)
        return self.done.once(opened.run, opened.run)

    def _unit_of(self, form: Chained) -> str | None:
        """Return the unit of time of the output that the input names, or None if it has none."""
        for output in self._run(form).outputs:
            if form.output in (None, output.name):
                # A PFH is per hour by its definition, whatever the unit of its study's times.
                is_pfh = output.meaning == "rate" and output.name.rpartition(".")[2] == "pfh"
                unit = "hours" if is_pfh else output._time_unit
                return time_named(unit) if unit else None  # A stored study may say `h` or `yr`.
        return None

    def _chosen_output(self, run: Run, form: Chained) -> Output:
        """Return the output that the input asks for, whatever unit its `time` is written in."""
        if form.time is None or not form.time_has_unit or (form.run and not self.other_unit(form)):
            return _output_asked_for(run, form)
        factor = self._time_factor(form)
        if factor is None or (form.run is None and self.opened(form.study).time_unit is None):
            cause = f"{form.study} has no `time_unit` that this time can be converted to"
            raise InputError(cause, "Write a plain number, in that study's unit.", at=("time",))
        time = form.time / factor
        # The conversion may round the last digit, so the study's own figure is looked up.
        held = (x.time for x in run.outputs if x.time and math.isclose(x.time, time, rel_tol=1e-12))
        return _output_asked_for(run, replace(form, time=next(held, time)))

    def _time_factor(self, form: Chained) -> float | None:
        """Return what turns the other study's times into this study's, or None if nothing can.

        It is 1 where either study has no unit of time.
        """
        inner, outer = self.other_unit(form), self.definition.time_unit
        if inner is None or outer is None:
            return 1.0
        factor = Unit(time=inner).factor_to(outer)
        return None if factor is None else float(factor)

    def _factor_of_output(self, form: Chained, output: Output) -> float:
        """Return what brings the output to this study's unit, and warn where nothing can."""
        if _has_unit_in_name(output):  # that unit need not be its study's
            return 1.0
        meaning, factor = form.meaning or output.meaning, self._time_factor(form)
        if factor is not None:
            return {"time": factor, "rate": 1 / factor}.get(meaning or "", 1.0)
        inner, outer = self.other_unit(form), self.definition.time_unit
        units = f"{form.study} has its times in {inner}, and this study in {outer}"
        if meaning in ("rate", "time"):
            warn(f"{units}, so its {output.name} cannot be converted; give both one `time_unit`")
        elif output.time is not None and form.time is None and self.definition.times:
            warn(f"{units}; its {output.name} holds for {output.time:g} {inner}")
        return 1.0


def _refuse_stored_result(path: Path) -> None:
    """Raise InputError if the file that is named as a study holds a stored result."""
    if path.suffix.lower() != ".json":
        return
    from fuzzyfw.results.opening import holds_result

    if holds_result(path):
        hint = "Name the study's own file, or from Python give `fuzzyfw.open_result(path)`."
        raise InputError(f"{path.name} is a stored result, not a study", hint)


def _has_unit_in_name(output: Output) -> bool:
    """Return whether the output's name states a unit, as `Rate (FIT)` does."""
    return is_unit(split_unit(output.name)[1])


def _is_sampled(output: Output) -> bool:
    """Return whether the output came from random draws, or carries a distribution."""
    flanks = output.number.cuts.ends
    has_distribution = isinstance(flanks, Polygon) and flanks.quantiles is not None
    return has_distribution or output.bounds == "sampled"


def _warn_of_other_tails(study: str, inner: Sequence[float], outer: Sequence[float]) -> None:
    """Warn if the inner study's range rests on other tails than the outer study's.

    `stored_level` reads the level of a reopened result back from this warning's words.
    """

    def described(tails: Sequence[float]) -> str:
        """Return the tails in words, such as "a confidence of 95%"."""
        below, above = tails
        confidence = f"a confidence of {100 * (1 - below - above):.10g}%"
        return confidence if below == above else f"{confidence} (tails {below:g} and {above:g})"

    if not all(map(math.isclose, inner, outer)):
        warn(
            f"{study} gives its range at {described(inner)}, but this study asks for "
            f"{described(outer)}; set the same `confidence` in both"
        )


def _refuse_circle(waiting: Sequence[Path], wanted: Path) -> None:
    """Raise InputError if the wanted study is among those waiting, or the chain is too long."""
    resolved = [file.resolve() for file in waiting]
    if wanted.resolve() in resolved:
        circle = waiting[resolved.index(wanted.resolve()) :]
        raise cycle_error("studies", [file.name for file in circle])
    if len(waiting) > LONGEST_CHAIN:
        raise InputError(f"studies are chained beyond the limit of {LONGEST_CHAIN}", "Merge some.")


def _output_asked_for(run: Run, form: Chained) -> Output:
    """Return the output of the run that a chained input asks for, or raise InputError."""
    names = dict.fromkeys(output.name for output in run.outputs)
    if form.output is None and len(names) > 1:
        raise InputError(f"{form.study} has several outputs", f"Add 'output': {listing(names)}.")
    with inside("time" if form.output in (None, *names) else "output"):
        output = run.output(form.output, form.time)
    if form.time is None and sum(other.name == output.name for other in run.outputs) > 1:
        raise InputError(f"{form.study} gives '{output.name}' at several times", "Add 'time'.")
    if not all(map(math.isfinite, (*output.support, output.crisp))):
        raise InputError(f"{form.study} gives no finite '{output.name}'", "Run it to see why.")
    return output
