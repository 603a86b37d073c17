"""One run, from top to bottom: system → fuzzy inputs → fuzzy outputs → record → assessments."""

from collections.abc import Hashable, Mapping
from contextlib import AbstractContextManager, suppress
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, Literal, NamedTuple

from fuzzyfw.core.domains import Domain
from fuzzyfw.core.errors import FuzzyfwError, InputError, inside, listing
from fuzzyfw.core.evidence import Evidence
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.notes import Notes, taking_notes, warn
from fuzzyfw.core.parameters import FuzzyParameter, best_point, with_weaker_bounds
from fuzzyfw.core.results import Limit, Run
from fuzzyfw.core.system import System
from fuzzyfw.files.documents.python import from_python
from fuzzyfw.host.assessments import Assessment, AssessmentContext
from fuzzyfw.host.kinds import Evaluator
from fuzzyfw.host.method import Method, blaming
from fuzzyfw.host.method_keys import METHOD_KEYS, NUMBER_KEYS
from fuzzyfw.study.assessing import checked_answer
from fuzzyfw.study.building import BuiltStudy
from fuzzyfw.study.choices import Choices
from fuzzyfw.study.inputs.estimating import counted_for, oriented
from fuzzyfw.study.inputs.quantify import Quantifier
from fuzzyfw.study.inputs.quantities import Chained, Measured, Named, Pooled, Quantity
from fuzzyfw.study.propagate import prepare, propagate
from fuzzyfw.study.records import bare_record, run_record
from fuzzyfw.study.stages import Solved, Stages, estimator_of

_MOST_NAMES_WITHOUT_VALUE = 100


class Quantified(NamedTuple):
    """Each parameter's fuzzy number, and the keys of the methods that played a part in them."""

    parameters: dict[str, FuzzyParameter]
    used: frozenset[str]


class Pipeline:
    """A study under one choice of methods. Each stage is computed once, when it is first needed.

    Pipelines that are given the same `stages` share the work that they have in common.
    """

    def __init__(self, study: BuiltStudy, choices: Choices, stages: Stages | None = None) -> None:
        self.study, self.choices, self.stages = study, choices, stages or Stages()

    def system(self) -> System:
        """Return the model's system as the chosen inference and evaluator have prepared it."""
        study = self.study
        with self._placing_errors():
            return study.prepared_systems.once(
                self.choices.system_key,
                lambda: prepare(study.system, self.choices, study.model.name),
            )

    def method_to_blame(self) -> Method:
        """Return the method that is named in the error if the prepared system fails."""
        untouched = self.system() is self.study.system
        return self.choices.inference or (self.study.model if untouched else self.choices.evaluator)

    def quantifier(self) -> Quantifier:
        """Return a new object that turns the study's inputs into fuzzy parameters."""
        study = self.study
        return Quantifier(study.definition, study.inputs, study.chooser, self.choices)

    def quantified(self) -> Quantified:
        """Return the system's fuzzy parameters, and the keys of the methods that made them."""
        choices, wanted, original = self.choices, self.system().parameters, self.study.system

        def quantify() -> Quantified:
            """Return the fuzzy parameters, computed afresh."""
            with self._placing_errors():
                self._refuse_several_without_value()
                quantifier = self.quantifier()
                quantifier.estimates = self.stages.once(("estimates", choices.tails), dict)
                return Quantified(quantifier.parameters(wanted), frozenset(quantifier.used))

        changed = wanted is not original.parameters and wanted != original.parameters
        key = ("inputs", choices.inputs_key, changed and choices.system_key)
        return self.stages.once(key, quantify)

    def solved(self) -> Solved:
        """Return the fuzzy parameters, and the fuzzy outputs that the evaluator makes of them."""
        evaluator = self.choices.evaluator

        def solve() -> Solved:
            """Return the parameters and the outputs, with the outputs computed afresh."""
            system, to_blame = self.system(), self.method_to_blame()
            parameters, used = self.quantified()
            with self._placing_errors():
                outputs = propagate(system, evaluator, parameters, to_blame)
                with blaming(to_blame):
                    system.explain(best_point(parameters))
            if type(evaluator).propagate_parameters is not Evaluator.propagate_parameters:
                used |= {"confidence", "tails"}  # it may read them from each parameter's origin
            return Solved(system, parameters, outputs, used, estimator_of(parameters))

        return self.stages.once(self.choices.solution_key, solve)

    def run(
        self, *, importance: bool = False, cut_sets: int | None = None, of: str | None = None
    ) -> Run:
        """Return the record of the run, with importance and cut sets for the output `of`."""
        choices, inputs = self.choices, self.study.inputs
        with taking_notes() as notes, self._placing_errors():
            self.study.notes.repeat()
            if cut_sets is not None and not importance and (lacking := self._names_without_value()):
                warn(
                    f"there are only cut sets, smallest first, with no value for {listing(lacking)}"
                )
                with blaming(choices.evaluator):
                    found = self.system().cut_sets_of(of or "", {}, cut_sets)
                return bare_record(found, choices, inputs, notes)
            solved = self.solved()
            inputs.warn_of_unused()
            if choices.estimator and "estimator" not in solved.used:
                warn(f"the estimator '{choices.estimator.name}' applies to none of the inputs")
            self._warn_of_exchanged_tails(solved)
            run = run_record(solved, choices, inputs, notes)
            if not importance and cut_sets is None:
                return run if of is None else replace(run, of=run.output(of).name)
            first = run.output()
            if of is None and first.support == (0, 0) and run.outputs[-1].name != first.name:
                warn(f"the first output, '{first.name}', is always 0. Choose another with --of")
            system, parameters, of = solved.system, solved.parameters, run.output(of).name
            with blaming(choices.evaluator):
                listed = None if cut_sets is None else system.cut_sets_of(of, parameters, cut_sets)
                rank = partial(system.importance_of, of, parameters, solved.outputs.numbers[of])
                key = ("importance", id(solved), of)
                ranked = self.stages.once(key, rank) if importance else None
            run = replace(run, importance=ranked, cut_sets=listed, of=of)
            return replace(run, warnings=list(notes.warnings))

    def with_assessments(self, run: Run) -> Run:
        """Return this pipeline's `run` with what the study's assessments find, and their notes."""
        asked = self.study.assessments
        if not asked:
            return run
        found = {}
        with taking_notes() as notes, self._placing_errors():
            Notes(dict.fromkeys(run.warnings), list(run.workings)).repeat()
            if run.outputs:
                context = PipelineContext(self, run)
                for key, assessment in asked.items():
                    with inside(key):
                        found[key] = checked_answer(assessment, context)
            else:
                warn(f"{listing(asked)}: not assessed, since some inputs have no value")
        return replace(run, assessments=found, warnings=list(notes.warnings), workings=notes.tables)

    def limits(self) -> list[Limit]:
        """Return the limits that the study's assessments set, without the rest of their answers."""
        found: list[Limit] = []
        with taking_notes(), self._placing_errors():
            context = PipelineContext(self, self.run())
            for key, assessment in self.study.assessments.items():
                with inside(key), blaming(assessment):
                    found += assessment.limits(context)
        return found

    def with_methods(self, methods: Mapping[str, Any]) -> "Pipeline":
        """Return the pipeline that has these methods in place of its own, and shares its work."""
        own = {
            key: x for key, x in vars(self.choices).items() if key in (*METHOD_KEYS, *NUMBER_KEYS)
        }
        choices = self.study.chooser.choose(own, from_python(methods))
        return Pipeline(self.study, choices, self.stages)

    def check(self) -> Notes:
        """Return the warnings that need no evaluation, and raise any fault that needs none.

        A study with targets is run once, since only a run tells which outputs they may name.
        """
        inputs = self.study.inputs
        with taking_notes() as notes, self._placing_errors():
            self.study.notes.repeat()
            system = self.system()
            given = {name: x for name, x in system.parameters.items() if inputs.has(name)}
            self.quantifier().parameters(given)
            inputs.warn_of_unused()
            with blaming(self.choices.inference or self.study.model):
                system.check()
            self._check_limits()
        return notes

    def _check_limits(self) -> None:
        """Raise any fault that an assessment finds in its limits before it asks for a rerun."""
        asked = self.study.assessments
        with_limits = {k: x for k, x in asked.items() if type(x).limits is not Assessment.limits}
        if not with_limits or self._names_without_value():
            return
        with taking_notes():
            context = _ContextWithoutReruns(self, self.run())
            for key, assessment in with_limits.items():
                with suppress(_RerunRefusedError), inside(key), blaming(assessment):
                    assessment.limits(context)

    def _warn_of_exchanged_tails(self, solved: Solved) -> None:
        """Warn of outputs whose lower end comes from an input's upper tail, if the tails differ."""
        below, above = self.choices.tails
        if below == above or not self.choices.evaluator.uses_estimator:
            return
        measured = [name for name, x in solved.parameters.items() if _rests_on_evidence(x)]
        with blaming(self.method_to_blame()):
            signs = {name: solved.system.monotonicity(name) for name in solved.outputs.numbers}
        falling = [name for name, own in signs.items() if any(own.get(x) == -1 for x in measured)]
        if falling:
            warn(
                f"{listing(falling)}: `tails` apply to each input, and where the output falls as "
                f"an input rises, its lower end comes from the tail of {above:g} and its upper end "
                f"from that of {below:g}. The evaluator `confidence` applies them to the output"
            )

    def _names_without_value(self) -> list[str]:
        """Return the system's parameters for which the study gives no input."""
        return [name for name in self.system().parameters if not self.study.inputs.has(name)]

    def _refuse_several_without_value(self) -> None:
        """Name all the inputs that lack a value at once. The quantifier explains a single one."""
        if len(names := self._names_without_value()) > 1:
            rest = len(names) - _MOST_NAMES_WITHOUT_VALUE
            listed = ", ".join(f"'{name}'" for name in names[:_MOST_NAMES_WITHOUT_VALUE])
            listed += f" and {rest:,} more" if rest > 0 else ""
            hint = f"Give each under 'inputs', or as with --set inputs.{names[0]}=VALUE."
            cause = f"each of these inputs has no value: {listed}"
            raise InputError(cause, hint, at=("inputs", names[0]))

    def _placing_errors(self) -> AbstractContextManager[Any]:
        """Return a context that adds the file and line to an error in the study."""
        return self.study.definition.document.placing_errors()


def _rests_on_evidence(parameter: FuzzyParameter) -> bool:
    """Return whether the parameter comes from a record or a sample, or from a pool with one."""
    origin = parameter.origin
    return origin.evidence is not None or any(map(_rests_on_evidence, origin.members))


class _WithOtherEvidence(Pipeline):
    """A pipeline in which some written records are replaced. It shares no stage with another."""

    def __init__(self, pipeline: Pipeline, records: Mapping[Hashable, Evidence]) -> None:
        super().__init__(pipeline.study, pipeline.choices)
        self._records = records
        self.only_output: str | None = None

    def system(self) -> System:
        """Return the prepared system, which may be narrowed to `only_output`."""
        whole = super().system()
        return whole if self.only_output is None else whole._for_output(self.only_output)

    def quantifier(self) -> Quantifier:
        """Return a quantifier that sees the new evidence in place of what is written."""

        def observe(form: Measured, domain: Domain) -> Evidence:
            """Return the evidence for a form, counting the outcome that the domain asks about."""
            new = self._records.get(form)
            return oriented(form, domain) if new is None else counted_for(new, domain)

        return replace(super().quantifier(), observe=observe)


class _WithSupportsOnly(_WithOtherEvidence):
    """A pipeline in which each parameter without evidence has its support at every level."""

    def quantified(self) -> Quantified:
        """Return the parameters, with an interval in place of each plain judgement."""
        parameters, used = super().quantified()
        widened = dict(parameters)
        for name, x in parameters.items():
            if not (_rests_on_evidence(x) or x.origin.fit) and len(x.number.layers) == 1:
                lower, upper = x.number.support
                cuts = AlphaCuts.polygon([0, x.number.height], [lower, lower], [upper, upper])
                widened[name] = x._replace(number=with_weaker_bounds([cuts], x.number.cuts.bounds))
        return Quantified(widened, used)


class PipelineContext(AssessmentContext):
    """What an assessment may read of a pipeline and its run."""

    def __init__(self, pipeline: Pipeline, run: Run) -> None:
        self._pipeline, self.run = pipeline, run
        self._only_output: str | None = None
        with taking_notes():  # the run has them already
            solved = pipeline.solved()
        self.system, self.parameters = solved.system, solved.parameters
        inputs = pipeline.study.inputs
        forms = {name: inputs.quantity(name) for name in filter(inputs.has, self.parameters)}
        with taking_notes():
            self.chained = {
                name: min(inputs.chained.one_sided_level(x) or 1.0 for x in results)
                for name, form in forms.items()
                if (results := self._results_behind(form))
            }

    def _results_behind(self, form: Quantity) -> list[Chained]:
        """Return the other studies' results that an input is or pools, at any depth."""
        unseen, seen, found = [form], {form}, []
        while unseen:
            form = unseen.pop()
            if isinstance(form, Chained):
                found.append(form)
            elif isinstance(form, Named | Pooled):
                target = self._pipeline.study.inputs.target
                inner = form.members if isinstance(form, Pooled) else [target(form)[1]]
                unseen += [x for x in inner if x not in seen]
                seen.update(inner)
        return found

    def for_output(self, output: str) -> "PipelineContext":
        """Return a context whose reruns give only this output, or `self` if that saves nothing."""
        if self.system._for_output(output) is self.system:
            return self
        narrowed = copy(self)
        narrowed._only_output = output
        return narrowed

    def in_study_units(self, text: str, dimension: Literal["rate", "time"]) -> float:
        """Return a rate or a time that is written with a unit, in the study's unit of time."""
        value = self._pipeline.study.inputs.units.converted(text, dimension).value
        if isinstance(value, str):
            raise InputError(
                f"'{text}' is not a {dimension}", "Write a number, and any unit after it."
            )
        return float(value)

    def rerun(
        self, methods: Mapping[str, Any], evidence: Mapping[str, Evidence] | None = None
    ) -> Run:
        """Return the same study's run with these methods changed, and with no assessment."""
        try:
            supports_only = methods.get("levels") == 1
            if supports_only:
                methods = {key: x for key, x in methods.items() if key != "levels"}
            pipeline = self._pipeline.with_methods(methods)
            records = {self.parameters[k].origin.record: x for k, x in (evidence or {}).items()}
            if supports_only:
                pipeline = _WithSupportsOnly(pipeline, records)
            elif records or self._only_output:
                pipeline = _WithOtherEvidence(pipeline, records)
            if self._only_output and isinstance(pipeline, _WithOtherEvidence):
                pipeline.only_output = self._only_output
                return pipeline.run()
            return pipeline.run(of=self.run.of)
        except InputError as error:
            error.at = () if error.place is None else error.at  # the study did not write these keys
            raise


class _RerunRefusedError(FuzzyfwError):
    """Ends the check of an assessment at the point where its costly work would begin."""


class _ContextWithoutReruns(PipelineContext):
    """The context in which an assessment is only checked."""

    def rerun(
        self, methods: Mapping[str, Any], evidence: Mapping[str, Evidence] | None = None
    ) -> Run:
        """Raise the error that ends the check."""
        raise _RerunRefusedError("a check does not rerun the study")
