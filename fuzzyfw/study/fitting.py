"""Fitting one table by every installed lifetime that can, with no study, and ranking the fits."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, cast

from fuzzyfw.core.arrays import floats
from fuzzyfw.core.errors import InputError, Place, unknown
from fuzzyfw.core.fits import Fit, FitSummary
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.files.tables.options import CommandLineTable
from fuzzyfw.host.evidence import InputForm
from fuzzyfw.host.method import blaming
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.data_tables import OpenedTable
from fuzzyfw.study.evidence_forms import checked_values
from fuzzyfw.study.inputs.fitted import read_fit


class RankedFit(NamedTuple):
    """One lifetime's fit. `figures` holds each quantity's lower limit, estimate and upper limit."""

    name: str
    summary: FitSummary
    aicc: float
    figures: Mapping[str, tuple[float, float, float]]
    warnings: Sequence[str]


class FittedTable(NamedTuple):
    """The fits of a table, the best first, and the reason why each other lifetime has none."""

    fits: Sequence[RankedFit]
    skipped: Mapping[str, str]
    reading: Sequence[str]


def fit_table(
    options: Mapping[str, Any],
    keys: Mapping[str, Any],
    lifetime: str | None,
    confidence: float,
    registry: Registry,
) -> FittedTable:
    """Return the fits of the table that `options` name. `keys` go to the forms that take them."""
    forms = _forms(registry, lifetime, keys)
    table = OpenedTable(options, Path(), None, CommandLineTable)
    tail = (1 - confidence) / 2
    fits, refusals = [], {}
    for name, form in forms.items():
        own = checked_values(keys, {key: x.type for key, x in form.keys.items()})
        try:
            with taking_notes() as notes, blaming(form):
                fits.append(_ranked(read_fit(form, {**own, "file": table}), tail, notes.warnings))
        except InputError as error:
            refusals[name] = error
    if not fits:
        first = next(iter(refusals.values()))
        first.place = first.place or Place(str(table.path))
        raise first
    skipped = {name: error.cause for name, error in refusals.items()}
    return FittedTable(sorted(fits, key=lambda fit: fit.aicc), skipped, table.reading)


def _forms(
    registry: Registry, lifetime: str | None, keys: Mapping[str, Any]
) -> dict[str, InputForm]:
    """Return the forms that fit a table and take these keys, by the name of their lifetime."""
    forms = {}
    for entry in registry.of_kind("evidence"):
        form = cast(type[InputForm], entry.method)
        if form.under and "file" in form.keys:
            name = "exponential" if form.under == "rate" else form.under  # as `{rate: X}` is
            forms[name] = registry.create(InputForm, f"{entry.package}:{entry.name}")
    if not forms:
        raise InputError("no installed plugin fits a table", "Install fuzzyfw again.")
    if lifetime is not None:
        chosen = {name: form for name, form in forms.items() if lifetime in (name, form.under)}
        if not chosen:
            raise unknown("lifetime to fit", lifetime, forms)
        forms = chosen
    for key in keys:
        valid = [x for form in forms.values() for x in form.keys if x != "file"]
        if key not in valid:
            raise unknown("key", key, dict.fromkeys(valid))
        forms = {name: form for name, form in forms.items() if key in form.keys}
    return forms


def _ranked(fit: Fit, tail: float, warnings: Mapping[str, None]) -> RankedFit:
    """Return the fit with its limits, and Akaike's criterion corrected for a small sample."""
    summary = fit.summary((tail, tail))
    spare = summary.size - summary.estimated - 1
    penalty = 2 * summary.estimated * summary.size / spare if spare > 0 else math.inf
    figures = {}
    for name, evidence in summary.figures.items():
        lower = evidence.quantiles(floats([tail]), "lower").item()
        upper = evidence.quantiles(floats([1 - tail]), "upper").item()
        figures[name] = min(lower, evidence.best), evidence.best, max(upper, evidence.best)
    return RankedFit(
        fit.lifetime, summary, penalty - 2 * summary.log_likelihood, figures, [*warnings]
    )
