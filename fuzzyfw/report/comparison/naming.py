"""Telling combinations apart in few words."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any

from fuzzyfw.core.errors import listing
from fuzzyfw.core.notes import Table
from fuzzyfw.core.results import Skipped
from fuzzyfw.host.method_keys import METHOD_KEYS
from fuzzyfw.report.wording import methods_used
from fuzzyfw.results.record import Record
from fuzzyfw.results.summary import varied
from fuzzyfw.results.text import choice, figure


def choices_by_key(record: Record) -> dict[str, list[str]]:
    """Return each run's choice for each varied key, with only the options that tell it apart."""
    columns = varied(record.runs)
    return {key: _distinguishing_texts(column, "." in key) for key, column in columns.items()}


def labels(record: Record, leaving_out: str = "") -> list[str]:
    """Return a short text for each run: its name, or else its varied choices."""
    columns, uses = choices_by_key(record), Counter(run.name for run in record.runs)
    texts = []
    for index, run in enumerate(record.runs):
        words = [
            _with_key(key, column[index]) for key, column in columns.items() if key != leaving_out
        ]
        named = [run.name] if run.name else []
        texts.append(", ".join(named if named and uses[run.name] == 1 else named + words))
    return [text or "as written" for text in texts]


def shared_methods(record: Record) -> dict[str, str]:
    """Return the text of each choice that played a part and is the same in every run."""
    columns = choices_by_key(record)
    changed = {*columns, *(["confidence", "tails"] if {"confidence", "tails"} & {*columns} else [])}
    first = record.runs[0]
    names = {key.partition(".")[0] for key in columns if "." in key} & METHOD_KEYS.keys()
    words = methods_used(first) | {key: first.methods[key]["name"] for key in names}
    return {key: text for key, text in words.items() if key not in changed}


def output_title(name: str, time: float | None) -> str:
    """Return an output's name, followed by its time if it has one."""
    return name if time is None else f"{name} at time {figure(time)}"


def skipped_table(record: Record) -> Table:
    """Return a table of the combinations that gave no answer, with a row for each reason."""
    reasons: dict[str, list[Skipped]] = {}
    for skipped in record.skipped:
        reason = skipped.reason
        if len(skipped.methods) == 1:  # so that methods which fail alike share a row
            [(key, chosen)] = skipped.methods.items()
            reason = reason.replace(f"the {key} '{choice(chosen)}' does not", "does not")
        reasons.setdefault(reason, []).append(skipped)
    rows = [[_skipped_text(group), reason] for reason, group in reasons.items()]
    return Table("Skipped", ("which", "why"), rows)


def warnings(record: Record) -> list[str]:
    """Return each warning once, after the combinations that it concerns unless it concerns all."""
    concerned: dict[str, list[int]] = {}
    for index, run in enumerate(record.runs):
        for warning in run.warnings:
            concerned.setdefault(warning, []).append(index)
    columns = choices_by_key(record) if concerned else {}
    return [
        warning if len(group) == len(record.runs) else f"{which(group, columns)}: {warning}"
        for warning, group in concerned.items()
    ]


def numbers(indices: Iterable[int], between: str = ", ") -> str:
    """Return the numbers of these combinations as text, with long stretches written as `4-9`."""
    parts = []
    for _, pairs in groupby(enumerate(indices), lambda pair: pair[1] - pair[0]):
        stretch = [str(index + 1) for _, index in pairs]
        parts += [f"{stretch[0]}-{stretch[-1]}"] if len(stretch) > 3 else stretch
    return between.join(parts[:12]) + (f"{between}..." if len(parts) > 12 else "")


def which(group: Sequence[int], columns: Mapping[str, Sequence[str]]) -> str:
    """Return words for a group of runs: their choices if those are unique, else their numbers."""
    taken = {key: dict.fromkeys(column[i] for i in group) for key, column in columns.items()}
    narrowed = {key: words for key, words in taken.items() if len(words) < len({*columns[key]})}

    def matching(keys: Sequence[str]) -> int:
        rows = zip(*(columns[key] for key in keys), strict=True)
        return sum(all(x in taken[key] for key, x in zip(keys, row, strict=True)) for row in rows)

    for keys in [*([key] for key in narrowed), list(narrowed)]:
        if matching(keys) == len(group) and all(len(taken[key]) <= 4 for key in keys):
            return "with " + " and ".join(f"{key} {' or '.join(taken[key])}" for key in keys)
    return f"in combination{'s' if len(group) > 1 else ''} {numbers(group)}"


def _distinguishing_texts(column: Sequence[Any], of_option: bool) -> list[str]:
    """Return each choice as text, with only the options that differ for its method."""
    first: dict[str, Mapping[str, Any]] = {}
    differing: set[tuple[str, str]] = set()
    for chosen in column:
        if isinstance(chosen, Mapping) and (name := chosen.get("name")):
            other = first.setdefault(name, chosen)
            differing.update((name, k) for k in {*chosen, *other} if chosen.get(k) != other.get(k))
    return [
        choice({k: x for k, x in chosen.items() if k == "name" or (chosen["name"], k) in differing})
        if isinstance(chosen, Mapping) and "name" in chosen
        else choice("unset" if of_option and chosen is None else chosen)
        for chosen in column
    ]


def _with_key(key: str, word: str) -> str:
    """Return a choice's text, after its key unless it is a method's name that speaks for itself."""
    plain = key in ("estimator", "shape", "aggregator", "evaluator", "inference", "defuzzifier")
    short = key.split(".", 1)[-1]
    return word if plain else f"{short} {word}"


def _skipped_text(group: Sequence[Skipped]) -> str:
    """Return words for skipped combinations: their names, or else their choices and their count."""
    keys = dict.fromkeys(key for skipped in group for key in skipped.methods)
    words = {key: dict.fromkeys(choice(x.methods.get(key)) for x in group) for key in keys}
    common = [key for key in keys if len(words[key]) == 1 or len(keys) == 1]
    text = listing(dict.fromkeys(skipped.name for skipped in group if skipped.name))
    text = text or ", ".join(f"{key} {listing(words[key])}" for key in common)
    count = f"{len(group):,} combinations" if len(group) > 1 and len(keys) > 1 else ""
    return f"{text} ({count})" if text and count else text or count
