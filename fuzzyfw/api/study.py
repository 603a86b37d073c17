"""Loading a study, and all that can be asked of it."""

from collections.abc import Iterable, Mapping
from typing import Any

from fuzzyfw.api.result import Result
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.definition import Source, read_definition
from fuzzyfw.study.findings import Findings


def load(
    *files: Source,
    spread: float | None = None,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
) -> "Study":
    """Read a study from its file or from a dict, or from the model files of another tool.

    `spread` makes each exactly known input fuzzy by that share. `settings` changes keys, as in
    `{"inputs.pump.mean": 0.9}`. `plugins` are method classes, modules or `.py` files, which serve
    this study alone.
    """
    definition = read_definition(files, Registry(plugins), settings=settings, spread=spread)
    return Study(Analysis(definition))


class Study:
    """A checked study, from `load`. Keyword arguments override the keys under its `methods`."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis

    @property
    def title(self) -> str:
        return self._analysis.definition.title

    def run(
        self, *, importance: bool = False, cut_sets: int | None = None, **methods: Any
    ) -> Result:
        """The fuzzy outputs and their values, as in `study.run(shape="pentagon")`."""
        analysis = self._analysis
        run = analysis.run(analysis.choose(methods), importance=importance, cut_sets=cut_sets)
        return Result(Findings(analysis, "run", [run]))

    def check(self) -> list[str]:
        """Raise InputError for any fault that shows without a run, and give the warnings."""
        return list(self._analysis.check().warnings)

    def __repr__(self) -> str:
        return f"<Study {self.title!r}: {self._analysis.model.name}>"
