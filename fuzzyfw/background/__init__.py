"""Storing a command's findings as a record, and computing what a report adds from the study."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fuzzyfw.compare.findings import Findings
from fuzzyfw.core.arrays import Array, Point
from fuzzyfw.core.drawing import Illustration
from fuzzyfw.core.errors import NotApplicable
from fuzzyfw.core.fits import ProbabilityPlot
from fuzzyfw.core.linguistic import LinguisticModel
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.results import Output
from fuzzyfw.host.method import blaming
from fuzzyfw.results.background import Background, Guidance, MethodUsed, Provenance
from fuzzyfw.results.record import Record
from fuzzyfw.study.choices import Choices


def record_of(findings: Findings) -> Record:
    """Return the findings as a record, whose background is computed from the study on request."""
    definition = findings.analysis.definition
    assumptions = definition.document.data.get("assumptions", ())
    return Record(
        definition.title,
        findings.command,
        findings.runs,
        findings.skipped,
        findings.settings,
        findings.of,
        findings.analysis.model.name,
        definition.reading,
        LiveBackground(findings),
        document=definition.section("document"),
        assumptions=[assumptions] if isinstance(assumptions, str) else assumptions,
        against=findings.against,
    )


@dataclass(eq=False, repr=False)
class LiveBackground(Background):
    """Each part is imported where it is computed, so that a plain run starts quickly."""

    findings: Findings

    def files(self) -> Sequence[Path]:
        """Return the study's files, its plugin files, and the files of the studies that feed it."""
        from fuzzyfw.study.sources import files_read

        studies = [self.findings.unswept or self.findings.analysis, *self.findings.variants]
        files = [file for x in studies for file in files_read(x.definition)]
        observed = self.findings.settings.get("observations")
        files += [Path(observed)] if observed and Path(observed).is_file() else []
        return list(dict.fromkeys(files))

    def provenance(self) -> Provenance:
        """Return the versions, the files and the study that gave the result."""
        from fuzzyfw.background.provenance import provenance_of

        return provenance_of(self.findings, self.files())

    def methods(self) -> Sequence[MethodUsed]:
        """Return the methods that played a part, in the order of their work."""
        from fuzzyfw.background.methods import methods_used

        return methods_used(self.findings)

    def guidance(self, output: Output) -> Guidance | None:
        """Return what drives this output of a single run, or None for a comparison."""
        from fuzzyfw.background.guidance import guidance_for

        if self.findings.command != "run":
            return None
        pipeline = self.findings.analysis.pipeline(self._first_choices())
        return guidance_for(pipeline, self.findings.runs[0], output)

    def drawings(self) -> Sequence[Illustration]:
        """Return the drawings that the model's system offers."""
        return self.findings.analysis.system.drawings()

    def probability_plots(self, most: int) -> tuple[Mapping[str, ProbabilityPlot], float]:
        """Return the plots of the first fitted inputs, by name, and the level of their bands."""
        fits = [*self.findings.analysis.inputs.fits.names.items()][:most]
        if not fits:
            return {}, 0.0
        tails = self._first_choices().tails
        return {name: fit.summary(tails).plot for fit, name in fits}, 1 - sum(tails)

    def linguistic_model(self) -> LinguisticModel | None:
        """Return the system's variables and rules, or None if it does not reason in words."""
        return self.findings.analysis.system.linguistic_model()

    def rule_strengths(self, row: Mapping[str, float]) -> Array:
        """Return each rule's firing strength for these inputs, or none if there are no rules."""
        from fuzzyfw.study.infer import Inferrer

        with taking_notes(), suppress(NotApplicable):
            inferrer = Inferrer(self.findings.analysis, self._first_choices())
            return inferrer.rows.explanation(inferrer.columns(row)).strengths
        return np.empty(0)

    def evaluate(self, values: Point) -> Mapping[str, Array]:
        """Return the crisp outputs at points that are not the study's, and drop any warning."""
        analysis, choices = self.findings.analysis, self._first_choices()
        with taking_notes(), blaming(choices.inference or analysis.model):
            system = analysis.pipeline(choices).system()
            with np.errstate(all="ignore"):
                return system.evaluate(values)

    def _first_choices(self) -> Choices:
        """Return choices that give the same crisp system as the first run had."""
        analysis, methods = self.findings.analysis, self.findings.runs[0].methods
        if self.findings.command == "run":
            return analysis.choose(self.findings.overrides)
        own, keys = analysis.choose().written, ("evaluator", "inference", "defuzzifier")
        return analysis.choose({k: methods.get(k) for k in keys if methods.get(k) != own.get(k)})
