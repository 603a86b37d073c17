"""The verdicts as sentences, tables and plain data."""

import math
from collections.abc import Sequence
from typing import Any

from fuzzyfw.plugin import AssessmentContext, AssessmentResult, Table, listing, warn
from fuzzyfw_plugins.targets.judging import Judge, Verdict, judges_of
from fuzzyfw_plugins.targets.settling import Remedy, remedies
from fuzzyfw_plugins.targets.target import Target

_BOUNDS_CAVEATS = {
    "searched": "the bound was found by a search, which may miss a worse value",
    "approximate": "the bound is only approximate",
}
_COLUMNS = {
    "output": "name",
    "time": "time",
    "at most": "at_most",
    "at least": "at_least",
    "confidence": "confidence",
    "bound": "bound",
    "verdict": "verdict",
    "achieved": "achieved_confidence",
    "possibility": "possibility",
    "necessity": "necessity",
}


def full_answer(
    targets: Sequence[Target], context: AssessmentContext, advise: bool
) -> AssessmentResult:
    """Return a sentence, a table row and a JSON entry for each target, and any advice."""
    entries, sentences, limits, advice = [], [], [], []
    judges = judges_of(targets, context)
    finder = judges[0].finder
    finder.shows_progress = True
    for judge in judges:
        verdict = judge.verdict()
        _warn_of_doubts(judge, verdict)
        entry = _entry(judge, verdict)
        is_open = entry["verdict"] == "undecided" and not math.isnan(verdict.limit.bound)
        if advise and is_open and (judge.asks_too_much or not finder.is_costly(judge.output)):
            found = [] if judge.asks_too_much else remedies(judge)
            entry["settled_by"] = [remedy._asdict() for remedy in found]
            ways = [*map(_remedy_in_words, found)] or [_why_no_remedy(judge)]
            advice += [[_requirement(judge), way] for way in ways]
        entries.append(entry)
        sentences.append(_sentence(judge, verdict, entry))
        limits.append(verdict.limit)
    finder.end_progress()
    shown = {k: key for k, key in _COLUMNS.items() if any(x.get(key) is not None for x in entries)}
    rows = [[_cell(entry.get(key), key) for key in shown.values()] for entry in entries]
    tables = [Table("Targets", list(shown), rows)]
    if advice:
        title = "What would settle an undecided target (each row is enough by itself)"
        tables.append(Table(title, ["target", "further evidence"], advice))
    return AssessmentResult(tables, "\n".join(sentences), entries, limits)


def _cell(value: Any, key: str) -> Any:
    """Return a figure for the table, without the digits that a search for it cannot vouch for."""
    if key in ("achieved_confidence", "possibility", "necessity") and 0 < (value or 0) < 1:
        return _rounded_down(value)
    return value


def _rounded_down(share: float) -> float:
    """Return a share rounded down to three decimals, or to more if it is very near 1."""
    scale = 10 ** max(3, 1 - math.floor(math.log10(1 - share) + 1e-6))
    return float(math.floor(share * scale + 1e-6) / scale)


def _entry(judge: Judge, verdict: Verdict) -> dict[str, Any]:
    """Return a target's entry in the JSON result."""
    target, limit = judge.target, verdict.limit
    entry: dict[str, Any] = {"name": limit.output, "time": limit.time, limit.side: limit.value}
    entry |= {"sil": target.sil} if target.sil else {}
    entry |= {
        "confidence": target.confidence,
        "crisp": judge.output.crisp,
        "bound": limit.bound,
        "favourable": verdict.found.ends[1 - judge.unfavourable],
        "sampling_allowance": limit.allowance,
        "evaluator": verdict.found.evaluator,
        "verdict": limit.verdict,
        "achieved_confidence": judge.achieved_confidence(verdict),
        "caveats": _caveats(judge, verdict),
    }
    if judge.confidence is None:
        entry["possibility"], entry["necessity"] = judge.possibility_and_necessity()
    return entry


def _caveats(judge: Judge, verdict: Verdict) -> list[str]:
    """Return each thing besides the evidence that the verdict rests on, as a clause."""
    finder, found, caveats = judge.finder, verdict.found, []
    only_pools = finder.pooled and not (finder.measured or finder.chained or finder.is_monte_carlo)
    if verdict.too_close:
        caveats.append("an end of the range lies within its sampling error of the limit")
    elif found.bounds == "sampled" and not any(found.allowances) and not only_pools:
        caveats.append("the bound comes from random draws, whose sampling error is not known")
    if judge.asks_too_much:
        level = _percent(finder.highest_level)
        caveats.append(f"another study's result holds with a one-sided confidence of only {level}")
    elif judge.target.confidence and not judge.confidence and finder.highest_level == 1:
        caveats.append("no input has evidence, so the confidence level plays no part")
    if judge.confidence and (found.bounds == "approximate" or finder.pooled):
        caveats.append("the level is only approximate")
    elif found.bounds in _BOUNDS_CAVEATS:
        caveats.append(_BOUNDS_CAVEATS[found.bounds])
    if finder.is_monte_carlo and finder.has_levels:
        caveats.append("`monte-carlo` gives a degree of belief, which promises no coverage")
    if finder.with_prior:
        names = listing(finder.with_prior)
        caveats.append(f"it rests on the prior of {names}, so its bound is a credible limit")
    if finder.fitted:
        names = listing(finder.fitted)
        caveats.append(f"it assumes the lifetime fitted to {names}, whose limits are approximate")
    if finder.judged:
        noun = "judgement" if len(finder.judged) == 1 else "judgements"
        caveats.append(f"it rests on the {noun} of {listing(finder.judged)}")
    if finder.chained:
        names = listing(finder.chained)
        caveats.append(
            f"it takes {names} from another study, at that study's own level, which is only "
            "approximate if that study chose an approximate estimator, such as `wald`"
        )
        caveats.append("it also rests on any judgements, priors or fitted lifetimes in that study")
    return caveats


def _warn_of_doubts(judge: Judge, verdict: Verdict) -> None:
    """Pass on the warnings of the run that gave the bound, and warn of a level that is unmet."""
    target, name = judge.target, judge.output.name
    for message in verdict.found.warnings:
        # A target does not use the defuzzified value, so a warning about that would mislead.
        if message not in judge.finder.context.run.warnings and "`crisp`" not in message:
            warn(f"for the targets: {message}")
    if judge.asks_too_much:
        warn(f"the target on {name} cannot be decided: {_why_no_remedy(judge)}")
    elif target.confidence and not judge.confidence and judge.finder.highest_level == 1:
        warn(
            f"the target on {name} asks for a confidence, but no input has evidence such as a "
            "record or a sample, so its bound is the end of the support"
        )
    elif target.confidence and target.confidence < 0.5:
        warn(f"the target on {name} asks for a confidence below 50%, which shows very little")
    if verdict.limit.verdict != "undecided" and verdict.found.bounds in _BOUNDS_CAVEATS:
        reason = _BOUNDS_CAVEATS[verdict.found.bounds]
        warn(f"the target on {name} is not proved to be {verdict.limit.verdict}: {reason}")


def _figure(value: float, limit: float) -> str:
    """Return a figure with three digits, or as many as it takes to tell it from the limit and 1."""
    for digits in range(3, 13):
        shown = float(f"{value:.{digits}g}")
        is_clear = abs(shown - value) <= 0.1 * min(abs(value - limit), abs(value - 1))
        if is_clear or math.isinf(value):
            break
    return f"{shown:,.12g}"


def _percent(share: float) -> str:
    """Return a share as a percentage."""
    return f"{100 * share:.8g}%"


def _requirement(judge: Judge) -> str:
    """Return the target in words, such as "probability at time 1000 at most 0.001"."""
    target, output = judge.target, judge.output
    subject = output.name + ("" if output.time is None else f" at time {output.time:.12g}")
    words = f"{subject} {target.side.replace('_', ' ')} {judge.limit:,.12g}"
    noun = judge.finder.level_noun
    if target.sil:
        words = f"SIL {target.sil} ({subject} below {judge.limit:g})"
    level = target.confidence if judge.finder.highest_level < 1 else judge.confidence
    return words + (f" with {_percent(level)} {noun}" if level else "")


def _sentence(judge: Judge, verdict: Verdict, entry: dict[str, Any]) -> str:
    """Return the verdict with its figures and its caveats, in plain sentences."""
    limit, caveats = verdict.limit, entry["caveats"]
    word = limit.verdict + (", with reservations" if caveats and limit.verdict == "met" else "")
    opening = f"Target {word}: {_requirement(judge)}."
    if math.isnan(limit.bound):
        return f"{opening} The model gives no answer."
    missed = limit.verdict == "missed"
    end = entry["favourable"] if missed else limit.bound
    is_upper = bool(judge.unfavourable) != missed
    if judge.confidence:
        noun = f"{'upper' if is_upper else 'lower'} bound"
    else:
        noun = f"{'highest' if is_upper else 'lowest'} value in the support"
    crisp = _figure(judge.output.crisp, limit.value)
    words = f"{opening} The best estimate is {crisp}, and {'even ' if missed else ''}the {noun} is "
    words += f"{_figure(end, limit.value)}."
    if achieved := entry["achieved_confidence"]:
        is_highest = judge.highest_confidence_tried() <= achieved < judge.finder.highest_level
        at_least = "at least " if is_highest else ""
        words += f" The {judge.finder.level_noun} achieved is {at_least}"
        words += f"{_percent(_rounded_down(achieved))}."
    if judge.finder.is_costly(judge.output):
        words += (
            f" The {judge.finder.level_noun} achieved and any advice are left out, since this model"
            " is slow to sample; to get them, give the evaluator a number of `draws`."
        )
    if judge.target.sil:
        words += " This covers random hardware failure only."
    return words + (f" Note that {'; '.join(caveats)}." if caveats else "")


def _remedy_in_words(remedy: Remedy) -> str:
    """Return a remedy as a phrase for the table."""
    names = listing(remedy.inputs)
    if remedy.more is None:
        noun = "estimate" if len(remedy.inputs) == 1 else "estimates"
        return f"evidence that confirms the best {noun} of {names}"
    amount = f"{remedy.more:,.12g}"
    if remedy.unit == "times":
        return f"a further {amount} times the present evidence on each of {names}, with no failure"
    if remedy.unit == "trials":
        return (
            f"{amount} more {'trial' if remedy.more == 1 else 'trials'} of {names}, with no failure"
        )
    return f"a further exposure of {amount} for {names}, with no failure"


def _why_no_remedy(judge: Judge) -> str:
    """Return the reason why no further evidence was found that would meet the target."""
    if judge.asks_too_much:
        needed = _percent(2 * (judge.target.confidence or 1) - 1)
        names = listing(judge.finder.chained)
        return f"the studies behind {names} need a `confidence` of at least {needed}"
    if judge.slack(judge.output.crisp) < 0:
        return "none was found: the best estimate itself misses the limit"
    return (
        "the best estimate keeps the limit, so more evidence may show it; no amount was found by "
        "extending pass/fail or field records alone, or by confirming judgements alone"
    )
