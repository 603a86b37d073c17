"""Inputs that are fits: reading them, and making their parameters fuzzy."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, Ends, floats
from fuzzyfw.core.domains import require_inside
from fuzzyfw.core.errors import KeyPath, NotApplicable, inside
from fuzzyfw.core.evidence import Evidence, Side
from fuzzyfw.core.fits import Fit
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.parameters import FuzzyParameter, Origin
from fuzzyfw.files.tables.frames import Frame
from fuzzyfw.files.validation import check_keys, validated
from fuzzyfw.host import lifetimes
from fuzzyfw.host.evidence import TABLE_OPTIONS, InputForm
from fuzzyfw.host.fitted import AGE, SIDES, Fitted
from fuzzyfw.host.method import blaming, fault_of
from fuzzyfw.study.evidence_forms import checked_values
from fuzzyfw.study.inputs.quantities import FitPart, Lifetime, Measured

_SMALLEST_TAIL = 5e-7
_SHOWN_LEVELS = np.linspace(0, 1, 101)


class FitReader:
    """Reads the fits of one study. The same data, written twice, give one fit, drawn once.

    Attributes
    ----------
    strict : bool
        Whether a guess about a table, or a column that is not read, is refused.
    reading : list of str
        The lines that say how tables were read.
    files : list of Path
        The tables that were read.
    names : dict
        Each fit, with the name of the input in which it is first written.
    forms : dict
        Each fit, with the form that made it.
    """

    def __init__(self, folder: Path, time_unit: str | None, times: Callable[[Any], Any]) -> None:
        self._folder, self._time_unit, self._times = folder, time_unit, times
        self._read: dict[Hashable, Fit] = {}
        self._parts: dict[Fit, dict[str, FitPart]] = {}
        self._marginals: dict[Fit, Measured] = {}
        self._tables: dict[Fit, dict[str, str]] = {}
        self._embedded: dict[int, tuple[Any, dict[str, str]]] = {}
        self.strict = False
        self.reading: list[str] = []
        self.files: list[Path] = []
        self.forms: dict[Fit, type[InputForm]] = {}
        self.names: dict[Fit, str] = {}

    def lifetime(
        self, form: InputForm, written: Any, distribution: lifetimes.Lifetime, at: KeyPath
    ) -> Lifetime:
        """Return the lifetime that is fitted to the data, from its present `age` if it has one."""
        keys = dict(written) if isinstance(written, Mapping) else {"file": written}
        with inside("age"):
            age = validated(self._times(keys.pop("age", 0.0)), float)
            require_inside(AGE, age, age)
        fit = self._fit(form, keys, at, "age")
        self._note_table(written, fit)
        parts = {key: FitPart(at, fit, is_draw=key == "draw") for key in Fitted.parameters}
        return Lifetime(at, Fitted(distribution, fit, age), self._parts.setdefault(fit, parts))

    def quantity(self, form: InputForm, written: Any, at: KeyPath) -> Measured:
        """Return the evidence about the one parameter under which the data are written."""
        fit = self._fit(form, written if isinstance(written, Mapping) else {"file": written}, at)
        self._note_table(written, fit)
        if fit not in self._marginals:
            with blaming(form):
                self._marginals[fit] = Measured(at, fit.marginal(str(form.under)))
        return self._marginals[fit]

    def with_tables_written(self, written: Any) -> Any:
        """Return a study's keys with the text of each table that was read in place of its name."""
        if id(written) in self._embedded:
            own = written if isinstance(written, Mapping) else {}
            kept = {key: x for key, x in own.items() if key not in ("sheet", "encoding")}
            return kept | self._embedded[id(written)][1]
        if isinstance(written, dict):
            return {key: self.with_tables_written(x) for key, x in written.items()}
        return list(map(self.with_tables_written, written)) if type(written) is list else written

    def _note_table(self, written: Any, fit: Fit) -> None:
        """Remember the keys that name a fit's table. Holding them keeps their `id` theirs."""
        if fit in self._tables:
            self._embedded[id(written)] = written, self._tables[fit]

    def _fit(self, form: InputForm, written: Mapping[str, Any], at: KeyPath, *others: str) -> Fit:
        """Return the fit to these data. `others` are further keys that could have stood there."""
        check_keys(written, [*form.keys, *(TABLE_OPTIONS if "file" in written else ()), *others])
        contents = {key: x.rows if isinstance(x, Frame) else x for key, x in written.items()}
        identity = form, repr(sorted(contents.items()))
        if identity not in self._read:
            keys = {key: x for key, x in written.items() if key in form.keys and key != "file"}
            keys |= self._times(
                {key: x for key, x in keys.items() if form.keys[key].unit == "time"}
            )
            keys = checked_values(keys, {name: key.type for name, key in form.keys.items()})
            with taking_notes() as notes:
                self._read[identity] = self._with_table(form, keys, written)
            name = str(at[1]) if at[0] == "inputs" else ".".join(map(str, at))
            self.names[self._read[identity]] = name
            self.forms[self._read[identity]] = type(form)
            notes.repeat(name)
        return self._read[identity]

    def _with_table(self, form: InputForm, keys: dict[str, Any], written: Mapping[str, Any]) -> Fit:
        """Return the fit that the form makes of its keys and of the table, if one is named."""
        if "file" not in written:
            return read_fit(form, keys)
        from fuzzyfw.study.data_tables import OpenedTable

        options = {key: written[key] for key in ("file", *TABLE_OPTIONS) if key in written}
        table = OpenedTable(options, self._folder, self._time_unit, strict=self.strict)
        fit = read_fit(form, {**keys, "file": table})
        self.reading += [line for line in table.reading if line not in self.reading]
        self._tables[fit] = table.as_keys()
        self.files += [table.path] if table.path else []
        return fit


def read_fit(form: InputForm, keys: Mapping[str, Any]) -> Fit:
    """Return the fit that the form reads from keys that have been checked."""
    with blaming(form):
        fit = form.read(keys)
        if not isinstance(fit, Fit):
            raise fault_of(form, f"returned {fit!r:.60}, not a Fit")
    return fit


@dataclass(frozen=True, eq=False)
class _Score(Evidence):
    """The normal score from which a fit's parameter `fit` is drawn."""

    @property
    def best(self) -> float:
        """Return 0, which stands for the best fit."""
        return 0.0

    def quantiles(self, levels: Array, side: Side) -> Array:
        """Return standard normal quantiles, for every side."""
        from scipy.special import ndtri

        return floats(ndtri(levels))


@dataclass(frozen=True, eq=False)
class _Draw(_Score):
    """The uniform number of a fit's parameter `draw`, whose whole part tells the side."""

    def quantiles(self, levels: Array, side: Side) -> Array:
        """Return the levels, moved into the unit interval that stands for this side."""
        return SIDES.index("lower" if side == "middle" else side) + floats(levels)


def fitted_parameter(form: FitPart, tails: tuple[float, float]) -> FuzzyParameter:
    """Return one of a fit's two parameters. The cut of `fit` at α is the band of level 1 − α."""
    if form.is_draw:
        return FuzzyParameter(FuzzyNumber.crisp(0.0), 0.0, {}, Origin(_Draw(), form, fit=form.fit))
    if min(tails) < _SMALLEST_TAIL:
        cause = f"a fit's band cannot leave out as little as {min(tails):g} on one side"
        raise NotApplicable(cause, f"Give both tails a probability of {_SMALLEST_TAIL:g} or more.")

    def ends(alpha: Array) -> Ends:
        """Return the positions of the two limits in the band."""
        from scipy.special import ndtri

        below, above = (ndtri(np.maximum(alpha / 2, min(tail, 0.5))) for tail in tails)
        return below - 1, 1 - above

    cuts = AlphaCuts(ends, knots=sorted({2 * tail for tail in tails if tail < 0.5}))
    return FuzzyParameter(FuzzyNumber(cuts), 0.0, {}, Origin(_Score(), form, fit=form.fit))


def with_own_parameters(parameters: Mapping[str, FuzzyParameter]) -> dict[str, FuzzyParameter]:
    """Return the parameters for a reader: each fit has its lifetime's own, such as `pump.shape`."""
    shown = {}
    for name, parameter in parameters.items():
        form, tails = parameter.origin.record, parameter.origin.tails
        if not isinstance(form, FitPart):
            shown[name] = parameter
        elif not form.is_draw and tails:
            for key, best in form.fit.best.items():
                number = _confidence_cuts(form.fit.marginal(key), tails)
                shown[f"{name.rpartition('.')[0]}.{key}"] = FuzzyParameter(number, best)
    return shown


def _confidence_cuts(evidence: Evidence, tails: tuple[float, float]) -> FuzzyNumber:
    """Return the fuzzy number whose cut at α is the confidence interval of level 1 − α."""
    below, above = (np.maximum(_SHOWN_LEVELS / 2, min(tail, 0.5)) for tail in tails)
    lower = np.minimum(evidence.quantiles(below, "lower"), evidence.best)
    upper = np.maximum(evidence.quantiles(1 - above, "upper"), evidence.best)
    return FuzzyNumber(AlphaCuts.from_levels(_SHOWN_LEVELS, lower, upper, "exact"))
