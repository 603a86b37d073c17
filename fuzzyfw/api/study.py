"""Loading a study, and all that can be asked of it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fuzzyfw.api.result import Result
from fuzzyfw.background import record_of
from fuzzyfw.compare import MOST_COMBINATIONS
from fuzzyfw.compare.findings import Findings
from fuzzyfw.compare.sweep import Reload
from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import taking_notes, warn
from fuzzyfw.files.documents.python import from_python
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.definition import Source, read_definition
from fuzzyfw.study.review import reviewed

TRIALS = 2000

if TYPE_CHECKING:
    from fuzzyfw.api.solution import Solution
    from fuzzyfw.compare.plan import ComparisonPlan
    from fuzzyfw.core.rows import Explanation
    from fuzzyfw.study.infer import Inferrer


def load(
    *files: Source | object,
    spread: float | None = None,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    strict: bool = False,
) -> "Study":
    """Read and check a study, and return it ready to run.

    Parameters
    ----------
    *files : path, dict or object
        A study file, its keys as a dict, the model files of another tool, or an object that a
        plugin knows, such as a `skfuzzy.control.ControlSystem`.
    spread : float, optional
        Makes each exactly known input fuzzy by this share of its value.
    settings : dict, optional
        Changes keys of the study, as in `{"inputs.pump.mean": 0.9}`.
    plugins : iterable, optional
        Method classes, modules or `.py` files, for this study alone.
    strict : bool, optional
        Refuse every guess about a table, and every column or row that was not read.

    Returns
    -------
    Study

    Raises
    ------
    InputError
        If the study has a fault. The message names the place.

    Examples
    --------
    >>> load({"title": "One valve", "inputs": {"a": 0.9}, "model": {"kind": "blocks", "top": "a"}})
    <Study 'One valve': blocks>
    """
    registry = Registry(plugins)
    for fault in registry.faults:
        warn(fault)
    if any(hasattr(type(file), "itertuples") for file in files):
        raise InputError("a DataFrame is no study", "Give it as `data`, beside a `model`.")
    # Copies, so that a sweep starts from the study as it is now.
    sources = [from_python(file) if isinstance(file, Mapping) else file for file in files]
    reload = partial(_read, sources, registry, dict(settings or {}), spread, strict)
    return Study(reload({}), reload)


def _read(
    sources: Sequence[object],
    registry: Registry,
    settings: Mapping[str, Any],
    spread: float | None,
    strict: bool,
    changes: Mapping[str, Any],
) -> Analysis:
    """Return the study read from its sources, with a sweep's `changes` on top of `settings`."""
    changed = {key: x for key, x in settings.items() if key not in changes} | dict(changes)
    spread = changed.pop("spread") if "spread" in changes else spread
    definition = read_definition(sources, registry, settings=changed, spread=spread, strict=strict)
    return Analysis(reviewed(definition))


def _result_of(plan: "ComparisonPlan", findings: Findings) -> Result:
    """Return the result of a plan, which knows the files of every variant in a sweep."""
    return Result(record_of(replace(findings, variants=[x.analysis for x in plan.parts()])))


class Study:
    """A study that is ready to run, as `load` returns it.

    The extra keyword arguments of its methods override the keys under the study's `methods`.

    Examples
    --------
    >>> inputs = {"pump": {"successes": 40, "trials": 50}, "valve": 0.95}
    >>> study = load({"inputs": inputs, "model": {"kind": "blocks", "top": "series(pump, valve)"}})
    >>> round(study.run(shape="pentagon").output().crisp, 4)
    0.76
    >>> len(study.compare(estimator=["wald", "wilson"], confidence=[0.9, 0.95]).runs)
    4
    """

    def __init__(self, analysis: Analysis, reload: Reload | None = None) -> None:
        self._analysis, self._reload = analysis, reload
        self._plain_inferrer: Inferrer | None = None  # kept, since one row takes microseconds

    @property
    def title(self) -> str:
        """Return the study's title."""
        return self._analysis.definition.title

    @property
    def learnt(self) -> dict[str, Any] | None:
        """Return how `learn` made the study, with its held-out error, or None if it did not."""
        return deepcopy(self._analysis.definition.section("model").get("learnt"))

    def run(
        self,
        *,
        importance: bool = False,
        cut_sets: int | None = None,
        of: str | None = None,
        **methods: Any,
    ) -> Result:
        """Compute the fuzzy outputs and their values, and return them as a `Result`.

        Parameters
        ----------
        importance : bool, optional
            Also rank the events by importance.
        cut_sets : int, optional
            Also list this many of the most probable minimal cut sets.
        of : str, optional
            The output to lead with, which those two are for; by default the first.
        **methods
            Choices such as `shape="pentagon"`.
        """
        analysis = self._analysis
        pipeline = analysis.pipeline(analysis.choose(methods))
        run = pipeline.run(importance=importance, cut_sets=cut_sets, of=of)
        run = pipeline.with_assessments(run)
        return Result(record_of(Findings(analysis, "run", [run], overrides=methods, of=of)))

    def compare(
        self,
        *,
        all: bool = False,
        importance: bool = False,
        of: str | None = None,
        against: str | None = None,
        designs: Sequence["Study"] = (),
        observations: Any = None,
        jobs: int = 1,
        scheduler: str | None = None,
        max_combinations: int = MOST_COMBINATIONS,
        **vary: Any,
    ) -> Result:
        """Return a `Result` with a run for each combination of methods or of swept values.

        Parameters
        ----------
        all : bool, optional
            Try every installed method that applies, for the keys that are not in `vary`.
        importance : bool, optional
            Also rank the events under each combination.
        of : str, optional
            The output to lead with, and to rank them for; by default the first.
        against : str, optional
            The name or the number of a combination. Each other one is set against it, with every
            input that they share at one value.
        designs : sequence of Study, optional
            Other studies to compare with this one. Each is named after its file, or its title.
        observations : path, DataFrame or mapping, optional
            Columns of the inputs and of observed outputs. Each run gets its `errors` on them. With
            nothing to vary, a rule base's inferences, operators and defuzzifiers are tried.
        jobs : int, optional
            The number of processes.
        scheduler : str, optional
            The address of a Dask cluster.
        max_combinations : int, optional
            More combinations than this are refused.
        **vary
            The values to try, as in `shape=["triangular", "gaussian"]`. Any other key of the study
            is swept, as in `**{"inputs.pump.mean": [0.7, 0.8]}`. Without any, those under the
            study's `compare` are run.
        """
        from fuzzyfw.compare.running import Workforce, compare, planned, planned_designs
        from fuzzyfw.compare.scoring import compare_with_observations, planned_for_observations

        designs = [designs] if isinstance(designs, Study) else list(designs or ())
        if any(not isinstance(design, Study) for design in designs):
            hint = 'Write designs=[fuzzyfw.load("other.yaml")].'
            raise InputError("`designs` must be a list of loaded studies", hint)
        if designs:
            studies = [(study._analysis, study._reload) for study in (self, *designs)]
            plan = planned_designs(studies, vary, all, max_combinations)
        elif observations is None:
            plan = planned(self._analysis, vary, all, max_combinations, self._reload)
        else:
            plan = planned_for_observations(
                self._analysis, vary, all, max_combinations, self._reload
            )
        asked = Workforce(jobs, scheduler), importance, of, against
        if observations is None:
            return _result_of(plan, compare(plan, *asked))
        return _result_of(plan, compare_with_observations(plan, observations, *asked))

    def calibrate(
        self,
        *,
        trials: int = TRIALS,
        seed: int = 0,
        truths: int = 1,
        all: bool = False,
        jobs: int = 1,
        scheduler: str | None = None,
        max_combinations: int = MOST_COMBINATIONS,
        **vary: Any,
    ) -> Result:
        """Return a `Result` that tells how often each support held the truth in simulation.

        Parameters
        ----------
        trials : int, optional
            How many times to draw fresh evidence.
        seed : int, optional
            The same seed gives the same draws.
        truths : int, optional
            How many sets of true values to try, each with `trials` of its own. The first is the
            best estimates, and the others lie across the inputs' supports. The worst is reported.
        all, jobs, scheduler, max_combinations, **vary
            As in `compare`. With nothing to vary, the study's own methods are tried.

        Returns
        -------
        Result
            Each output has a `calibration`.
        """
        from fuzzyfw.compare.calibration.running import calibrate
        from fuzzyfw.compare.running import Workforce, part_by_part, planned

        plan = planned(self._analysis, vary, all, max_combinations, self._reload)
        force = Workforce(jobs, scheduler)
        findings = part_by_part(plan, lambda x: calibrate(x, force, trials, seed, truths))
        return _result_of(plan, findings)

    def solve(
        self, key: str, *, between: Sequence[float] | None = None, **methods: Any
    ) -> "Solution":
        """Return the value of a numeric key at which the study's targets are just met.

        Parameters
        ----------
        key : str
            A path such as `"inputs.valve.trials"`.
        between : pair of float, optional
            The range to search. By default the search spreads out from the key's present value.
        **methods
            Choices such as `evaluator="monte-carlo"`.

        Returns
        -------
        Solution
            Its `value` is rounded to the side that meets the targets, or is None if none was found.

        Examples
        --------
        >>> study = load({
        ...     "inputs": {"valve": {"failures": 0, "trials": 5}},
        ...     "model": {"kind": "blocks", "top": "valve"},
        ...     "targets": [{"at_least": 0.9, "confidence": 0.95}],
        ... })
        >>> study.solve("inputs.valve.trials").value
        29
        """
        from fuzzyfw.api.solution import Solution
        from fuzzyfw.compare.solving.solve import solve

        reload = self._reload
        assert reload is not None
        found = solve(self._analysis, reload, key, between, methods)._asdict()
        settings = found.pop("settings")
        return Solution(key, **found, _run=lambda: Study(reload(settings)).run(**methods))

    def infer(self, inputs: Mapping[str, Any], /, **methods: Any) -> dict[str, Array]:
        """Return the outputs of a rule base, or of any other model, for crisp inputs.

        Parameters
        ----------
        inputs : mapping
            A number, or an array of any shape, for each input variable.
        **methods
            Choices such as `defuzzifier="bisector"`.

        Returns
        -------
        dict
            An array for each output, with NaN where there is no answer.
        """
        return self._inferrer(methods).infer(inputs)

    def explain(self, inputs: Mapping[str, Any], /, **methods: Any) -> "Explanation":
        """Return each input's grades and each rule's strength, for the arguments of `infer`."""
        inferrer = self._inferrer(methods)
        return inferrer.explanation(inferrer.columns(inputs))

    def check(self) -> list[str]:
        """Return the warnings that need no run, and raise InputError for any such fault."""
        from fuzzyfw.compare.plan import check

        return list(check(self._analysis, self._reload).warnings)

    def save(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Write the study to a file, as `fuzzyfw convert` does. It is first read back and checked.

        Parameters
        ----------
        path : str or path
            Its suffix chooses the format, such as `.yaml`, `.json`, `.xlsx`, `.fis` or `.fll`.
        **options
            Options of that format, such as `dialect="jfuzzylogic"` for `.fcl`.
        """
        from fuzzyfw.study.convert import convert

        convert(self._analysis, Path(path), options)

    def to_svg(self, path: str | os.PathLike[str] | None = None) -> str | None:
        """Write or return an SVG drawing of the model: its tree, blocks, network or states.

        Parameters
        ----------
        path : str or path, optional
            The file to write. Without it, the SVG is returned as text that a notebook shows.
        """
        from fuzzyfw.files.text import write_atomically
        from fuzzyfw.report.html.drawings import Marks, model_as_svg
        from fuzzyfw.results.text import figure

        analysis, best = self._analysis, {}
        with taking_notes(), suppress(InputError):  # a model may be drawn before it has values
            parameters = analysis.pipeline().quantified().parameters
            best = {name: figure(float(x.best)) for name, x in parameters.items()}
        marks = Marks(analysis.inputs.labels, best)
        svg = model_as_svg(analysis.model.name, analysis.system.drawings(), marks)
        if path is None:
            return _Svg(svg)
        if Path(path).suffix.lower() != ".svg":
            raise InputError(f"the drawing cannot be written to {path}", "End the name in .svg.")
        write_atomically(Path(path), svg)
        return None

    def _inferrer(self, methods: Mapping[str, Any]) -> "Inferrer":
        """Return the object that answers rows of inputs under these methods."""
        from fuzzyfw.study.infer import Inferrer

        if methods:
            return Inferrer(self._analysis, self._analysis.choose(methods))
        if self._plain_inferrer is None:
            self._plain_inferrer = Inferrer(self._analysis, self._analysis.choose())
        return self._plain_inferrer

    def __reduce__(self) -> tuple[Any, ...]:
        return Study, (self._analysis, self._reload)

    def __repr__(self) -> str:
        return f"<Study {self.title!r}: {self._analysis.model.name}>"


class _Svg(str):
    __slots__ = ()

    def _repr_svg_(self) -> str:
        """Return the SVG text, for a notebook to show."""
        return str(self)
