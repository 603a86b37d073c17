"""Learning a study from observations."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

from fuzzyfw.api.study import Study, load
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import warn
from fuzzyfw.host.registry import Registry
from fuzzyfw.learning.fitting import create_learner
from fuzzyfw.learning.running import learn_rules, tune_rules
from fuzzyfw.results.learning import Learning

DEFAULT_LEARNER = "anfis"


def learn(
    data: Any,
    target: str,
    learner: Any = DEFAULT_LEARNER,
    rules: int | None = None,
    terms: int | None = None,
    start: Any = None,
    seed: int = 0,
    *,
    plugins: Iterable[object] = (),
) -> Study:
    """Return a rule base that is learnt from observations, or tuned on them, as a `Study`.

    Parameters
    ----------
    data : DataFrame, dict of columns, or path
        The observations. Every column but the target is an input. No scaling is needed.
    target : str
        The column to predict.
    learner : str or dict, optional
        `anfis`, `wang-mendel` or a plugin's, or a dict of its `name` and options.
    rules, terms : int, optional
        The number of rules, and of terms for each variable. By default the learner chooses.
    start : Study, path or dict, optional
        A rule base whose terms are to be tuned. Its rules and words stay.
    seed : int, optional
        The same data and seed give the same study.
    plugins : iterable, optional
        As in `load`.

    Returns
    -------
    Study
        Its `learnt` holds the held-out error, and its `save` writes it to a file.

    Raises
    ------
    InputError
        If a column holds text, or there are too few rows.

    Examples
    --------
    >>> wear = list(range(20))
    >>> study = learn({"wear": wear, "risk": [1 + 2 * x for x in wear]}, "risk")
    >>> round(float(study.infer({"wear": 4.5})["risk"]), 4)
    10.0
    """
    return learn_with_findings(data, target, learner, rules, terms, start, seed, plugins)[0]


def learn_with_findings(
    data: Any,
    target: str,
    learner: Any,
    rules: int | None,
    terms: int | None,
    start: Any,
    seed: int,
    plugins: Iterable[object],
    **reading: Any,
) -> tuple[Study, Learning]:
    """Return the study that `learn` gives, and what the command and its report show of it."""
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed cannot be {seed!r:.40}", "Give a whole number from 0 up.")
    if start is None:
        registry = Registry(plugins)
        for fault in registry.faults:
            warn(fault)
        choice = registry.default("learner", learner) if learner == DEFAULT_LEARNER else learner
        method = create_learner(registry, choice, rules=rules, terms=terms)
        found = learn_rules(data, target, method, int(seed), registry, **reading)
        return load(found.keys, plugins=registry.plugins), found
    if (learner, rules, terms) != (DEFAULT_LEARNER, None, None):
        cause = "tuning keeps the rules and words of the study that it starts from"
        raise InputError(cause, "Leave out the learner and the numbers of rules and terms.")
    analysis = (start if isinstance(start, Study) else load(start, plugins=plugins))._analysis
    found, definition = (
        tune_rules(data, target, analysis, int(seed), **reading),
        analysis.definition,
    )
    return load(found.keys, spread=definition.spread, plugins=definition.registry.plugins), found
