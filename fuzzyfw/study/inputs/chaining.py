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
from fuzzyfw.study.units import is_unit, parse_unit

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

    def opened(self, study: str) -> Opened:
        """Return the study in that file, which is read once however often it is named."""
        path = self.definition.folder / study
        waiting = [*self.waiting, *filter(None, [self.definition.path])]
        _refuse_circle(waiting, path)

        def read() -> Opened:
            """Return the study at this path, read afresh."""
            for name, keys in self.definition.section("studies").items():
                self.embedded.setdefault((self.definition.folder / name).resolve(), keys)
            definition = read_definition(
                [self.embedded.get(path.resolve(), path)],
                self.definition.registry,
                strict=self.definition.strict,
            )
            definition = replace(definition, path=path)
            return self.open(replace(self, definition=definition, waiting=waiting))

        return self.done.once(path.resolve(), read)

    def output(self, form: Chained) -> Output:
        """Return the output that the input names, and repeat its study's warnings."""
        run = self._run(form)
        Notes(dict.fromkeys(run.warnings), list(run.workings)).repeat(form.study)
        return _chosen_output(run, form)

    def parameter(self, form: Chained, tails: tuple[float, float]) -> FuzzyParameter:
        """Return that output as a parameter, with its distribution if it has one.

        `tails` are those of the study that takes it. Other tails in the inner study get a warning.
        """
        run, output = self._run(form), self.output(form)
        self._warn_of_other_unit(form, output)
        if (level := self.one_sided_level(form)) is not None:
            if self.definition.path:
                path, levels = self.definition.path.resolve(), self.passing_on_confidence
                levels[path] = min(level, levels.get(path, 1.0))
            # A comparison may give the tails of several confidence levels, as arrays.
            for outer in floats(tails).reshape(2, -1).T.tolist():
                _warn_of_other_tails(form.study, run.methods["tails"], outer)
        flanks, origin = output.number.cuts.ends, Origin()
        if isinstance(flanks, Polygon) and flanks.quantiles is not None:
            # Inputs that name the same output are one uncertain quantity, so they share draws.
            origin = Origin(
                record=("study", id(run), output.name, output.time),
                quantiles=Deviate("table", tuple(flanks.quantiles.tolist())),
            )
        return FuzzyParameter(output.number, output.crisp, origin=origin)

    def one_sided_level(self, form: Chained) -> float | None:
        """Return the lowest one-sided confidence behind the ends of the output's support.

        It is None if the width of the output depends on no confidence level.
        """
        run = self._run(form)
        output = _chosen_output(run, form)
        levels = []
        if "confidence" in run.used or _is_sampled(output):
            levels.append(1 - float(max(run.methods["tails"])))
        if form.run is None and self._path(form) in self.passing_on_confidence:
            levels.append(self.passing_on_confidence[self._path(form)])
        lower, upper = output.support
        return min(levels) if levels and lower < upper else None

    def times_of(self, form: Chained) -> list[float]:
        """Return the times that the output holds for, which are none if it holds at any time.

        A probability without a time of its own has those of the results that it was made from.
        """
        with taking_notes():
            output = self.output(form)
        if output.time is not None:
            return [output.time]
        if form.run is not None or output.meaning not in OPPOSITES:
            return []
        return sorted(self.passing_on_times.get(self._path(form), ()))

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
            path, output = self._path(form), _chosen_output(self._run(form), form)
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
        if form.time_has_unit and opened.time_unit != self.definition.time_unit:
            cause = f"{form.study} does not have this study's `time_unit`"
            raise InputError(cause, "Write a plain number, in that study's unit.", at=("time",))
        return self.done.once(opened.run, opened.run)

    def _warn_of_other_unit(self, form: Chained, output: Output) -> None:
        """Warn where an output depends on the unit of time, and the two studies differ in it."""
        inner = None if form.run else self.opened(form.study).time_unit
        outer = self.definition.time_unit
        if not inner or not outer or inner == outer:
            return
        units = f"{form.study} has its times in {inner}, and this study in {outer}"
        if output.meaning in ("rate", "time"):
            warn(f"{units}, but its {output.name} is not converted; give both one `time_unit`")
        elif output.time is not None and form.time is None and self.definition.times:
            warn(f"{units}; its {output.name} holds for {output.time:g} {inner}")


def _is_sampled(output: Output) -> bool:
    """Return whether the output came from random draws, or carries a distribution."""
    flanks = output.number.cuts.ends
    has_distribution = isinstance(flanks, Polygon) and flanks.quantiles is not None
    return has_distribution or output.bounds == "sampled"


def _warn_of_other_tails(study: str, inner: Sequence[float], outer: Sequence[float]) -> None:
    """Warn if the inner study's range rests on other tails than the outer study's."""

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


def _chosen_output(run: Run, form: Chained) -> Output:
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
