"""Giving a rule base one tool's ways, and warning where they would change its answers."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from fuzzyfw.plugin import Document, InputError, System
from fuzzyfw.rules import Clause, RuleBase
from fuzzyfw_plugins.rule_formats.draft import Draft, DraftVariable
from fuzzyfw_plugins.rule_formats.terms import TermKeys
from fuzzyfw_plugins.rule_formats.tools import TOOLS, Tool

Reader: TypeAlias = Callable[[str | None], tuple[Document, str | None]]
"""Takes the tool to answer as. Gives the study, and the tool with which to compare it, if any."""

_ROWS_TRIED = 500
_NOTICEABLE = 1e-3  # of an output's range


def imitate(draft: Draft, tool: Tool) -> None:
    """Spell out the tool's ways as keys of the outputs and the terms."""
    for variable in draft.variables.values():
        if variable.is_output:
            _imitate_output(variable, tool)
        for name, term in variable.terms.items():
            if "dsigmf" in term:
                variable.terms[name] = {tool.dsigmf: term.pop("dsigmf"), **term}


def _imitate_output(output: DraftVariable, tool: Tool) -> None:
    keys = output.keys
    method = keys.get("weighted") or keys.get("defuzzifier") or "centroid"
    if tool.aggregation:
        keys.setdefault("aggregation", tool.aggregation)
    if tool.threshold:
        keys["threshold"] = tool.threshold
    if method in tool.unfired and math.isfinite(sum(ends := keys.get("range", [math.nan]))):
        keys.setdefault("default", ends[0] + tool.unfired[method] * (ends[1] - ends[0]))
    if output.is_sugeno:
        if tool.merges_equal_values and keys.get("aggregation", "sum") != "sum":
            keys["merge"] = "value"
        if tool.counts_silent_rules:
            _conclude_zero(output)
    elif "weighted" not in keys and not any("discrete" in x for x in output.terms.values()):
        keys |= {"grid": tool.grid, "variants": list(tool.variants)}
        keys.setdefault("resolution", tool.resolution)
        if tool.long_tails and "range" not in keys:
            # A term that depends on an input has no fixed span.
            with suppress(TypeError, ValueError, ArithmeticError):
                ends = [end for term in output.terms.values() for end in _span(term)]
                keys["range"] = [min(ends), max(ends)]


def _conclude_zero(output: DraftVariable) -> None:
    zero = Clause(output.name, output.draft.unique("(left out)", output.terms))
    for block in output.draft.blocks:
        for index, (rule, line) in enumerate(block.rules):
            if all(end.variable != output.name for end in rule.conclusions):
                block.rules[index] = replace(rule, conclusions=(*rule.conclusions, zero)), line
                if zero.term not in output.terms:
                    output.add_term(str(zero.term), {"constant": 0.0})


def _span(term: TermKeys) -> list[float]:
    """Return points that enclose the term, as jFuzzyLogic estimates them."""
    kind, given = next(iter(term.items()))
    if isinstance(given, list):
        return [float(x[0] if isinstance(x, list) else x) for x in given]
    ends = []
    for part in ("", "1", "2"):
        if (middle := given.get(f"mean{part}", given.get(f"center{part}"))) is not None:
            if kind == "gbellmf":
                reach = given["width"] * 999 ** (0.5 / given["slope"])
            elif kind == "cosine":
                reach = given["width"] / 2
            else:
                reach = 4 * given[f"sigma{part}"] if "gauss" in kind else 9 / given[f"slope{part}"]
            sides = {"1": [-1], "2": [1]}[part] if kind == "gauss2mf" else [-1, 1]
            ends += [middle + side * reach for side in sides]
    return ends


def read_as(read: Reader, answers_as: str | None, file: str) -> Document:
    """Return the study. Without `answers_as`, its `review` compares it with its own tool."""
    document, origin = read(answers_as)
    if origin and not answers_as:
        document.review = partial(_compare, read, origin, file)
    return document


def _compare(
    read: Reader, origin: str, file: str, build: Callable[[Mapping[str, Any]], System]
) -> list[str]:
    """Return a warning for each output that the tool `origin` would answer otherwise."""
    try:
        ours, theirs = (build(read(tool)[0].data) for tool in (None, origin))
    except InputError:  # the tool would refuse the file, or the study's own error follows
        return []
    assert isinstance(ours, RuleBase)
    random, rows, warnings = np.random.default_rng(0), {}, []
    for name in ours.parameters:
        low, high = ours.inputs[name].range
        digits = 3 - math.floor(math.log10(high - low or 1))
        rows[name] = random.uniform(low, high, _ROWS_TRIED).round(digits)
    found, expected = ours.evaluate(rows), theirs.evaluate(rows)
    for name, output in ours.outputs.items():
        both = np.array([found[name], expected[name]])
        span = np.ptp([*output.range, *both[np.isfinite(both)]])
        gaps = np.nan_to_num(np.abs(both[0] - both[1]), nan=0.0, posinf=0.0) / (span or 1)
        gaps[np.isnan(both).sum(axis=0) == 1] = 2 * _NOTICEABLE
        if (count := np.count_nonzero(gaps > _NOTICEABLE)) > 0:
            row, title = gaps.argmax(), TOOLS[origin].title
            here, there = ("no answer" if np.isnan(x) else f"{x:.6g}" for x in both[:, row])
            warnings.append(
                f"{file}: {title} would give another {name} in {count} of {_ROWS_TRIED} rows "
                f"tried: at {_shown(rows, row)}, {there} in place of {here}. "
                f"For {title}'s answers, set model.format.answers_as={origin}."
            )
    return warnings


def _shown(rows: Mapping[str, Any], row: object) -> str:
    return ", ".join(f"{name} = {column[row]:.10g}" for name, column in rows.items())
